#include "solvers/matching/matching.hpp"

#include "bindings/handles.hpp"

namespace byway {
namespace {

struct Matched {
  std::vector<RouteHandle> routes;
  std::vector<double> confidences, lats, lons, metres;
  std::vector<int32_t> parts;
};

Matched match(const SharedView& view, const Array<double>& lats, const Array<double>& lons,
              const Array<double>& seconds, double accuracy, std::optional<size_t> length_cost,
              bool has_leg_per_fix, const Budget& budget) {
  if (lons.size() != lats.size() || (seconds.size() && seconds.size() != lats.size()))
    throw std::invalid_argument("the lists differ in length");
  const py::gil_scoped_release released;
  std::vector<Point> fixes;
  for (py::ssize_t i = 0; i < lats.size(); ++i)
    fixes.push_back(Point::from_degrees(lats.data()[i], lons.data()[i]));
  const Cost* const lengths = length_cost ? &view->file().metrics.costs.at(*length_cost) : nullptr;
  Matching found =
      match_trace(*view, {fixes, span_of(seconds), accuracy}, lengths, has_leg_per_fix, budget);
  Matched matched{{}, std::move(found.confidences), {}, {}, {}, {}};
  for (Route& route : found.routes) matched.routes.push_back({view, std::move(route), {}, {}});
  for (const auto& [route, position, metres] : found.landings) {
    matched.parts.push_back(int32_t(route));
    matched.lats.push_back(route == kNone ? NAN : position.lat / Point::kPerDegree);
    matched.lons.push_back(route == kNone ? NAN : position.lon / Point::kPerDegree);
    matched.metres.push_back(metres);
  }
  return matched;
}

}  // namespace

void bind_matching(py::module_& module) {
  py::class_<Matched>(module, "Matched")
      .def_readonly("routes", &Matched::routes)
      .def_readonly("confidences", &Matched::confidences)
      .def_property_readonly("parts", array_of(&Matched::parts))
      .def_property_readonly("lats", array_of(&Matched::lats))
      .def_property_readonly("lons", array_of(&Matched::lons))
      .def_property_readonly("metres", array_of(&Matched::metres));
  module.def("match", match, "view"_a, "lats"_a, "lons"_a, "seconds"_a, "accuracy"_a,
             "length_cost"_a, "has_leg_per_fix"_a, "budget"_a);
}

}  // namespace byway
