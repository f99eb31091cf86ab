#include "bindings/handles.hpp"
#include "routing/passing.hpp"

namespace byway {
namespace {

Method method_named(std::string_view name) {
  if (name == "ch") return Method::kHierarchy;
  if (name == "ch-alt") return Method::kLandmarks;
  if (name == "dijkstra") return Method::kDijkstra;
  throw std::invalid_argument("the method is one of ch, ch-alt and dijkstra");
}

std::optional<RouteHandle> route(const SharedView& view, std::vector<Site> sites,
                                 const Budget& budget, std::string_view method,
                                 bool continue_straight) {
  if (sites.empty()) throw std::invalid_argument("a route needs a site");
  if (sites.size() == 1) sites.push_back(sites[0]);
  for (const Site& site : sites) checked(view->graph(), site);
  auto legs = continue_straight && sites.size() > 2
                  ? pass_through(*view, method_named(method), sites, budget)
                  : Router(*view, method_named(method), sites.size() - 1, budget).through(sites);
  if (legs.size() + 1 < sites.size()) return std::nullopt;
  return RouteHandle{view, std::move(legs), {}, {}};
}

template <auto kFill>
py::array_t<double> table(const View& view, const SitesHandle& starts, const SitesHandle& ends,
                          const Budget& budget, std::string_view method,
                          std::vector<size_t> shape) {
  py::array_t<double> costs(shape);
  double* const cells = costs.mutable_data();
  {
    const py::gil_scoped_release released;
    kFill(view, method_named(method), starts.on(view).sites, ends.on(view).sites, budget, cells);
  }
  return costs;
}

py::array_t<double> pairs(const View& view, const SitesHandle& starts, const SitesHandle& ends,
                          const Budget& budget, std::string_view method) {
  if (starts.sites.size() != ends.sites.size())
    throw std::invalid_argument("pairs need as many ends as starts");
  return table<pair_costs>(view, starts, ends, budget, method, {starts.sites.size()});
}

py::array_t<double> matrix(const View& view, const SitesHandle& starts, const SitesHandle& ends,
                           const Budget& budget, std::string_view method) {
  budget.check_memory(8.0 * double(starts.sites.size()) * double(ends.sites.size()));
  return table<matrix_costs>(view, starts, ends, budget, method,
                             {starts.sites.size(), ends.sites.size()});
}

}  // namespace

void bind_routing(py::module_& module) {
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
      .def_property_readonly("is_ready", [](const View& self) { return self.prefers_hierarchy(1); })
      .def_property_readonly("is_symmetric",
                             [](const View& self) {
                               return self.weighted().cost.is_symmetric &&
                                      !self.weighted().closures && !self.changes().live;
                             })
      .def("route", route, "sites"_a, "budget"_a, "method"_a = "ch", py::kw_only(),
           "continue_straight"_a = false, WithoutGil())
      .def("pairs", pairs, "starts"_a, "ends"_a, "budget"_a, "method"_a = "ch")
      .def("matrix", matrix, "starts"_a, "ends"_a, "budget"_a, "method"_a = "ch");
}

}  // namespace byway
