// What Python holds of the native objects.
#pragma once

#include <pybind11/native_enum.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/typing.h>

#include <optional>

#include "battery/battery.hpp"
#include "clock/tables.hpp"
#include "clock/timetable.hpp"
#include "graph/course.hpp"
#include "graph/site_list.hpp"
#include "transit/transit.hpp"

namespace byway {

namespace py = pybind11;
using namespace py::literals;

using WithoutGil = py::call_guard<py::gil_scoped_release>;
using SharedView = std::shared_ptr<View>;

// The fields of a protobuf message, as keyword arguments for its constructor.
using Fields = py::kwargs;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
Span<T> span_of(const Array<T>& array) {
  return {array.data(), size_t(array.size())};
}

template <class T>
py::array_t<T> to_array(const std::vector<T>& values) {
  return py::array_t<T>(py::ssize_t(values.size()), values.data());
}

auto without_gil(auto&& work) {
  const py::gil_scoped_release released;
  return work();
}

inline std::optional<uint32_t> unless_none(uint32_t id) {
  return id == kNone ? std::nullopt : std::optional(id);
}

// A plugin can hand in a site that it kept from another graph.
inline const Site& checked(const Graph& graph, const Site& site) {
  if (!lies_on(graph, site)) throw std::invalid_argument("the site belongs to another graph");
  return site;
}

inline std::vector<Site> checked_route(const Graph& graph, std::vector<Site> sites) {
  if (sites.empty()) throw std::invalid_argument("a route needs a site");
  if (sites.size() == 1) sites.push_back(sites[0]);
  for (const Site& site : sites) checked(graph, site);
  return sites;
}

// An inner node is a spot in mid-segment to a search, and a node to a plugin.
struct SiteHandle : Site {
  SiteHandle(const Graph& graph, const Site& site, uint32_t of_stop = kNone)
      : Site(site), at(node_at(graph, site)), stop(of_stop) {}
  NodeId at;
  uint32_t stop;  // of a timetable, which only public transport heeds; or kNone
};

struct SitesHandle : SiteList {
  SitesHandle(std::shared_ptr<const GraphFile> of, std::vector<Site> all,
              std::vector<uint32_t> of_places = {}, std::vector<uint32_t> of_stops = {})
      : SiteList(std::move(all), std::move(of_places)),
        owner(std::move(of)),
        stops(std::move(of_stops)) {}

  uint32_t stop_of(size_t index) const { return stops.empty() ? kNone : stops[index]; }

  const SiteList& on(const View& view) const {
    if (owner.get() != &view.file())
      throw std::invalid_argument("the sites belong to another graph");
    return *this;
  }

  std::shared_ptr<const GraphFile> owner;
  std::vector<uint32_t> stops;  // as in a SiteHandle; empty if it has none
};

using SharedSites = std::shared_ptr<SitesHandle>;

// The costs of all pairs of a start and an end, or else of each start with its own end. With
// `totals`, such a table for each of those costs follows. `clock` may be null.
py::array_t<double> cost_table(bool is_matrix, const View& view, const Clock* clock,
                               const SitesHandle& starts, const SitesHandle& ends,
                               const Budget& budget, Method method,
                               const std::vector<std::string>& totals);

// The stop, and which of its candidates, at the end of each leg.
using Visits = std::vector<std::pair<uint32_t, uint32_t>>;

struct ClockHandle {
  Moment moment(double seconds) const {
    if (!(seconds >= 0)) throw std::invalid_argument("a time is negative or not a number");
    return std::min(clock.departure + clock.ticks_of(seconds), clock.last + 1);
  }
  const Stay& stay(uint32_t stop, uint32_t candidate) const {
    if (stop >= stays.size() ||
        (stays[stop].hours && candidate >= stays[stop].hours->calendars.size()))
      throw py::index_error("there is no such stop, or candidate");
    return stays[stop];
  }
  // At the end of a leg, with its one candidate. Past the visits, it asks for nothing.
  Stay stay_at(const Visits& visits, size_t leg) const {
    if (leg >= visits.size()) return {0, {{0, kInfinity - 1}}, {}, {}};
    return stay(visits[leg].first, visits[leg].second).at(visits[leg].second);
  }

  SharedView view;
  std::shared_ptr<Calendar> calendar;
  Clock clock;
  bool leaves_late;
  std::vector<Stay> stays;  // in real time
  std::function<std::string(Moment)> format_time;
};

using SharedClock = std::shared_ptr<ClockHandle>;
using MaybeClock = std::optional<SharedClock>;

inline const Clock* clock_of(const MaybeClock& handle) {
  return handle ? &(*handle)->clock : nullptr;
}

struct RouteHandle {
  SharedView view;
  Route legs;
  Visits visits;
  std::optional<double> score;
  SharedClock clock = nullptr;
  std::optional<Timetable> timetable = {};  // with a clock
  std::shared_ptr<const BatteryUse> battery = nullptr;
  std::shared_ptr<const TransitRoute> journeys = nullptr;  // with it, `legs` are the walks
};

// There is a call at the end of each leg, as far as they go.
Timetable timetable_of(const ClockHandle& clock, Span<Leg> legs, Span<Call> calls);

// With its timetable, if there is a clock.
RouteHandle route_of(const SharedView& view, const MaybeClock& clock, Route legs,
                     Visits visits = {});
// Likewise, but a route that leaves late may take other roads, to leave later still.
RouteHandle best_route_of(const SharedClock& clock, Route legs, const Visits& visits, bool passes,
                          const Budget& budget);

// In the query's cost, whatever its score.
double cost_of(const RouteHandle& route);

struct RouteParts;
// Its cost, and its bytes as an entry of Answer.routes.
std::pair<double, std::string> encode(const RouteHandle& route,
                                      const std::vector<SharedSites>& stops,
                                      const RouteParts& parts);

inline auto routes_of(const SharedView& view, const MaybeClock& clock, std::vector<Leg> legs) {
  std::vector<RouteHandle> routes;
  for (Leg& leg : legs) routes.push_back(route_of(view, clock, {std::move(leg)}));
  return routes;
}

// Those of a Reached.
struct Isochrone;
Fields fields_of(const Isochrone& found);

// What a method for stops or tours found.
struct Outcome {
  std::optional<Visits> visits;  // none without a route
  double lower_bound;
  bool is_proven;
  std::optional<RouteHandle> route = {};  // under a clock
};

}  // namespace byway

namespace pybind11::detail {

// A function that takes a Site accepts Python's Site, which is a SiteHandle.
template <>
struct type_caster<byway::Site> {
  PYBIND11_TYPE_CASTER(byway::Site, make_caster<byway::SiteHandle>::name);

  bool load(handle given, bool) {
    make_caster<byway::SiteHandle> site;
    if (!site.load(given, false)) return false;
    value = cast_op<const byway::SiteHandle&>(site);
    return true;
  }
};

template <>
struct type_caster<byway::Method> {
  PYBIND11_TYPE_CASTER(byway::Method, const_name("typing.Literal['ch', 'ch-alt', 'dijkstra']"));

  bool load(handle given, bool) {
    using enum byway::Method;
    make_caster<std::string> text;
    if (!text.load(given, false)) return false;
    const std::string& word = text;
    if (word != "ch" && word != "ch-alt" && word != "dijkstra")
      throw std::invalid_argument("the method is one of ch, ch-alt and dijkstra");
    value = word == "ch" ? kHierarchy : word == "ch-alt" ? kLandmarks : kDijkstra;
    return true;
  }
};

}  // namespace pybind11::detail
