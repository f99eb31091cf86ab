// Makes an ordinary hierarchy for one set of restrictions.
#include <numeric>

#include "ch/build/detours.hpp"
#include "ch/build/steps.hpp"

namespace byway {
namespace {

void copy_graph(const WeightedGraph& weighted, bool frees_turns, const Budget& budget,
                Sections& sections) {
  const Graph& graph = weighted.graph;
  const auto is_first = [&](VertexId vertex) {
    return !frees_turns || vertex == graph.vertices_of(graph.node_of(vertex)).front();
  };
  std::vector<Rank> rank;
  uint32_t size = 0;
  for (const VertexId vertex : graph.vertices()) rank.emplace_back((size += is_first(vertex)) - 1);
  Poll poll(budget);
  for (const Direction side : {kForward, kBackward}) {
    SideWriter writer;
    for (const VertexId vertex : graph.vertices()) {
      poll();
      if (vertex > 0 && is_first(vertex)) writer.end_rank();
      weighted.for_each_arc(vertex, side, [&](ArcId arc, VertexId other) {
        writer.add({rank[other], weighted.cost.weights[arc]}, arc);
      });
    }
    writer.end_rank();
    writer.put(sections, side);
  }
  sections.put("rank", std::move(rank));
  sections.put<HierarchyHeader>("header", {{size, size, 0}});
}

// Of parallel shortcuts, only the shortest that is allowed, and no detours.
void copy_allowed_shortcuts(const Hierarchy& restricted, uint32_t rank_count, const Filter& filter,
                            const Budget& budget, Sections& sections) {
  const bool has_classes = restricted.is_restricted();
  const auto usable = restricted.classes.all_within(filter.ceiling());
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
        if (shortcut.to == taken || (has_classes && !usable[upward.classes[index]])) continue;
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

std::shared_ptr<const Hierarchy> uncontracted(const WeightedGraph& weighted, bool frees_turns,
                                              const Budget& budget) {
  Sections sections(weighted.graph.file.path());
  copy_graph(weighted, frees_turns, budget, sections);
  summarise(weighted.metrics, weighted.cost, default_top(weighted.graph.vertex_count()), budget,
            sections, "");
  return std::make_shared<Hierarchy>(weighted.metrics, weighted.cost, sections, "");
}

std::shared_ptr<const Hierarchy> filter_hierarchy(const Hierarchy& whole, const Filter& filter,
                                                  const Budget& budget) {
  Sections sections(whole.graph.file.path());
  // The table comes first, because it shows which shortcuts are detours.
  const uint32_t top = whole.top;
  if (top > whole.core || (0 < top && top <= default_top(whole.graph.vertex_count()))) {
    copy_allowed_shortcuts(whole, top, filter, budget, sections);
    summarise(whole.metrics, whole.cost, top, budget, sections, "");
  }
  copy_allowed_shortcuts(whole, whole.size(), filter, budget, sections);
  summarise(whole.metrics, whole.cost, 0, budget, sections, "");
  const auto filtered = std::make_shared<Hierarchy>(whole.metrics, whole.cost, sections, "");
  filtered->unfolding = whole.unfolding;
  return filtered;
}

}  // namespace byway
