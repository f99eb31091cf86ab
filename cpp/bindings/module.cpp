// The one extension, byway._native. Its types are described in server/byway/_native.pyi, and those
// of its part `loops`, for the built-in solvers, in solvers/byway_solvers/_loops.pyi.
#include "bindings/handles.hpp"

namespace byway {

using Bind = void(py::module_& module);
Bind bind_base, bind_graph, bind_answer, bind_changes, bind_routing, bind_primitives;
Bind bind_trips, bind_clock, bind_builder, bind_drawing;
Bind bind_stops, bind_tours, bind_multicost, bind_alternatives, bind_reach, bind_matching;

static void translate_exception(std::exception_ptr thrown) {
  const auto raise = [](const char* name, const char* cause, const char* field = "") {
    // A path need not be UTF-8.
    const auto text = py::reinterpret_steal<py::str>(PyUnicode_DecodeFSDefault(cause));
    const auto kind = py::module_::import("byway.errors").attr(name);
    py::set_error(kind, kind(text, "field"_a = field));
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const FileError& error) {
    raise("FileError", error.what());
  } catch (const Stopped& stopped) {
    if (stopped.cause == StopCause::kTime) {
      raise("TimeLimitError", "the time ran out before there was an answer", "time_limit_seconds");
    } else if (stopped.cause == StopCause::kMemory) {
      raise("LimitError", "the query needs more memory than its limit (--max-query-memory)");
    } else {
      raise("CancelledError", "the query was cancelled");
    }
  }
}

}  // namespace byway

PYBIND11_MODULE(_native, module) {
  using namespace byway;
  py::register_local_exception_translator(translate_exception);
  for (Bind* bind : {bind_base, bind_graph, bind_answer, bind_changes, bind_routing,
                     bind_primitives, bind_trips, bind_clock, bind_builder, bind_drawing})
    bind(module);
  auto loops = module.def_submodule("loops");
  py::class_<Outcome>(loops, "Outcome")
      .def(py::init<std::optional<Visits>, double, bool>(), "visits"_a, "lower_bound"_a,
           "is_proven"_a)
      .def_readonly("visits", &Outcome::visits)
      .def_readonly("lower_bound", &Outcome::lower_bound)
      .def_readonly("is_proven", &Outcome::is_proven)
      .def_readonly("missed", &Outcome::missed);
  for (Bind* bind :
       {bind_stops, bind_tours, bind_multicost, bind_alternatives, bind_reach, bind_matching})
    bind(loops);
}
