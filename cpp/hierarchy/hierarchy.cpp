#include "hierarchy/hierarchy.hpp"

namespace byway {

Hierarchy::Hierarchy(const Graph& of, const Cost& by, const Sections& sections,
                     const std::string& name)
    : HierarchyHeader(sections.get<HierarchyHeader>(name + "header", 1)[0]),
      graph(of),
      cost(by),
      storage(sections),
      prefix(name),
      rank(sections.get<Rank>(name + "rank", of.vertex_count())),
      shortcuts(sections.get<Shortcut>(name + "shortcuts")),
      classes{of.classes.label_words, of.classes.width, sections.get<uint32_t>(name + "classes")} {
  const size_t offsets = sections.get<uint32_t>(name + "up.first").size();
  sections.require(offsets > 1 && offsets <= rank.size() + 1 && core <= top && top < offsets,
                   name + "header", "disagrees with the number of ranks");
  for (const Direction direction : {kForward, kBackward}) {
    Side& side = sides[direction];
    const std::string side_prefix = name + side_name(direction);
    side.first = sections.get<uint32_t>(side_prefix + "first", offsets);
    side.links = sections.get<Link>(side_prefix + "links");
    side.origins = sections.get<Origin>(side_prefix + "origins", side.links.size());
    side.classes =
        sections.get<ClassId>(side_prefix + "classes", is_restricted() ? side.links.size() : 0);
  }
  table = sections.get_optional<Weight>(name + "table", size_t(top) * top);
}

void Hierarchy::validate() const {
  const size_t arc_count = graph.arc_count();
  storage.require_below(rank, size(), prefix + "rank");
  for (const Direction direction : {kForward, kBackward}) {
    const Side& side = sides[direction];
    const std::string name = prefix + side_name(direction);
    storage.require_offsets(side.first, side.links.size(), name + "first");
    storage.require_below(side.origins, arc_count + shortcuts.size(), name + "origins");
    storage.require_below(side.classes, classes.size(), name + "classes");
    bool is_possible = true;
    for (Rank from = 0; from < size(); ++from) {
      for (const uint32_t index : side.indexes(from)) {
        const Link link = side.links[index];
        is_possible &=
            link.to < std::max(from, core) &&
            (link.weight != kOversize || (from < core && side.origins[index] < arc_count));
      }
    }
    storage.require(is_possible, name + "links", "has an impossible link");
  }

  // The limit on length stops a few crafted shortcuts from unpacking to billions of arcs.
  std::vector<uint32_t> lengths;
  lengths.reserve(shortcuts.size());
  const auto length = [&](Origin origin) -> uint64_t {
    if (origin < arc_count) return 1;
    return origin - arc_count < lengths.size() ? lengths[origin - arc_count] : kNone;
  };
  for (const Shortcut shortcut : shortcuts) {
    const uint64_t arcs = length(shortcut.first) + length(shortcut.second);
    if (arcs > arc_count) storage.require(false, prefix + "shortcuts", "has an impossible path");
    lengths.push_back(uint32_t(arcs));
  }
}

void Hierarchy::unpack(Origin origin, std::vector<ArcId>& arcs) const {
  const uint32_t arc_count = graph.arc_count();
  thread_local std::vector<Origin> pending;
  std::vector<Origin>& later = pending;
  while (true) {
    while (origin >= arc_count) {
      const Shortcut shortcut = shortcuts[origin - arc_count];
      later.push_back(shortcut.second);
      origin = shortcut.first;
    }
    arcs.push_back(origin);
    if (later.empty()) return;
    origin = later.back();
    later.pop_back();
  }
}

}  // namespace byway
