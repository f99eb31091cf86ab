#include "answer/route_message.hpp"

#include "answer/polyline.hpp"
#include "answer/wire.hpp"

namespace byway {
namespace {

// Field numbers, from protos/byway/v1.
namespace answer_field {
enum { kRoutes = 5 };
}
namespace route_field {
enum { kCost = 1, kTotals, kNodes, kEdges, kNames, kEdgeNames, kVisits, kLegs, kGeometry };
}
namespace visit_field {
enum { kStop = 1, kPosition, kCandidate, kPlaceId, kPlaceName, kPoint, kTotals };
}
namespace leg_field {
enum { kTotals = 1, kStreets };
}

// The user's nodes and edges along a route, added leg by leg.
struct Steps {
  std::vector<NodeId> nodes;
  std::vector<EdgeId> edges;

  void add(const Graph& graph, const Leg& leg) {
    if (nodes.empty() && leg.from.is_node()) nodes.push_back(leg.from.node);
    if (leg.arcs.empty()) return;
    // A stop in mid-segment does not split a step in two.
    if (!leg.from.is_node() && !edges.empty() && edges.back() == graph.arc_edge[leg.arcs[0]]) {
      edges.pop_back();
    }
    const size_t first_node = nodes.size(), first_edge = edges.size(), count = leg.arcs.size();
    nodes.resize(first_node + count);
    edges.resize(first_edge + count);
    for (size_t i = 0; i < count; ++i) {
      nodes[first_node + i] = graph.node_of(graph.head[leg.arcs[i]]);
      edges[first_edge + i] = graph.arc_edge[leg.arcs[i]];
    }
    if (!leg.to.is_node()) nodes.pop_back();
  }
};

void write_totals(Wire& out, uint32_t field, const Graph& graph, Span<Distance> totals) {
  for (size_t cost = 0; cost < totals.size(); ++cost) {
    Wire entry;
    entry.text(1, graph.cost_names[cost]);
    entry.real(2, graph.costs[cost].scale.value(totals[cost]));
    out.message(field, entry);
  }
}

void write_ids(Wire& out, uint32_t numbers_field, uint32_t texts_field, const Ids& ids,
               Span<uint32_t> indexes) {
  if (ids.is_text()) {
    for (const uint32_t index : indexes) out.text(texts_field, ids.text(index));
  } else {
    out.numbers(numbers_field,
                indexes | std::views::transform([&](uint32_t i) { return ids.number(i); }));
  }
}

Wire leg_message(const Graph& graph, const Leg& leg, Span<Distance> totals) {
  Wire out;
  write_totals(out, leg_field::kTotals, graph, totals);
  if (graph.edge_street.empty()) return out;
  uint32_t last = kNone;
  for (const ArcId arc : leg.arcs) {
    const uint32_t street = graph.edge_street[graph.arc_edge[arc]];
    if (street == last || graph.street_names[street].empty()) continue;
    out.text(leg_field::kStreets, graph.street_names[last = street]);
  }
  return out;
}

Wire visit_message(const Graph& graph, const Places& places, const Visit& visit, const Site& site,
                   size_t nodes_passed, Span<Distance> totals) {
  Wire out;
  out.number(visit_field::kStop, visit.stop);
  out.number(visit_field::kPosition, std::max<size_t>(nodes_passed, 1) - 1);
  Point point = position(graph, site);
  if (visit.place == kNone) {
    out.number(visit_field::kCandidate, visit.candidate);
  } else {
    out.text(visit_field::kPlaceId, places.ids[visit.place]);
    out.text(visit_field::kPlaceName, places.names[visit.place]);
    if (places.points[visit.place].is_known()) point = places.points[visit.place];
  }
  if (point.is_known()) {
    Wire degrees;
    degrees.real(1, point.lat / Point::kPerDegree);
    degrees.real(2, point.lon / Point::kPerDegree);
    out.message(visit_field::kPoint, degrees);
  }
  write_totals(out, visit_field::kTotals, graph, totals);
  return out;
}

void write_geometry(Wire& out, const Graph& graph, const Route& route) {
  Polyline line;
  for (const Leg& leg : route) {
    const auto points = trace(graph, leg);
    if (points.empty()) return;
    for (const Point point : points) line.add(point);
  }
  out.text(route_field::kGeometry, line.text());
}

}  // namespace

std::string encode_route(const Graph& graph, const Places& places, const Route& route,
                         Span<Visit> visits, const RouteOptions& options) {
  Wire out;
  Steps steps;
  std::vector<Distance> totals(graph.costs.size()), leg_totals(graph.costs.size());
  for (size_t i = 0; i < route.size(); ++i) {
    const Leg& leg = route[i];
    steps.add(graph, leg);
    for (size_t cost = 0; cost < totals.size(); ++cost) {
      totals[cost] += leg_totals[cost] = total(graph, graph.costs[cost], leg);
    }
    if (options.has_path) out.message(route_field::kLegs, leg_message(graph, leg, leg_totals));
    if (i < visits.size()) {
      out.message(route_field::kVisits,
                  visit_message(graph, places, visits[i], leg.to, steps.nodes.size(), totals));
    }
  }
  const double cost = graph.costs[options.cost_index].scale.value(totals[options.cost_index]);
  out.real(route_field::kCost, options.score.value_or(cost));
  write_totals(out, route_field::kTotals, graph, totals);
  if (options.has_path) {
    write_ids(out, route_field::kNodes, route_field::kNames, graph.node_ids, steps.nodes);
    write_ids(out, route_field::kEdges, route_field::kEdgeNames, graph.edge_ids, steps.edges);
    write_geometry(out, graph, route);
  }
  Wire entry;
  entry.message(answer_field::kRoutes, out);
  return entry.bytes();
}

}  // namespace byway
