#include "bindings/handles.hpp"
#include "multicost/label_search.hpp"
#include "multicost/pareto.hpp"
#include "multicost/partition_index.hpp"
#include "multicost/partition_search.hpp"

namespace byway {
namespace {

// Returns whether the work finished. A spent budget is thrown on if there is nothing to show.
template <class Work, class HasResult>
bool finishes(Work&& work, HasResult&& has_result) {
  try {
    work();
    return true;
  } catch (const Stopped& stopped) {
    if (stopped.cause == StopCause::kCancelled || !has_result()) throw;
    return false;
  }
}

// The route, the lower bound, whether the score is free of overflow, and the share of vertices
// filtered.
auto lowest_score(const SharedView& view, const Site& start, const Site& end,
                  const std::vector<size_t>& costs,
                  const std::vector<std::pair<int, double>>& program, bool is_convex,
                  const std::vector<double>& budgets, bool uses_partition, const Budget& budget) {
  std::vector<Score::Instruction> instructions;
  for (const auto& [code, operand] : program)
    instructions.push_back({Score::Operation(code), operand});
  const Score score(std::move(instructions), is_convex);
  Criteria criteria(*view, checked(view->graph(), start), checked(view->graph(), end), costs,
                    budget);
  Incumbent best{criteria, score, {}};
  for (size_t i = 0; i < costs.size(); ++i)
    best.budgets[i] = criteria.cost(i).scale.units_within(budgets.at(i));
  double filtered = 0;
  finishes(
      [&] {
        uses_partition ? void(filtered = partition_search(criteria, best, budget))
                       : label_search(criteria, best, budget);
      },
      [&] { return best.leg.has_value(); });
  std::optional<RouteHandle> route;
  if (best.leg) route = {view, {*best.leg}, {}, best.value};
  const bool is_exact =
      !best.leg || score.is_exact_at(criteria.figures(criteria.totals(*best.leg)));
  return std::tuple(std::move(route), std::min(best.lower_bound, best.value), is_exact, filtered);
}

// The routes, and whether the search finished.
auto pareto(const SharedView& view, const Site& start, const Site& end,
            const std::vector<size_t>& costs, double epsilon, const Budget& budget) {
  Criteria criteria(*view, checked(view->graph(), start), checked(view->graph(), end), costs,
                    budget);
  std::vector<Leg> front;
  const bool is_whole = finishes([&] { pareto_front(criteria, epsilon, budget, front); },
                                 [&] { return !front.empty(); });
  return std::pair(routes_of(view, std::move(front)), is_whole);
}

}  // namespace

void bind_multicost(py::module_& module) {
  module.attr("MOST_COSTS") = kMostCosts;
  module.def("has_partition_index",
             [](const View& view) { return PartitionIndex::is_in(view.graph().file); });
  module.def("lowest_score", lowest_score, WithoutGil());
  module.def("pareto", pareto, WithoutGil());
}

}  // namespace byway
