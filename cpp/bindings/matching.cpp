#include "solvers/matching/matching.hpp"

#include "bindings/handles.hpp"

namespace byway {
namespace {

// As the fields of a Matched.
Fields match(const SharedView& view, const Array<double>& lats, const Array<double>& lons,
             const Array<double>& seconds, double accuracy, std::optional<size_t> length_cost,
             bool has_leg_per_fix, const Budget& budget) {
  if (lons.size() != lats.size() || (seconds.size() && seconds.size() != lats.size()))
    throw std::invalid_argument("the lists differ in length");
  std::vector<Point> fixes;
  for (py::ssize_t i = 0; i < lats.size(); ++i)
    fixes.push_back(Point::from_degrees(lats.data()[i], lons.data()[i]));
  const Cost* const lengths = length_cost ? &view->file().metrics.costs.at(*length_cost) : nullptr;
  Matching found = without_gil([&] {
    return match_trace(*view, {fixes, span_of(seconds), accuracy}, lengths, has_leg_per_fix,
                       budget);
  });
  std::vector<RouteHandle> routes;
  for (Route& route : found.routes) routes.push_back({view, std::move(route), {}, {}});
  std::vector<int32_t> parts;
  std::vector<double> landed_lats, landed_lons, distances;
  for (const auto& [route, position, metres] : found.landings) {
    parts.push_back(int32_t(route));
    landed_lats.push_back(route == kNone ? NAN : position.latitude());
    landed_lons.push_back(route == kNone ? NAN : position.longitude());
    distances.push_back(metres);
  }
  return py::dict("routes"_a = std::move(routes), "confidences"_a = found.confidences,
                  "parts"_a = to_array(parts), "lats"_a = to_array(landed_lats),
                  "lons"_a = to_array(landed_lons), "distances_meters"_a = to_array(distances));
}

}  // namespace

void bind_matching(py::module_& module) {
  module.def("match", match, "view"_a, "lats"_a, "lons"_a, "seconds"_a, "accuracy"_a,
             "length_cost"_a, "has_leg_per_fix"_a, "budget"_a);
}

}  // namespace byway
