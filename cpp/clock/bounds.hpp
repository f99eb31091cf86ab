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
  // A route may turn round at a stop, so bounds for a trip with stops must free all turns.
  Bounds(const Clock& clock, bool frees_turns, const Budget& budget);

  // Takes the span of a trip that needs at least this long, if its hierarchy is ready or due.
  void narrow_to(Moment now, Moment least);
  void count_settled(size_t settled) const;

  const Clock& clock;
  const Budget& budget;
  SharedHierarchy floor, span;  // the span may be null
  Moment from = 0, until = kInfinity;

 private:
  OwnedMetric metric_of_span(const std::set<const Calendar::ActiveConditions*>& active_sets,
                             const Budget& within) const;

  bool frees_turns_;
  std::optional<IndexKey> span_key_;  // none if no span would help
};

// Bounds on the way to a goal.
class TimedPotential {
 public:
  // To the nearest of the sites (kForward), and on to the goal of `then`; or from them.
  TimedPotential(const Bounds& bounds, Span<Site> goal, TimedPotential* then = nullptr,
                 Direction direction = kForward);

  // No trip that leaves the vertex `now` reaches the goal before this.
  Moment arrival(VertexId vertex, Moment now) {
    if (!bounds_.span) return now + ticks(potential(kFloor).of_rank(vertex));
    const Moment within = now + ticks(potential(kSpan).of_rank(vertex));
    if (within <= bounds_.until) return within;
    return std::max(bounds_.until, now + ticks(potential(kFloor).of_rank(vertex)));
  }

  // At any hour.
  Moment least(const Site& site) { return ticks(between(kFloor, site)); }

 private:
  enum Which { kFloor, kSpan };

  Moment ticks(Distance units) const {
    return units >= kInfinity ? kInfinity : bounds_.clock.ticks(units);
  }
  ChPotential& potential(Which which) {
    return potentials_[which] ? *potentials_[which] : prepare(which);
  }
  ChPotential& prepare(Which which);
  Distance between(Which which, const Site& site);
  Distance least_offset(const Anchor& anchor) const;

  const Bounds& bounds_;
  Span<Site> goal_;
  TimedPotential* then_;
  Direction direction_;
  std::array<std::optional<ChPotential>, 2> potentials_;
};

}  // namespace byway
