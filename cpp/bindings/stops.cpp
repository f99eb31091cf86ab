#include "bindings/handles.hpp"
#include "stops/gsp.hpp"
#include "stops/heuristic.hpp"
#include "stops/less.hpp"
#include "stops/product_search.hpp"
#include "stops/widening.hpp"

namespace byway {
namespace {

using Rules = std::vector<std::pair<uint32_t, uint32_t>>;

struct ErrandsHandle {
  SharedView view;
  std::vector<SharedSites> stops;
  Errands errands;

  // The visits, or none without a route; the lower bound; whether the plan is proven best.
  auto outcome(const Plan& plan) const {
    std::optional<Rules> visits;
    if (plan.cost < kInfinity) visits.emplace();
    for (size_t i = 0; visits && i < plan.visits.size(); ++i)
      visits->emplace_back(plan.visits[i].stop, plan.visits[i].candidate);
    return std::tuple(visits, view->network().cost.scale.value(plan.lower_bound),
                      plan.lower_bound >= plan.cost);
  }

  template <auto kMethod>
  auto widen(double epsilon, bool prunes, const Budget& budget) const {
    return outcome(solve_by_widening(errands, epsilon, prunes, budget,
                                     [&](const Selection& selection, Plan& best) {
                                       kMethod(errands, selection, budget, best);
                                     }));
  }

  auto level_sweep(double epsilon, bool prunes, size_t beam, const Budget& budget) const {
    bool is_exact = true;
    Plan plan = solve_by_widening(
        errands, epsilon, prunes, budget, [&](const Selection& selection, Plan& best) {
          is_exact = less(errands, selection, beam ? beam : SIZE_MAX, budget, best);
        });
    if (!is_exact) plan.lower_bound = 0;
    auto result = outcome(plan);
    std::get<2>(result) &= is_exact;
    return result;
  }
};

ErrandsHandle make_errands(SharedView view, const Site& start, const std::optional<Site>& end,
                           std::vector<SharedSites> stops, const Rules& precedence,
                           bool is_sequence, const std::optional<std::vector<double>>& prizes,
                           double allowance) {
  Errands errands{*view, checked(view->graph(), start), end,
                  {},    {stops.size(), precedence},    is_sequence};
  if (end) checked(view->graph(), *end);
  for (const auto& stop : stops) errands.stops.push_back(&stop->on(*view));
  if (prizes) {
    if (prizes->size() != stops.size() || stops.size() > kMostLessStops)
      throw std::invalid_argument("too many stops, or prizes");
    errands.is_orienteering = true;
    errands.prizes = *prizes;
    errands.allowance = view->network().cost.scale.units_within(allowance);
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
      WithoutGil());
  py::class_<ErrandsHandle>(module, "Errands")
      .def(py::init(&make_errands))
      .def("gsp", &ErrandsHandle::widen<gsp>, WithoutGil())
      .def("product_dijkstra", &ErrandsHandle::widen<product_dijkstra>, WithoutGil())
      .def("corridor", &ErrandsHandle::widen<corridor_search>, WithoutGil())
      .def("less", &ErrandsHandle::level_sweep, WithoutGil())
      .def(
          "local_search",
          [](const ErrandsHandle& self, double effort, const Budget& budget) {
            return self.outcome(search_locally(self.errands, effort, budget));
          },
          WithoutGil());
}

}  // namespace byway
