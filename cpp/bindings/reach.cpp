#include "bindings/handles.hpp"
#include "solvers/reach/methods.hpp"

namespace byway {
namespace {

Fields isochrone(const View& view, const MaybeClock& clock, const SitesHandle& places,
                 const std::vector<double>& cost_limits, bool is_inbound, const Budget& budget) {
  if (cost_limits.empty() || cost_limits.size() > kMaxCostLimits)
    throw std::invalid_argument("there are no limits, or too many");
  RoadSearch search(view, clock_of(clock), Direction(is_inbound), budget);
  const Isochrone found =
      without_gil([&] { return find_isochrone(search, places.on(view).sites, cost_limits); });
  return fields_of(found);
}

std::optional<std::vector<RouteHandle>> nearest(const SharedView& view, const MaybeClock& clock,
                                                const Site& place, const SitesHandle& candidates,
                                                size_t k, double cost_limit, bool is_inbound,
                                                size_t max_settled, const Budget& budget) {
  const auto stay =
      clock ? std::optional((*clock)->stays.at(0).under((*clock)->clock)) : std::nullopt;
  RoadSearch search(*view, clock_of(clock), Direction(is_inbound), budget);
  auto found =
      find_nearest(search, checked(view->graph(), place), candidates.on(*view),
                   stay ? &*stay : nullptr, k, search.cost_within(cost_limit), max_settled);
  if (!found) return std::nullopt;
  std::vector<RouteHandle> routes;
  for (auto& [candidate, leg] : *found) {
    Route legs(is_inbound, {leg.from, leg.from, {}});
    legs.push_back(std::move(leg));
    routes.push_back(route_of(view, clock, std::move(legs), {{0, candidate}}));
  }
  return routes;
}

py::array_t<double> access_table(const View& view, const MaybeClock& clock,
                                 const SitesHandle& places, const SitesHandle& candidates,
                                 const Array<double>& amounts, size_t k,
                                 const std::vector<double>& cost_limits, bool is_inbound,
                                 Method method, const Budget& budget) {
  if (size_t(amounts.size()) != candidates.sites.size())
    throw std::invalid_argument("each candidate needs an amount");
  const auto stay =
      clock ? std::optional((*clock)->stays.at(0).under((*clock)->clock)) : std::nullopt;
  py::array_t<double> cells({places.sites.size(), k + cost_limits.size()});
  const AccessTable table{view,
                          clock_of(clock),
                          stay ? &*stay : nullptr,
                          Direction(is_inbound),
                          places.on(view).sites,
                          candidates.on(view),
                          span_of(amounts),
                          k,
                          cost_limits,
                          cells.mutable_data()};
  without_gil([&] { fill(table, method, budget); });
  return cells;
}

}  // namespace

Fields fields_of(const Isochrone& found) {
  return py::dict("nodes"_a = to_array(found.nodes), "costs"_a = to_array(found.costs),
                  "places"_a = to_array(found.origins), "areas"_a = found.areas);
}

void bind_reach(py::module_& module) {
  module.def("access", access_table, "view"_a, "clock"_a, "places"_a, "candidates"_a, "amounts"_a,
             "k"_a, "cost_limits"_a, "is_inbound"_a, "method"_a, "budget"_a);
  module.def("isochrone", isochrone, "view"_a, "clock"_a, "places"_a, "cost_limits"_a,
             "is_inbound"_a, "budget"_a);
  module.def("nearest", nearest, "view"_a, "clock"_a, "place"_a, "candidates"_a, "k"_a,
             "cost_limit"_a, "is_inbound"_a, "max_settled"_a, "budget"_a, WithoutGil());
}

}  // namespace byway
