// What a route with a battery has come to. Source: Baum, Dibbelt, Gemsa, Wagner and Zündorf,
// "Shortest Feasible Paths with Charging Stops for Battery Electric Vehicles".
//
// How long to stay at a charger depends on what follows. So a label has taken only what it has
// needed so far, and keeps the choice of taking more.
#pragma once

#include "battery/battery.hpp"

namespace byway {

// A battery that may be overdrawn, at so many seconds a kWh. No charger is slower than that.
struct Account : Battery {
  double overdraft = INFINITY;
};

struct ChargeLabel {
  double seconds = INFINITY, kwh = 0;
  // Of the last charger: how much more it could have given that would still be here, the level at
  // which it was left, and its power.
  double spare = 0, left_with = 0, kw = 0;
  double rise = 0;  // metres since the start

  bool is_reached() const { return seconds < INFINITY; }
  double most_kwh() const { return kwh + spare; }

  // Calls visit(kwh, seconds a kWh) for each step of the curve within `spare`.
  void for_each_step(const Battery& battery, auto&& visit) const {
    battery.for_each_step(left_with, left_with + spare, kw, visit);
  }
  ChargeLabel with_more(const Battery& battery, double more) const {
    if (more <= 0) return *this;
    return {seconds + battery.seconds_to_charge(left_with, left_with + more, kw),
            kwh + more,
            std::max(0.0, spare - more),
            left_with + more,
            kw,
            rise};
  }
  ChargeLabel with_at_least(const Account& battery, double level) const {
    ChargeLabel next = with_more(battery, std::min(level - kwh, spare));
    if (level <= next.kwh + kKwhRounding) return next;
    if (battery.overdraft == INFINITY || level == INFINITY) return {};
    next.seconds += battery.overdraft * (level - next.kwh), next.kwh = level;
    return next;
  }
  ChargeLabel after(const Account& battery, const Drain& drain) const {
    ChargeLabel next = with_at_least(battery, drain.needs);
    next.kwh = drain.after(next.kwh);
    next.spare = std::min(next.spare, drain.ceiling - next.kwh);
    next.rise += drain.rise;
    return next;
  }

  double more_within(const Battery& battery, double time) const {
    double more = 0;
    for_each_step(battery, [&](double step, double pace) {
      more += std::clamp(time / pace, 0.0, step);
      time -= step * pace;
    });
    return time >= 0 ? spare : more;
  }
  // The seconds that `spare` saves, if energy takes `price` seconds a kWh elsewhere.
  double saving(const Battery& battery, double price) const {
    double saved = 0;
    for_each_step(battery,
                  [&](double step, double pace) { saved += step * std::max(0.0, price - pace); });
    return saved;
  }

  // Whether it can have each level as early as the other. The time for a level is convex, so the
  // ends of the other's steps decide.
  bool dominates(const Account& battery, const ChargeLabel& other) const {
    constexpr double kRounding = 1e-7;
    double level = other.kwh, time = other.seconds + kRounding;
    bool holds = with_at_least(battery, level).seconds <= time;
    if (!holds || kwh >= other.most_kwh()) return holds;
    other.for_each_step(battery, [&](double step, double pace) {
      holds = holds && with_at_least(battery, level += step).seconds <= (time += step * pace);
    });
    return holds;
  }
};

}  // namespace byway
