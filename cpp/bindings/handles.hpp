// What Python holds of the native objects.
#pragma once

#include <pybind11/native_enum.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

#include "clock/timed_router.hpp"
#include "clock/totals.hpp"
#include "graph/course.hpp"
#include "graph/site_list.hpp"

namespace byway {

namespace py = pybind11;
using namespace py::literals;

using WithoutGil = py::call_guard<py::gil_scoped_release>;
using SharedView = std::shared_ptr<View>;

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
  SiteHandle(const Graph& graph, const Site& site) : Site(site), at(node_at(graph, site)) {}
  NodeId at;
};

struct SitesHandle : SiteList {
  SitesHandle(std::shared_ptr<const GraphFile> of, std::vector<Site> all,
              std::vector<uint32_t> of_places = {})
      : SiteList(std::move(all), std::move(of_places)), owner(std::move(of)) {}

  const SiteList& on(const View& view) const {
    if (owner.get() != &view.file())
      throw std::invalid_argument("the sites belong to another graph");
    return *this;
  }

  std::shared_ptr<const GraphFile> owner;
};

using SharedSites = std::shared_ptr<SitesHandle>;

inline Method method_named(std::string_view name) {
  if (name == "ch") return Method::kHierarchy;
  if (name == "ch-alt") return Method::kLandmarks;
  if (name == "dijkstra") return Method::kDijkstra;
  throw std::invalid_argument("the method is one of ch, ch-alt and dijkstra");
}

// Without `totals`, `fill(starts, ends, costs)` makes it, without the interpreter's lock.
template <bool kIsMatrix, class Fill>
py::array_t<double> table_of(const View& view, const Clock* clock, const SitesHandle& starts,
                             const SitesHandle& ends, const Budget& budget, std::string_view method,
                             const std::vector<std::string>& totals, Fill&& fill) {
  const Span<Site> from = starts.on(view).sites, to = ends.on(view).sites;
  if (kIsMatrix)
    budget.check_memory(8.0 * double(from.size()) * double(to.size()) * double(1 + totals.size()));
  if (!kIsMatrix && from.size() != to.size())
    throw std::invalid_argument("pairs need as many ends as starts");
  const Strings& names = view.metrics().cost_names;
  std::vector<uint32_t> others;
  for (const std::string& name : totals) {
    for (others.push_back(0); names[others.back()] != name;) {
      if (++others.back() == names.size()) throw std::invalid_argument("there is no cost " + name);
    }
  }
  auto shape = kIsMatrix ? std::vector{from.size(), to.size()} : std::vector{from.size()};
  if (!totals.empty()) shape.insert(shape.begin(), 1 + totals.size());
  py::array_t<double> costs(shape);
  double* const cells = costs.mutable_data();
  {
    const py::gil_scoped_release released;
    if (totals.empty()) {
      fill(from, to, cells);
    } else {
      (kIsMatrix ? matrix_totals : pair_totals)({view, clock, from, to, others, cells},
                                                method_named(method), budget);
    }
  }
  return costs;
}

// The stop, and which of its candidates, at the end of each leg.
using Visits = std::vector<std::pair<uint32_t, uint32_t>>;

struct ClockHandle {
  ClockHandle(SharedView of, std::shared_ptr<Calendar> roads, Moment moment, bool is_last,
              std::vector<Stay> of_stops, std::function<std::string(Moment)> as_text)
      : view(std::move(of)),
        calendar(std::move(roads)),
        clock(*view, *calendar, moment - is_last * kLongestTrip),
        is_deadline(is_last),
        stays(std::move(of_stops)),
        spell(std::move(as_text)) {}

  Moment moment(double seconds) const {
    if (!(seconds >= 0)) throw std::invalid_argument("a time is negative or not a number");
    if (is_deadline) throw std::invalid_argument("with arrive_by, a clock has only routes");
    return std::min(clock.departure + clock.ticks_of(seconds), clock.last + 1);
  }
  const Stay& stay(uint32_t stop, uint32_t candidate) const {
    if (stop >= stays.size() ||
        (stays[stop].hours && candidate >= stays[stop].hours->calendars.size()))
      throw py::index_error("there is no such stop, or candidate");
    return stays[stop];
  }

  SharedView view;
  std::shared_ptr<Calendar> calendar;
  Clock clock;
  bool is_deadline;
  std::vector<Stay> stays;
  std::function<std::string(Moment)> spell;
};

using SharedClock = std::shared_ptr<ClockHandle>;

struct RouteHandle {
  SharedView view;
  Route legs;
  Visits visits;
  std::optional<double> score;
  SharedClock clock = nullptr;
  Timetable timetable = {};  // with a clock
};

// Its cost, and its bytes as an entry of Answer.routes.
std::pair<double, std::string> encode(const RouteHandle& route,
                                      const std::vector<SharedSites>& stops, bool has_path,
                                      bool has_steps);

inline std::vector<RouteHandle> routes_of(const SharedView& view, std::vector<Leg> legs) {
  std::vector<RouteHandle> routes(legs.size(), {view, Route(1), {}, {}});
  for (size_t i = 0; i < legs.size(); ++i) routes[i].legs[0] = std::move(legs[i]);
  return routes;
}

// What a method for stops or tours found.
struct Outcome {
  std::optional<Visits> visits;  // none without a route
  double lower_bound;
  bool is_proven;
  std::optional<uint32_t> missed = {};  // without a route: a stop that cannot be made in time
};

}  // namespace byway
