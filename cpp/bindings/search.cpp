#include "bindings/handles.hpp"
#include "search/parallel.hpp"

namespace byway {

void bind_search(py::module_& module) {
  py::class_<Cancellation, std::shared_ptr<Cancellation>>(module, "Cancellation")
      .def(py::init())
      .def("set", [](Cancellation& cancellation) { cancellation.is_set = true; });

  py::class_<Budget>(module, "Budget")
      .def(py::init<double, size_t, std::shared_ptr<Cancellation>>())
      .def_property_readonly("seconds_left", &Budget::seconds_left)
      .def_property_readonly("memory_bytes", &Budget::memory_bytes)
      .def("check", &Budget::check)
      .def("share", &Budget::share, py::arg("fraction"))
      .def("without_deadline", &Budget::without_deadline);

  module.def("core_count", core_count);
}

}  // namespace byway
