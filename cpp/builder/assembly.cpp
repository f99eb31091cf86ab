// Turns an importer's list of arcs (the sections `source.*`) into a graph that can be searched.
#include "builder/arcs.hpp"
#include "builder/steps.hpp"
#include "graph/stored_form.hpp"

namespace byway {
namespace {

bool is_symmetric(const Metrics& metrics, const Cost& cost) {
  const Graph& graph = metrics.graph;
  if (graph.has_turns()) return false;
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
  return true;
}

// A turn and its road are rounded each by itself, so that a road costs the same after any turn.
void put_cost(Sections& sections, size_t index, Span<double> of_links, const Arcs& arcs) {
  const std::string name = "cost." + std::to_string(index);
  const Span<double> turns = arcs.turn_costs[index];
  const auto is_possible = [](double value) { return value >= 0 && value <= kMaxCost; };
  sections.require(std::ranges::all_of(of_links, is_possible), "source." + name,
                   "has an impossible cost");
  if (!std::ranges::all_of(turns, is_possible))
    throw FileError("the costs of a turn add up to more than 1e15");

  auto values = arcs.of(of_links);
  for (size_t arc = 0; arc < turns.size(); ++arc) values[arc] += turns[arc];
  const auto of_rules = sections.get<double>("source.turn." + name);
  const Scale scale = choose_scale(arcs.first_out, arcs.head, values,
                                   std::max(divisor_for(of_links), divisor_for(of_rules)),
                                   sections.has("source." + name + ".is_shared") ? kUnitsToShare
                                   : sections.has("node.points")                 ? kUnitsToSplit
                                                                                 : 0);
  CostHeader header{scale};
  const auto units_of = [&](double value) {
    header.is_rounded |= scale.value(scale.units(value)) != value;
    return scale.units(value);
  };
  for (const double value : of_rules) units_of(value);
  std::vector<Weight> weights(values.size());
  for (size_t arc = 0; arc < values.size(); ++arc) {
    const Distance turn = turns.empty() ? 0 : scale.units(turns[arc]);
    const Distance units = units_of(of_links[arcs.link[arc]]) + turn;
    if (!turns.empty() && turns[arc] > 0) values[arc] = scale.value(units);
    weights[arc] = Weight(std::min<Distance>(units, kOversize));
    header.heaviest_arc = std::max(header.heaviest_arc, units);
  }
  if (header.is_rounded || header.heaviest_arc >= kOversize)
    sections.put(name + ".input", std::move(values));
  sections.put(name + ".weights", std::move(weights));
  sections.put<CostHeader>(name + ".header", {header});
}

}  // namespace

void put_topology(Sections& sections, Arcs arcs) {
  sections.put("arc.head", std::move(arcs.head));
  sections.put("vertex.first_out", std::move(arcs.first_out));
  if (!arcs.classes.empty()) sections.put("arc.class", std::move(arcs.classes));
  const bool has_turns = sections.has("source.turn.first") || !arcs.onward.empty() ||
                         sections.has("class.first_schedule");
  if (!has_turns && !sections.has("node.bend")) return;
  sections.put("node.first_vertex", std::move(arcs.first_vertex));
  if (has_turns) sections.put("arc.original", std::move(arcs.original));
  if (!arcs.onward.empty()) sections.put("vertex.onward", std::move(arcs.onward));
}

void assemble(Sections& sections) {
  const size_t node_count = Ids(sections, "node.ids").size();
  const size_t link_count = sections.get<uint32_t>("source.tail").size();
  const size_t cost_count = Strings(sections, "cost.names").size();
  if (node_count <= kMaxVertices) index_inner_nodes(sections, node_count);
  Arcs arcs = compile_turns(sections, node_count, cost_count);
  if (sections.has("source.access")) arcs = compile_local_access(sections, std::move(arcs));
  for (size_t index = 0; index < cost_count; ++index) {
    const auto values = sections.get<double>("source.cost." + std::to_string(index), link_count);
    put_cost(sections, index, values, arcs);
  }
  sections.put("arc.edge", arcs.of(sections.get<uint32_t>("source.edge", link_count)));
  for (const std::string name : {"shape", "pattern", "sign", "relief"}) {
    if (sections.has("source." + name))
      sections.put("arc." + name, arcs.of(sections.get<uint32_t>("source." + name, link_count)));
  }
  put_topology(sections, std::move(arcs));
  sections.remove_prefix("source.");
  expand(sections);

  const Graph graph(sections);
  const Metrics metrics(graph);
  for (size_t index = 0; index < cost_count; ++index) {
    CostHeader header = metrics.costs[index];
    header.is_symmetric = is_symmetric(metrics, metrics.costs[index]);
    sections.put<CostHeader>("cost." + std::to_string(index) + ".header", {header});
  }
}

void pack_network(Sections& sections) {
  for (const char* name : {"arc.class", "arc.edge", "arc.original", "arc.pattern", "arc.shape",
                           "arc.relief", "arc.sign", "edge.street", "node.bend",
                           "node.first_vertex", "shape.ends", "shape.nodes", "vertex.onward"})
    pack(sections, name);
  for (const char* name : {"pattern.share", "pattern.when"}) pack(sections, name, false);
}

}  // namespace byway
