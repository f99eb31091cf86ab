// Finds the islands of a graph: parts that cannot be reached from its main network, or left for it.
#include "builder/connectivity.hpp"
#include "builder/steps.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {
namespace {

constexpr uint32_t kLargeComponent = 1000;

// Local roads count with the roads that they serve.
std::vector<uint32_t> components_of(const Metrics& metrics) {
  const Graph& graph = metrics.graph;
  return strong_components(graph.vertex_count(), [&](uint32_t number, uint32_t i) -> uint32_t {
    const VertexId vertex(number);
    const ArcId arc(graph.first_out[vertex] + i), beyond = graph.first_out[VertexId(number + 1)];
    if (arc < beyond) return metrics.is_dormant(arc) ? vertex : graph.head[arc];
    return arc == beyond ? +graph.onward(vertex) : +kNone;
  });
}

// The marked vertices, with all that they lead to (kForward) or that lead to them.
std::vector<bool> spread(const Metrics& metrics, std::vector<bool> is_marked, Direction direction) {
  const Filter open(metrics.classes);
  const WeightedGraph awake{{metrics, metrics.costs[0], open}};
  std::vector<VertexId> pending;
  for (const VertexId vertex : metrics.graph.vertices()) {
    if (is_marked[vertex]) pending.push_back(vertex);
  }
  while (!pending.empty()) {
    const VertexId vertex = pending.back();
    pending.pop_back();
    awake.for_each_arc(vertex, direction, [&](ArcId, VertexId next) {
      if (!is_marked[next]) pending.push_back(next);
      is_marked[next] = true;
    });
  }
  return is_marked;
}

}  // namespace

MainNetwork find_main_network(const Metrics& metrics) {
  const Graph& graph = metrics.graph;
  const auto component = components_of(metrics);
  std::vector<uint32_t> size(graph.vertex_count());
  std::vector<NodeId> last_counted(graph.vertex_count(), kNone);
  for (const VertexId vertex : graph.vertices()) {
    const NodeId node = graph.node_of(vertex);
    size[component[vertex]] += std::exchange(last_counted[component[vertex]], node) != node;
  }
  std::vector<uint32_t> shape_counted(graph.has_inner_nodes() ? graph.shape_count() : 0, kNone);
  for (ArcId arc(0); arc < graph.arc_count() && graph.has_inner_nodes(); ++arc) {
    const uint32_t within = component[graph.tail[arc]];
    const uint32_t shape = graph.shape_of(arc);
    if (component[graph.head[arc]] == within &&
        std::exchange(shape_counted[shape], within) != within)
      size[within] += graph.first_bend[shape + 1] - graph.first_bend[shape];
  }
  const uint32_t large = std::min(kLargeComponent, std::ranges::max(size) / 2 + 1);
  const auto is_main = to_vector(component, [&](uint32_t root) { return size[root] >= large; });
  return {is_main, spread(metrics, is_main, kForward), spread(metrics, is_main, kBackward)};
}

std::vector<uint32_t> part_sizes(const Graph& graph) {
  UnionFind parts(graph.node_count());
  for (const ArcId arc : graph.arcs()) parts.join(graph.tail_node(arc), graph.head_node(arc));
  std::vector<uint32_t> sizes(graph.node_count());
  for (const NodeId node : graph.nodes()) ++sizes[parts.of(site_of(graph, node).node)];
  std::erase(sizes, 0);
  std::ranges::sort(sizes, std::greater());
  return sizes;
}

}  // namespace byway
