// The travel-time functions of all arcs under a clock. Each thread has its own.
#pragma once

#include "base/workspace.hpp"
#include "clock/clock.hpp"

namespace byway {

// Lower bounds take no road to be slower than this, so that their weights stay small.
constexpr double kMinShare = 1.0 / 64;

enum Trend { kQuicker = 1, kSlower = 2, kEitherWay = 3 };

// A standstill on a closed road, or before a banned turn.
struct Wait {
  ArcId arc;
  double progress;  // the share of its road that lies behind
  Moment from, until;
};

class TravelTimeFunction {
 public:
  // The direction is the clock's, or else kForward, for real time. What would end after `last`
  // may be said never to end.
  TravelTimeFunction(const Clock& clock, Direction direction, Moment last = kInfinity);

  // These say when the far end is reached, if the near one is left `now`.
  Moment cross(ArcId arc, Moment now) { return cross(arc, now, 0, cost_[arc]); }
  // Between two spots, given as the arc's weight before them.
  Moment cross(ArcId arc, Moment now, Distance from, Distance to) {
    const uint32_t pattern = clock_.schedules.pattern_of(arc);
    ClassId id = clock_.schedules.has_conditions() ? metrics_.class_of(arc) : kNone;
    if (clock_.schedules.of(id).empty()) id = kNone;
    if (pattern == 0 && id == kNone) return std::min(now + clock_.ticks(to - from), kInfinity);
    return cross_scheduled(arc, {pattern, id, false}, now, from, to);
  }
  Moment along(const Leg& leg, Moment now, std::vector<Wait>* waits = nullptr,
               std::vector<Moment>* entered = nullptr);

  // No crossing is quicker that lies within the two moments that `when` returns.
  Moment least(ArcId arc, Distance from, Distance to, auto&& when) {
    const ClassId id = metrics_.class_of(arc);
    const Pace pace{cost_.live && cost_.live->is_set[arc] ? 0 : clock_.schedules.pattern_of(arc),
                    clock_.schedules.of(id).empty() ? kNone : id, false};
    if (pace.pattern == 0 && pace.class_id == kNone) return clock_.ticks(to - from);
    auto [now, latest] = when();
    const bool is_long = latest > now + kDay;
    double share = is_long ? clock_.schedules.best_share(id) : kMinShare;
    for (; !is_long && now <= latest; now = reader_.at(now).until)
      share = std::max(share, share_at(pace, *reader_.at(now).active));
    if (cost_.own_speed) share = cost_.own_speed->best_share(arc, share);
    const Distance turned = std::clamp(cost_[arc] - cost_[metrics_.graph.original(arc)], from, to);
    return clock_.ticks(turned - from) + Moment(double(clock_.ticks(to - turned)) / share);
  }

  // From now on, the roads are as if these conditions held for ever.
  void freeze(const Calendar::ActiveConditions& active) { reader_.freeze(active); }

  // A road can stay closed for months, and few trips care when it opens. So a search first runs as
  // if what stays closed for a day never opened. `search` returns the last moment that matters.
  Moment within_horizons(Moment now, auto&& search) {
    for (Moment reach = kDay;; reach *= 8) {
      horizon_ = std::min(now + reach, clock_.last);
      was_cut_ = false;
      const Moment moment = search();
      const Moment horizon = std::exchange(horizon_, clock_.last);
      if (!was_cut_ || moment <= horizon || horizon == clock_.last) return moment;
    }
  }

  // The stretch of time round `now` in which all that was crossed since forget() stays as it is.
  std::pair<Moment, Moment> unchanged_round(Moment now);
  // The Trends of all that between two moments.
  int trends(Moment from, Moment until);
  void forget() {
    patterns_->clear();
    classes_->clear();
  }

 private:
  template <class State>
  struct Memo {
    const Calendar::ActiveConditions* active;
    State state;
  };
  template <class State>
  struct Memos : Sparse<Memo<State>> {
    State recall(uint32_t id, const Calendar::ActiveConditions& active, auto&& work_out) {
      const Calendar::ActiveConditions* const known = (*this)[id].active;
      if (known != &active) {
        Memo<State>& memo = known ? this->again(id) : this->touch(id);
        memo = {&active, work_out()};
      }
      return (*this)[id].state;
    }
  };

  // What sets the pace on a stretch of road.
  struct Pace {
    uint32_t pattern;
    ClassId class_id;  // kNone without schedules
    bool is_live;
    Headroom headroom = {};
  };

  [[gnu::noinline]] Moment cross_scheduled(ArcId arc, Pace pace, Moment now, Distance from,
                                           Distance to);
  Moment drive(ArcId arc, Pace pace, Moment now, Distance from, Distance to);
  Moment pass_gate(ArcId arc, ClassId id, Moment now);
  int trends(const Calendar::ActiveConditions& before, const Calendar::ActiveConditions& after);
  double share_at(Pace pace, const Calendar::ActiveConditions& active);
  bool is_beyond_horizon(Moment now) {
    if (now <= horizon_) return false;
    was_cut_ = true;
    return true;
  }
  void wait(ArcId arc, double progress, Moment from, Moment until);
  double pattern_share(uint32_t pattern, const Calendar::ActiveConditions& active);
  ClassState class_state(ClassId id, const Calendar::ActiveConditions& active);

  const Clock& clock_;
  const Metrics& metrics_;
  const Cost& cost_;
  const bool is_backward_;
  Calendar::Reader reader_;
  Lease<Memos<double>> patterns_;
  Lease<Memos<ClassState>> classes_;
  Moment horizon_;
  bool was_cut_ = false;
  std::vector<Wait>* waits_ = nullptr;
};

}  // namespace byway
