#include "builder/components.hpp"

#include <numeric>

#include "graph/course.hpp"

namespace byway {
namespace {

constexpr uint32_t kLargeComponent = 1000;

// Kosaraju's method. A component is named by one of its vertices.
std::vector<VertexId> strong_components(const Graph& graph) {
  std::vector<VertexId> finished, pending;
  std::vector<ArcId> next_arc(graph.vertex_count(), kNone);
  const auto open = [&](VertexId vertex) {
    if (next_arc[vertex] != kNone) return;
    next_arc[vertex] = graph.first_out[vertex];
    pending.push_back(vertex);
  };
  for (const VertexId root : graph.vertices()) {
    for (open(root); !pending.empty();) {
      const VertexId vertex = pending.back();
      if (next_arc[vertex] < graph.first_out[VertexId(vertex + 1)]) {
        open(graph.head[next_arc[vertex]++]);
      } else {
        finished.push_back(vertex);
        pending.pop_back();
      }
    }
  }

  std::vector<VertexId> component(graph.vertex_count(), kNone);
  for (const VertexId root : finished | std::views::reverse) {
    for (pending = {root}; !pending.empty();) {
      const VertexId vertex = pending.back();
      pending.pop_back();
      if (component[vertex] != kNone) continue;
      component[vertex] = root;
      for (const ArcId arc : graph.arcs_into(vertex)) pending.push_back(graph.tail[arc]);
    }
  }
  return component;
}

}  // namespace

std::vector<bool> find_island_arcs(const Graph& graph) {
  const auto component = strong_components(graph);
  std::vector<uint32_t> size(graph.vertex_count());
  std::vector<NodeId> last_counted(graph.vertex_count(), kNone);
  for (const VertexId vertex : graph.vertices()) {
    const NodeId node = graph.node_of(vertex);
    size[component[vertex]] += std::exchange(last_counted[component[vertex]], node) != node;
  }
  std::vector<VertexId> shape_counted(graph.has_inner_nodes() ? graph.shape_count() : 0, kNone);
  for (ArcId arc(0); arc < graph.arc_count() && graph.has_inner_nodes(); ++arc) {
    const VertexId within = component[graph.tail[arc]];
    const uint32_t shape = graph.shape_of(arc);
    if (component[graph.head[arc]] == within &&
        std::exchange(shape_counted[shape], within) != within)
      size[within] += graph.first_bend[shape + 1] - graph.first_bend[shape];
  }
  const uint32_t large = std::min(kLargeComponent, std::ranges::max(size) / 2 + 1);
  std::vector<bool> is_island(graph.arc_count());
  for (const ArcId arc : graph.arcs()) {
    const VertexId from = component[graph.tail[arc]], to = component[graph.head[arc]];
    is_island[arc] = size[from] < large || size[to] < large;
  }
  return is_island;
}

std::vector<uint32_t> part_sizes(const Graph& graph) {
  std::vector<uint32_t> parent(graph.node_count()), sizes(graph.node_count());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root_of = [&](uint32_t node) {
    while (parent[node] != node) node = parent[node] = parent[parent[node]];
    return node;
  };
  for (const ArcId arc : graph.arcs()) {
    const uint32_t one = root_of(graph.node_of(graph.tail[arc]));
    const uint32_t other = root_of(graph.node_of(graph.head[arc]));
    parent[std::max(one, other)] = std::min(one, other);
  }
  for (const NodeId node : graph.nodes()) ++sizes[root_of(site_of(graph, node).node)];
  std::erase(sizes, 0);
  std::ranges::sort(sizes, std::greater());
  return sizes;
}

}  // namespace byway
