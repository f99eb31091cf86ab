#include "bindings/handles.hpp"
#include "solvers/reach/methods.hpp"

namespace byway {
namespace {

// As the fields of a Reached.
Fields isochrone(const View& view, const std::optional<SharedClock>& clock,
                 const SitesHandle& places, const std::vector<double>& cost_limits, bool is_inbound,
                 const Budget& budget) {
  if (cost_limits.empty() || cost_limits.size() > kMaxCostLimits)
    throw std::invalid_argument("there are no limits, or too many");
  MultiSourceDijkstra dijkstra(view, clock ? &(*clock)->clock : nullptr,
                               is_inbound ? kBackward : kForward, places.on(view).sites, budget);
  const Isochrone found =
      without_gil([&] { return find_isochrone(dijkstra, cost_limits, budget); });
  return py::dict("nodes"_a = to_array(found.nodes), "costs"_a = to_array(found.costs),
                  "places"_a = to_array(found.origins), "areas"_a = found.areas);
}

std::optional<std::vector<RouteHandle>> nearest(const SharedView& view,
                                                const std::optional<SharedClock>& clock,
                                                const Site& place, const SitesHandle& candidates,
                                                size_t k, double cost_limit, bool is_inbound,
                                                size_t max_settled, const Budget& budget) {
  const SharedClock under = clock.value_or(nullptr);
  const Stay* const stay = under ? &under->stays.at(0) : nullptr;
  MultiSourceDijkstra dijkstra(*view, under ? &under->clock : nullptr,
                               is_inbound ? kBackward : kForward,
                               std::span(&checked(view->graph(), place), 1), budget);
  auto found = find_nearest(dijkstra, candidates.on(*view), stay, k, dijkstra.label_at(cost_limit),
                            max_settled, budget);
  if (!found) return std::nullopt;
  std::vector<RouteHandle> routes;
  for (auto& [candidate, leg] : *found) {
    RouteHandle& route = routes.emplace_back(RouteHandle{view, {}, {{0, candidate}}, {}, under});
    if (is_inbound) route.legs.push_back({leg.from, leg.from, {}});
    route.legs.push_back(std::move(leg));
    if (!under) continue;
    const Call call{stay, candidate};
    route.timetable = TimedRouter(under->clock, Method::kDijkstra, budget)
                          .timetable(route.legs, std::span(&call, 1), dijkstra.zero);
  }
  return routes;
}

}  // namespace

void bind_reach(py::module_& module) {
  module.def("isochrone", isochrone, "view"_a, "clock"_a, "places"_a, "cost_limits"_a,
             "is_inbound"_a, "budget"_a);
  module.def("nearest", nearest, "view"_a, "clock"_a, "place"_a, "candidates"_a, "k"_a,
             "cost_limit"_a, "is_inbound"_a, "max_settled"_a, "budget"_a, WithoutGil());
}

}  // namespace byway
