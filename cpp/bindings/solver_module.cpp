// The extension byway_solvers._loops: the inner loops of the built-in solvers. Like any plugin's,
// it works on the views and sites that the engine hands out. See solvers/byway_solvers/_loops.pyi.
#include "bindings/handles.hpp"

namespace byway {
void bind_stops(py::module_& module);
void bind_tours(py::module_& module);
void bind_multicost(py::module_& module);
void bind_alternatives(py::module_& module);
}  // namespace byway

PYBIND11_MODULE(_loops, module) {
  pybind11::module_::import("byway.plugin");
  byway::translate_exceptions();
  byway::bind_stops(module);
  byway::bind_tours(module);
  byway::bind_multicost(module);
  byway::bind_alternatives(module);
}
