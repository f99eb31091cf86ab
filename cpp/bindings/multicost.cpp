#include "bindings/handles.hpp"
#include "partition/partition_index.hpp"
#include "solvers/multicost/methods.hpp"

namespace byway {
namespace {

// The route, the lower bound, and whether the score overflows on that route.
auto lowest_score(const SharedView& view, const MaybeClock& clock, const Site& start,
                  const Site& end, const std::vector<size_t>& costs, Score::Program program,
                  Curvature curvature, const std::vector<double>& cost_limits, bool uses_partition,
                  const Budget& budget) {
  const Score score(std::move(program), curvature);
  Criteria criteria(*view, clock_of(clock), checked(view->graph(), start),
                    checked(view->graph(), end), costs, budget);
  Incumbent best{criteria, score, {}};
  for (size_t i = 0; i < costs.size(); ++i)
    best.cost_limits[i] = criteria.scale(i).units_within(cost_limits.at(i));
  if (criteria.clock)
    best.cost_limits[criteria.time] = std::min(best.cost_limits[criteria.time], kLongestTrip);
  finishes([&] { (uses_partition ? partition_search : label_search)(criteria, best, budget); },
           [&] { return best.leg.has_value(); });
  std::optional<RouteHandle> route;
  if (best.leg) route.emplace(route_of(view, clock, {*best.leg})).score = best.value;
  const bool is_exact =
      !best.leg || score.is_exact_at(criteria.figures(criteria.totals(*best.leg)));
  return std::tuple(std::move(route), std::min(best.lower_bound, best.value), !is_exact);
}

// The routes, and whether they are the whole front.
auto pareto(const SharedView& view, const MaybeClock& clock, const Site& start, const Site& end,
            const std::vector<size_t>& costs, size_t shown, double epsilon, const Budget& budget) {
  Criteria criteria(*view, clock_of(clock), checked(view->graph(), start),
                    checked(view->graph(), end), costs, budget);
  std::vector<Leg> front;
  const bool is_whole = finishes([&] { pareto_front(criteria, shown, epsilon, budget, front); },
                                 [&] { return !front.empty(); });
  return std::pair(routes_of(view, clock, std::move(front)), is_whole);
}

}  // namespace

void bind_multicost(py::module_& module) {
  module.attr("MAX_COSTS") = kMaxCosts;
  module.attr("WEIGHTED") = Criteria::kWeighted;
  module.attr("SURCHARGE") = Criteria::kSurcharge;
  module.def("has_partition_index",
             [](const View& view) { return PartitionIndex::is_in(view.graph().file); });
  using enum Score::Operation;
  py::native_enum<Score::Operation> operations(module, "Operation", "enum.Enum");
  for (const auto& [name, operation] : {std::pair("number", kNumber),
                                        {"cost", kCost},
                                        {"+", kAdd},
                                        {"-", kSubtract},
                                        {"*", kMultiply},
                                        {"/", kDivide},
                                        {"^", kPower},
                                        {"max", kMax},
                                        {"min", kMin},
                                        {"sqrt", kSqrt},
                                        {"exp", kExp}}) {
    operations.value(name, operation);
  }
  operations.finalize();
  py::native_enum<Curvature>(module, "Curvature", "enum.Enum")
      .value("any", Curvature::kAny)
      .value("convex", Curvature::kConvex)
      .value("linear", Curvature::kLinear)
      .finalize();
  module.def("lowest_score", lowest_score, "view"_a, "clock"_a, "start"_a, "end"_a, "costs"_a,
             "program"_a, "curvature"_a, "cost_limits"_a, "uses_partition"_a, "budget"_a,
             WithoutGil());
  module.def("pareto", pareto, "view"_a, "clock"_a, "start"_a, "end"_a, "costs"_a, "shown"_a,
             "epsilon"_a, "budget"_a, WithoutGil());
}

}  // namespace byway
