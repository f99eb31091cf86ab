// Lower bounds for searches under a clock, from two hierarchies. The *floor* holds at all hours,
// and is weak at rush hour. The other has each road at its best within a span of time, and holds
// for the trips that end within it. Source: Werner and Zeitz, "Combining Predicted and Live Traffic
// with Time-Dependent A* Potentials".
#pragma once

#include "ch/query/ch_potential.hpp"
#include "clock/clock.hpp"

namespace byway {

class Bounds {
 public:
  // A route may turn round at a stop, so bounds for a trip with stops heed no turn or heading.
  Bounds(const Clock& clock, bool has_stops, const Budget& budget);

  // Takes the span of a trip that needs at least this long, if its hierarchy is ready or due.
  void narrow_to(Moment now, Moment least);
  void count_settled(size_t settled) const;

  const Clock& clock;
  const Budget& budget;
  const bool has_stops;
  // The span may be null. So may the price, a bound in the query's cost, if it adds nothing.
  SharedHierarchy floor, span, price;
  Moment from = 0, until = kInfinity;

 private:
  OwnedMetric metric_of_span(const std::set<const Calendar::ActiveConditions*>& active_sets,
                             const Budget& within) const;

  std::optional<IndexKey> span_key_;  // none if no span would help
};

// Bounds on the way to a goal.
class TimedPotential {
 public:
  // To the nearest of the sites (kForward), and on to the goal of `then`; or from them.
  TimedPotential(const Bounds& bounds, Span<Site> goal, Direction direction,
                 TimedPotential* then = nullptr)
      : bounds_(bounds), goal_(goal), direction_(direction), then_(then) {}

  // No route that has come to this at the vertex costs less at the goal.
  Distance least_cost(VertexId vertex, Progress at) {
    const Distance price = bounds_.price ? potential(kPrice).of_rank(vertex) : 0;
    if (!bounds_.clock.counts_time) return at.cost + price;
    const Moment least = arrival(vertex, at.now) - at.now;
    return at.cost + (price ? std::max(least, ticks(price)) : least);
  }

  // No trip that leaves the vertex `now` reaches the goal before this.
  Moment arrival(VertexId vertex, Moment now) {
    if (!bounds_.span) return now + least(vertex);
    const Moment within = now + ticks(potential(kSpan).of_rank(vertex));
    return within <= bounds_.until ? within : std::max(bounds_.until, now + least(vertex));
  }

  // At any hour.
  Moment least(VertexId vertex) { return ticks(potential(kFloor).of_rank(vertex)); }
  Moment least(const Site& site) { return ticks(between(kFloor, site)); }

 private:
  enum Which { kFloor, kSpan, kPrice };

  Moment ticks(Distance units) const {
    return units >= kInfinity ? kInfinity : bounds_.clock.ticks(units);
  }
  ChPotential& potential(Which which) {
    return potentials_[which] ? *potentials_[which] : prepare(which);
  }
  [[gnu::noinline]] ChPotential& prepare(Which which);
  Distance between(Which which, const Site& site);
  Distance least_offset(const Anchor& anchor) const;
  Site plain(const Site& site) const { return bounds_.has_stops ? site.spot() : site; }
  const WeightedGraph& weighted(Which which) const {
    return (which == kPrice ? bounds_.clock.view : bounds_.clock.time).weighted();
  }

  const Bounds& bounds_;
  Span<Site> goal_;
  Direction direction_;
  TimedPotential* then_;
  std::array<std::optional<ChPotential>, 3> potentials_;
};

}  // namespace byway
