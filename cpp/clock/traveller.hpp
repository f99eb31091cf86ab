// The label model of a route: how it advances along roads and through stops, in a view's cost,
// with a clock or without.
//
// Under a *priced* clock the cheapest way to a vertex need not be the quickest, and either may lead
// to the best route. But the time seldom matters. So a search first keeps only the cheapest label
// of each state, and keeps their Pareto fronts only if it turns out that it did.
#pragma once

#include "clock/stay.hpp"
#include "clock/travel_time.hpp"

namespace byway {

class Traveller {
 public:
  using Label = Progress;
  using Key = Progress;
  // A spot on an arc: the arc's weight before it, in the cost and in time.
  using Mark = std::array<Distance, 2>;

  // `of` may be null. If not, its own view and direction hold.
  Traveller(const View& view, const Clock* of, Direction side)
      : clock(of),
        weighted((clock ? clock->view : view).weighted()),
        direction(clock ? clock->direction : side),
        origin(clock ? Progress{clock->departure * clock->counts_time, clock->departure}
                     : Progress{0, 0}),
        time_((clock ? clock->time : view).weighted().cost) {
    if (clock) travel_time_.emplace(*clock, direction);
  }

  const Clock* const clock;
  const WeightedGraph& weighted;
  const Direction direction;
  const Progress origin;
  bool has_waited = false;
  int fronts = 0;  // the Trends that searches allow for; with any, they keep fronts

  // A junction stands for the arc's tail (kForward) or its head.
  Mark mark(ArcId arc, const Site& site, Direction side) const {
    const Distance weight = weight_to(weighted.graph, weighted.cost, arc, site, side);
    return {weight, is_priced() ? weight_to(weighted.graph, time_, arc, site, side) : weight};
  }
  Mark after_turn(ArcId arc) const {
    const ArcId road = weighted.graph.original(arc);
    return {weighted.cost[arc] - weighted.cost[road], time_[arc] - time_[road]};
  }

  Progress extend(Progress at, ArcId arc) {
    if (!clock) return {at.cost + weighted.cost[arc], 0};
    return extend(at, arc, {0, 0}, {weighted.cost[arc], time_[arc]});
  }
  // Between two spots, of which `near` is the nearer to the arc's tail.
  Progress extend(Progress at, ArcId arc, Mark near, Mark far) {
    return clock ? drive(at, arc, near, far) : Progress{at.cost + (far[0] - near[0]), 0};
  }
  // Between two sites in the search's order, and then through the stop that is made there, if any.
  Progress extend(Progress at, ArcId arc, const Site& from, const Site& to, Call call = {}) {
    if (arc == kNone) {
      at = walk(at, from, to);
    } else if (at.is_reached()) {
      const auto [near, far] = in_order(from, to);
      at = extend(walk(at, from), arc, mark(arc, near, kForward), mark(arc, far, kBackward));
      at = walk(at, to);
    }
    if (!call.stay || !at.is_reached()) return at;
    const Moment left = call.stay->leave(call.candidate, at.now);
    const bool waits = left != at.now + call.stay->duration, is_late = left > clock->last;
    has_waited |= waits;
    if (is_priced() && (is_late ? call.stay->leave(call.candidate, origin.now) <= clock->last
                                : waits && counts_time()))
      note_that_time_matters(at);
    return is_late ? Progress{} : Progress{at.cost + (left - at.now) * counts_time(), left};
  }

  // Between a site and its point; and then those of another, at the same spot.
  Progress walk(Progress at, const Site& site, const Site& other = {}) const {
    if (!(site.has_walk() || other.has_walk()) || !at.is_reached()) [[likely]]
      return at;
    const Moment ticks = clock ? clock->ticks(time_.walks(site, other)) : 0;
    if (clock && at.now + ticks > clock->last) return {};
    return {at.cost + (counts_time() ? ticks : weighted.cost.walks(site, other)), at.now + ticks};
  }

