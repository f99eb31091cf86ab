#include "clock/travel_time.hpp"

namespace byway {

TravelTimeFunction::TravelTimeFunction(const Clock& clock, Direction direction, Moment last)
    : clock_(clock),
      metrics_(clock.time.metrics()),
      cost_(clock.time.weighted().cost),
      is_backward_(direction == kBackward),
      reader_(clock.calendar, is_backward_ ? clock.mirror : 0),
      patterns_(clock.schedules.first_entry.size()),
      classes_(clock.schedules.first_schedule.size()),
      horizon_(std::min(last, clock.last)) {}

double TravelTimeFunction::pattern_share(uint32_t pattern,
                                         const Calendar::ActiveConditions& active) {
  return patterns_->recall(pattern, active,
                           [&] { return share_of_pattern(clock_.schedules, pattern, active); });
}

ClassState TravelTimeFunction::class_state(ClassId id, const Calendar::ActiveConditions& active) {
  return classes_->recall(id, active, [&] { return state_of_class(clock_, id, active); });
}

void TravelTimeFunction::wait(ArcId arc, double progress, Moment from, Moment until) {
  if (!waits_) return;
  if (waits_->empty() || waits_->back().until != from) waits_->push_back({arc, progress, from, 0});
  waits_->back().until = until;
}

// A gate is passed in an instant, which in real time belongs to the slot that it begins.
Moment TravelTimeFunction::pass_gate(ArcId arc, ClassId id, Moment now) {
  while (id != kNone) {
    if (is_beyond_horizon(now)) return kInfinity;
    const Calendar::Slot& slot = reader_.at(now - is_backward_);
    if (class_state(id, *slot.active).is_gate_open) break;
    wait(arc, 0, now, slot.until);
    now = slot.until + is_backward_;
  }
  return now;
}

// An arc is a gate, a turn and a road. A backward clock meets them the other way round.
Moment TravelTimeFunction::cross_scheduled(ArcId arc, Pace pace, Moment now, Distance from,
                                           Distance to) {
  const Graph& graph = metrics_.graph;
  const ArcId original = graph.original(arc);
  const Distance road = cost_[original], turn = cost_[arc] - road;
  const Distance turned = std::clamp(turn, from, to);
  const ClassId gate = from == 0 ? pace.class_id : kNone;
  if (!is_backward_) now = pass_gate(arc, gate, now) + clock_.ticks(turned - from);
  pace.is_live = cost_.live && cost_.live->is_set[arc];
  if (pace.is_live && cost_.live->pieces.contains(original)) {
    const auto& is_live = cost_.live->pieces.at(original);
    const auto& before = cost_.shares->at(original);
    const bool is_rising = graph.node_of(graph.tail[arc]) < graph.node_of(graph.head[arc]);
    const auto mark = [&](size_t point) {
      const auto part = Distance(std::llround(double(road) * before[point]));
      return std::clamp(turn + (is_rising ? part : road - part), turned, to);
    };
    for (size_t i = 0; i < is_live.size(); ++i) {
      const size_t piece = is_rising != is_backward_ ? i : is_live.size() - 1 - i;
      pace.is_live = is_live[piece];
      if (cost_.own_speed) pace.headroom = cost_.own_speed->headroom(arc, piece);
      now = drive(arc, pace, now, mark(piece + !is_rising), mark(piece + is_rising));
    }
  } else {
    if (cost_.own_speed) pace.headroom = cost_.own_speed->headroom(arc);
    now = drive(arc, pace, now, turned, to);
  }
  return is_backward_ ? pass_gate(arc, gate, now + clock_.ticks(turned - from)) : now;
}

double TravelTimeFunction::share_at(Pace pace, const Calendar::ActiveConditions& active) {
  const double share = pace.class_id == kNone ? 1 : class_state(pace.class_id, active).share;
  if (!pace.is_live && !pace.pattern) return share;
  return std::min(share, pace.is_live ? 1 : pattern_share(pace.pattern, active));
}

Moment TravelTimeFunction::drive(ArcId arc, Pace pace, Moment now, Distance from, Distance to) {
  for (double left = double(clock_.ticks(to - from)); left > 0;) {
    if (is_beyond_horizon(now)) return kInfinity;
    const Calendar::Slot& slot = reader_.at(now);
    const double share = pace.headroom(share_at(pace, *slot.active));
    const double done = share * double(int64_t(slot.until - now));
    if (share > 0 && left <= done + 0.5)
      return std::min(now + Moment(int64_t(left / share + 0.5)), slot.until);
    if (share == 0 && waits_) {
      const Distance road = cost_[metrics_.graph.original(arc)];
      const double ahead = left + double(clock_.ticks(cost_[arc] - to));
      wait(arc, 1 - ahead / double(clock_.ticks(road)), now, slot.until);
    }
    left -= done;
    now = slot.until;
  }
  return std::min(now, kInfinity);
}

Moment TravelTimeFunction::along(const Leg& leg, Moment now, std::vector<Wait>* waits,
                                 std::vector<Moment>* entered) {
  if (leg.arcs.empty()) return now + clock_.ticks(cost_.walks(leg.from, leg.to));
  waits_ = waits;
  for_each_part(leg, kForward, [&](ArcId arc, const Site& from, const Site& to) {
    if (entered) entered->push_back(now);
    now = cross(arc, now + clock_.ticks(cost_.walk(from)),
                weight_to(metrics_.graph, cost_, arc, from, kForward),
                weight_to(metrics_.graph, cost_, arc, to, kBackward));
    now = std::min(now + clock_.ticks(cost_.walk(to)), kInfinity);
  });
  waits_ = nullptr;
  return now;
}

int TravelTimeFunction::trends(const Calendar::ActiveConditions& before,
                               const Calendar::ActiveConditions& after) {
  int found = 0;
  const auto compare = [&](double one, double other) {
    found |= one < other ? kQuicker : other < one ? kSlower : 0;
  };
  for (const uint32_t pattern : patterns_->touched())
    compare(pattern_share(pattern, before), share_of_pattern(clock_.schedules, pattern, after));
  for (const ClassId id : classes_->touched()) {
    const ClassState one = class_state(id, before), other = state_of_class(clock_, id, after);
    compare(one.share, other.share), compare(one.is_gate_open, other.is_gate_open);
  }
  return found;
}

int TravelTimeFunction::trends(Moment from, Moment until) {
  if (patterns_->touched().empty() && classes_->touched().empty()) return 0;
  int found = until > from + kDay ? kEitherWay : 0;
  for (Calendar::Slot slot = reader_.at(from); found != kEitherWay && slot.until <= until;) {
    const auto* const before = std::exchange(slot, reader_.at(slot.until)).active;
    found |= trends(*before, *slot.active);
  }
  return found;
}

std::pair<Moment, Moment> TravelTimeFunction::unchanged_round(Moment now) {
  if (patterns_->touched().empty() && classes_->touched().empty()) return {0, kInfinity};
  const Calendar::Slot present = reader_.at(now);
  const auto is_alike = [&](Moment then) {
    return !trends(*present.active, *reader_.at(then).active);
  };
  Moment from = present.from, until = present.until;
  while (from > clock_.departure && now - from < kDay && is_alike(from - 1))
    from = reader_.at(from - 1).from;
  while (until - now < kDay && is_alike(until)) until = reader_.at(until).until;
  return {from, until};
}

}  // namespace byway
