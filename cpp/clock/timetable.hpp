// When a given route is where. These go by real time, whichever way the clock runs.
#pragma once

#include "clock/stay.hpp"
#include "clock/travel_time.hpp"

namespace byway {

struct Timetable {
  struct Entry {
    Moment arrival, begin, leave;
    bool has_unreadable_hours;
    std::vector<Wait> waits;
    std::vector<Moment> entered;  // each arc
  };

  // There is a call at the end of each leg, as far as they go.
  Timetable(const Clock& clock, Span<Leg> route, Span<Call> calls, Moment leaving)
      : departure(leaving), legs(route.size()) {
    TravelTimeFunction travel_time(clock, kForward);
    for (size_t i = 0; i < route.size(); ++i) {
      Entry& entry = legs[i];
      entry.arrival = entry.begin = entry.leave = travel_time.along(
          route[i], i ? legs[i - 1].leave : departure, &entry.waits, &entry.entered);
      if (i >= calls.size()) continue;
      const auto [stay, candidate] = calls[i];
      entry.begin = stay->begin(candidate, entry.arrival);
      entry.leave = entry.begin + stay->duration;
      entry.has_unreadable_hours = stay->hours && stay->hours->is_unreadable[candidate];
    }
  }

  Moment end() const { return legs.back().leave; }

  Moment departure;
  std::vector<Entry> legs;
};

inline Moment end_of(TravelTimeFunction& travel_time, Span<Leg> route, Span<Call> calls,
                     Moment now) {
  for (size_t i = 0; i < route.size(); ++i) {
    now = travel_time.along(route[i], now);
    if (i < calls.size()) now = calls[i].stay->leave(calls[i].candidate, now);
  }
  return now;
}

// To a millisecond. It is no earlier than `earliest`, from which the route must be in time.
inline Moment latest_departure(const Clock& clock, Span<Leg> route, Span<Call> calls,
                               Moment earliest, Moment deadline) {
  constexpr Moment kStep = kSecond / 1000;
  TravelTimeFunction travel_time(clock, kForward, deadline);
  const auto is_in_time = [&](Moment step) {
    return end_of(travel_time, route, calls, step * kStep) <= deadline;
  };
  const Moment first = earliest / kStep, last = deadline / kStep;
  Moment lead = kHour / kStep;
  while (lead < last - first && !is_in_time(last - lead)) lead *= 8;
  const auto steps = ids_between(last - std::min(lead, last - first), last + 2);
  const Moment late = *std::ranges::partition_point(steps, is_in_time);
  return std::max(earliest, (late - 1) * kStep);
}

}  // namespace byway
