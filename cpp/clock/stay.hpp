// What a stop asks of the clock: when it may begin, and how long it lasts.
#pragma once

#include "clock/clock.hpp"

namespace byway {

// Of each candidate of a stop.
struct OpeningHours {
  std::vector<std::shared_ptr<const Calendar>> calendars;  // null where there are none
  std::vector<bool> is_unreadable;
};

struct Stay {
  struct Window {
    Moment earliest, latest;
  };

  Moment duration;
  std::vector<Window> windows;                // at least one
  std::shared_ptr<const OpeningHours> hours;  // may be null
  Budget budget;                              // the query's, for working out the hours
  Moment mirror = 0;                          // of the hours

  // With the hours of one candidate, as its only one.
  Stay at(uint32_t candidate) const {
    if (!hours) return *this;
    const OpeningHours own{{hours->calendars[candidate]}, {hours->is_unreadable[candidate]}};
    return {duration, windows, std::make_shared<OpeningHours>(own), budget};
  }
  // From real time to the clock's. A backward one meets the end of a stop first.
  Stay under(const Clock& clock) const {
    if (!clock.mirror) return *this;
    const Moment end = clock.mirror - duration;
    Stay other{duration, {}, hours, budget, end + 1};
    for (const auto [earliest, latest] : windows)
      other.windows.push_back(
          {end - std::min(end, latest), std::min(end - std::min(end, earliest), clock.last)});
    return other;
  }

  // For a route that arrives `now`; kInfinity if it is too late.
  Moment begin(uint32_t candidate, Moment now) const {
    const Calendar* const open = hours ? hours->calendars[candidate].get() : nullptr;
    Moment first = kInfinity;
    for (const auto [earliest, latest] : windows) {
      Moment begin = std::max(now, earliest);
      while (open && begin < first && begin <= latest) {
        const Calendar::Slot slot = Calendar::Reader(*open, mirror, &budget).at(begin);
        if (!slot.active->empty()) break;
        begin = slot.until;
      }
      if (begin <= latest) first = std::min(first, begin);
    }
    return first;
  }
  Moment leave(uint32_t candidate, Moment now) const {
    return std::min(begin(candidate, now) + duration, kInfinity);
  }

  // If it can begin `now`, it can at any moment until this.
  Moment open_until(uint32_t candidate, Moment now) const {
    Moment until = now;
    for (const auto [earliest, latest] : windows) {
      if (earliest <= now) until = std::max(until, latest);
    }
    const Calendar* const open = hours ? hours->calendars[candidate].get() : nullptr;
    return open ? std::min(until, Calendar::Reader(*open, mirror, &budget).at(now).until - 1)
                : until;
  }

  Moment opens() const { return std::ranges::min(windows, {}, &Window::earliest).earliest; }
  Moment deadline() const { return std::ranges::max(windows, {}, &Window::latest).latest; }
};

// A stop that is made at one of its candidates.
struct Call {
  const Stay* stay = nullptr;
  uint32_t candidate = 0;
};

}  // namespace byway
