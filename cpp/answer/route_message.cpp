#include "answer/route_message.hpp"

#include "answer/polyline.hpp"
#include "answer/route_line.hpp"
#include "field_numbers.hpp"
#include "guidance/steps.hpp"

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

void write_totals(Wire& out, uint32_t number, const Metrics& metrics, Span<double> totals) {
  Wire entry;
  for (size_t cost = 0; cost < totals.size(); ++cost) {
    entry.clear();
    entry.text(field::route::totals_entry::kKey, metrics.cost_names[cost]);
    entry.real(field::route::totals_entry::kValue, totals[cost]);
    out.message(number, entry);
  }
}

void write_ids(Wire& out, uint32_t numbers_field, uint32_t texts_field, const Ids& ids,
               const auto& indexes) {
  if (ids.is_text()) {
    for (const uint32_t index : indexes) out.text(texts_field, ids.text(index));
  } else {
    // They are listed first, so that their cache misses overlap.
    out.numbers(numbers_field, to_vector(indexes, [&](uint32_t i) { return ids.number(i); }));
  }
}

// `last` is the street before the leg, and then its own last.
void write_streets(Wire& out, const Graph& graph, const Leg& leg, uint32_t& last) {
  if (graph.edge_street.empty()) return;
  for (const ArcId arc : leg.arcs) graph.edge_street.prefetch(graph.arc_edge[arc]);
  for (const ArcId arc : leg.arcs) {
    const uint32_t street = graph.edge_street[graph.arc_edge[arc]];
    if (street == last || graph.street_names[street].empty()) continue;
    out.text(field::leg::kStreets, graph.street_names[last = street]);
  }
}

double seconds_between(Moment from, Moment until) { return double(until - from) / kSecond; }

