// An electric vehicle's battery: what driving takes from it, and how long it takes to fill.
#pragma once

#include <cmath>
#include <optional>

#include "metric/weighted_graph.hpp"

namespace byway {

// Sums of energy differ in their last digits, by the order of their terms.
constexpr double kKwhRounding = 1e-9;

struct Battery {
  double capacity, start, reserve, end;                // kWh
  std::vector<std::pair<double, double>> consumption;  // km/h, rising, and kWh a kilometre
  double climb, descent;                               // kWh a metre
  double stop_seconds;
  std::vector<std::pair<double, double>> curve;  // the level at which a step begins, and its kW

  double kwh_per_km(double kmh) const {
    size_t above = 0;
    while (above < consumption.size() && consumption[above].first < kmh) ++above;
    if (above == 0 || above == consumption.size()) return consumption[above - (above > 0)].second;
    const auto &slow = consumption[above - 1], &fast = consumption[above];
    return slow.second +
           (fast.second - slow.second) * (kmh - slow.first) / (fast.first - slow.first);
  }

  // Calls visit(kwh, seconds a kWh) for each step between two levels, at a charger of this power.
  void for_each_step(double from, double to, double kw, auto&& visit) const {
    for (size_t i = 0; i < curve.size() && from < to; ++i) {
      const double until = i + 1 < curve.size() ? std::min(curve[i + 1].first, to) : to;
      if (until > from) visit(until - from, 3600 / std::min(kw, curve[i].second));
      from = std::max(from, until);
    }
  }
  double seconds_to_charge(double from, double to, double kw) const {
    double seconds = 0;
    for_each_step(from, to, kw, [&](double kwh, double pace) { seconds += kwh * pace; });
    return seconds;
  }
};

// What a stretch of road does to the level. One figure would not do: a pass needs more than it
// takes in all, and a full battery gains nothing downhill.
struct Drain {
  double needs = -INFINITY;  // the least level at its start
  double kwh = 0;
  double ceiling = INFINITY;  // the most at its end
  double rise = 0;            // in metres

  double after(double level) const { return std::min(ceiling, level - kwh); }
  Drain then(const Drain& next) const {
    return {ceiling + kKwhRounding < next.needs ? INFINITY : std::max(needs, next.needs + kwh),
            kwh + next.kwh, next.after(ceiling), rise + next.rise};
  }
};

// The drains of a graph's roads, at their true speeds.
class Consumption {
 public:
  Consumption(const Metrics& metrics, const Battery& battery);

  const Battery& battery;

  // `Site{}` stands for an end of the arc.
  Drain of(ArcId arc, const Site& from = {}, const Site& to = {}) const;
  Drain of(const Leg& leg) const;
  // In fractions of the way from the lower node of the arc's segment to the higher.
  Drain between(ArcId arc, double first, double last) const;
  double metres_of(ArcId arc) const {
    return distance_.scale.value(distance_[graph_.original(arc)]);
  }

 private:
  double on_the_level(ArcId road, double low, double high) const;

  const Metrics& metrics_;
  const Graph& graph_ = metrics_.graph;
  const Cost &time_ = metrics_.costs[metrics_.cost_index("time")],
             &distance_ = metrics_.costs[metrics_.cost_index("distance")];
  size_t ferry_ = kNone;  // the label
};

// A stop at a charger, at the end of a leg.
struct Charge {
  uint32_t leg, candidate;
  uint32_t place;  // among the graph's places, or kNone
  double arrive_kwh, leave_kwh = 0, seconds = 0;
};

// What a route does to a battery.
struct BatteryUse {
  Battery battery;
  std::vector<Charge> charges = {};
  double end_kwh = 0;

  // Sets the figures, and says whether the battery lasts. Each charge takes just enough to reach
  // the next with its `arrive_kwh`. One for which that is not a number takes nothing.
  bool settle(const Metrics& metrics, const Route& route, Span<double> kw);
};

}  // namespace byway
