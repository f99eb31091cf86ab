#include "answer/bundle.hpp"
#include "answer/route_message.hpp"
#include "bindings/handles.hpp"

namespace byway {
namespace {

// Some queries of a bundle.
struct Trips {
  bool is_route;
  std::vector<Trip> all = {};
  std::vector<size_t> indexes = {};  // in the bundle
};

using Results = py::typing::List<py::typing::Union<RouteHandle, py::float_, py::none>>;

SharedView view_of(const Trip& trip) { return std::const_pointer_cast<View>(trip.view); }

// Two groups, which suit different solvers: the trips whose views have no hierarchy ready, and
// those whose views have.
std::array<Trips, 2> find_trips(const Bundle& bundle,
                                const std::vector<std::optional<SharedView>>& views,
                                double snap_radius, size_t first_number, const Budget& budget) {
  std::array<Trips, 2> found = {Trips{bundle.is_route}, Trips{bundle.is_route}};
  for (size_t i = 0; i < bundle.queries.size() && !budget.is_spent(); ++i) {
    if (!views.at(i)) continue;
    auto trip = find_trip(bundle.queries[i], bundle.is_route, *views[i], snap_radius);
    if (!trip) continue;
    if (trip->id.empty()) trip->id = std::to_string(first_number + i);
    Trips& trips = found[trip->view->indexes().prefers_hierarchy(1)];
    trips.all.push_back(std::move(*trip));
    trips.indexes.push_back(i);
  }
  return found;
}

// A lone route as a bundle of its own; empty if it is not plain, or a place cannot be found.
Trips lone_trip(const py::bytes& route, std::string id, const SharedView& view,
                double snap_radius) {
  auto query = read_plain_route(route);
  const py::gil_scoped_release released;
  auto trip = query ? find_trip(*query, true, view, snap_radius) : std::nullopt;
  if (!trip) return {true};
  trip->id = std::move(id);
  return {true, {std::move(*trip)}, {0}};
}

// Leaves out a trip that would hold up the others, and all that the budget does not reach.
template <class Result>
std::vector<std::optional<Result>> solve_each(const Trips& trips, const Budget& budget,
                                              auto&& solve) {
  std::vector<std::optional<Result>> results(trips.all.size());
  try {
    for (size_t i = 0; i < results.size(); ++i) {
      budget.check();
      if (!trips.all[i].view->indexes().is_hierarchy_due()) results[i] = solve(trips.all[i]);
    }
  } catch (const Stopped&) {
  }
  return results;
}

auto routes_of_trips(const Trips& trips, const Budget& budget, Method method) {
  return solve_each<RouteHandle>(
      trips, budget, [&](const Trip& trip) -> std::optional<RouteHandle> {
        Route legs = Router(*trip.view, method, 1, budget).through(trip.ends);
        if (legs.empty()) return std::nullopt;
        return RouteHandle{view_of(trip), std::move(legs), {}, {}};
      });
}

auto costs_of_trips(const Trips& trips, const Budget& budget, Method method) {
  return solve_each<double>(trips, budget, [&](const Trip& trip) {
    double cost;
    pair_costs(*trip.view, method, {&trip.ends[0], 1}, {&trip.ends[1], 1}, budget, &cost);
    return cost;
  });
}

std::string answer_of(const Trip& trip, const RouteHandle* route, const RouteParts& parts) {
  if (!route) return {};
  const auto [cost, written] = encode(*route, {}, parts);
  return encode_route_answer(trip, cost, written);
}

std::string answer_of(const Trip& trip, std::optional<double> cost, const RouteParts&) {
  return cost ? encode_pair_answer(trip, *cost) : std::string();
}

template <class Result>
std::vector<std::string> answers_of(const Trips& trips, const py::list& given,
                                    const RouteParts& parts) {
  const auto results = given.cast<std::vector<Result>>();
  if (results.size() != trips.all.size())
    throw std::invalid_argument("there must be one result for each trip");
  const py::gil_scoped_release released;
  std::vector<std::string> answers;
  for (size_t i = 0; i < results.size(); ++i)
    answers.push_back(answer_of(trips.all[i], results[i], parts));
  return answers;
}

// The answers, each prefixed by `head`, by their indexes in the bundle. Long ones are left out.
auto encode_answers(const Trips& trips, const Results& results, const py::bytes& head,
                    const RouteParts& parts, size_t max_bytes) {
  const auto answers = trips.is_route ? answers_of<const RouteHandle*>(trips, results, parts)
                                      : answers_of<std::optional<double>>(trips, results, parts);
  const std::string prefix = head;
  py::typing::Dict<int, py::bytes> by_index;
  for (size_t i = 0; i < answers.size(); ++i) {
    if (answers[i].empty() || answers[i].size() > max_bytes) continue;
    by_index[py::int_(trips.indexes[i])] = py::bytes(prefix + answers[i]);
  }
  return by_index;
}

}  // namespace

void bind_trips(py::module_& module) {
  py::class_<Trips>(module, "Trips",
                    "Many routes, or many single pairs, each with a view of its own.")
      .def("__len__", [](const Trips& self) { return self.all.size(); })
      .def(
          "__getitem__",
          [](const Trips& self, py::ssize_t index) {
            const Trip& trip = self.all.at(index < 0 ? index + self.all.size() : index);
            const Graph& graph = trip.view->graph();
            return std::tuple(view_of(trip), SiteHandle(graph, trip.ends[0]),
                              SiteHandle(graph, trip.ends[1]));
          },
          "index"_a, "A trip's view, start and end.")
      .def("routes", routes_of_trips, "budget"_a, "method"_a = "ch", WithoutGil(),
           "None where there is no route, or no time for it.")
      .def("costs", costs_of_trips, "budget"_a, "method"_a = "ch", WithoutGil(),
           "Infinity where there is no route; None where there is no time for it.")
      .def_property_readonly("_first", [](const Trips& self) { return self.indexes.at(0); })
      .def("_encode", encode_answers, "results"_a, "head"_a, "parts"_a, "max_bytes"_a);

  py::class_<Bundle>(module, "Bundle")
      .def_readonly("first", &Bundle::first)
      .def("__len__", [](const Bundle& self) { return self.queries.size(); })
      .def_property_readonly("restrictions",
                             [](const Bundle& self) {
                               return to_vector(self.queries, [](auto& query) {
                                 return py::bytes(query.restrictions);
                               });
                             })
      .def("trips", find_trips, "views"_a, "snap_radius"_a, "first_number"_a, "budget"_a,
           WithoutGil());
  module.def("lone_trip", lone_trip);
  module.def("find_bundles", [](const py::bytes& request) { return find_bundles(request); });
}

}  // namespace byway
