// The methods for a vehicle with a battery. The file of each says how it works.
#pragma once

#include "battery/battery.hpp"
#include "solvers/reach/methods.hpp"
#include "solvers/stops/road_product.hpp"

namespace byway {

// Its cost is time. A clock runs forward, and is not priced.
struct ChargingProblem : Itinerary {
  const Battery& battery;
  Span<double> kw;               // of each charger; 0 for one that is of no use
  const Clock* clock;            // may be null
  const Stay* charger_hours;     // with a clock and chargers
  std::vector<Stay> stays = {};  // with a clock

  double most_kw() const { return kw.empty() ? 0 : std::ranges::max(kw); }
  // Whether a stop, at which no turn is made, can be worth making for that alone.
  bool has_turn_rules() const { return !view.graph().first_vertex.empty() || passages; }
};

// The first stretch between two chances to charge that is too long. Each end is a charger, or kNone
// for the route's own.
struct ChargingGap {
  uint32_t from, to;
  double metres, needs_kwh, has_kwh;
  double lasts_metres;  // all of them, if only too little is left at the end
  Point last_point;
};

struct ChargingPlan {
  Route legs;
  std::vector<Choice> visits;  // at the ends of the legs that end at no charger
  BatteryUse use;
  double cost = INFINITY, lower_bound = 0;
  bool is_proven = false;
  std::optional<ChargingGap> gap = {};

  // With a clock: for the end of each leg, as far as they go. Each has one candidate.
  std::vector<Stay> stays(const ChargingProblem& problem) const;
};

struct ChargingEffort {
  double quickest;  // the seconds without a battery
  double epsilon;
  double to_beat;     // the cost of a route that is at hand, or infinity
  size_t max_labels;  // of each search, once there is a route
};

// It has no legs if no route was found that beats `to_beat`.
ChargingPlan plan_charging(const ChargingProblem& problem, const ChargingEffort& effort,
                           const Budget& budget);

struct Range {
  Isochrone isochrone;
  bool is_exact;
};

// The origins are the one stop of a problem that has neither a start nor an end.
Range find_range(const ChargingProblem& problem, Span<double> cost_limits, size_t max_labels,
                 const Budget& budget);

}  // namespace byway