void write_point(Wire& out, uint32_t number, Point point) {
  if (!point.is_known()) return;
  Wire degrees;
  degrees.real(field::point::kLat, point.latitude());
  degrees.real(field::point::kLon, point.longitude());
  out.message(number, degrees);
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

Wire step_message(const Step& step, const Signs& signs, const Leg& part, const Metrics& metrics,
                  Span<double> totals, std::string_view instruction) {
  Wire out;
  out.text(field::step::kManeuver, step.maneuver);
  out.text(field::step::kModifier, step.modifier);
  out.number(field::step::kExit, step.exit);
  out.text(field::step::kInstruction, instruction);
  write_totals(out, field::step::kTotals, metrics, totals);
  if (step.road != kNone) {
    out.text(field::step::kStreet, signs.name(step.road));
    out.text(field::step::kRef, signs.ref(step.road));
    out.text(field::step::kDestination, signs.destination(step.road));
    out.number(field::step::kIsFerry, signs.kind(step.road).is_ferry);
  }
  for (const auto& [number, degrees] :
       {std::pair(field::step::kBearingBeforeDegrees, step.bearing_before),
        std::pair(field::step::kBearingAfterDegrees, step.bearing_after)}) {
    if (!std::isnan(degrees)) out.number(number, std::lround(degrees + 360) % 360);
  }
  if (const auto line = trace(metrics.graph, part); !line.empty()) {
    write_point(out, field::step::kPoint, line[0]);
    out.text(field::step::kGeometry, encode_polyline(line));
  }
  return out;
}

// With a `charge`, the last step is that, and lasts for `pause`.
void write_steps(Wire& out, const View& view, const Leg& leg, const Timetable::Entry* entry,
                 size_t time, const Charge* charge, double pause) {
  const Graph& graph = view.graph();
  const Metrics& metrics = view.metrics();
  const GraphFile& file = view.file();
  auto steps = steps_of(view.weighted(), file.signs, leg);
  const auto site_at = [&](size_t arc) {
    return arc == leg.arcs.size() ? leg.to
           : arc == 0             ? leg.from
                                  : Site{graph.tail_node(leg.arcs[arc])};
  };
  const auto moment_at = [&](size_t arc) {
    return arc == leg.arcs.size() ? entry->arrival : entry->entered[arc];
  };
  std::vector<double> totals(metrics.costs.size());
  Leg part;
  for (size_t i = 0; i < steps.size(); ++i) {
    const size_t first = steps[i].first, last = steps[std::min(i + 1, steps.size() - 1)].first;
    part.from = i == 0 ? leg.from : site_at(first), part.to = site_at(last);
    part.arcs.assign(leg.arcs.begin() + first, leg.arcs.begin() + last);
    for (size_t cost = 0; cost < totals.size(); ++cost)
      totals[cost] = metrics.costs[cost].scale.value(total(graph, metrics.costs[cost], part));
    if (entry && !leg.arcs.empty())
      totals[time] = seconds_between(moment_at(first), moment_at(last));
    std::string instruction = instruction_of(steps[i], file.signs);
    if (charge && i + 1 == steps.size()) {
      steps[i].maneuver = "charge", totals[time] += pause;
      instruction =
          instruction_of(*charge, charge->place == kNone ? "" : file.places.names[charge->place]);
    }
    out.message(field::leg::kSteps,
                step_message(steps[i], file.signs, part, metrics, totals, instruction));
  }
}

void write_times(Wire& visit, const Timetable::Entry& entry, const Timing& timing) {
  visit.text(field::visit::kArriveAt, timing.format_time(entry.arrival));
  visit.real(field::visit::kWaitSeconds, seconds_between(entry.arrival, entry.begin));
  visit.text(field::visit::kLeaveAt, timing.format_time(entry.leave));
  visit.number(field::visit::kHoursUnknown, entry.has_unreadable_hours);
}

Wire visit_message(const Metrics& metrics, const Places& places, const Visit& visit,
                   const Site& site, size_t nodes_passed, Span<double> totals) {
  const Graph& graph = metrics.graph;
  Wire out;
  out.number(field::visit::kStop, visit.stop);
  out.number(field::visit::kPosition, std::max<size_t>(nodes_passed, 1) - 1);
  Point point = position(graph, site);
  if (visit.place == kNone) {
    out.number(field::visit::kCandidate, visit.candidate);
  } else {
    out.text(field::visit::kPlaceId, places.ids[visit.place]);
    out.text(field::visit::kPlaceName, places.names[visit.place]);
    if (places.points[visit.place].is_known()) point = places.points[visit.place];
  }
  write_point(out, field::visit::kPoint, point);
  write_totals(out, field::visit::kTotals, metrics, totals);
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

std::string encode_route(const Metrics& metrics, const Places& places, const Route& route,
                         Span<Visit> visits, const RouteOptions& options) {
  const Graph& graph = metrics.graph;
  const Timing& timing = options.timing;
  const Timetable* const timetable = timing.timetable;
  const BatteryUse* const battery = options.battery;
  const Span<Charge> charges = battery ? Span<Charge>(battery->charges) : Span<Charge>();
  const size_t time = battery ? metrics.cost_index("time") : timing.cost_index;
  std::optional<RouteLine> whole;
  if (!options.details.empty() || (options.has_path && (battery || !graph.relief.empty())))
    whole.emplace(metrics, route, timetable, battery);
  Wire out, written;
  Path path;
  std::vector<Point> line;
  std::vector<Distance> sums(metrics.costs.size());
  std::vector<double> totals(sums.size()), leg_totals(sums.size());
  double paused = 0;
  uint32_t street = kNone;
  for (size_t i = 0, charged = 0; i < route.size(); ++i) {
    const Leg& leg = route[i];
    const size_t nodes_before = path.nodes.size(), index = i - charged;
    const Charge* const charge =
        charged < charges.size() && charges[charged].leg == i ? &charges[charged] : nullptr;
    const Timetable::Entry* const entry = timetable ? &timetable->legs[i] : nullptr;
    if (options.has_path || !visits.empty() || !charges.empty()) path.add(graph, leg);
    if (options.has_path && !graph.points.empty() && !whole)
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
    if (options.has_path || options.steps_on) write_streets(written, graph, leg, street);
    if (options.steps_on) write_steps(written, *options.steps_on, leg, entry, time, charge, pause);
    const auto arrival = [&](const Visit& visit) {
      Wire message = visit_message(metrics, places, visit, leg.to, path.nodes.size(), totals);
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
    if (options.has_path || options.steps_on) {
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
    for (const std::string& name : options.details)
      out.message(field::route::kDetails, whole->detail(name));
    for (double& height : whole->heights) height = std::round(100 * height) / 100;
    if (options.has_path && !graph.relief.empty())
      out.reals(field::route::kHeightsMeters, whole->heights);
    if (options.has_path && battery) out.reals(field::route::kLevelsKwh, whole->levels);
    line = std::move(whole->points);
  }
  if (options.has_path) {
    write_ids(out, field::route::kNodes, field::route::kNames, graph.node_ids, path.nodes);
    write_ids(out, field::route::kEdges, field::route::kEdgeNames, graph.edge_ids, path.edges);
    if (!line.empty() && std::ranges::all_of(line, &Point::is_known))
      out.text(field::route::kGeometry, encode_polyline(line));
  }
  Wire entry;
  entry.message(field::answer::kRoutes, out);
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
