#include "clock/travel_time.hpp"

namespace byway {

TravelTimeFunction::TravelTimeFunction(const Clock& clock)
    : clock_(clock),
      cost_(clock.weighted.cost),
      reader_(clock.calendar),
      patterns_(clock.schedules.first_entry.size()),
      classes_(clock.schedules.first_schedule.size()),
      horizon_(clock.last) {}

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

Moment TravelTimeFunction::cross_scheduled(ArcId arc, Pace pace, Moment now, Distance from,
                                           Distance to) {
  while (from == 0 && pace.class_id != kNone) {
    if (is_beyond_horizon(now)) return kInfinity;
    const Calendar::Slot& slot = reader_.at(now);
    if (class_state(pace.class_id, *slot.active).is_gate_open) break;
    wait(arc, 0, now, slot.until);
    now = slot.until;
  }
  const Graph& graph = clock_.weighted.graph;
  const ArcId original = graph.original(arc);
  const Distance road = cost_[original], turn = cost_[arc] - road;
  if (from < turn) {
    const Distance turned = std::min(to, turn);
    now += clock_.ticks(turned - from);
    from = turned;
  }
  pace.is_live = cost_.live && cost_.live->is_set[arc];
  if (!pace.is_live || !cost_.live->pieces.contains(original))
    return drive(arc, pace, now, from, to);

  const auto& is_live = cost_.live->pieces.at(original);
  const auto& before = cost_.shares->at(original);
  const bool is_rising = graph.node_of(graph.tail[arc]) < graph.node_of(graph.head[arc]);
  for (size_t i = 0; i < is_live.size(); ++i) {
    const size_t piece = is_rising ? i : is_live.size() - 1 - i;
    const auto part = Distance(std::llround(double(road) * before[piece + is_rising]));
    const Distance end = std::clamp(turn + (is_rising ? part : road - part), from, to);
    pace.is_live = is_live[piece];
    now = drive(arc, pace, now, from, end);
    from = end;
  }
  return now;
}

Moment TravelTimeFunction::drive(ArcId arc, Pace pace, Moment now, Distance from, Distance to) {
  for (double left = double(clock_.ticks(to - from)); left > 0;) {
    if (is_beyond_horizon(now)) return kInfinity;
    const Calendar::Slot& slot = reader_.at(now);
    double share = pace.class_id == kNone ? 1 : class_state(pace.class_id, *slot.active).share;
    if (pace.is_live || pace.pattern)
      share = std::min(share, pace.is_live ? 1 : pattern_share(pace.pattern, *slot.active));
    const double done = share * double(int64_t(slot.until - now));
    if (share > 0 && left <= done + 0.5)
      return std::min(now + Moment(int64_t(left / share + 0.5)), slot.until);
    if (share == 0 && waits_) {
      const Distance road = cost_[clock_.weighted.graph.original(arc)];
      const double ahead = left + double(clock_.ticks(cost_[arc] - to));
      wait(arc, 1 - ahead / double(clock_.ticks(road)), now, slot.until);
    }
    left -= done;
    now = slot.until;
  }
  return std::min(now, kInfinity);
}

// A junction stands for the arc's start (kForward) or its end.
Distance TravelTimeFunction::weight_to(ArcId arc, const Site& site, Direction direction) const {
  if (site.is_node()) return direction == kForward ? 0 : cost_[arc];
  return weight_before(clock_.weighted.graph, cost_, arc, site);
}

Moment TravelTimeFunction::along(const Leg& leg, Moment now, std::vector<Wait>* waits,
                                 std::vector<Moment>* entered) {
  waits_ = waits;
  for (const ArcId& arc : leg.arcs) {
    if (entered) entered->push_back(now);
    const Site from = &arc == &leg.arcs.front() ? leg.from : Site{};
    const Site to = &arc == &leg.arcs.back() ? leg.to : Site{};
    now = cross(arc, now, weight_to(arc, from, kForward), weight_to(arc, to, kBackward));
  }
  waits_ = nullptr;
  return now;
}

Join TravelTimeFunction::join(const Site& from, const Site& to, Span<ArcId> joining, Moment now) {
  Join best;
  for (const ArcId arc : joining) {
    const Moment arrival =
        cross(arc, now, weight_to(arc, from, kForward), weight_to(arc, to, kBackward));
    if (arrival < best.distance) best = {arrival, arc};
  }
  return best;
}

Join TravelTimeFunction::join(const Site& from, const Site& to, Moment now) {
  if (coincide(from, to)) return {now, kNone};
  std::vector<ArcId> joining;
  clock_.weighted.for_each_joining(from, to, [&](const Anchor& by) { joining.push_back(by.arc); });
  return join(from, to, joining, now);
}

std::pair<Moment, Moment> TravelTimeFunction::unchanged_round(Moment now) {
  if (patterns_->touched().empty() && classes_->touched().empty()) return {0, kInfinity};
  const Calendar::Slot present = reader_.at(now);
  const auto is_alike = [&](Moment then) {
    const auto &one = *present.active, &other = *reader_.at(then).active;
    const auto has_pattern_alike = [&](uint32_t pattern) {
      return pattern_share(pattern, one) == share_of_pattern(clock_.schedules, pattern, other);
    };
    const auto has_class_alike = [&](ClassId id) {
      return class_state(id, one) == state_of_class(clock_, id, other);
    };
    return std::ranges::all_of(patterns_->touched(), has_pattern_alike) &&
           std::ranges::all_of(classes_->touched(), has_class_alike);
  };
  Moment from = present.from, until = present.until;
  while (from > clock_.departure && now - from < kDay && is_alike(from - 1))
    from = reader_.at(from - 1).from;
  while (until - now < kDay && is_alike(until)) until = reader_.at(until).until;
  return {from, until};
}

}  // namespace byway
