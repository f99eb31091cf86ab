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

  template <auto kMethod, class... Settings>
  Outcome timed(const ClockHandle& under, const Budget& budget, Settings... settings) const {
    const Clock& clock = under.clock;
    TimeWindowProblem problem{errands, clock, under.stays};
    problem.cost_limit =
        errands.is_orienteering ? std::min(under.moment(cost_limit), clock.last) : clock.last;
    if (errands.is_sequence) {
      Rules chain;
      for (uint32_t stop = 1; stop < errands.stop_count(); ++stop)
        chain.emplace_back(stop - 1, stop);
      problem.precedence = {errands.stop_count(), chain};
    }
    const TimedPlan plan = kMethod(problem, settings..., budget);
    const Moment bound = plan.is_proven ? plan.cost : std::max(plan.lower_bound, clock.departure);
    return {visits_of(plan), clock.seconds_to(bound), plan.is_proven, unless_none(plan.missed)};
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
      .def_readonly("missed", &Outcome::missed);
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
  errands.def("timed_product", &ErrandsHandle::timed<timed_product, bool>, "clock"_a, "budget"_a,
              "uses_potentials"_a, WithoutGil());
  errands.def("timed_orders", &ErrandsHandle::timed<timed_orders, double, double>, "clock"_a,
              "budget"_a, "effort"_a, "max_work"_a, WithoutGil());
}

}  // namespace byway
