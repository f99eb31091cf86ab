// Writes a route by public transport: its rides, and each walk as a route of its own.
#include "answer/polyline.hpp"
#include "answer/route_parts.hpp"
#include "field_numbers.hpp"
#include "transit/transit.hpp"

namespace byway {
namespace {

class JourneyWriter {
 public:
  JourneyWriter(const TransitNetwork& network, const RouteOptions& options)
      : view_(options.view), network_(network), options_(options) {}

  Wire write(const TransitRoute& route, Span<Visit> visits) {
    for (size_t i = 0; i < route.legs.size(); ++i) {
      const Journey& journey = route.legs[i];
      write_leg(journey, i);
      totals_[time_] = seconds_between(route.departure(), journey.arrival);
      if (i >= visits.size()) continue;
      Wire visit =
          visit_message(metrics_, view_.file().places, visits[i], point_of(journey.to), 0, totals_);
      write_times(visit, route.stays[i], options_.timing);
      out_.message(field::route::kVisits, visit);
    }
    totals_[time_] = seconds_between(route.departure(), route.end());
    out_.real(field::route::kCost, options_.cost);
    write_with_rides(out_, field::route::kTotals, totals_, rides_);
    // Rounded down, where other times are rounded up: leaving earlier is never wrong.
    out_.text(field::route::kDepartAt, spell(route.departure() / kMilli * kMilli));
    out_.text(field::route::kArriveAt, spell(route.end()));
    if (options_.parts.has_path) out_.text(field::route::kGeometry, encode_polyline(line_));
    return std::move(out_);
  }

 private:
  std::string spell(Moment moment) const { return options_.timing.format_time(moment); }
  Point point_of(const Spot& spot) const {
    return spot.stop == kNone ? position(metrics_.graph, spot.site)
                              : network_.stops[spot.stop].point;
  }

  void write_with_rides(Wire& out, uint32_t number, Span<double> totals, size_t rides) const {
    write_totals(out, number, metrics_, totals);
    Wire entry;
    entry.text(field::route::totals_entry::kKey, "rides");
    entry.real(field::route::totals_entry::kValue, double(rides));
    out.message(number, entry);
  }

  void extend_line(Span<Point> points) {
    for (const Point point : points) {
      if (point.is_known() && (line_.empty() || line_.back() != point)) line_.push_back(point);
    }
  }

  void write_leg(const Journey& journey, size_t index) {
    leg_.clear(), street_ = kNone, now_ = journey.departure;
    const std::vector<double> before = totals_;
    if (!journey.walks[0]) extend_line(std::array{point_of(journey.from)});
    for (size_t i = 0; i < journey.rides.size(); ++i) {
      Wire ride;
      if (journey.walks[i]) write_walk(ride, field::ride::kWalk, *journey.walks[i], false);
      write_ride(ride, journey.rides[i]);
      ride.number(field::ride::kLeg, index);
      out_.message(field::route::kRides, ride);
    }
    if (journey.walks.back()) {
      write_walk(leg_, field::leg::kWalk, *journey.walks.back(), true);
    } else if (options_.parts.language) {
      write_step("arrive", options_.parts.language->arrival(), now_,
                 std::array{point_of(journey.to)});
    }
    std::vector<double> own = totals_;
    for (size_t cost = 0; cost < own.size(); ++cost) own[cost] -= before[cost];
    own[time_] = seconds_between(journey.departure, journey.arrival);
    write_with_rides(leg_, field::leg::kTotals, own, journey.rides.size());
    rides_ += journey.rides.size();
    if (options_.parts.has_legs()) out_.message(field::route::kLegs, leg_);
  }

  void write_walk(Wire& out, uint32_t number, const Leg& walk, bool arrives) {
    const Graph& graph = metrics_.graph;
    const Moment began = now_;
    double seconds = 0;
    for (size_t cost = 0; cost < totals_.size(); ++cost) {
      const double value =
          metrics_.costs[cost].scale.value(total(graph, metrics_.costs[cost], walk));
      totals_[cost] += value;
      if (cost == time_) seconds = value;
    }
    now_ += std::llround(1000 * seconds) * kMilli;
    RouteParts without_steps = options_.parts;
    without_steps.language = nullptr;
    Wire message = route_message({walk}, {}, {view_, without_steps, seconds});
    message.text(field::route::kDepartAt, spell(began / kMilli * kMilli));
    message.text(field::route::kArriveAt, spell(now_));
    out.message(number, message);
    if (options_.parts.has_path) extend_line(trace(graph, walk));
    if (options_.parts.has_legs()) write_streets(leg_, graph, walk, street_);
    if (options_.parts.language) write_steps(leg_, options_, walk, nullptr, time_, {arrives});
  }

