#include "ch/build/filtering.hpp"

#include <numeric>

#include "ch/build/detours.hpp"
#include "ch/build/layout.hpp"
#include "ch/build/summary.hpp"

namespace byway {
namespace {

void copy_graph(const WeightedGraph& weighted, const Budget& budget, Sections& sections) {
  const uint32_t size = weighted.graph.vertex_count();
  Poll poll(budget);
  for (const Direction side : {kForward, kBackward}) {
    SideWriter writer;
    for (const VertexId vertex : weighted.graph.vertices()) {
      poll();
      weighted.for_each_arc(vertex, side, [&](ArcId arc, VertexId other) {
        writer.add({Rank(+other), weighted.cost.weights[arc]}, arc);
      });
      writer.end_rank();
    }
    writer.put(sections, side);
  }
  std::vector<Rank> rank(size);
  std::iota(rank.begin(), rank.end(), Rank(0));
  sections.put("rank", std::move(rank));
  sections.put<HierarchyHeader>("header", {{size, size, 0}});
}

// Of parallel shortcuts, only the shortest that is allowed, and no detours.
void copy_allowed_shortcuts(const Hierarchy& restricted, uint32_t rank_count, const Filter& filter,
                            const Budget& budget, Sections& sections) {
  const Filter all_classes(restricted.classes,
                           {filter.ceiling(), filter.ceiling() + restricted.classes.width});
  std::array<SideWriter, 2> writers;
  Detours detours(restricted, sections.get<Weight>("table"), writers);
  std::vector<Shortcut> allowed;
  std::vector<Origin> origins;
  Poll poll(budget);
  for (const Direction side : {kForward, kBackward})
    writers[side].reserve(restricted.sides[side].first[Rank(rank_count)]);
  for (const Rank rank : ids_below<Rank>(rank_count)) {
    for (const Direction side : {kForward, kBackward}) {
      const auto& upward = restricted.sides[side];
      poll(upward.indexes(rank).size());
      allowed.clear();
      origins.clear();
      Rank taken = kNone;
      for (const uint32_t index : upward.indexes(rank)) {
        const Shortcut shortcut = upward.shortcuts[index];
        if (shortcut.to == taken || !all_classes.allows(upward.classes[index])) continue;
        if (shortcut.weight != kOversize) taken = shortcut.to;
        allowed.push_back(shortcut);
        origins.push_back(upward.origins[index]);
      }
      detours.study(rank, side, allowed);
      for (size_t i = 0; i < allowed.size(); ++i) {
        if (!detours.includes(allowed[i])) writers[side].add(allowed[i], origins[i]);
      }
      writers[side].end_rank();
    }
  }
  for (const Direction side : {kForward, kBackward}) writers[side].put(sections, side);
  sections.put<HierarchyHeader>("header", {restricted});
  restricted.rank.lend(sections, "rank");
  restricted.halves.lend(sections, "shortcuts");
}

}  // namespace

std::shared_ptr<const Hierarchy> filter_hierarchy(const WeightedGraph& weighted,
                                                  const Hierarchy* restricted,
                                                  const Budget& budget) {
  const auto& [metrics, cost, filter] = static_cast<const Metric&>(weighted);
  const Graph& graph = weighted.graph;
  Sections sections(graph.file.path());
  const uint32_t usual_top = default_top(graph.vertex_count());
  if (!restricted) {
    copy_graph(weighted, budget, sections);
    summarise(metrics, cost, usual_top, budget, sections, "");
  } else {
    // The table comes first, because it shows which shortcuts are detours.
    const uint32_t top = restricted->top;
    if (top > restricted->core || (0 < top && top <= usual_top)) {
      copy_allowed_shortcuts(*restricted, top, filter, budget, sections);
      summarise(metrics, cost, top, budget, sections, "");
    }
    copy_allowed_shortcuts(*restricted, restricted->size(), filter, budget, sections);
    summarise(metrics, cost, 0, budget, sections, "");
  }
  return std::make_shared<Hierarchy>(metrics, cost, sections, "");
}

}  // namespace byway
