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

void Hierarchy::unpack(Origin origin, std::vector<ArcId>& arcs) const {
  const uint32_t arc_count = graph.arc_count();
  const auto pairs = halves;  // a copy, which no store can change
  thread_local std::vector<Origin> pending;
  std::vector<Origin>& later = pending;
  while (true) {
    while (origin >= arc_count && unfolding) {
      const auto [first, second] = unfolding->halves_of(origin);
      if (second != first) later.push_back(second);
      origin = first;
    }
    while (origin >= arc_count) {
      const size_t first = 2 * size_t(origin - arc_count);
      later.push_back(pairs[first + 1]);
      origin = pairs[first];
    }
    // Whoever asks for a path reads these next, and this loop waits for memory anyway.
    const ArcId arc = arcs.emplace_back(origin);
    __builtin_prefetch(&cost.weights[arc]);
    __builtin_prefetch(&graph.head[arc]);
    graph.arc_edge.prefetch(arc);
    if (later.empty()) return;
    origin = later.back();
    later.pop_back();
  }
}

}  // namespace byway
