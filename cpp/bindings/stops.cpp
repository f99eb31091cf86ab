#include "bindings/handles.hpp"
#include "solvers/stops/gsp.hpp"
#include "solvers/stops/heuristic.hpp"
#include "solvers/stops/less.hpp"
#include "solvers/stops/product_search.hpp"
#include "solvers/stops/widening.hpp"

namespace byway {
namespace {

using Rules = std::vector<std::pair<uint32_t, uint32_t>>;

Pruning pruning(bool prunes) { return prunes ? Pruning::kCandidates : Pruning::kNone; }

struct ErrandsHandle {
  SharedView view;
  std::vector<SharedSites> stops;
  Errands errands;

  Outcome outcome(const Plan& plan) const {
    std::optional<Visits> visits;
    if (plan.cost < kInfinity) {
      visits.emplace();
      for (const auto [stop, candidate] : plan.visits) visits->emplace_back(stop, candidate);
    }
    return {visits, view->weighted().cost.scale.value(plan.lower_bound),
            plan.lower_bound >= plan.cost};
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
    if (prizes->size() != stops.size() || stops.size() > kMostLessStops)
      throw std::invalid_argument("too many stops, or prizes");
    errands.is_orienteering = true;
    errands.prizes = *prizes;
    errands.cost_limit = view->weighted().cost.scale.units_within(cost_limit);
  }
  return {std::move(view), std::move(stops), std::move(errands)};
}

}  // namespace

void bind_stops(py::module_& module) {
  module.attr("MOST_LESS_STOPS") = kMostLessStops;
  module.attr("MOST_PRODUCT_STOPS") = kMostProductStops;
  module.def(
      "count_stages",
      [](size_t stops, const Rules& rules, size_t most) {
        return count_stages({stops, rules}, most);
      },
      "stops"_a, "precedence"_a, "most"_a, WithoutGil());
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
}

}  // namespace byway
