#include "alternatives/alternatives.hpp"

#include "bindings/handles.hpp"

namespace byway {

void bind_alternatives(py::module_& module) {
  // The numbers are those of AlternativesMethod and Similarity.
  module.def("alternatives", [](const SharedView& view, const Site& start, const Site& end,
                                int method, size_t k, double theta, int similarity,
                                double max_stretch, const Budget& budget) {
    Alternatives found;
    {
      const py::gil_scoped_release released;
      found = find_alternatives(*view, checked(view->graph(), start), checked(view->graph(), end),
                                {k, theta, Similarity(similarity), max_stretch},
                                AlternativesMethod(method), budget);
    }
    return std::tuple(routes_of(view, std::move(found.legs)), to_array(found.similarities),
                      found.is_optimal, found.is_exhausted, found.was_stopped);
  });
}

}  // namespace byway
