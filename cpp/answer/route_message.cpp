#include "answer/route_message.hpp"

#include "answer/polyline.hpp"
#include "answer/route_line.hpp"
#include "answer/route_parts.hpp"
#include "field_numbers.hpp"

namespace byway {
namespace {

// The user's nodes and edges along a route, added leg by leg.
struct Path {
  std::vector<NodeId> nodes;
  std::vector<EdgeId> edges;

  void add(const Graph& graph, const Leg& leg) {
    const NodeId from = node_at(graph, leg.from);
    if (nodes.empty() && from != kNone) nodes.push_back(from);
    if (leg.arcs.empty()) return;
    // A stop between two nodes does not split a step in two.
    if (from == kNone && !edges.empty() && edges.back() == graph.arc_edge[leg.arcs[0]]) {
      edges.pop_back();
    }
    // Separate, short loops let the processor overlap their cache misses.
    const size_t count = leg.arcs.size();
    const auto of_arcs = to_vector(leg.arcs, [of = graph.arc_edge](ArcId arc) { return of[arc]; });
    const auto heads = to_vector(leg.arcs, [&](ArcId a) { return graph.head_node(a); });
    if (graph.has_inner_nodes()) {
      if (edges.empty()) nodes.reserve(6 * count), edges.reserve(6 * count);
      for (const ArcId arc : leg.arcs) graph.arc_shape.prefetch(arc);
      for (const ArcId arc : leg.arcs) __builtin_prefetch(&graph.first_bend[graph.shape_of(arc)]);
      for (const ArcId arc : leg.arcs)
        graph.bend_node.prefetch(graph.first_bend[graph.shape_of(arc)]);
      for (size_t i = 0; i < count; ++i) {
        for_each_bend(graph, leg, i, [&](const Course& course, size_t bend) {
          nodes.push_back(course.node(bend));
          edges.push_back(of_arcs[i]);
        });
        nodes.push_back(heads[i]);
        edges.push_back(of_arcs[i]);
      }
    } else {
      nodes.insert(nodes.end(), heads.begin(), heads.end());
      edges.insert(edges.end(), of_arcs.begin(), of_arcs.end());
    }
    if ((nodes.back() = node_at(graph, leg.to)) == kNone) nodes.pop_back();
  }
};

void write_ids(Wire& out, uint32_t numbers_field, uint32_t texts_field, const Ids& ids,
               const auto& indexes) {
  if (ids.is_text()) {
    for (const uint32_t index : indexes) out.text(texts_field, ids.text(index));
  } else {
    // They are listed first, so that their cache misses overlap.
    out.numbers(numbers_field, to_vector(indexes, [&](uint32_t i) { return ids.number(i); }));
  }
}

Wire wait_message(const Graph& graph, const Wait& wait, size_t leg, const Timing& timing) {
  Wire out;
  out.number(field::wait::kLeg, leg);
  out.text(field::wait::kEdge, graph.edge_ids.as_text(graph.arc_edge[wait.arc]));
  Site spot = segment_of(graph, wait.arc);
  const bool is_rising = rises_on(graph, wait.arc, spot);
  spot.fraction = float(std::clamp(is_rising ? wait.progress : 1 - wait.progress, 0.0, 1.0));
  if (has_points(graph, spot)) write_point(out, field::wait::kPoint, position(graph, spot));
  out.text(field::wait::kBeginAt, timing.format_time(wait.from));
  out.real(field::wait::kSeconds, seconds_between(wait.from, wait.until));
  return out;
}

Wire charge_message(const Charge& charge, size_t nodes_passed, size_t leg) {
  Wire out;
  out.number(field::charge::kPosition, std::max<size_t>(nodes_passed, 1) - 1);
  out.real(field::charge::kArriveKwh, charge.arrive_kwh);
  out.real(field::charge::kLeaveKwh, charge.leave_kwh);
  out.real(field::charge::kSeconds, charge.seconds);
  out.number(field::charge::kLeg, leg);
  return out;
}

// `nodes` are those that the leg passes. They are its whole line, unless edges have bends.
void add_points(const Graph& graph, const Leg& leg, Span<NodeId> nodes, std::vector<Point>& line) {
  if (!graph.bend_points.empty()) {
    const auto points = trace(graph, leg);
    line.insert(line.end(), points.begin(), points.end());
    line.resize(line.size() + points.empty());
    return;
  }
  line.push_back(position(graph, leg.from));
  line.resize(line.size() + nodes.size());
  std::ranges::transform(nodes, line.end() - nodes.size(),
                         [&](NodeId node) { return graph.points[node]; });
  line.push_back(position(graph, leg.to));
}

}  // namespace

Wire route_message(const Route& route, Span<Visit> visits, const RouteOptions& options) {
  const RouteParts& parts = options.parts;
  const Metrics& metrics = options.view.metrics();
  const Places& places = options.view.file().places;
  const Graph& graph = metrics.graph;
  const Timing& timing = options.timing;
  const Timetable* const timetable = timing.timetable;
  const BatteryUse* const battery = options.battery;
  const Span<Charge> charges = battery ? Span<Charge>(battery->charges) : Span<Charge>();
  const size_t time = battery ? metrics.cost_index("time") : timing.cost_index;
  std::optional<RouteLine> whole;
  if (!parts.details.empty() || parts.has_segments ||
      (parts.has_path && (battery || !graph.relief.empty())))
    whole.emplace(metrics, route, timetable, battery);
  Wire out, written;
  Path path;
  std::vector<Point> line;
  std::vector<Distance> sums(metrics.costs.size());
  std::vector<double> totals(sums.size()), leg_totals(sums.size());
  double paused = 0;
  uint32_t street = kNone;
  for (size_t i = 0, charged = 0, first_part = 0; i < route.size(); ++i) {
    const Leg& leg = route[i];
    const size_t nodes_before = path.nodes.size(), index = i - charged;
    const Charge* const charge =
        charged < charges.size() && charges[charged].leg == i ? &charges[charged] : nullptr;
    const Timetable::Entry* const entry = timetable ? &timetable->legs[i] : nullptr;
    if (parts.has_path || !visits.empty() || !charges.empty()) path.add(graph, leg);
    if (parts.has_path && !graph.points.empty() && !whole)
      add_points(graph, leg, std::span(path.nodes).subspan(nodes_before), line);
    for (size_t cost = 0; cost < totals.size(); ++cost) {
      const Distance units = total(graph, metrics.costs[cost], leg);
      if (!entry || cost != time) leg_totals[cost] += metrics.costs[cost].scale.value(units);
      totals[cost] = metrics.costs[cost].scale.value(sums[cost] += units) + (cost == time) * paused;
    }
    if (entry) {
      const Moment left = i ? timetable->legs[i - 1].leave : timetable->departure;
      leg_totals[time] += seconds_between(left, entry->arrival);
      totals[time] = seconds_between(timetable->departure, entry->arrival);
      for (const Wait& wait : entry->waits)
        out.message(field::route::kWaits, wait_message(graph, wait, index, timing));
    }
    const double pause = !charge ? 0
                         : entry ? seconds_between(entry->arrival, entry->leave)
                                 : charge->seconds;
    if (parts.has_legs()) write_streets(written, graph, leg, street);
    if (parts.language) write_steps(written, options, leg, entry, time, {true, charge, pause});
    const auto arrival = [&](const Visit& visit) {
      Wire message =
          visit_message(metrics, places, visit, position(graph, leg.to), path.nodes.size(), totals);
      if (entry) write_times(message, *entry, timing);
      return message;
    };
    if (charge) {
      Wire message = charge_message(*charge, path.nodes.size(), index);
      if (whole) message.number(field::charge::kLevelIndex, whole->charged_at[charged]);
      message.message(field::charge::kAt, arrival({0, charge->candidate, charge->place}));
      out.message(field::route::kCharges, message);
      paused += pause, leg_totals[time] += pause, ++charged;
      continue;
    }
    if (parts.has_legs()) {
      if (parts.has_segments)
        written.message(field::leg::kSegments,
                        whole->segments(std::exchange(first_part, i + 1), i + 1));
      write_totals(written, field::leg::kTotals, metrics, leg_totals);
      out.message(field::route::kLegs, written);
    }
    if (index < visits.size()) out.message(field::route::kVisits, arrival(visits[index]));
    written.clear(), std::ranges::fill(leg_totals, 0), street = kNone;
  }
  if (timetable) {
    totals[timing.cost_index] = seconds_between(timetable->departure, timetable->end());
    // Rounded down, where other times are rounded up: leaving earlier is never wrong.
    out.text(field::route::kDepartAt, timing.format_time(timetable->departure / 1000 * 1000));
    out.text(field::route::kArriveAt, timing.format_time(timetable->end()));
  }
  out.real(field::route::kCost, options.cost);
  write_totals(out, field::route::kTotals, metrics, totals);
  if (battery) out.real(field::route::kEndKwh, battery->end_kwh);
  if (whole) {
    for (const std::string& name : parts.details)
      out.message(field::route::kDetails, whole->detail(name));
    for (double& height : whole->heights) height = std::round(100 * height) / 100;
    if (parts.has_path && !graph.relief.empty())
      out.reals(field::route::kHeightsMeters, whole->heights);
    if (parts.has_path && battery) out.reals(field::route::kLevelsKwh, whole->levels);
    line = std::move(whole->points);
  }
  if (parts.has_path) {
    write_ids(out, field::route::kNodes, field::route::kNames, graph.node_ids, path.nodes);
    write_ids(out, field::route::kEdges, field::route::kEdgeNames, graph.edge_ids, path.edges);
    if (!line.empty() && std::ranges::all_of(line, &Point::is_known))
      out.text(field::route::kGeometry, encode_polyline(line));
  }
  return out;
}

std::string encode_route(const Route& route, Span<Visit> visits, const RouteOptions& options) {
  Wire entry;
  entry.message(field::answer::kRoutes, route_message(route, visits, options));
  return entry.bytes();
}

std::string encode_snaps(std::string_view name, Span<Snap> snaps) {
  Wire out, entry;
  out.text(field::snaps::kField, name);
  const auto lat = [](const Snap& snap) { return snap.position.latitude(); };
  const auto lon = [](const Snap& snap) { return snap.position.longitude(); };
  out.reals(field::snaps::kLats, to_vector(snaps, lat));
  out.reals(field::snaps::kLons, to_vector(snaps, lon));
  out.reals(field::snaps::kDistancesMeters, to_vector(snaps, &Snap::metres));
  entry.message(field::answer::kSnaps, out);
  return entry.bytes();
}

}  // namespace byway
