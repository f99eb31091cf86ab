#include "bindings/handles.hpp"
#include "routing/passing.hpp"
#include "routing/shared_views.hpp"

namespace byway {
namespace {

std::optional<RouteHandle> route(const SharedView& view, std::vector<Site> sites,
                                 const Budget& budget, std::string_view method,
                                 bool continue_straight) {
  sites = checked_route(view->graph(), std::move(sites));
  const bool passes = continue_straight && sites.size() > 2;
  const size_t searches = (sites.size() - 1) * (passes ? kSearchesForAPassingLeg : 1);
  Router router(*view, method_named(method), searches, budget);
  auto legs = passes ? router.passing(sites) : router.through(sites);
  if (legs.size() + 1 < sites.size()) return std::nullopt;
  return RouteHandle{view, std::move(legs), {}, {}};
}

template <auto kFill, bool kIsMatrix>
py::array_t<double> table(const View& view, const SitesHandle& starts, const SitesHandle& ends,
                          const Budget& budget, std::string_view method,
                          const std::vector<std::string>& totals) {
  return table_of<kIsMatrix>(view, nullptr, starts, ends, budget, method, totals,
                             [&](auto from, auto to, double* costs) {
                               kFill(view, method_named(method), from, to, budget, costs);
                             });
}

}  // namespace

void bind_routing(py::module_& module) {
  module.def(
      "write_views",
      [](const std::vector<SharedView>& views, const std::string& path) {
        write_views(views, path);
      },
      "views"_a, "path"_a, WithoutGil());
  module.def(
      "adopt_views",
      [](const GraphFile& file, int opened) { adopt_views(file, Sections::map("--view", opened)); },
      "file"_a, "opened"_a);
  py::class_<View, SharedView>(module, "View")
      .def(py::init([](std::shared_ptr<GraphFile> file, size_t cost,
                       const std::vector<uint32_t>& avoided, const std::vector<double>& vehicle,
                       std::shared_ptr<LiveState> live, std::shared_ptr<Closures> closures,
                       std::vector<double> factors) {
             if (factors.size() > file->metrics.label_names.size()) throw py::index_error();
             Filter filter(file->metrics.classes, file->metrics.ceiling(avoided, vehicle));
             std::optional<py::gil_scoped_release> released;
             if (!factors.empty()) released.emplace();
             return std::make_shared<View>(std::move(file), cost, std::move(filter),
                                           Changes{live, closures, std::move(factors)});
           }),
           "file"_a, "cost"_a, "avoided"_a, "vehicle"_a, "live"_a = nullptr, "closures"_a = nullptr,
           "factors"_a = std::vector<double>())
      .def_property_readonly("is_live",
                             [](const View& self) {
                               const auto& live = self.changes().live;
                               return live && std::ranges::any_of(
                                                  live->metrics->changed,
                                                  [](const auto& cost) { return bool(cost); });
                             })
      .def_property_readonly("is_ready",
                             [](const View& self) { return self.indexes().prefers_hierarchy(1); })
      .def_property_readonly("is_symmetric",
                             [](const View& self) {
                               return self.weighted().cost.is_symmetric &&
                                      !self.weighted().closures && !self.changes().live;
                             })
      .def("route", route, "sites"_a, "budget"_a, "method"_a = "ch", py::kw_only(),
           "continue_straight"_a = false, WithoutGil())
      .def("pairs", table<pair_costs, false>, "starts"_a, "ends"_a, "budget"_a, "method"_a = "ch",
           py::kw_only(), "totals"_a = std::vector<std::string>())
      .def("matrix", table<matrix_costs, true>, "starts"_a, "ends"_a, "budget"_a, "method"_a = "ch",
           py::kw_only(), "totals"_a = std::vector<std::string>());
}

}  // namespace byway
