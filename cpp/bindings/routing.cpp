#include "bindings/handles.hpp"
#include "routing/passing.hpp"
#include "routing/shared_views.hpp"

namespace byway {
namespace {

std::optional<RouteHandle> route(const SharedView& view, std::vector<Site> sites,
                                 const Budget& budget, Method method, bool continue_straight) {
  sites = checked_route(view->graph(), std::move(sites));
  const bool passes = continue_straight && sites.size() > 2;
  const size_t searches = (sites.size() - 1) * (passes ? kSearchesForAPassingLeg : 1);
  Router router(*view, method, searches, budget);
  auto legs = passes ? router.passing(sites) : router.through(sites);
  if (legs.size() + 1 < sites.size()) return std::nullopt;
  return RouteHandle{view, std::move(legs), {}, {}};
}

template <bool kIsMatrix>
auto table(const View& view, const SitesHandle& starts, const SitesHandle& ends,
           const Budget& budget, Method method, const std::vector<std::string>& totals) {
  return cost_table(kIsMatrix, view, nullptr, starts, ends, budget, method, totals);
}

SharedView make_view(std::shared_ptr<GraphFile> file, size_t cost,
                     const std::vector<uint32_t>& avoided, const std::vector<double>& vehicle,
                     std::optional<std::shared_ptr<LiveState>> live,
                     std::optional<std::shared_ptr<Closures>> closures, std::vector<double> factors,
                     std::optional<std::shared_ptr<OwnSpeed>> own_speed) {
  if (factors.size() > file->metrics.label_names.size()) throw py::index_error();
  Filter filter(file->metrics.classes, file->metrics.ceiling(avoided, vehicle));
  std::optional<py::gil_scoped_release> released;
  if (!factors.empty()) released.emplace();
  Changes changes{live.value_or(nullptr), closures.value_or(nullptr), std::move(factors),
                  own_speed.value_or(nullptr)};
  return std::make_shared<View>(std::move(file), cost, std::move(filter), std::move(changes));
}

bool is_live(const View& view) {
  const auto& live = view.changes().live;
  if (view.changes().own_speed) return true;
  return live && std::ranges::any_of(live->metrics->changed, [](auto& cost) { return bool(cost); });
}

bool is_symmetric(const View& view) {
  return view.weighted().cost.is_symmetric && !view.weighted().closures && !view.changes().live;
}

}  // namespace

py::array_t<double> cost_table(bool is_matrix, const View& view, const Clock* clock,
                               const SitesHandle& starts, const SitesHandle& ends,
                               const Budget& budget, Method method,
                               const std::vector<std::string>& totals) {
  const Span<Site> from = starts.on(view).sites, to = ends.on(view).sites;
  if (is_matrix)
    budget.check_memory(8.0 * double(from.size()) * double(to.size()) * double(1 + totals.size()));
  if (!is_matrix && from.size() != to.size())
    throw std::invalid_argument("pairs need as many ends as starts");
  std::vector<uint32_t> others;
  for (const std::string& name : totals) others.push_back(view.metrics().cost_index(name));
  auto shape = is_matrix ? std::vector{from.size(), to.size()} : std::vector{from.size()};
  if (!totals.empty()) shape.insert(shape.begin(), 1 + totals.size());
  py::array_t<double> costs(shape);
  const Table table{view, clock, from, to, is_matrix, others, costs.mutable_data()};
  without_gil([&] { fill(table, method, budget); });
  return costs;
}

void bind_routing(py::module_& module) {
  module.def("write_views", [](const std::vector<SharedView>& views, const py::bytes& path) {
    const std::string name = path;
    const py::gil_scoped_release released;
    write_views(views, name);
  });
  module.def("adopt_views", [](const GraphFile& file, int opened) {
    adopt_views(file, Sections::map("--view", opened));
  });
  py::class_<View, SharedView>(module.attr("View"))
      .def(py::init(&make_view), "file"_a, "cost"_a, "avoided"_a, "vehicle"_a, "live"_a = nullptr,
           "closures"_a = nullptr, "factors"_a = std::vector<double>(), "own_speed"_a = nullptr)
      .def_property_readonly(
          "is_live", is_live,
          "Whether any cost differs from the file's, so that an index of your own is stale.")
      .def_property_readonly(
          "is_ready", [](const View& self) { return self.indexes().prefers_hierarchy(1); },
          "Whether a single route will use a hierarchy made for these very restrictions.")
      .def_property_readonly("_is_stored",
                             [](const View& self) {
                               return !self.needs_customizing() && self.stored().plain->core == 0;
                             })
      .def_property_readonly("is_symmetric", is_symmetric,
                             "Whether every trip is known to cost the same both ways.")
      .def("route", route, "sites"_a, "budget"_a, "method"_a = "ch", py::kw_only(),
           "continue_straight"_a = false, WithoutGil(),
           "The cheapest route through the sites in order, if there is one.")
      .def("pairs", table<false>, "starts"_a, "ends"_a, "budget"_a, "method"_a = "ch",
           py::kw_only(), "totals"_a = std::vector<std::string>())
      .def("matrix", table<true>, "starts"_a, "ends"_a, "budget"_a, "method"_a = "ch",
           py::kw_only(), "totals"_a = std::vector<std::string>());
}

}  // namespace byway
