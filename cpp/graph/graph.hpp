// The plain directed graph of a file, with what ties it to the user's nodes and edges.
#pragma once

#include <ranges>
#include <vector>

#include "graph/cost.hpp"
#include "graph/geometry.hpp"
#include "graph/names.hpp"
#include "graph/restrictions.hpp"
#include "graph/sections.hpp"

namespace byway {

// The most vertices, and the most arcs with the shortcuts of one hierarchy, that a file holds.
constexpr size_t kMostVertices = size_t{1} << 30;
constexpr size_t kMostArcs = size_t{1} << 31;

inline auto ids_between(uint32_t first, uint32_t last) { return std::views::iota(first, last); }

struct Graph {
  // Checks sizes only. validate() reads everything, and after it no index can be out of range.
  explicit Graph(Sections sections);
  void validate() const;

  Sections file;

  // Arcs are sorted by tail. `in_arcs` lists them again by head.
  Span<ArcId> first_out, first_in, in_arcs;
  Span<VertexId> tail, head;
  Span<EdgeId> arc_edge;
  Span<ClassId> arc_class;  // empty if every arc is free

  Strings cost_names, label_names, limit_names;
  std::vector<Cost> costs;
  std::vector<Span<double>> limit_values;  // of each limit, falling
  ClassTable classes;

  Ids node_ids, edge_ids;
  Span<VertexId> first_vertex;  // of each node; empty if every node is one vertex
  Span<NodeId> vertex_node;
  Span<Point> points;  // of each node; empty without coordinates

  Strings street_names;
  Span<uint32_t> edge_street;

  // The bends of an edge, from its lower node to its higher. Shape 0 is a straight line.
  Span<uint32_t> edge_shape, first_bend;
  Span<Point> bends;

  uint32_t vertex_count() const { return uint32_t(first_out.size() - 1); }
  uint32_t node_count() const { return uint32_t(node_ids.size()); }
  uint32_t arc_count() const { return uint32_t(head.size()); }
  bool has_turns() const { return !first_vertex.empty(); }

  NodeId node_of(VertexId vertex) const { return has_turns() ? vertex_node[vertex] : vertex; }
  auto vertices_of(NodeId node) const {
    return has_turns() ? ids_between(first_vertex[node], first_vertex[node + 1])
                       : ids_between(node, node + 1);
  }
  auto arcs_from(VertexId vertex) const {
    return ids_between(first_out[vertex], first_out[vertex + 1]);
  }
  auto arcs_from_node(NodeId node) const {
    return has_turns()
               ? ids_between(first_out[first_vertex[node]], first_out[first_vertex[node + 1]])
               : arcs_from(node);
  }
  Span<ArcId> arcs_into(VertexId vertex) const {
    return in_arcs.subspan(first_in[vertex], first_in[vertex + 1] - first_in[vertex]);
  }
  ClassId class_of(ArcId arc) const { return arc_class.empty() ? 0 : arc_class[arc]; }
  uint32_t shape_of(ArcId arc) const { return edge_shape.empty() ? 0 : edge_shape[arc_edge[arc]]; }
  Span<Point> bends_of(uint32_t shape) const {
    if (shape == 0) return {};
    return bends.subspan(first_bend[shape], first_bend[shape + 1] - first_bend[shape]);
  }

  // What a query tolerates that avoids these labels and has these figures, one for each limit.
  std::vector<uint32_t> ceiling(Span<uint32_t> avoided_labels, Span<double> vehicle) const;
  Filter open_filter() const { return {classes, ceiling({}, {})}; }
};

}  // namespace byway
