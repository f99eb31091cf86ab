#include "builder/assembly.hpp"

#include <numeric>

#include "builder/resolution.hpp"
#include "metric/metrics.hpp"

namespace byway {
namespace {

// A stable counting sort: the offsets of each key, and the indexes in the order of their keys.
std::pair<std::vector<uint32_t>, std::vector<uint32_t>> group_by(Span<VertexId> keys,
                                                                 uint32_t key_count) {
  std::vector<uint32_t> first(key_count + size_t{1}), order(keys.size());
  for (const VertexId key : keys) ++first[key + 1];
  std::partial_sum(first.begin(), first.end(), first.begin());
  auto next = first;
  for (uint32_t index = 0; index < keys.size(); ++index) order[next[keys[index]]++] = index;
  return {std::move(first), std::move(order)};
}

template <class T>
std::vector<T> permuted(const Sections& sections, const std::string& name, Span<uint32_t> order) {
  const auto values = sections.get<T>(name, order.size());
  std::vector<T> result(order.size());
  for (size_t i = 0; i < order.size(); ++i) result[i] = values[order[i]];
  return result;
}

bool is_symmetric(const Metrics& metrics, const Cost& cost) {
  const Graph& graph = metrics.graph;
  std::vector<std::tuple<VertexId, Distance, ClassId>> leaving, entering;
  for (const VertexId vertex : graph.vertices()) {
    leaving.clear();
    entering.clear();
    for (const ArcId arc : graph.arcs_from(vertex)) {
      leaving.emplace_back(graph.head[arc], cost[arc], metrics.class_of(arc));
    }
    for (const ArcId arc : graph.arcs_into(vertex)) {
      entering.emplace_back(graph.tail[arc], cost[arc], metrics.class_of(arc));
    }
    std::ranges::sort(leaving);
    std::ranges::sort(entering);
    if (leaving != entering) return false;
  }
  return !graph.has_turns();
}

void put_cost(Sections& sections, const std::string& name, Span<double> values, Scale scale) {
  CostHeader header{scale};
  std::vector<Weight> weights(values.size());
  for (size_t arc = 0; arc < values.size(); ++arc) {
    const Distance units = scale.units(values[arc]);
    weights[arc] = Weight(std::min<Distance>(units, kOversize));
    header.heaviest_arc = std::max(header.heaviest_arc, units);
    header.is_rounded |= scale.value(units) != values[arc];
  }
  sections.remove_prefix(name);
  if (header.is_rounded || header.heaviest_arc >= kOversize) {
    sections.put(name + "input", std::vector(values.begin(), values.end()));
  }
  sections.put(name + "weights", std::move(weights));
  sections.put<CostHeader>(name + "header", {header});
}

}  // namespace

void assemble(Sections& sections) {
  const auto first_vertex = sections.get<VertexId>("node.first_vertex");
  const size_t vertex_count =
      first_vertex.empty() ? Ids(sections, "node.ids").size() : +first_vertex.back();
  const auto tails = sections.get<VertexId>("source.tail");
  if (vertex_count > kMostVertices || tails.size() > kMostArcs) {
    throw FileError("a graph holds at most " + std::to_string(kMostVertices) + " vertices and " +
                    std::to_string(kMostArcs) + " arcs");
  }
  sections.require_below(tails, vertex_count, "source.tail");
  sections.require_below(sections.get<VertexId>("source.head"), vertex_count, "source.head");

  auto [first_out, order] = group_by(tails, uint32_t(vertex_count));
  sections.put("vertex.first_out", std::move(first_out));
  for (const std::string field : {"tail", "head", "edge", "class"}) {
    if (field == "class" && !sections.has("source.class")) continue;
    sections.put("arc." + field, permuted<uint32_t>(sections, "source." + field, order));
  }
  auto [first_in, by_head] = group_by(sections.get<VertexId>("arc.head"), uint32_t(vertex_count));
  sections.put("vertex.first_in", std::move(first_in));
  sections.put("arc.by_head", std::move(by_head));
  if (!first_vertex.empty()) {
    sections.require_offsets(first_vertex, vertex_count, "node.first_vertex");
    std::vector<NodeId> vertex_node;
    for (NodeId node(0); node + 1 < first_vertex.size(); ++node) {
      vertex_node.resize(first_vertex[node + 1], node);
    }
    sections.put("vertex.node", std::move(vertex_node));
  }

  const size_t cost_count = Strings(sections, "cost.names").size();
  for (size_t index = 0; index < cost_count; ++index) {
    const std::string name = "cost." + std::to_string(index);
    const auto values = permuted<double>(sections, "source." + name, order);
    sections.require(std::ranges::all_of(values, [](double v) { return v >= 0 && v <= kMostCost; }),
                     "source." + name, "has an impossible cost");
    const Scale scale =
        choose_scale(sections.get<ArcId>("vertex.first_out"), sections.get<VertexId>("arc.head"),
                     values, sections.has("node.points"));
    put_cost(sections, name + ".", values, scale);
  }
  sections.remove_prefix("source.");

  const Graph graph(sections);
  const Metrics metrics(graph);
  for (size_t index = 0; index < cost_count; ++index) {
    CostHeader header = metrics.costs[index];
    header.is_symmetric = is_symmetric(metrics, metrics.costs[index]);
    sections.put<CostHeader>("cost." + std::to_string(index) + ".header", {header});
  }
}

}  // namespace byway
