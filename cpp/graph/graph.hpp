// The topology of a file: a plain directed graph, with what ties it to the user's nodes and edges.
// It knows nothing of costs or restrictions.
#pragma once

#include "base/names.hpp"
#include "base/sections.hpp"
#include "graph/geometry.hpp"

namespace byway {

// The most vertices, and the most arcs with the shortcuts of one hierarchy, that a file holds.
constexpr size_t kMostVertices = size_t{1} << 30;
constexpr size_t kMostArcs = size_t{1} << 31;

struct Graph {
  // Checks sizes only. validate() reads everything, and after it no index can be out of range.
  explicit Graph(Sections sections);
  void validate() const;

  Sections file;

  // Arcs are sorted by tail. `in_arcs` lists them again by head.
  ById<VertexId, ArcId> first_out;
  ById<VertexId, uint32_t> first_in;
  Span<ArcId> in_arcs;
  ById<ArcId, VertexId> tail, head;
  ById<ArcId, EdgeId> arc_edge;

  Ids node_ids, edge_ids;
  ById<NodeId, VertexId> first_vertex;  // empty if every node is one vertex
  ById<VertexId, NodeId> vertex_node;
  ById<NodeId, Point> points;  // empty without coordinates

  Strings street_names;
  ById<EdgeId, uint32_t> edge_street;

  // The bends of an edge, from its lower node to its higher. Shape 0 is a straight line.
  ById<EdgeId, uint32_t> edge_shape;
  Span<uint32_t> first_bend;
  Span<Point> bends;

  uint32_t vertex_count() const { return uint32_t(first_out.size() - 1); }
  uint32_t node_count() const { return uint32_t(node_ids.size()); }
  uint32_t arc_count() const { return uint32_t(head.size()); }
  auto vertices() const { return ids_below<VertexId>(vertex_count()); }
  auto nodes() const { return ids_below<NodeId>(node_count()); }
  auto arcs() const { return ids_below<ArcId>(arc_count()); }
  bool has_turns() const { return !first_vertex.empty(); }

  NodeId node_of(VertexId vertex) const {
    return has_turns() ? vertex_node[vertex] : NodeId(+vertex);
  }
  auto vertices_of(NodeId node) const {
    return has_turns() ? first_vertex.run(node) : ids_between(VertexId(+node), VertexId(node + 1));
  }
  auto arcs_from(VertexId vertex) const { return first_out.run(vertex); }
  auto arcs_from_node(NodeId node) const {
    if (!has_turns()) return arcs_from(VertexId(+node));
    return ids_between(first_out[first_vertex[node]], first_out[first_vertex[NodeId(node + 1)]]);
  }
  Span<ArcId> arcs_into(VertexId vertex) const {
    return in_arcs.subspan(first_in[vertex], first_in.run(vertex).size());
  }
  uint32_t shape_of(ArcId arc) const { return edge_shape.empty() ? 0 : edge_shape[arc_edge[arc]]; }
  Span<Point> bends_of(uint32_t shape) const {
    if (shape == 0) return {};
    return bends.subspan(first_bend[shape], first_bend[shape + 1] - first_bend[shape]);
  }
};

}  // namespace byway
