#include "answer/route_parts.hpp"

#include "answer/polyline.hpp"
#include "field_numbers.hpp"

namespace byway {
namespace {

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

void write_steps(Wire& out, const View& view, const Leg& leg, const Timetable::Entry* entry,
                 size_t time, const Ending& ending) {
  const auto [arrives, charge, pause] = ending;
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
