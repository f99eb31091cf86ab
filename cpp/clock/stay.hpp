// What a stop asks of the clock: when it may begin, and how long it lasts.
#pragma once

#include "clock/calendar.hpp"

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

  // For a route that arrives `now`; kInfinity if it is too late.
  Moment begin(uint32_t candidate, Moment now) const {
    const Calendar* const open = hours ? hours->calendars[candidate].get() : nullptr;
    Moment first = kInfinity;
    for (const auto [earliest, latest] : windows) {
      Moment begin = std::max(now, earliest);
      if (open && begin < first) begin = open->next_holding(begin, latest, budget);
      if (begin <= latest) first = std::min(first, begin);
    }
    return first;
  }
  Moment leave(uint32_t candidate, Moment now) const {
    return std::min(begin(candidate, now) + duration, kInfinity);
  }

  Moment opens() const { return std::ranges::min(windows, {}, &Window::earliest).earliest; }
  Moment deadline() const { return std::ranges::max(windows, {}, &Window::latest).latest; }
};

}  // namespace byway
