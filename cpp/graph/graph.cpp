#include "graph/graph.hpp"

namespace byway {
namespace {

Cost read_cost(const Sections& file, size_t index, size_t arc_count) {
  const std::string name = "cost." + std::to_string(index);
  return {file.get<CostHeader>(name + ".header", 1)[0],
          file.get<Weight>(name + ".weights", arc_count),
          file.get_optional<double>(name + ".input", arc_count)};
}

void validate_cost(const Sections& file, const Cost& cost, const std::string& name) {
  file.require(cost.scale.step >= 1 && cost.scale.step < 1e30 && cost.scale.divisor >= 1 &&
                   cost.scale.divisor < 1e30,
               name, "has an impossible resolution");
  Distance total = 0, heaviest = 0;
  bool is_possible = true;
  for (ArcId arc = 0; arc < cost.weights.size() && is_possible; ++arc) {
    if (cost.weights[arc] == kOversize || !cost.input.empty()) {
      is_possible = !cost.input.empty() && cost.input[arc] >= 0 &&
                    cost.scale.exact_units(cost.input[arc]) < double(kMostTotalWeight);
      if (!is_possible) break;
    }
    heaviest = std::max(heaviest, cost[arc]);
    total += cost[arc];
    is_possible = total <= kMostTotalWeight;
  }
  file.require(is_possible && heaviest == cost.heaviest_arc, name, "has impossible weights");
}

void validate_adjacency(const Graph& graph) {
  const Sections& file = graph.file;
  file.require_offsets(graph.first_out, graph.arc_count(), "vertex.first_out");
  file.require_offsets(graph.first_in, graph.arc_count(), "vertex.first_in");
  file.require_below(graph.head, graph.vertex_count(), "arc.head");
  file.require_below(graph.in_arcs, graph.arc_count(), "arc.by_head");
  bool agrees = true;
  for (VertexId vertex = 0; vertex < graph.vertex_count(); ++vertex) {
    for (const ArcId arc : graph.arcs_from(vertex)) agrees &= graph.tail[arc] == vertex;
    for (const ArcId arc : graph.arcs_into(vertex)) agrees &= graph.head[arc] == vertex;
  }
  file.require(agrees, "arc.tail", "disagrees with the lists of arcs");
  if (!graph.has_turns()) return;
  file.require_offsets(graph.first_vertex, graph.vertex_count(), "node.first_vertex");
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    agrees &= !graph.vertices_of(node).empty();
    for (const VertexId vertex : graph.vertices_of(node)) agrees &= graph.node_of(vertex) == node;
  }
  file.require(agrees, "vertex.node", "disagrees with node.first_vertex");
}

void validate_classes(const Graph& graph) {
  const ClassTable& classes = graph.classes;
  graph.file.require_below(graph.arc_class, classes.size(), "arc.class");
  bool is_possible = true;
  for (uint32_t i = 0; i < classes.width; ++i) is_possible &= classes[0][i] == 0;
  for (ClassId id = 0; id < classes.size(); ++id) {
    for (size_t limit = 0; limit < graph.limit_values.size(); ++limit) {
      is_possible &= classes[id][classes.label_words + limit] <= graph.limit_values[limit].size();
    }
  }
  graph.file.require(is_possible, "class.words", "has an impossible class");
}

}  // namespace

Graph::Graph(Sections sections) : file(std::move(sections)) {
  first_out = file.get<ArcId>("vertex.first_out");
  head = file.get<VertexId>("arc.head");
  file.require(first_out.size() > 1 && first_out.size() <= kMostVertices + 1, "vertex.first_out",
               "is missing or too long");
  file.require(head.size() <= kMostArcs, "arc.head", "is too long");
  first_in = file.get<ArcId>("vertex.first_in", first_out.size());
  in_arcs = file.get<ArcId>("arc.by_head", arc_count());
  tail = file.get<VertexId>("arc.tail", arc_count());
  arc_edge = file.get<EdgeId>("arc.edge", arc_count());
  arc_class = file.get_optional<ClassId>("arc.class", arc_count());

  cost_names = {file, "cost.names"};
  label_names = {file, "label.names"};
  limit_names = {file, "limit.names"};
  file.require(cost_names.size() > 0, "cost.names", "is empty");
  for (size_t i = 0; i < cost_names.size(); ++i) costs.push_back(read_cost(file, i, arc_count()));
  for (size_t i = 0; i < limit_names.size(); ++i) {
    limit_values.push_back(file.get<double>("limit." + std::to_string(i) + ".values"));
  }
  classes.label_words = uint32_t(label_names.size() + 31) / 32;
  classes.width = classes.label_words + uint32_t(limit_names.size());
  classes.words = file.get<uint32_t>("class.words");
  file.require(classes.size() > 0, "class.words", "is empty");

  node_ids = {file, "node.ids"};
  edge_ids = {file, "edge.ids"};
  first_vertex = file.get_optional<VertexId>("node.first_vertex", node_count() + size_t{1});
  vertex_node = file.get<NodeId>("vertex.node", has_turns() ? vertex_count() : 0);
  file.require(has_turns() || node_count() == vertex_count(), "node.ids", "has the wrong length");
  points = file.get_optional<Point>("node.points", node_count());

  street_names = {file, "street.names"};
  edge_street = file.get_optional<uint32_t>("edge.street", edge_ids.size());
  edge_shape = file.get_optional<uint32_t>("edge.shape", edge_ids.size());
  first_bend = file.get<uint32_t>("shape.first");
  bends = file.get<Point>("shape.points");
}

void Graph::validate() const {
  validate_adjacency(*this);
  for (const Strings* names : {&cost_names, &label_names, &limit_names, &street_names}) {
    names->validate(file);
  }
  node_ids.validate(file);
  edge_ids.validate(file);
  for (size_t i = 0; i < costs.size(); ++i) {
    validate_cost(file, costs[i], "cost." + std::to_string(i));
  }
  validate_classes(*this);
  file.require_below(arc_edge, edge_ids.size(), "arc.edge");
  file.require_below(edge_street, street_names.size(), "edge.street");
  if (!edge_shape.empty()) {
    file.require_offsets(first_bend, bends.size(), "shape.first");
    file.require_below(edge_shape, first_bend.size() - 1, "edge.shape");
  }
}

std::vector<uint32_t> Graph::ceiling(Span<uint32_t> avoided_labels, Span<double> vehicle) const {
  std::vector<uint32_t> words(classes.width, UINT32_MAX);
  for (const uint32_t label : avoided_labels) words.at(label / 32) &= ~(1u << label % 32);
  for (size_t limit = 0; limit < vehicle.size(); ++limit) {
    const auto values = limit_values.at(limit);
    const auto too_low =
        std::ranges::partition_point(values, [&](double value) { return vehicle[limit] <= value; });
    words[classes.label_words + limit] = uint32_t(too_low - values.begin());
  }
  return words;
}

}  // namespace byway
