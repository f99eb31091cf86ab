#include "base/lanes.hpp"
#include "base/parallel.hpp"
#include "bindings/handles.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace byway {

void bind_base(py::module_& module) {
  py::class_<Cancellation, std::shared_ptr<Cancellation>>(module, "Cancellation")
      .def(py::init())
      .def("set", [](Cancellation& cancellation) { cancellation.is_set = true; });

  py::class_<Budget>(
      module, "Budget",
      "What one query may spend. Native calls raise once it is spent; Python loops call `check`.")
      .def(py::init([](double seconds, size_t memory_bytes,
                       std::optional<std::shared_ptr<Cancellation>> cancellation) {
             return Budget(seconds, memory_bytes, cancellation.value_or(nullptr));
           }),
           "seconds"_a, "memory_bytes"_a = SIZE_MAX, "cancellation"_a = py::none())
      .def_property_readonly("seconds_left", &Budget::seconds_left)
      .def_property_readonly("memory_bytes", &Budget::memory_bytes)
      .def("check", &Budget::check,
           "Raise TimeLimitError or CancelledError if the query must stop.")
      .def("share", &Budget::share, "fraction"_a,
           "A budget that ends after this share of the time left.")
      .def("without_deadline", &Budget::without_deadline,
           "For the short work that turns the best result so far into a route.");

  module.def("core_count", core_count);
  module.def("search_counts", []() -> py::typing::Dict<py::str, int> {
    return py::dict("queue_pushes"_a = search_counts.queue_pushes,
                    "queue_pops"_a = search_counts.queue_pops,
                    "swept_vertices"_a = search_counts.swept_vertices);
  });

  py::native_enum<Instructions>(module, "Instructions", "enum.Enum")
      .value("PLAIN", Instructions::kPlain)
      .value("BASELINE", Instructions::kBaseline)
      .value("AVX2", Instructions::kAvx2)
      .value("AVX512", Instructions::kAvx512)
      .finalize();
  module.def("available_instructions", available_instructions);
  module.def(
      "use_instructions", [](Instructions chosen) { chosen_instructions = chosen; }, "chosen"_a);

  // By default glibc hands each large block back to the kernel, and a table or a sweep then pays
  // for its pages again. It is a setting of the whole process, so only our own commands make it.
  module.def("keep_freed_memory", [] {
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
    // malloc_trim() can shrink only the first arena fully.
    mallopt(M_ARENA_MAX, int(core_count() + 3) / 4);
#endif
  });
  module.def("release_freed_memory", [] {
    const py::gil_scoped_release released;
    Pools::empty_all();
#ifdef __GLIBC__
    malloc_trim(0);
#endif
  });
}

}  // namespace byway