  void write_ride(Wire& out, const Journey::Ride& ride) {
    const TransitNetwork::Trip& trip = *ride.trip;
    const auto calls = network_.calls_of(trip).subspan(ride.from, ride.times.size());
    const uint32_t from = calls.front().stop, to = calls.back().stop;
    const std::string_view line = network_.line_names[trip.line], mode = network_.modes[trip.mode];
    const std::string_view headsign = network_.headsigns[trip.headsign];
    namespace at = field::ride;
    for (const auto& [number, text] : std::initializer_list<std::pair<uint32_t, std::string_view>>{
             {at::kTrip, network_.trip_ids[&trip - network_.trips.data()]},
             {at::kFromStop, network_.stop_ids[from]},
             {at::kToStop, network_.stop_ids[to]},
             {at::kFromName, network_.name_of(from)},
             {at::kToName, network_.name_of(to)},
             {at::kFromPlatform, network_.platforms[from]},
             {at::kToPlatform, network_.platforms[to]},
             {at::kLine, line},
             {at::kMode, mode},
             {at::kHeadsign, headsign},
             {at::kColor, network_.colors[trip.line]},
             {at::kAgency, network_.agencies[trip.line]},
             {at::kFeed, network_.feed_names[trip.feed]}})
      out.text(number, text);
    out.text(at::kDepartAt, spell(ride.times.front().second));
    out.text(at::kArriveAt, spell(ride.times.back().first));
    out.real(at::kDelaySeconds, double(ride.delay) / 1000);
    if (!options_.parts.has_path && !options_.parts.language)
      return void(now_ = ride.times.back().first);
    const std::vector<Point> course = network_.course(trip, ride.from, ride.to);
    if (options_.parts.has_path)
      out.text(at::kGeometry, encode_polyline(course)), extend_line(course);
    for (size_t i = 1; options_.parts.language && i + 1 < calls.size(); ++i) {
      Wire call;
      call.text(field::ride_call::kStop, network_.stop_ids[calls[i].stop]);
      call.text(field::ride_call::kName, network_.name_of(calls[i].stop));
      call.text(field::ride_call::kArriveAt, spell(ride.times[i].first));
      out.message(at::kCalls, call);
    }
    if (options_.parts.language) {
      const auto words = options_.parts.language->instruction_of_ride(
          mode, line, headsign, network_.name_of(from), network_.name_of(to));
      write_step("ride", words, ride.times.back().first, course);
    }
    now_ = ride.times.back().first;
  }

  void write_step(std::string_view maneuver, std::string_view instruction, Moment until,
                  Span<Point> course) {
    std::vector<double> totals(totals_.size());
    totals[time_] = seconds_between(now_, until);
    Wire step;
    step.text(field::step::kManeuver, maneuver);
    step.text(field::step::kInstruction, instruction);
    write_totals(step, field::step::kTotals, metrics_, totals);
    write_point(step, field::step::kPoint, course[0]);
    if (course[0].is_known()) step.text(field::step::kGeometry, encode_polyline(course));
    leg_.message(field::leg::kSteps, step);
  }

  const View& view_;
  const TransitNetwork& network_;
  const RouteOptions& options_;
  const Metrics& metrics_ = view_.metrics();
  const size_t time_ = options_.timing.cost_index;
  Wire out_, leg_;
  std::vector<Point> line_;
  std::vector<double> totals_ = std::vector<double>(metrics_.costs.size());
  size_t rides_ = 0;
  uint32_t street_ = kNone;
  Moment now_ = 0;
};

}  // namespace

std::string encode_route(const TransitRoute& route, Span<Visit> visits,
                         const RouteOptions& options) {
  Wire entry;
  entry.message(field::answer::kRoutes,
                JourneyWriter(*route.network, options).write(route, visits));
  return entry.bytes();
}

}  // namespace byway
