// The topology of a file: a plain directed graph, with what ties it to the user's nodes and edges.
// It knows nothing of costs or restrictions.
#pragma once

#include "base/names.hpp"
#include "base/packed.hpp"
#include "graph/geometry.hpp"
#include "graph/relief.hpp"

namespace byway {

// The most vertices, and the most arcs with the shortcuts of one hierarchy, that a file holds.
constexpr size_t kMaxVertices = size_t{1} << 30;
constexpr size_t kMaxArcs = size_t{1} << 31;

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
  PackedArray<ArcId, EdgeId> arc_edge;
  PackedArray<ArcId> arc_original;  // see original(); empty without turn rules

  Ids node_ids, edge_ids;
  PackedArray<NodeId, VertexId> first_vertex;  // empty if every node is one vertex
  ById<VertexId, NodeId> vertex_node;
  PackedArray<VertexId> vertex_onward;  // see onward(); empty without local roads
  ById<NodeId, Point> points;           // empty without coordinates

  Strings street_names;
  PackedArray<EdgeId> edge_street;

  // The bends of a shape run from its lower node to its higher. Shape 0 is a straight line. They
  // are points of each edge, or else *inner nodes*, which have no vertex, of each arc.
  Span<uint32_t> first_bend;
  ById<EdgeId, uint32_t> edge_shape;
  Span<Point> bend_points;
  PackedArray<ArcId> arc_shape;
  PackedArray<size_t, NodeId> bend_node, shape_ends;
  Span<float> bend_fractions;
  PackedArray<NodeId> node_bend;  // plus one; 0 at a junction

  Relief relief;

  uint32_t vertex_count() const { return uint32_t(first_out.size() - 1); }
  uint32_t node_count() const { return uint32_t(node_ids.size()); }
  uint32_t arc_count() const { return uint32_t(head.size()); }
  auto vertices() const { return ids_below<VertexId>(vertex_count()); }
  auto nodes() const { return ids_below<NodeId>(node_count()); }
  auto arcs() const { return ids_below<ArcId>(arc_count()); }
  bool has_turns() const { return !arc_original.empty(); }
  bool has_inner_nodes() const { return !bend_node.empty(); }

  NodeId node_of(VertexId vertex) const {
    return vertex_node.empty() ? NodeId(+vertex) : vertex_node[vertex];
  }
  NodeId tail_node(ArcId arc) const { return node_of(tail[arc]); }
  NodeId head_node(ArcId arc) const { return node_of(head[arc]); }
  // Where an arc leads when it is taken in this direction.
  VertexId end_of(ArcId arc, Direction way) const { return (way == kForward ? head : tail)[arc]; }
  auto vertices_of(NodeId node) const {
    if (first_vertex.empty()) return ids_between(VertexId(+node), VertexId(node + 1));
    return first_vertex.run(node);
  }

  // An arc is a turn and then a road. This is the arc of the same road with no turn before it.
  ArcId original(ArcId arc) const {
    return arc_original.empty() ? arc : ArcId(arc - arc_original[arc]);
  }
  // Local roads that have been entered cannot be left. This is the vertex, with the same turn
  // rules, from which they can: where a route goes on that has passed a place on them.
  VertexId onward(VertexId vertex) const {
    return vertex_onward.empty() ? vertex : VertexId(vertex - vertex_onward[vertex]);
  }
  // Those of a node at which a route may start, having made no turn.
  auto starts_of(NodeId node) const {
    const auto all = vertices_of(node);
    return ids_between(*all.begin(), VertexId(*all.begin() + !all.empty()));
  }

  auto arcs_from(VertexId vertex) const { return first_out.run(vertex); }
  auto arcs_from(std::ranges::iota_view<VertexId, VertexId> vertices) const {
    return ids_between(first_out[*vertices.begin()], first_out[*vertices.end()]);
  }
  Span<ArcId> arcs_into(VertexId vertex) const {
    return in_arcs.subspan(first_in[vertex], first_in.run(vertex).size());
  }
  uint32_t shape_count() const { return first_bend.empty() ? 1 : uint32_t(first_bend.size() - 1); }
  uint32_t shape_of(ArcId arc) const {
    if (has_inner_nodes()) return arc_shape[arc];
    return edge_shape.empty() ? 0 : edge_shape[arc_edge[arc]];
  }
};

}  // namespace byway
