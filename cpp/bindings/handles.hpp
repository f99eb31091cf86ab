// What Python holds of the native objects, for the engine's extension and for that of the solvers.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

#include "graph/site_list.hpp"
#include "hierarchy/view.hpp"

namespace byway {

namespace py = pybind11;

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
  SitesHandle(std::shared_ptr<const IndexedGraph> of, std::vector<Site> all,
              std::vector<uint32_t> of_places = {})
      : SiteList(std::move(all), std::move(of_places)), owner(std::move(of)) {}

  const SiteList& on(const View& view) const {
    if (owner.get() != &view.indexed())
      throw std::invalid_argument("the sites belong to another graph");
    return *this;
  }

  std::shared_ptr<const IndexedGraph> owner;
};

using SharedSites = std::shared_ptr<SitesHandle>;

struct RouteHandle {
  SharedView view;
  Route legs;
  std::vector<std::pair<uint32_t, uint32_t>> visits;  // the stop and candidate at each leg's end
  std::optional<double> score;
};

inline std::vector<RouteHandle> routes_of(const SharedView& view, std::vector<Leg> legs) {
  std::vector<RouteHandle> routes(legs.size(), {view, Route(1), {}, {}});
  for (size_t i = 0; i < legs.size(); ++i) routes[i].legs[0] = std::move(legs[i]);
  return routes;
}

// Each extension registers its own, since their copies of the C++ types need not be the same type.
inline void translate_exceptions() {
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    const auto raise = [](const char* name, const char* message) {
      // A path need not be UTF-8.
      const auto text = py::reinterpret_steal<py::str>(PyUnicode_DecodeFSDefault(message));
      py::set_error(py::module_::import("byway.errors").attr(name), text);
    };
    try {
      std::rethrow_exception(thrown);
    } catch (const FileError& error) {
      raise("FileError", error.what());
    } catch (const Stopped& stopped) {
      if (stopped.cause == StopCause::kTime) {
        raise("TimeLimitError", "time_limit_seconds: the time ran out before there was an answer");
      } else if (stopped.cause == StopCause::kMemory) {
        raise("LimitError", "the query needs more memory than its limit (--max-query-memory)");
      } else {
        raise("CancelledError", "the query was cancelled");
      }
    }
  });
}

}  // namespace byway
