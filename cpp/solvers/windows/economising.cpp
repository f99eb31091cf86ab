// Routes that keep their windows and save something other than time. Annealing times each order by
// its quickest legs, so that what it finds can be driven, and prices it by its cheapest ones.
#include <deque>

#include "clock/timetable.hpp"
#include "solvers/stops/methods.hpp"
#include "solvers/windows/methods.hpp"

namespace byway {
namespace {

// Takes the quickest legs. Then, from the first on, each gives way to the cheapest if the rest of
// the route stays in time.
TimedPlan drive_cheaply(const TimeWindowProblem& problem, const Clock& unpriced, const Plan& order,
                        const Budget& budget) {
  TimedPlan plan{order};
  TimedRouter quick(unpriced, Method::kHierarchy, budget);
  if (!problem.drive(quick, plan).is_reached()) return {};
  TimedRouter cheap(problem.clock, Method::kHierarchy, budget);
  TravelTimeFunction travel_time(unpriced, kForward);
  auto calls = problem.calls_of(plan.visits);
  Progress at = cheap.origin;
  for (size_t i = 0; i < plan.legs.size(); ++i) {
    const auto onward = Span<Call>(calls).subspan(i);
    Leg other = plan.legs[i];
    cheap.forget();
    cheap.arrive(other.from, other.to, at, &plan.legs[i]);
    if (end_of(travel_time, std::span(plan.legs).subspan(i), onward, at.now) > unpriced.last)
      plan.legs[i] = other;
    at = cheap.extend(cheap.along(at, plan.legs[i]), kNone, {}, {},
                      onward.empty() ? Call{} : onward[0]);
  }
  plan.cost = at.cost, plan.end = at.now;
  return plan;
}

// With no clock. Where time is not the cost, no route under the clock costs less.
Plan heedless_plan(const TimeWindowProblem& problem, const Budget& budget) {
  constexpr size_t kMaxStages = 1 << 14;
  const Errands errands{problem.clock.view, problem.start,      problem.end,
                        problem.stops,      problem.precedence, problem.is_sequence};
  if (!errands.is_sequence && (errands.stop_count() > kMaxLessStops ||
                               count_stages(errands.precedence, kMaxStages + 1) > kMaxStages))
    return search_locally(errands, 0.3, budget);
  return solve_by_widening(errands, 0, Pruning::kCandidates, budget,
                           [&](auto& selection, Plan& best) {
                             if (errands.is_sequence) return gsp(errands, selection, budget, best);
                             less(errands, selection, SIZE_MAX, budget, best);
                           });
}

const auto kAlways = [] { return true; };

}  // namespace

TimedPlan cheap_orders(const TimeWindowProblem& problem, double effort, const Budget& budget) {
  const Clock unpriced = problem.clock.unpriced();
  const TimeWindowProblem timing(problem, unpriced, problem.stays, INFINITY);
  TimedPlan quickest;
  if (!problem.is_orienteering) {
    quickest = timed_orders(timing, effort / 4, 1, budget.share(0.5));
    if (quickest.cost >= kInfinity) return quickest;
  }
  Plan annealed{quickest.visits}, heedless;
  if (!problem.clock.counts_time && !problem.is_orienteering)
    finishes([&] { heedless = heedless_plan(problem, budget.share(0.4)); }, kAlways);
  finishes(
      [&] {
        const Budget most = budget.share(0.9);
        TimedLegs legs(timing, quickest.visits, most);
        legs.aim_at_prices(problem, most);
        anneal(legs, effort, most, annealed);
      },
      kAlways);
  const auto drive = [&](const Plan& order) {
    return drive_cheaply(problem, unpriced, order, budget.without_deadline());
  };
  TimedPlan best = drive(annealed);
  // Where a quick leg had to stand in for a cheap one, the budget can be overrun.
  while (best.cost > problem.cost_limit && problem.is_orienteering && !annealed.visits.empty()) {
    annealed.prize -= problem.prizes[annealed.visits.back().stop];
    annealed.visits.pop_back();
    best = drive(annealed);
  }
  if (best.cost > problem.cost_limit) return {};
  if (heedless.cost < best.cost) {
    if (TimedPlan other = drive(heedless); other.cost < best.cost) best = std::move(other);
  }
  best.lower_bound = problem.clock.counts_time ? quickest.lower_bound : heedless.lower_bound;
  best.is_proven = !problem.is_orienteering && best.lower_bound >= best.cost;
  return best;
}

void spare_driving(const TimeWindowProblem& problem, const Budget& budget, TimedPlan& plan) {
  const Budget lasting = budget.without_deadline();
  if (problem.clock.is_priced) {
    const Clock unpriced = problem.clock.unpriced();
    TimedPlan other = plan;
    spare_driving({problem, unpriced, problem.stays, INFINITY}, budget, other);
    other = drive_cheaply(problem, unpriced, other, lasting);
    if (other.cost <= plan.cost && other.end <= plan.end)
      plan = {other, plan.is_proven, other.legs};
    return;
  }
  TimedRouter router(problem.clock, Method::kHierarchy, lasting);
  TimeWindowProblem in_time = problem;
  in_time.cost_limit = problem.drive(router, plan).cost;
  if (!router.has_waited) return;
  Plan best;
  finishes(
      [&] {
        TimedLegs legs(in_time, plan.visits, budget);
        legs.aim = TimedLegs::kDriving;
        std::vector<uint32_t> order;
        for (const Choice visit : plan.visits) order.push_back(legs.flat.first[visit.stop]);
        best = legs.plan_of(order);
        anneal(legs, 0.5, budget, best);
      },
      kAlways);
  if (best.cost >= kInfinity) return;
  plan.visits = best.visits, plan.prize = best.prize;
  plan.cost = problem.drive(router, plan).cost;
}

Route timed_route(TimeWindowProblem problem, Method method, bool passes, const Budget& budget) {
  TimedRouter router(problem.clock, method, budget);
  TimedPlan plan;
  std::vector<Site> sites = {problem.start};
  for (uint32_t stop = 0; stop < problem.stop_count(); ++stop)
    sites.push_back(problem.site_of(plan.visits.emplace_back(Choice{stop, 0})));
  sites.push_back(problem.end.value_or(problem.start));
  const Progress ended =
      passes ? router.through(sites, {}, true, plan.legs) : problem.drive(router, plan);
  if (problem.stops.empty() || !router.may_have_missed(ended.cost))
    return ended.is_reached() ? std::move(plan.legs) : Route{};

  std::optional<Passages> passages;
  std::deque<SiteList> lists;
  if (passes) {
    if (passages.emplace(router.weighted, sites, kForward).waypoints.size() <= 2)
      return ended.is_reached() ? std::move(plan.legs) : Route{};
    problem.pass(*passages, lists);
  }
  plan = timed_product(problem, method != Method::kDijkstra, budget);
  if (!plan.is_proven) throw Stopped(budget.is_spent() ? StopCause::kTime : StopCause::kMemory);
  if (passes && !plan.legs.empty()) passages->spread(plan.legs);
  return plan.legs;
}

}  // namespace byway
