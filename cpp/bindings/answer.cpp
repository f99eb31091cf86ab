#include "answer/blockers.hpp"
#include "answer/message_size.hpp"
#include "answer/osrm_json.hpp"
#include "answer/polyline.hpp"
#include "answer/route_message.hpp"
#include "bindings/handles.hpp"

namespace byway {
namespace {

double total_value(const RouteHandle& route, const Cost& cost) {
  const auto sum_of = [&](const Cost& of) {
    Distance sum = 0;
    for (const Leg& leg : route.legs) sum += total(route.view->graph(), of, leg);
    return sum;
  };
  if (route.journeys) {
    const bool is_time = &cost == &route.view->metrics().costs[route.view->cost_index()];
    return is_time ? double(route.journeys->end() - route.journeys->departure()) / kSecond
                   : cost.scale.value(sum_of(cost));
  }
  if (!route.clock) {
    double value = cost.scale.value(sum_of(cost));
    if (route.battery && (&cost == &route.view->weighted().cost ||
                          &cost == &route.view->metrics().costs[route.view->cost_index()])) {
      for (const Charge& charge : route.battery->charges) value += charge.seconds;
    }
    return value;
  }
  const Clock& clock = route.clock->clock;
  const Cost& time = clock.time.weighted().cost;
  if (&cost != &time && (!clock.counts_time || &cost != &route.view->weighted().cost))
    return cost.scale.value(sum_of(cost));
  const Moment elapsed = route.timetable->end() - route.timetable->departure;
  const double surcharge =
      &cost == &time ? 0 : cost.scale.value(std::max(sum_of(cost), sum_of(time)) - sum_of(time));
  return elapsed > kLongestTrip ? INFINITY : double(elapsed) / kSecond + surcharge;
}

py::typing::Dict<py::str, double> totals_of(const RouteHandle& route) {
  const Metrics& metrics = route.view->metrics();
  py::dict totals;
  for (size_t i = 0; i < metrics.costs.size(); ++i)
    totals[py::str(metrics.cost_names[i])] = total_value(route, metrics.costs[i]);
  return totals;
}

py::array_t<uint32_t> arcs_of(const RouteHandle& route) {
  std::vector<uint32_t> arcs;
  for (const Leg& leg : route.legs) arcs.insert(arcs.end(), leg.arcs.begin(), leg.arcs.end());
  return to_array(arcs);
}

// Each as the fields of a byway.v1.Blocker.
std::vector<Fields> blockers(const View& view, const RouteHandle& route, size_t max_count) {
  std::vector<Fields> listed;
  const Graph& graph = view.graph();
  for (const auto& [arc, name, limit] : find_blockers(view.weighted(), route.legs, max_count)) {
    py::dict fields = name.empty() ? py::dict("closure"_a = "")
                      : limit      ? py::dict("limit"_a = name, "limit_value"_a = *limit)
                                   : py::dict("label"_a = name);
    const EdgeId edge = graph.arc_edge[arc];
    fields["edge"] = graph.edge_ids.as_text(edge);
    if (!graph.edge_street.empty()) fields["street"] = graph.street_names[graph.edge_street[edge]];
    if (has_points(graph, segment_of(graph, arc))) {
      const Point middle = Course(graph, segment_of(graph, arc)).position_at(0.5);
      fields["point"] = py::dict("lat"_a = middle.latitude(), "lon"_a = middle.longitude());
    }
    listed.emplace_back(fields);
  }
  return listed;
}

}  // namespace

double cost_of(const RouteHandle& route) { return total_value(route, route.view->weighted().cost); }

std::pair<double, std::string> encode(const RouteHandle& route,
                                      const std::vector<SharedSites>& stops,
                                      const RouteParts& parts) {
  std::vector<Visit> visits;
  for (const auto& [stop, candidate] : route.visits) {
    const auto places = stop < stops.size() ? Span<uint32_t>(stops[stop]->on(*route.view).places)
                                            : Span<uint32_t>();
    visits.push_back({stop, candidate, candidate < places.size() ? places[candidate] : kNone});
  }
  const double cost = route.score ? *route.score : cost_of(route);
  RouteOptions options{*route.view, parts, cost, {}, route.battery.get()};
  if (route.journeys) {
    if (visits.size() > route.journeys->stays.size())
      throw std::invalid_argument("there are more visits than stops");
    options.timing = {nullptr, route.view->cost_index(), route.clock->format_time};
    return {cost, encode_route(*route.journeys, visits, options)};
  }
  if (route.clock)
    options.timing = {&*route.timetable, route.clock->clock.time.cost_index(),
                      route.clock->format_time};
  return {cost, encode_route(route.legs, visits, options)};
}

void bind_answer(py::module_& module) {
  py::class_<RouteHandle>(module, "Route", "A path in legs, one from each site to the next.")
      .def_property_readonly("cost", cost_of)
      .def_property_readonly("totals", totals_of)
      .def_property_readonly("arcs", arcs_of)
      .def_readwrite("visits", &RouteHandle::visits,
                     "The stop, and which of its candidates, at the end of each leg. "
                     "Assign the whole list.")
      .def_readwrite("score", &RouteHandle::score, "Reported as the route's cost, if set.");

  py::class_<MessageSize>(module, "MessageSize")
      .def_readonly("bytes", &MessageSize::bytes)
      .def_readonly("messages", &MessageSize::messages)
      .def_readonly("texts", &MessageSize::texts)
      .def_readonly("is_whole", &MessageSize::is_whole)
      .def_property_readonly("memory", &MessageSize::memory);
  struct SchemaHandle {
    Schema types;
  };
  py::class_<SchemaHandle>(module, "Schema")
      .def(py::init<Schema>(), "types"_a)
      .def(
          "message_size",
          [](const SchemaHandle& self, const py::bytes& data, size_t first, size_t max_memory) {
            return measure_message(std::string_view(data).substr(first), self.types, max_memory);
          },
          "data"_a, "first"_a, "max_memory"_a);
  module.def("last_field", [](const py::bytes& data, uint32_t number) {
    return py::bytes(last_field(data, number));
  });

  py::class_<Language, std::shared_ptr<Language>>(module, "Language")
      .def(py::init<Language::Phrases>(), "phrases"_a);
  py::class_<RouteParts>(module, "RouteParts")
      .def(
          py::init([](bool has_path, std::optional<std::shared_ptr<Language>> language,
                      bool has_intersections, bool has_segments, std::vector<std::string> details) {
            return RouteParts{has_path, language.value_or(nullptr), has_intersections, has_segments,
                              std::move(details)};
          }));
  module.def(
      "encode_route",
      [](const RouteHandle& route, const std::vector<SharedSites>& stops, const RouteParts& parts) {
        const auto [cost, bytes] = encode(route, stops, parts);
        return std::pair(cost, py::bytes(bytes));
      },
      "route"_a, "stops"_a, "parts"_a);
  module.def("encode_polyline", [](const Array<double>& degrees) {
    std::vector<Point> points;
    for (py::ssize_t i = 0; i + 1 < degrees.size(); i += 2)
      points.push_back(Point::from_degrees(degrees.data()[i], degrees.data()[i + 1]));
    return encode_polyline(points);
  });
  module.def("osrm_route",
             [](const py::bytes& route, std::string_view mode, std::string_view geometries,
                std::string_view overview, const std::vector<std::string>& annotations) {
               return py::bytes(osrm_route(route, {mode, geometries, overview, annotations}));
             });
  module.def("osrm_table", [](const Array<double>& cells) {
    return py::bytes(osrm_table(span_of(cells), cells.shape(0), cells.shape(1)));
  });
  module.def("find_blockers", blockers, "view"_a, "route"_a, "most"_a);
}

}  // namespace byway
