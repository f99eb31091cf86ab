#include "answer/route_parts.hpp"

#include "answer/polyline.hpp"
#include "field_numbers.hpp"

namespace byway {
namespace {

void write_lanes(Wire& out, uint32_t number, Span<Lane> lanes) {
  for (const auto& [indications, is_valid] : lanes) {
    Wire lane;
    for (const std::string_view word : indications) lane.text(field::lane::kIndications, word);
    lane.number(field::lane::kValid, is_valid);
    out.message(number, lane);
  }
}

void write_intersections(Wire& out, const View& view, const Leg& leg, const Step& step,
                         const Step& next) {
  namespace of = field::intersection;
  Wire one;
  const bool departs = step.maneuver == "depart";
  if (departs || step.first == leg.arcs.size()) {
    const double degrees = departs ? step.bearing_after : step.bearing_before + 180;
    write_point(one, of::kPoint, position(view.graph(), departs ? leg.from : leg.to));
    one.number(of::kBearingsDegrees, std::isnan(degrees) ? 0 : std::lround(degrees + 360) % 360);
    one.number(of::kMayEnter, true);
    one.number(departs ? of::kLeaving : of::kComing, 0);
    out.message(field::step::kIntersections, one);
  }
  for (size_t i = step.first + departs; i < next.first; ++i) {
    const Intersection at(view.weighted(), leg.arcs[i - 1], leg.arcs[i]);
    if (i > step.first && at.roads.size() < 3) continue;
    one.clear();
    write_point(one, of::kPoint, position(view.graph(), Site{at.node}));
    for (const auto& [bearing, may_enter] : at.roads)
      one.number(of::kBearingsDegrees, uint64_t(bearing)), one.number(of::kMayEnter, may_enter);
    one.number(of::kComing, at.coming);
    one.number(of::kLeaving, at.leaving);
    write_lanes(one, of::kLanes,
                i == step.first
                    ? step.lanes
                    : lanes_on_the_way(view.weighted(), view.file().signs, leg, i, next));
    out.message(field::step::kIntersections, one);
  }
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
    if (signs.keeps_left(step.road)) out.number(field::step::kKeepsLeft, true);
  }
  if (step.rotary != kNone) out.text(field::step::kRotary, signs.name(step.rotary));
  write_lanes(out, field::step::kLanes, step.lanes);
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

}  // namespace

void write_totals(Wire& out, uint32_t number, const Metrics& metrics, Span<double> totals) {
  Wire entry;
  for (size_t cost = 0; cost < totals.size(); ++cost) {
    entry.clear();
    entry.text(field::route::totals_entry::kKey, metrics.cost_names[cost]);
    entry.real(field::route::totals_entry::kValue, totals[cost]);
    out.message(number, entry);
  }
}

void write_streets(Wire& out, const Graph& graph, const Leg& leg, uint32_t& last) {
  if (graph.edge_street.empty()) return;
  for (const ArcId arc : leg.arcs) graph.edge_street.prefetch(graph.arc_edge[arc]);
  for (const ArcId arc : leg.arcs) {
    const uint32_t street = graph.edge_street[graph.arc_edge[arc]];
    if (street == last || graph.street_names[street].empty()) continue;
    out.text(field::leg::kStreets, graph.street_names[last = street]);
  }
}

void write_point(Wire& out, uint32_t number, Point point) {
  if (!point.is_known()) return;
  Wire degrees;
  degrees.real(field::point::kLat, point.latitude());
  degrees.real(field::point::kLon, point.longitude());
  out.message(number, degrees);
}

void write_steps(Wire& out, const RouteOptions& options, const Leg& leg,
                 const Timetable::Entry* entry, size_t time, const Ending& ending) {
  const auto [arrives, charge, pause] = ending;
  const View& view = options.view;
  const Language& language = *options.parts.language;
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
  for (size_t i = 0; i < steps.size() - !arrives; ++i) {
    const size_t first = steps[i].first, last = steps[std::min(i + 1, steps.size() - 1)].first;
    part.from = i == 0 ? leg.from : site_at(first), part.to = site_at(last);
    part.arcs.assign(leg.arcs.begin() + first, leg.arcs.begin() + last);
    for (size_t cost = 0; cost < totals.size(); ++cost)
      totals[cost] = metrics.costs[cost].scale.value(total(graph, metrics.costs[cost], part));
    if (entry && !leg.arcs.empty())
      totals[time] = seconds_between(moment_at(first), moment_at(last));
    std::string instruction = language.instruction_of(steps[i], file.signs);
    if (charge && i + 1 == steps.size()) {
      steps[i].maneuver = "charge", totals[time] += pause;
      instruction = language.instruction_of(
          *charge, charge->place == kNone ? "" : file.places.names[charge->place]);
    }
    Wire step = step_message(steps[i], file.signs, part, metrics, totals, instruction);
    if (options.parts.has_intersections)
      write_intersections(step, view, leg, steps[i], steps[std::min(i + 1, steps.size() - 1)]);
    out.message(field::leg::kSteps, step);
  }
}

void write_times(Wire& visit, const Timetable::Entry& entry, const Timing& timing) {
  visit.text(field::visit::kArriveAt, timing.format_time(entry.arrival));
  visit.real(field::visit::kWaitSeconds, seconds_between(entry.arrival, entry.begin));
  visit.text(field::visit::kLeaveAt, timing.format_time(entry.leave));
  visit.number(field::visit::kHoursUnknown, entry.has_unreadable_hours);
}

Wire visit_message(const Metrics& metrics, const Places& places, const Visit& visit, Point point,
                   size_t nodes_passed, Span<double> totals) {
  Wire out;
  out.number(field::visit::kStop, visit.stop);
  out.number(field::visit::kPosition, std::max<size_t>(nodes_passed, 1) - 1);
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

}  // namespace byway
