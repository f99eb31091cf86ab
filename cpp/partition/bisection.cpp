// Cuts a graph into cells with few arcs between them.
//
// The paper in skyline.hpp uses METIS. The builder links no library, so it bisects by least cuts,
// which suit roads: vertices are lined up between two far ends, and a maximum flow parts the first
// third from the last.

#include "cch/min_cut.hpp"
#include "include/byway/heap.hpp"
#include "partition/partition_index.hpp"

namespace byway {
namespace {

// The arcs among some vertices, both ways. A vertex is numbered by its place in `members`, which
// must be sorted.
Adjacency subgraph(const Graph& graph, Span<VertexId> members) {
  Adjacency part;
  for (const VertexId vertex : members) {
    const auto join = [&](VertexId other) {
      const auto at = std::ranges::lower_bound(members, other);
      if (at != members.end() && *at == other && other != vertex)
        part.values.push_back(uint32_t(at - members.begin()));
    };
    for (const ArcId arc : graph.arcs_from(vertex)) join(graph.head[arc]);
    for (const ArcId arc : graph.arcs_into(vertex)) join(graph.tail[arc]);
    part.end_run();
  }
  return part;
}

// By breadth-first search; -1 where there is no path.
std::vector<int32_t> hops_from(const Adjacency& part, uint32_t origin) {
  std::vector<int32_t> hops(part.size(), -1);
  spread(part, origin, hops);
  return hops;
}

// The vertices in order from one far end to the other, and then those that neither end can reach.
std::vector<uint32_t> line_up(const Adjacency& part) {
  const auto from_furthest = [&](const std::vector<int32_t>& hops) {
    return hops_from(part, uint32_t(std::ranges::max_element(hops) - hops.begin()));
  };
  const auto one = from_furthest(hops_from(part, part.size() / 2)), other = from_furthest(one);
  auto line = to_vector(ids_below<uint32_t>(part.size()));
  std::ranges::stable_sort(
      line, {}, [&](uint32_t at) { return one[at] < 0 ? INT32_MAX : one[at] - other[at]; });
  return line;
}

// Splits at least two vertices into two parts, neither of them empty.
std::array<std::vector<VertexId>, 2> bisect(const Graph& graph, Span<VertexId> members) {
  // Where the cut is larger, as in a social network, none is much better than another.
  constexpr size_t kMaxCut = 300;
  const Adjacency part = subgraph(graph, members);
  const auto line = line_up(part);
  std::vector<MinCut::Role> roles(line.size(), MinCut::kInner);
  for (size_t i = 0; i < std::max<size_t>(1, line.size() / 3); ++i) {
    roles[line[i]] = MinCut::kSource;
    roles[line.rbegin()[i]] = MinCut::kSink;
  }
  MinCut flow(part);
  const bool has_cut = flow.run(roles, kMaxCut, Budget());
  std::array<std::vector<VertexId>, 2> sides;
  for (size_t i = 0; i < line.size(); ++i) {
    const uint32_t at = line[i];
    const bool is_near = has_cut ? flow.is_near(at) || flow.is_cut(at) : i < line.size() / 2;
    sides[is_near].push_back(members[at]);
  }
  for (auto& side : sides) std::ranges::sort(side);
  return sides;
}

}  // namespace

std::vector<uint32_t> partition(const Graph& graph, uint32_t cell_count) {
  std::vector<uint32_t> cell(graph.vertex_count());
  std::vector<std::vector<VertexId>> members = {to_vector(graph.vertices())};
  Heap<int64_t> largest;
  largest.push(0, 0);
  while (members.size() < std::min(cell_count, graph.vertex_count())) {
    const uint32_t old_cell = largest.pop().value;
    const auto new_cell = uint32_t(members.size());
    auto [kept, moved] = bisect(graph, members[old_cell]);
    for (const VertexId vertex : moved) cell[vertex] = new_cell;
    members[old_cell] = std::move(kept);
    members.push_back(std::move(moved));
    for (const uint32_t index : {old_cell, new_cell})
      largest.push(-int64_t(members[index].size()), index);
  }
  return cell;
}

}  // namespace byway
