#include "graph/graph.hpp"

namespace byway {
namespace {

void validate_adjacency(const Graph& graph) {
  const Sections& file = graph.file;
  file.require_offsets(graph.first_out, graph.arc_count(), "vertex.first_out");
  file.require_offsets(graph.first_in, graph.arc_count(), "vertex.first_in");
  file.require_below(graph.head, graph.vertex_count(), "arc.head");
  file.require_below(graph.in_arcs, graph.arc_count(), "arc.by_head");
  bool agrees = true;
  for (const VertexId vertex : graph.vertices()) {
    for (const ArcId arc : graph.arcs_from(vertex)) agrees &= graph.tail[arc] == vertex;
    for (const ArcId arc : graph.arcs_into(vertex)) agrees &= graph.head[arc] == vertex;
  }
  file.require(agrees, "arc.tail", "disagrees with the lists of arcs");
  if (!graph.has_turns()) return;
  file.require_offsets(graph.first_vertex, graph.vertex_count(), "node.first_vertex");
  for (const NodeId node : graph.nodes()) {
    agrees &= !graph.vertices_of(node).empty();
    for (const VertexId vertex : graph.vertices_of(node)) agrees &= graph.node_of(vertex) == node;
  }
  file.require(agrees, "vertex.node", "disagrees with node.first_vertex");
}

}  // namespace

Graph::Graph(Sections sections) : file(std::move(sections)) {
  first_out = file.get<ArcId>("vertex.first_out");
  head = file.get<VertexId>("arc.head");
  file.require(first_out.size() > 1 && first_out.size() <= kMostVertices + 1, "vertex.first_out",
               "is missing or too long");
  file.require(head.size() <= kMostArcs, "arc.head", "is too long");
  first_in = file.get<uint32_t>("vertex.first_in", first_out.size());
  in_arcs = file.get<ArcId>("arc.by_head", arc_count());
  tail = file.get<VertexId>("arc.tail", arc_count());
  arc_edge = file.get<EdgeId>("arc.edge", arc_count());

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
  street_names.validate(file);
  node_ids.validate(file);
  edge_ids.validate(file);
  file.require_below(arc_edge, edge_ids.size(), "arc.edge");
  file.require_below(edge_street, street_names.size(), "edge.street");
  if (!edge_shape.empty()) {
    file.require_offsets(first_bend, bends.size(), "shape.first");
    file.require_below(edge_shape, first_bend.size() - 1, "edge.shape");
  }
}

}  // namespace byway
