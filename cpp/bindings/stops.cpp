#include "bindings/handles.hpp"
#include "solvers/stops/methods.hpp"
#include "solvers/stops/product_search.hpp"
#include "solvers/windows/methods.hpp"

namespace byway {
namespace {

using Rules = std::vector<std::pair<uint32_t, uint32_t>>;

Pruning pruning(bool prunes) { return prunes ? Pruning::kCandidates : Pruning::kNone; }

struct ErrandsHandle {
  SharedView view;
  std::vector<SharedSites> stops;
  Errands errands;
  double cost_limit;

  static std::optional<Visits> visits_of(const Plan& plan) {
    if (plan.cost >= kInfinity) return std::nullopt;
    Visits visits;
    for (const auto [stop, candidate] : plan.visits) visits.emplace_back(stop, candidate);
    return visits;
  }

  Outcome outcome(const Plan& plan) const {
    return {visits_of(plan), view->weighted().cost.scale.value(plan.lower_bound),
            plan.lower_bound >= plan.cost};
  }

  // `solve` takes the problem, and its share of the budget.
  Outcome timed(const SharedClock& under, const Budget& budget, auto&& solve) const {
    const Clock& clock = under->clock;
    const TimeWindowProblem problem(errands, clock, under->stays, cost_limit);
    TimedPlan plan = solve(problem, budget.share(0.95));
    if (plan.cost >= kInfinity)
      return {std::nullopt, plan.is_proven ? INFINITY : 0.0, plan.is_proven};
    if (clock.counts_time) spare_driving(problem, budget, plan);
    if (clock.direction == kBackward) std::ranges::reverse(plan.visits);
    for (Choice& visit : plan.visits) {
      if (problem.is_reversed()) visit.stop = problem.stop_count() - 1 - visit.stop;
    }
    RouteHandle route = best_route_of(under, std::move(plan.legs), *visits_of(plan), false, budget);
    // The route may leave at another moment than the one that costs count from. The gap holds.
    const Traveller units(*view, &clock, kForward);
    const double gap = units.value_of(plan.cost) -
                       units.value_of(std::clamp(plan.lower_bound, units.origin.cost, plan.cost));
    return {route.visits, std::max(0.0, cost_of(route) - gap), plan.is_proven, std::move(route)};
  }

  auto timed_product(const SharedClock& clock, const Budget& budget, bool uses_potentials) const {
    return timed(clock, budget, [&](const TimeWindowProblem& problem, const Budget& share) {
      return byway::timed_product(problem, uses_potentials, share);
    });
  }

  auto timed_orders(const SharedClock& clock, const Budget& budget, double effort,
                    double max_work) const {
    return timed(clock, budget, [&](const TimeWindowProblem& problem, const Budget& share) {
      return problem.clock.is_priced ? cheap_orders(problem, effort, share)
                                     : byway::timed_orders(problem, effort, max_work, share);
    });
  }

  template <auto kMethod>
  auto widen(const Budget& budget, double epsilon, bool prunes) const {
    return outcome(solve_by_widening(errands, epsilon, pruning(prunes), budget,
                                     [&](const Selection& selection, Plan& best) {
                                       kMethod(errands, selection, budget, best);
                                     }));
  }

  auto corridor(const Budget& budget, double epsilon) const {
    const auto search = [&](const Selection& selection, Plan& best) {
      corridor_search(errands, selection, needed_below(errands, best, epsilon), budget, best);
    };
    return outcome(solve_by_widening(errands, epsilon, Pruning::kCorridor, budget, search));
  }

  auto level_sweep(const Budget& budget, double epsilon, bool prunes, size_t beam) const {
    bool is_exact = true;
    Plan plan = solve_by_widening(
        errands, epsilon, pruning(prunes), budget, [&](const Selection& selection, Plan& best) {
          is_exact = less(errands, selection, beam ? beam : SIZE_MAX, budget, best);
        });
    if (!is_exact) plan.lower_bound = 0;
    auto result = outcome(plan);
    result.is_proven &= is_exact;
    return result;
  }
};

ErrandsHandle make_errands(SharedView view, const Site& start, const std::optional<Site>& end,
                           std::vector<SharedSites> stops, const Rules& precedence,
                           bool is_sequence, const std::optional<std::vector<double>>& prizes,
                           double cost_limit) {
  Errands errands{*view, checked(view->graph(), start), end,
                  {},    {stops.size(), precedence},    is_sequence};
  if (end) checked(view->graph(), *end);
  for (const auto& stop : stops) errands.stops.push_back(&stop->on(*view));
  if (prizes) {
    if (prizes->size() != stops.size() || stops.size() > kMaxLessStops)
      throw std::invalid_argument("too many stops, or prizes");
    errands.is_orienteering = true;
    errands.prizes = *prizes;
    errands.cost_limit = view->weighted().cost.scale.units_within(cost_limit);
  }
  return {std::move(view), std::move(stops), std::move(errands), cost_limit};
}

}  // namespace

void bind_stops(py::module_& module) {
  py::class_<Outcome>(module, "Outcome")
      .def(py::init<std::optional<Visits>, double, bool>(), "visits"_a, "lower_bound"_a,
           "is_proven"_a)
      .def_readonly("visits", &Outcome::visits)
      .def_readonly("lower_bound", &Outcome::lower_bound)
      .def_readonly("is_proven", &Outcome::is_proven)
      .def_readonly("route", &Outcome::route);
  module.attr("MAX_LESS_STOPS") = kMaxLessStops;
  module.attr("MAX_PRODUCT_STOPS") = kMaxProductStops;
  module.def(
      "count_stages",
      [](size_t stops, const Rules& rules, size_t max_count) {
        return count_stages({stops, rules}, max_count);
      },
      "stops"_a, "precedence"_a, "max_count"_a, WithoutGil());
  py::class_<ErrandsHandle> errands(module, "Errands");
  errands.def(py::init(&make_errands), "view"_a, "start"_a, "end"_a, "stops"_a, "precedence"_a,
              "is_sequence"_a, "prizes"_a, "cost_limit"_a);
  const auto exact = [&](const char* name, auto method, auto... more) {
    errands.def(name, method, "budget"_a, "epsilon"_a = 0, "prunes"_a = true, more...,
                WithoutGil());
  };
  exact("gsp", &ErrandsHandle::widen<gsp>);
  exact("product_dijkstra", &ErrandsHandle::widen<product_dijkstra>);
  errands.def("corridor", &ErrandsHandle::corridor, "budget"_a, "epsilon"_a, WithoutGil());
  exact("less", &ErrandsHandle::level_sweep, "beam"_a = 0);
  errands.def(
      "local_search",
      [](const ErrandsHandle& self, const Budget& budget, double effort) {
        return self.outcome(search_locally(self.errands, effort, budget));
      },
      "budget"_a, "effort"_a, WithoutGil());
  errands.def("timed_product", &ErrandsHandle::timed_product, "clock"_a, "budget"_a,
              "uses_potentials"_a, WithoutGil());
  errands.def("timed_orders", &ErrandsHandle::timed_orders, "clock"_a, "budget"_a, "effort"_a,
              "max_work"_a, WithoutGil());
}

}  // namespace byway
