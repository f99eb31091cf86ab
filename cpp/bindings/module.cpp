// The one extension, byway._native. The build writes its type stub from these bindings: see
// stub.py.
#include "bindings/handles.hpp"

namespace byway {

using Bind = void(py::module_& module);
Bind bind_base, bind_graph, bind_answer, bind_changes, bind_routing, bind_primitives;
Bind bind_trips, bind_clock, bind_builder, bind_drawing;
Bind bind_stops, bind_tours, bind_multicost, bind_alternatives, bind_reach, bind_matching;
Bind bind_battery, bind_transit;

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
  // A signature can name only the types that are bound before it, and nearly all name View.
  py::class_<View, SharedView>(
      module, "View",
      "One cost of a graph under one query's restrictions. Unreachable costs are infinite.");
  for (Bind* bind :
       {bind_base, bind_graph, bind_answer, bind_changes, bind_routing, bind_primitives, bind_trips,
        bind_clock, bind_builder, bind_drawing, bind_stops, bind_tours, bind_multicost,
        bind_alternatives, bind_reach, bind_matching, bind_battery, bind_transit})
    bind(module);
}
