#include "ch/hierarchy.hpp"

namespace byway {

Hierarchy::Hierarchy(const Metrics& of, const Cost& by, const Sections& sections,
                     const std::string& name)
    : HierarchyHeader(sections.get<HierarchyHeader>(name + "header", 1)[0]),
      metrics(of),
      cost(by),
      storage(sections),
      prefix(name),
      rank(sections, name + "rank", graph.vertex_count()),
      halves(sections, name + "shortcuts"),
      classes{of.classes.label_words, of.classes.width, sections.get<uint32_t>(name + "classes")} {
  const size_t offsets = sections.get<uint32_t>(name + "up.first").size();
  sections.require(offsets > 1 && offsets <= rank.size() + 1 && core <= top && top < offsets,
                   name + "header", "disagrees with the number of ranks");
  for (const Direction direction : {kForward, kBackward}) {
    Side& side = sides[direction];
    const std::string side_prefix = name + side_name(direction);
    side.first = sections.get<uint32_t>(side_prefix + "first", offsets);
    side.shortcuts = {sections, side_prefix + "links"};
    side.origins = {sections, side_prefix + "origins", side.shortcuts.size()};
    side.classes = {sections, side_prefix + "classes", is_restricted() ? side.shortcuts.size() : 0};
    if (!sections.has(name + "up.first_hub")) continue;
    side.first_hub = sections.get<uint64_t>(side_prefix + "first_hub", offsets);
    side.hubs = sections.get<Hub>(side_prefix + "hubs");
  }
  table = sections.get_optional<Weight>(name + "table", size_t(top) * top);
}

void Hierarchy::validate() const {
  const size_t arc_count = graph.arc_count();
  storage.require_below(rank.all(), size(), prefix + "rank");
  for (const Direction direction : {kForward, kBackward}) {
    const Side& side = sides[direction];
    const std::string name = prefix + side_name(direction);
    storage.require_offsets(side.first, side.shortcuts.size(), name + "first");
    storage.require_below(side.origins.all(), arc_count + halves.size() / 2, name + "origins");
    storage.require_below(side.classes.all(), classes.size(), name + "classes");
    if (has_hub_labels())
      storage.require_offsets(side.first_hub, side.hubs.size(), name + "first_hub");
    storage.require_below(side.hubs | std::views::transform(&Hub::rank), size(), name + "hubs");
    bool is_possible = true;
    for (const Rank from : ranks()) {
      for (const uint32_t index : side.indexes(from)) {
        const Shortcut shortcut = side.shortcuts[index];
        is_possible &=
            shortcut.to < std::max<uint32_t>(from, core) &&
            (shortcut.weight != kOversize || (from < core && side.origins[index] < arc_count));
      }
    }
    storage.require(is_possible, name + "links", "has an impossible link");
  }

  // The limit on length stops a few crafted shortcuts from unpacking to billions of arcs.
  std::vector<uint32_t> lengths;
  const auto length = [&](Origin origin) -> uint64_t {
    if (origin < arc_count) return 1;
    return origin - arc_count < lengths.size() ? lengths[origin - arc_count] : kNone;
  };
  for (size_t first = 0; first + 1 < halves.size(); first += 2) {
    const uint64_t arcs = length(halves[first]) + length(halves[first + 1]);
    if (arcs > arc_count) storage.require(false, prefix + "shortcuts", "has an impossible path");
    lengths.push_back(uint32_t(arcs));
  }
}

size_t Hierarchy::own_bytes() const {
  size_t bytes = table.size_bytes() + (unfolding ? unfolding->size() * sizeof(Weight) : 0);
  for (const Side& side : sides) {
    bytes += side.first.size_bytes() + side.shortcuts.size() * (sizeof(Shortcut) + sizeof(Origin)) +
             side.first_hub.size_bytes() + side.hubs.size_bytes();
  }
  return bytes;
}

// Breadth first, in a linked list. Unlike a walk down each shortcut's tree, this has no branch to
// mispredict, and its reads from memory do not wait for one another.
void Hierarchy::unpack(Span<Origin> origins, std::vector<ArcId>& arcs) const {
  struct Piece {
    Origin origin;
    uint32_t next;
  };
  struct Unpacking {
    void fit(size_t size) {
      if (size > pieces.size()) pieces.resize(2 * size), queue.resize(4 * size + 1);
    }
    void clear() {}

    std::vector<Piece> pieces;
    std::vector<uint32_t> queue;  // the pieces that are shortcuts
  };

  const uint32_t arc_count = graph.arc_count();
  const auto pairs = halves;  // a copy, which no store can change
  const Lease<Unpacking> work(origins.size());
  Piece* pieces = work->pieces.data();
  uint32_t* queue = work->queue.data();
  size_t count = 0, queued = 0;
  const auto place = [&](size_t index, Piece piece) {
    pieces[index] = piece;
    queue[queued] = uint32_t(index);
    queued += piece.origin >= arc_count;
  };
  for (; count < origins.size(); ++count) place(count, {origins[count], uint32_t(count + 1)});
  for (size_t done = 0; done < queued;) {
    const size_t last = queued;
    work->fit(std::max(count + last - done, (last + 1) / 2 + last - done));
    pieces = work->pieces.data();
    queue = work->queue.data();
    for (; done < last; ++done) {
      const uint32_t index = queue[done];
      const auto [origin, next] = pieces[index];
      const size_t pair = 2 * size_t(origin - arc_count);
      const auto [first, second] =
          unfolding ? unfolding->halves_of(origin) : Halves{pairs[pair], pairs[pair + 1]};
      if (unfolding && first == second) {
        place(index, {first, next});
        continue;
      }
      place(index, {first, uint32_t(count)});
      place(count++, {second, next});
    }
  }

  const size_t before = arcs.size();
  arcs.resize(before + count);
  uint32_t index = 0;
  for (ArcId& arc : std::span(arcs).subspan(before)) {
    arc = ArcId(pieces[index].origin);
    index = pieces[index].next;
    // Whoever asks for a path reads these next.
    __builtin_prefetch(&cost.weights[arc]);
    __builtin_prefetch(&graph.head[arc]);
    graph.arc_edge.prefetch(arc);
  }
}

}  // namespace byway