  Progress along(Progress at, const Leg& leg) {
    if (leg.arcs.empty()) return walk(at, leg.from, leg.to);
    for_each_part(leg, direction,
                  [&](ArcId arc, const auto&... ends) { at = extend(at, arc, ends...); });
    return at;
  }

  size_t criteria() const { return fronts ? 2 : 1; }
  // Where roads only get quicker, a delay never grows, so a label that costs less may be later.
  // Where they only get slower it never shrinks, so such a label may have a higher surcharge.
  std::pair<Distance, Distance> plane(Progress at) const {
    return {fronts == kEitherWay ? at.now : at.cost,
            fronts == kSlower ? at.now : at.cost - at.now * counts_time()};
  }
  bool dominates(Progress a, Progress b) const {
    if (!fronts) return !(b < a);
    return plane(a).first <= plane(b).first && plane(a).second <= plane(b).second;
  }

  // Whether the searches so far may have missed a route that costs less than this.
  bool may_have_missed(Distance cost) { return trends_below(cost) & ~fronts; }
  // Searches again for as long as that is so.
  void search_with_fronts(Moment now, Distance cost, auto&& search) {
    for (; may_have_missed(cost); cost = within_horizons(now, search)) fronts |= trends_below(cost);
  }
  // Of earlier searches.
  void forget() {
    if (clock) travel_time_->forget();
    time_matters_from_ = kInfinity;
    has_waited = false;
  }

  // `search` begins afresh, and returns the highest cost that matters to it.
  Distance within_horizons(Moment now, auto&& search) {
    return counts_time() ? travel_time_->within_horizons(now, search) : search();
  }
  void run(auto&& search) {
    search_with_fronts(origin.now, within_horizons(origin.now, search), search);
  }

  // The user's units, to and from those of a label.
  double value_of(Distance cost) const {
    return counts_time() ? clock->seconds_to(cost) : weighted.cost.scale.value(cost);
  }
  Distance cost_within(double value) const {
    return counts_time() ? origin.cost + clock->ticks_of(value)
                         : weighted.cost.scale.units_within(value);
  }

  // From the search's order to that of travel.
  std::pair<const Site&, const Site&> in_order(const Site& from, const Site& to) const {
    return direction == kForward ? std::pair<const Site&, const Site&>(from, to)
                                 : std::pair<const Site&, const Site&>(to, from);
  }
  // The arcs that join two sites without passing a vertex; kNone if the sites coincide.
  std::vector<ArcId> joining(const Site& from, const Site& to) const {
    if (coincide(from, to)) return {kNone};
    std::vector<ArcId> arcs;
    const auto [first, second] = in_order(from, to);
    weighted.for_each_joining(first, second, [&](const Anchor& by) { arcs.push_back(by.arc); });
    return arcs;
  }

 protected:
  bool is_priced() const { return clock && clock->is_priced; }
  bool counts_time() const { return clock && clock->counts_time; }
  void note_that_time_matters(Progress at) {
    time_matters_from_ = std::min(time_matters_from_, at.cost);
  }

  std::optional<TravelTimeFunction> travel_time_;

 private:
  Progress drive(Progress at, ArcId arc, Mark near, Mark far) {
    const Distance weight = far[0] - near[0];
    const Moment now = travel_time_->cross(arc, at.now, near[1], far[1]);
    if (now > clock->last) {
      if (is_priced() && travel_time_->cross(arc, origin.now, near[1], far[1]) <= clock->last)
        note_that_time_matters(at);
      return {};
    }
    if (!is_priced()) return {now, now};
    if (!counts_time()) return {at.cost + weight, now};
    const Moment surcharge = clock->ticks(weight - std::min(weight, far[1] - near[1]));
    return {std::min(at.cost + (now - at.now) + surcharge, kInfinity), now};
  }

  int trends_below(Distance cost) {
    if (!is_priced()) return 0;
    if (time_matters_from_ <= std::min(cost, kInfinity - 1)) return kEitherWay;
    return counts_time() ? travel_time_->trends(origin.now, cost) : 0;
  }

  const Cost& time_;
  Distance time_matters_from_ = kInfinity;
};

}  // namespace byway
