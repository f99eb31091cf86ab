// A view of the cost `time`, from one moment on. Roads are as their patterns and schedules say, and
// a route waits where it must, so leaving later never arrives earlier. A label can thus be a moment
// of arrival, and searches stay as they are.
#pragma once

#include "clock/calendar.hpp"
#include "routing/view.hpp"

namespace byway {

// A trip that would end later than this after its departure counts as none.
constexpr Moment kLongestTrip = 400 * kDay;

class Clock {
 public:
  Clock(const View& of, const Calendar& roads, Moment leaving);
  Clock(const Clock&) = delete;

  Moment ticks(Distance units) const {
    return Moment(int64_t(std::min(double(int64_t(units)) * ticks_per_unit_ + 0.5, kMaxTicks)));
  }
  Moment ticks_of(double seconds) const {
    return Moment(std::min(seconds * kSecond + 0.5, kMaxTicks));
  }
  double seconds_to(Moment moment) const {
    return moment > last ? INFINITY : double(int64_t(moment - departure)) / kSecond;
  }

  // The roads are just those of the view from `now` until this.
  Moment steady_until(Moment now) const;

  // Whether a road can be quicker than in the view, or open though it is closed there.
  bool beats_view() const { return beats_view_; }

  const View& view;
  const Schedules& schedules;
  const Calendar& calendar;
  const Moment departure, last = departure + kLongestTrip;

 private:
  static constexpr double kMaxTicks = double(kInfinity / 2 + 1);
  Filter usable_at_times();

  const double ticks_per_unit_;
  bool beats_view_ = false;
  const Filter filter_;

 public:
  // With every arc that is open at some time, at its plain cost.
  const WeightedGraph weighted;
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
