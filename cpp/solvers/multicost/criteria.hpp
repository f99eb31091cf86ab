// A trip under several costs at once, with a lower bound on the way to its end in each. Without a
// clock, that is exact.
#pragma once

#include <deque>

#include "clock/timed_router.hpp"
#include "routing/trip_potential.hpp"
#include "solvers/multicost/score.hpp"

namespace byway {

class Criteria {
 public:
  // Beside the indexes of the true costs: the view's cost with its preferences; and under a clock
  // whose cost is time, what those add to the elapsed time.
  static constexpr size_t kWeighted = kNone - 1, kSurcharge = kNone - 2;

  // `of` may be null. If not, the criterion for `time` is the elapsed time, in microseconds.
  Criteria(const View& view, const Clock* of, const Site& start, const Site& end,
           Span<size_t> cost_indexes, const Budget& budget)
      : trip((of ? of->view : view).weighted(), start, end),
        view_(of ? of->view : view),
        budget_(budget) {
    if (cost_indexes.empty() || cost_indexes.size() > kMaxCosts)
      throw std::invalid_argument("one to five costs");
    for (const size_t index : cost_indexes) {
      if (of && index == of->time.cost_index()) time = size();
      if (index == kSurcharge) surcharge = size();
      views_.push_back(
          index >= kSurcharge ? &view_ : own_.emplace_back(new View(view_.with_cost(index))).get());
    }
    if (time == kNone) return;
    const Clock& unpriced = clock.emplace(of->unpriced());
    travel_time_.emplace(unpriced, kForward);
    bounds_.emplace(unpriced, false, budget);
    for (const Direction side : {kForward, kBackward})
      floors_.emplace_back(*bounds_, std::span(&trip.sites[opposite(side)], 1), side);
    TimedRouter router(unpriced, Method::kHierarchy, budget);
    least_time_ = elapsed(router.arrive(start, end, router.origin, &quickest_).cost);
  }

  const TripGraph trip;
  uint32_t time = kNone, surcharge = kNone;  // which criteria those are
  std::optional<Clock> clock;                // with `time`
  Moment most_time = kLongestTrip;           // no path that takes longer is of use

  size_t size() const { return views_.size(); }
  const View& view(size_t i) const { return *views_[i]; }
  const Cost& cost(size_t i) const { return views_[i]->weighted().cost; }
  Scale scale(size_t i) const { return i == time ? Scale{1, kSecond} : cost(i).scale; }
  bool is_static(size_t i) const { return i != time && i != surcharge; }
  bool has_route() { return least(kForward, trip.source())[time == kNone ? 0 : time] < kInfinity; }

  // No simple path costs more.
  Distance longest(size_t i) const {
    if (i == time) return kLongestTrip;
    return Distance(std::min(double(kMaxTotalWeight), double(cost(i).heaviest_arc) * trip.size()));
  }

  // With no time, under a clock.
  Totals weights(HopId hop) const {
    return without_time(each([&](size_t i) { return trip.weight(cost(i), hop); }));
  }
  Totals extend(const Totals& so_far, HopId hop) {
    Totals totals = so_far + weights(hop);
    if (!clock) return totals;
    const auto [before, after] = trip.walks(cost(time), hop);
    Moment now = clock->departure + so_far[time] + (before ? clock->ticks(before) : 0);
    if (const ArcId arc = trip.arc_of(hop); arc != kNone) {
      const auto [near, far] = trip.marks(cost(time), hop);
      now = travel_time_->cross(arc, now, near, far);
    }
    totals[time] = elapsed(now + (after ? clock->ticks(after) : 0));
    return totals;
  }
  // A path that never ends takes a little longer than any that does.
  Totals totals(const Leg& leg) {
    Totals totals =
        without_time(each([&](size_t i) { return total(trip.weighted.graph, cost(i), leg); }));
    if (clock)
      totals[time] =
          std::min(elapsed(travel_time_->along(leg, clock->departure)), kLongestTrip + 1);
    return totals;
  }

  // The least that the hop can take, at the moments at which a path of use can be on it.
  Moment least_time(HopId hop) {
    const ArcId arc = trip.arc_of(hop);
    if (arc == kNone) return 0;
    const auto [near, far] = trip.marks(cost(time), hop);
    return travel_time_->least(arc, near, far, [&] {
      const Moment before = floor(kBackward, trip.end_of(hop, kBackward));
      const Moment after = std::min(floor(kForward, trip.end_of(hop, kForward)), most_time);
      const Moment earliest = clock->departure + std::min(before, kLongestTrip);
      return std::pair(earliest, std::max(earliest, clock->departure + most_time - after));
    });
  }

  // To the end (kForward), or from the start.
  TripPotential& potential(Direction direction, size_t i) {
    auto& made = potentials_[direction][i];
    return made ? *made : made.emplace(view(i), trip, direction, budget_);
  }
  Moment floor(Direction direction, VertexId vertex) {
    if (vertex < trip.source()) return floors_[direction].least(vertex);
    return vertex == trip.origin(direction) ? least_time_ : 0;
  }
  Totals least(Direction direction, VertexId vertex) {
    return each([&](size_t i) {
      return is_static(i) ? potential(direction, i)(vertex)
             : i == time  ? floor(direction, vertex)
                          : 0;
    });
  }

  Figures figures(const Totals& totals) const {
    Figures values{};
    for (size_t i = 0; i < size(); ++i) values[i] = scale(i).value(totals[i]);
    return values;
  }

  Leg shortest(size_t i) const {
    if (i == time) return quickest_;
    return Router(view(i), Method::kHierarchy, 1, budget_).through(trip.sites).at(0);
  }

 private:
  template <class Of>
  Totals each(Of&& of) const {
    Totals totals{};
    for (size_t i = 0; i < size(); ++i) totals[i] = of(i);
    return totals;
  }
  Totals without_time(Totals totals) const {
    if (surcharge != kNone) totals[surcharge] -= std::min(totals[surcharge], totals[time]);
    if (time != kNone) totals[time] = 0;
    return totals;
  }
  Moment elapsed(Moment now) const {
    return now > clock->last ? kInfinity : now - clock->departure;
  }

  const View& view_;
  const Budget& budget_;
  std::vector<std::unique_ptr<View>> own_;
  std::vector<const View*> views_;
  std::array<std::array<std::optional<TripPotential>, kMaxCosts>, 2> potentials_;
  std::optional<TravelTimeFunction> travel_time_;
  std::optional<Bounds> bounds_;
  std::deque<TimedPotential> floors_;
  Leg quickest_;
  Moment least_time_ = 0;
};

// As the space of a LabelSearch, and all of its model but the keys.
struct CostsSearch {
  using State = VertexId;
  using Step = HopId;
  using Label = Totals;

  Criteria& costs;

  void for_each_step(const auto& from, Direction direction, auto&& visit) const {
    costs.trip.for_each_hop(from.state, direction,
                            [&](HopId hop, VertexId next) { visit(next, hop); });
  }
  Totals extend(const Totals& so_far, HopId hop) const { return costs.extend(so_far, hop); }
  size_t criteria() const { return costs.size(); }
  static std::pair<Distance, Distance> plane(const Totals& totals) {
    return {totals[0], totals[1]};
  }
  static bool dominates(const Totals& a, const Totals& b) { return covers(a, b); }

  Leg leg_of(const auto& path) const {
    std::vector<HopId> hops;
    for (const auto& reached : std::span(path).subspan(1)) hops.push_back(reached.step);
    return costs.trip.leg(hops);
  }
};

}  // namespace byway
