#include "hierarchy/filtering.hpp"

#include <numeric>

#include "hierarchy/layout.hpp"
#include "hierarchy/summary.hpp"

namespace byway {
namespace {

void copy_network(const Network& network, const Budget& budget, Sections& sections) {
  const uint32_t size = network.graph.vertex_count();
  Poll poll(budget);
  for (const Direction side : {kForward, kBackward}) {
    SideWriter writer;
    for (VertexId vertex = 0; vertex < size; ++vertex) {
      poll();
      network.for_each_arc(vertex, side, [&](ArcId arc, VertexId other) {
        writer.add({other, network.cost.weights[arc]}, arc);
      });
      writer.end_rank();
    }
    writer.put(sections, "", side);
  }
  std::vector<Rank> rank(size);
  std::iota(rank.begin(), rank.end(), 0);
  sections.put("rank", std::move(rank));
  sections.put<HierarchyHeader>("header", {{size, size, 0}});
}

// Of parallel links, only the shortest that is allowed.
void copy_allowed_links(const Hierarchy& restricted, const Filter& filter, const Budget& budget,
                        Sections& sections) {
  const Filter all_classes(restricted.classes,
                           {filter.ceiling(), filter.ceiling() + restricted.classes.width});
  Poll poll(budget);
  for (const Direction side : {kForward, kBackward}) {
    const auto& links = restricted.sides[side];
    SideWriter writer;
    writer.reserve(links.links.size());
    for (Rank rank = 0; rank < restricted.size(); ++rank) {
      poll();
      Rank taken = kNone;
      for (const uint32_t index : links.indexes(rank)) {
        const Link link = links.links[index];
        if (link.to == taken || !all_classes.allows(links.classes[index])) continue;
        writer.add(link, links.origins[index]);
        if (link.weight != kOversize) taken = link.to;
      }
      writer.end_rank();
    }
    writer.put(sections, "", side);
  }
  sections.put<HierarchyHeader>("header", {restricted});
  sections.borrow("rank", std::as_bytes(restricted.rank));
  sections.borrow("shortcuts", std::as_bytes(restricted.shortcuts));
}

}  // namespace

std::shared_ptr<const Hierarchy> filter_hierarchy(const Network& network,
                                                  const Hierarchy* restricted,
                                                  const Budget& budget) {
  const auto& [graph, cost, filter] = network;
  Sections sections(graph.file.path());
  uint32_t most_in_table = default_top(graph.vertex_count());
  if (restricted) {
    copy_allowed_links(*restricted, filter, budget, sections);
    if (restricted->top > restricted->core) most_in_table = restricted->top;
  } else {
    copy_network(network, budget, sections);
  }
  summarise(graph, cost, most_in_table, budget, sections, "");
  return std::make_shared<Hierarchy>(graph, cost, sections, "");
}

}  // namespace byway
