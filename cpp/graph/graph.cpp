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
  if (graph.first_vertex.empty()) return;
  file.require_offsets(graph.first_vertex.all(), graph.vertex_count(), "node.first_vertex");
  for (const NodeId node : graph.nodes()) {
    agrees &= graph.has_turns() || std::ranges::distance(graph.vertices_of(node)) <= 1;
    agrees &= graph.vertices_of(node).empty() == (graph.has_inner_nodes() && graph.node_bend[node]);
    for (const VertexId vertex : graph.vertices_of(node)) {
      agrees &= graph.node_of(vertex) == node;
      file.require(
          graph.first_vertex[node] <= graph.onward(vertex) && graph.onward(vertex) <= vertex,
          "vertex.onward", "names another junction");
    }
  }
  file.require(agrees, "vertex.node", "disagrees with node.first_vertex");
}

void validate_originals(const Graph& graph) {
  if (!graph.has_turns()) return;
  const auto is_possible = [&](ArcId arc) {
    const auto originals = graph.arcs_from(graph.starts_of(graph.tail_node(arc)));
    const ArcId original = graph.original(arc);
    return *originals.begin() <= original && original < *originals.end() &&
           graph.original(original) == original &&
           graph.head_node(original) == graph.head_node(arc);
  };
  graph.file.require(std::ranges::all_of(graph.arcs(), is_possible), "arc.original",
                     "names another road");
}

void validate_shapes(const Graph& graph) {
  const Sections& file = graph.file;
  if (graph.first_bend.empty() && graph.edge_shape.empty() && !graph.has_inner_nodes()) return;
  const size_t bends = graph.has_inner_nodes() ? graph.bend_node.size() : graph.bend_points.size();
  file.require_offsets(graph.first_bend, bends, "shape.first");
  file.require_below(graph.edge_shape, graph.shape_count(), "edge.shape");
  if (!graph.has_inner_nodes()) return;
  file.require_below(graph.arc_shape.all(), graph.shape_count(), "arc.shape");
  file.require_below(graph.bend_node.all(), graph.node_count(), "shape.nodes");
  file.require_below(graph.shape_ends.all(), graph.node_count(), "shape.ends");
  file.require_below(graph.node_bend.all(), bends + 1, "node.bend");
  bool is_possible = graph.first_bend[1] == 0;
  for (size_t shape = 1; shape < graph.shape_count(); ++shape) {
    is_possible &= graph.shape_ends[2 * shape] < graph.shape_ends[2 * shape + 1];
    float before = 0;
    for (const uint32_t bend : ids_between(graph.first_bend[shape], graph.first_bend[shape + 1])) {
      is_possible &= before < graph.bend_fractions[bend] && graph.bend_fractions[bend] < 1;
      before = graph.bend_fractions[bend];
    }
  }
  file.require(is_possible, "shape.fractions", "has an impossible shape");
}

}  // namespace

Graph::Graph(Sections sections) : file(std::move(sections)) {
  first_out = file.get<ArcId>("vertex.first_out");
  head = file.get<VertexId>("arc.head");
  file.require(first_out.size() > 1 && first_out.size() <= kMaxVertices + 1, "vertex.first_out",
               "is missing or too long");
  file.require(head.size() <= kMaxArcs, "arc.head", "is too long");
  first_in = file.get<uint32_t>("vertex.first_in", first_out.size());
  in_arcs = file.get<ArcId>("arc.by_head", arc_count());
  tail = file.get<VertexId>("arc.tail", arc_count());
  arc_edge = {file, "arc.edge", arc_count()};
  arc_original = PackedArray<ArcId>::optional(file, "arc.original", arc_count());

  node_ids = {file, "node.ids"};
  edge_ids = {file, "edge.ids"};
  first_vertex = decltype(first_vertex)::optional(file, "node.first_vertex", node_ids.size() + 1);
  vertex_node = file.get<NodeId>("vertex.node", first_vertex.empty() ? 0 : vertex_count());
  vertex_onward = PackedArray<VertexId>::optional(file, "vertex.onward", vertex_node.size());
  file.require(!first_vertex.empty() || node_ids.size() == vertex_count(), "node.ids",
               "has the wrong length");
  points = file.get_optional<Point>("node.points", node_count());

  relief = {file, arc_count()};
  street_names = {file, "street.names"};
  edge_street = PackedArray<EdgeId>::optional(file, "edge.street", edge_ids.size());
  first_bend = file.get<uint32_t>("shape.first");
  edge_shape = file.get_optional<uint32_t>("edge.shape", edge_ids.size());
  bend_points = file.get<Point>("shape.points");
  bend_node = {file, "shape.nodes"};
  if (!has_inner_nodes()) return;
  file.require(!first_vertex.empty(), "node.first_vertex", "is missing");
  arc_shape = {file, "arc.shape", arc_count()};
  shape_ends = {file, "shape.ends", 2 * size_t(shape_count())};
  bend_fractions = file.get<float>("shape.fractions", bend_node.size());
  node_bend = {file, "node.bend", node_count()};
}

void Graph::validate() const {
  validate_adjacency(*this);
  validate_originals(*this);
  validate_shapes(*this);
  relief.validate(file);
  street_names.validate(file);
  node_ids.validate(file);
  edge_ids.validate(file);
  file.require_below(arc_edge.all(), edge_ids.size(), "arc.edge");
  file.require_below(edge_street.all(), street_names.size(), "edge.street");
}

}  // namespace byway
