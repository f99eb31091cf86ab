#include "bindings/handles.hpp"
#include "solvers/charging/methods.hpp"

namespace byway {
namespace {

struct BatteryHandle {
  SharedView view;
  MaybeClock clock;
  Battery figures;
  std::optional<SharedSites> chargers;
  std::vector<double> kw;
  std::optional<Stay> hours;  // of the chargers, with a clock

  ChargingProblem problem_of(Errands errands, bool has_start = true) const {
    const SiteList* const sites = chargers ? &(*chargers)->on(*view) : nullptr;
    return {{std::move(errands), has_start, nullptr, sites},
            figures,
            kw,
            clock_of(clock),
            hours ? &*hours : nullptr};
  }
};

const Stay kNoStay{0, {{0, kInfinity - 1}}, {}, {}};

struct ChargingOutcome {
  std::optional<RouteHandle> route;
  double cost, lower_bound;  // from the clock's departure, even if the route leaves later
  bool is_proven;
  std::optional<ChargingGap> gap;
};

ChargingOutcome plan(const BatteryHandle& self, const ChargingProblem& problem,
                     const ChargingEffort& effort, const Budget& budget) {
  ChargingPlan found = plan_charging(problem, effort, budget);
  ChargingOutcome outcome{std::nullopt, found.cost, found.lower_bound, found.is_proven, found.gap};
  if (found.legs.empty()) return outcome;
  RouteHandle& route = outcome.route.emplace(RouteHandle{self.view, found.legs, {}, {}});
  for (const auto [stop, candidate] : found.visits) route.visits.emplace_back(stop, candidate);
  if (self.clock) {
    const std::vector<Stay> stays = found.stays(problem);
    const auto calls = to_vector(stays, [](const Stay& stay) { return Call{&stay}; });
    route.timetable = timetable_of(*(route.clock = *self.clock), route.legs, calls);
  }
  route.battery = std::make_shared<BatteryUse>(std::move(found.use));
  return outcome;
}

// As Clock.route takes its sites and visits.
ChargingOutcome plan_through(const BatteryHandle& self, std::vector<Site> sites,
                             const Visits& visits, bool continue_straight,
                             const ChargingEffort& effort, const Budget& budget) {
  sites = checked_route(self.view->graph(), std::move(sites));
  if (visits.size() >= sites.size() || (continue_straight && !visits.empty()))
    throw std::invalid_argument("there are more visits than legs, or the route makes no stops");
  ChargingProblem problem =
      self.problem_of({*self.view, sites[0], sites.back(), {}, {0, {}}, true});
  if (visits.size() + 1 == sites.size()) problem.end.reset();
  std::deque<SiteList> lists;
  for (size_t i = 1; i < sites.size() - problem.end.has_value(); ++i) {
    problem.stops.push_back(
        &lists.emplace_back(std::vector{continue_straight ? sites[i].on_road() : sites[i]}));
    if (self.clock) problem.stays.push_back((*self.clock)->stay_at(visits, i - 1));
  }
  std::optional<Passages> passages;
  if (continue_straight)
    passages.emplace((problem.clock ? problem.clock->view : *self.view).weighted(), sites,
                     kForward);
  if (passages && passages->waypoints.size() > 2) problem.pass(*passages, lists);
  ChargingOutcome outcome = plan(self, problem, effort, budget);
  if (outcome.route) outcome.route->visits = visits;
  return outcome;
}

std::optional<RouteHandle> route_with_charges(const BatteryHandle& self,
                                              const std::vector<Site>& sites, const Budget& budget,
                                              bool continue_straight, const Visits& visits) {
  constexpr double kUsualTrip = 3600;
  ChargingOutcome outcome = plan_through(self, sites, visits, continue_straight,
                                         {kUsualTrip, 0, INFINITY, SIZE_MAX}, budget);
  budget.check();
  return std::move(outcome.route);
}

ChargingOutcome plan_stops(const BatteryHandle& self, const Site& start,
                           const std::optional<Site>& end, const std::vector<SharedSites>& stops,
                           const Visits& precedence, bool is_sequence, const ChargingEffort& effort,
                           const Budget& budget) {
  ChargingProblem problem =
      self.problem_of({*self.view, start, end, {}, {stops.size(), precedence}, is_sequence});
  for (const auto& stop : stops) problem.stops.push_back(&stop->on(*self.view));
  if (self.clock) problem.stays = (*self.clock)->stays;
  return plan(self, problem, effort, budget);
}

std::optional<RouteHandle> without_charging(const BatteryHandle& self, RouteHandle route) {
  if (&route.view->file() != &self.view->file())
    throw std::invalid_argument("the route belongs to another graph");
  if (route.battery) return route;
  auto use = std::make_shared<BatteryUse>(BatteryUse{self.figures});
  if (!use->settle(self.view->metrics(), route.legs, {})) return std::nullopt;
  route.battery = std::move(use);
  return route;
}

// As the fields of a Reached.
Fields range(const BatteryHandle& self, const SitesHandle& places,
             const std::vector<double>& cost_limits, size_t max_labels, const Budget& budget) {
  ChargingProblem problem =
      self.problem_of({*self.view, {}, {}, {&places.on(*self.view)}, {0, {}}, true}, false);
  problem.stays = {kNoStay};
  const Range range =
      without_gil([&] { return find_range(problem, cost_limits, max_labels, budget); });
  const Isochrone& found = range.isochrone;
  return py::dict("nodes"_a = to_array(found.nodes), "costs"_a = to_array(found.costs),
                  "places"_a = to_array(found.origins), "areas"_a = found.areas,
                  "optimal"_a = range.is_exact);
}

}  // namespace

void bind_battery(py::module_& module) {
  using Points = std::vector<std::pair<double, double>>;
  py::class_<BatteryHandle>(module, "Battery",
                            "A query's battery and chargers, under its view and its clock.")
      .def(py::init([](SharedView view, MaybeClock clock, double capacity, double start,
                       double reserve, double end, Points consumption, double climb, double descent,
                       double stop_seconds, Points curve, std::optional<SharedSites> chargers,
                       const Array<double>& kw, std::optional<Stay> hours) {
             return BatteryHandle{
                 view,
                 clock,
                 {capacity, start, reserve, end, consumption, climb, descent, stop_seconds, curve},
                 chargers,
                 {kw.data(), kw.data() + kw.size()},
                 hours};
           }),
           "view"_a, "clock"_a, "capacity"_a, "start"_a, "reserve"_a, "end"_a, "consumption"_a,
           "climb"_a, "descent"_a, "stop_seconds"_a, "curve"_a, "chargers"_a, "kw"_a, "hours"_a)
      .def_readonly("chargers", &BatteryHandle::chargers)
      .def_property_readonly("stop_seconds",
                             [](const BatteryHandle& self) { return self.figures.stop_seconds; })
      .def("route", route_with_charges, "sites"_a, "budget"_a, py::kw_only(),
           "continue_straight"_a = false, "visits"_a = Visits(), WithoutGil(),
           "The best route through the sites, with the charges that it needs.")
      .def("without_charging", without_charging, "route"_a,
           "The same route with its levels, or None if the battery does not last.");

  py::class_<ChargingEffort>(module, "ChargingEffort")
      .def(py::init<double, double, double, size_t>(), "quickest"_a, "epsilon"_a, "to_beat"_a,
           "max_labels"_a);
  py::class_<ChargingGap>(module, "ChargingGap")
      .def_property_readonly("ends",
                             [](const ChargingGap& gap) {
                               return std::pair(unless_none(gap.from), unless_none(gap.to));
                             })
      .def_readonly("metres", &ChargingGap::metres)
      .def_readonly("needs_kwh", &ChargingGap::needs_kwh)
      .def_readonly("has_kwh", &ChargingGap::has_kwh)
      .def_readonly("lasts_metres", &ChargingGap::lasts_metres)
      .def_property_readonly("last_point", [](const ChargingGap& gap) {
        const Point point = gap.last_point;
        return point.is_known() ? std::optional(std::pair(point.latitude(), point.longitude()))
                                : std::nullopt;
      });
  py::class_<ChargingOutcome>(module, "ChargingOutcome")
      .def_readonly("route", &ChargingOutcome::route)
      .def_readonly("cost", &ChargingOutcome::cost)
      .def_readonly("lower_bound", &ChargingOutcome::lower_bound)
      .def_readonly("is_proven", &ChargingOutcome::is_proven)
      .def_readonly("gap", &ChargingOutcome::gap);
  module.def("charge_through", plan_through, WithoutGil());
  module.def("charge_among_stops", plan_stops, WithoutGil());
  module.def("range_of", range);
}

}  // namespace byway
