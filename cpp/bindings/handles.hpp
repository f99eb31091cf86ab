// What Python holds of the native objects.
#pragma once

#include <pybind11/native_enum.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

#include "graph/site_list.hpp"
#include "routing/view.hpp"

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

// The stop, and which of its candidates, at the end of each leg.
using Visits = std::vector<std::pair<uint32_t, uint32_t>>;

struct RouteHandle {
  SharedView view;
  Route legs;
  Visits visits;
  std::optional<double> score;
};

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
};

}  // namespace byway
