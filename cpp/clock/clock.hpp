// A view from one moment on. Roads are as their patterns and schedules say, and a route waits where
// it must, so leaving later never arrives earlier.
//
// A clock may also run backward from an arrival. Its moments are then mirrored in time, so that the
// latest departure is the earliest arrival of a search against the arcs, and no method needs a
// second form.
#pragma once

#include "clock/calendar.hpp"
#include "routing/view.hpp"

namespace byway {

// A trip that would end later than this after its departure counts as none.
constexpr Moment kLongestTrip = 400 * kDay;

class Clock {
  const std::shared_ptr<const View> asked_, view_, time_;

 public:
  Clock(std::shared_ptr<const View> asked, const Calendar& roads, Moment moment, Direction side);

  // For the route that ends first, whatever the query's cost.
  Clock unpriced() const;
  // From a moment of this one on.
  Clock from(Moment moment) const { return {asked_, calendar, real(moment), direction}; }

  Moment real(Moment moment) const { return mirror ? mirror - moment : moment; }
  Calendar::Reader reader() const { return Calendar::Reader(calendar, mirror); }

  Moment ticks(Distance units) const {
    return Moment(int64_t(std::min(double(int64_t(units)) * ticks_per_unit_ + 0.5, kMaxTicks)));
  }
  Moment ticks_of(double seconds) const {
    return Moment(std::min(seconds * kSecond + 0.5, kMaxTicks));
  }
  double seconds_to(Moment moment) const {
    return moment >= kInfinity ? INFINITY : double(int64_t(moment - departure)) / kSecond;
  }

  // The roads are just those of the view from `now` until this.
  Moment steady_until(Moment now) const;

  // The query's cost and the true time, both on the roads that are open at some time.
  const View &view = *view_, &time = *time_;
  // Whether the best route may be another than that which ends first; whether the query's cost is
  // time, perhaps with preferences.
  const bool is_priced = &view != &time, counts_time = view.cost_index() == time.cost_index();
  const Filter& restrictions = asked_->weighted().filter;
  const Schedules& schedules = view.metrics().schedules;
  const Calendar& calendar;
  const Direction direction;
  const Moment mirror;  // 0 if it runs forward
  const Moment departure, last = departure + kLongestTrip;

 private:
  static constexpr double kMaxTicks = double(kInfinity / 2 + 1);
  const double ticks_per_unit_ =
      time.weighted().cost.scale.step * kSecond / time.weighted().cost.scale.divisor;
};

// What the schedules of a class come to while some time conditions hold.
struct ClassState {
  double share = 1;
  bool is_gate_open = true;
  bool operator==(const ClassState&) const = default;
};
ClassState state_of_class(const Clock& clock, ClassId id, const Calendar::ActiveConditions& active);

// Infinite if no time condition of the pattern holds.
double share_of_pattern(const Schedules& schedules, uint32_t pattern,
                        const Calendar::ActiveConditions& active);

}  // namespace byway
