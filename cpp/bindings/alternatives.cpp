#include "solvers/alternatives/alternatives.hpp"

#include "bindings/handles.hpp"

namespace byway {
namespace {

struct AlternativeRoutes : Alternatives {
  std::vector<RouteHandle> routes;
};

AlternativeRoutes alternatives(const SharedView& view, const MaybeClock& clock, const Site& start,
                               const Site& end, AlternativesMethod method, size_t k, double theta,
                               Similarity similarity, double max_stretch, const Budget& budget) {
  auto found = find_alternatives(*view, clock_of(clock), checked(view->graph(), start),
                                 checked(view->graph(), end), {k, theta, similarity, max_stretch},
                                 method, budget);
  auto routes = routes_of(view, clock, std::move(found.legs));
  return {std::move(found), std::move(routes)};
}

}  // namespace

void bind_alternatives(py::module_& module) {
  py::native_enum<AlternativesMethod>(module, "AlternativesMethod", "enum.Enum")
      .value("KSP_DML", AlternativesMethod::kKspDml)
      .value("SSVP_DML", AlternativesMethod::kSsvpDml)
      .value("KSP_GREEDY", AlternativesMethod::kKspGreedy)
      .value("SSVP_GREEDY", AlternativesMethod::kSsvpGreedy)
      .value("PLATEAUS", AlternativesMethod::kPlateaus)
      .finalize();
  py::native_enum<Similarity>(module, "Similarity", "enum.Enum")
      .value("JACCARD", Similarity::kJaccard)
      .value("SHORTER", Similarity::kShorter)
      .value("LONGER", Similarity::kLonger)
      .finalize();
  py::class_<AlternativeRoutes>(module, "Alternatives")
      .def_readonly("routes", &AlternativeRoutes::routes)
      .def_property_readonly(
          "similarities", [](const AlternativeRoutes& self) { return to_array(self.similarities); })
      .def_readonly("collective_bound", &Alternatives::collective_bound)
      .def_readonly("is_optimal", &Alternatives::is_optimal)
      .def_readonly("is_exhausted", &Alternatives::is_exhausted)
      .def_readonly("was_stopped", &Alternatives::was_stopped);
  module.def("alternatives", alternatives, "view"_a, "clock"_a, "start"_a, "end"_a, "method"_a,
             "k"_a, "theta"_a, "similarity"_a, "max_stretch"_a, "budget"_a, WithoutGil());
}

}  // namespace byway
