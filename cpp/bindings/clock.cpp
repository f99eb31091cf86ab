#include <pybind11/functional.h>

#include "bindings/handles.hpp"
#include "solvers/windows/methods.hpp"

namespace byway {
namespace {

using Intervals = std::vector<std::tuple<uint32_t, Moment, Moment>>;

std::shared_ptr<Calendar> make_calendar(std::function<Intervals(Moment, Moment)> ask) {
  return std::make_shared<Calendar>([ask = std::move(ask)](Moment from, Moment until) {
    std::vector<Calendar::Interval> found;
    for (const auto& [condition, first, last] : ask(from, until))
      found.push_back({condition, first, last});
    return found;
  });
}

// Empty if there is no route.
Route legs_through(const ClockHandle& self, const Clock& clock, Span<Site> sites,
                   const Visits& visits, Method method, bool passes, const Budget& budget) {
  Errands errands{*self.view, sites[0], sites.back(), {}, {0, {}}, true};
  if (visits.size() + 1 == sites.size()) errands.end.reset();
  std::deque<SiteList> lists;
  std::vector<Stay> stays;
  for (size_t i = 1; i < sites.size() - errands.end.has_value(); ++i) {
    errands.stops.push_back(&lists.emplace_back(std::vector{sites[i]}));
    stays.push_back(self.stay_at(visits, i - 1));
  }
  return timed_route({errands, clock, std::move(stays), 0}, method, passes, budget);
}

std::optional<RouteHandle> route_through(const SharedClock& self, std::vector<Site> sites,
                                         const Budget& budget, Method method,
                                         bool continue_straight, const Visits& visits) {
  sites = checked_route(self->view->graph(), std::move(sites));
  const bool passes = continue_straight && sites.size() > 2;
  if (visits.size() >= sites.size() || (passes && !visits.empty()))
    throw std::invalid_argument("there are more visits than legs, or the route makes no stops");
  Route legs = legs_through(*self, self->clock, sites, visits, method, passes, budget);
  if (legs.empty()) return std::nullopt;
  return best_route_of(self, std::move(legs), visits, passes, budget);
}

template <bool kIsMatrix>
auto timed_table(const ClockHandle& self, const SitesHandle& starts, const SitesHandle& ends,
                 const Budget& budget, Method method, double after,
                 const std::vector<std::string>& totals) {
  const Clock later = self.clock.from(self.moment(after));
  return cost_table(kIsMatrix, *self.view, &later, starts, ends, budget, method, totals);
}

double seconds_within(const Clock& clock, Moment moment) {
  return moment > clock.last ? INFINITY : clock.seconds_to(moment);
}

double cross_arc(const ClockHandle& self, uint32_t arc, double after) {
  const Clock& clock = self.clock;
  if (arc >= clock.view.graph().arc_count()) throw py::index_error("there is no such arc");
  if (!clock.view.weighted().allows(ArcId(arc))) return INFINITY;
  return seconds_within(
      clock, TravelTimeFunction(clock, clock.direction).cross(ArcId(arc), self.moment(after)));
}

template <bool kHeedsHours>
double leave_stop(const ClockHandle& self, uint32_t stop, uint32_t candidate, double after) {
  Stay stay = self.stay(stop, candidate).under(self.clock);
  if (!kHeedsHours) stay.hours = nullptr;
  return seconds_within(self.clock, stay.leave(candidate, self.moment(after)));
}

}  // namespace

Timetable timetable_of(const ClockHandle& self, Span<Leg> legs, Span<Call> calls) {
  const Clock& clock = self.clock;
  Moment departure = clock.real(clock.departure);
  if (clock.direction == kBackward)
    departure = latest_departure(clock, legs, calls, departure - kLongestTrip, departure);
  Timetable timetable(clock, legs, calls, departure);
  if (!self.leaves_late || timetable.end() > clock.last) return timetable;
  return {clock, legs, calls, latest_departure(clock, legs, calls, departure, timetable.end())};
}

RouteHandle route_of(const SharedView& view, const MaybeClock& under, Route legs, Visits visits) {
  if (!under) return {view, std::move(legs), std::move(visits), {}};
  std::vector<Call> calls;
  for (const auto& [stop, candidate] : visits)
    calls.push_back({&(*under)->stay(stop, candidate), candidate});
  Timetable timetable = timetable_of(**under, legs, calls);
  return {view, std::move(legs), std::move(visits), {}, *under, std::move(timetable)};
}

RouteHandle best_route_of(const SharedClock& self, Route legs, const Visits& visits, bool passes,
                          const Budget& budget) {
  RouteHandle route = route_of(self->view, self, std::move(legs), visits);
  if (!self->leaves_late || self->clock.is_priced ||
      route.timetable->departure == self->clock.departure)
    return route;
  std::vector<Site> sites = {route.legs[0].from};
  for (const Leg& leg : route.legs) sites.push_back(leg.to);
  const Clock backward(self->view, *self->calendar, route.timetable->end(), kBackward);
  legs = legs_through(*self, backward, sites, visits, Method::kHierarchy, passes,
                      budget.without_deadline());
  if (legs.empty()) return route;
  RouteHandle other = route_of(self->view, self, std::move(legs), visits);
  const bool is_better = other.timetable->departure > route.timetable->departure &&
                         other.timetable->end() <= route.timetable->end();
  return is_better ? other : route;
}

void bind_clock(py::module_& module) {
  module.attr("LONGEST_TRIP") = kLongestTrip;  // in microseconds, as every Moment is
  py::class_<Calendar, std::shared_ptr<Calendar>>(module, "Calendar").def(py::init(&make_calendar));
  py::class_<OpeningHours, std::shared_ptr<OpeningHours>>(module, "OpeningHours")
      .def(py::init([](const std::vector<std::optional<std::shared_ptr<Calendar>>>& calendars,
                       std::vector<bool> is_unreadable) {
             OpeningHours hours{{}, std::move(is_unreadable)};
             for (const auto& one : calendars) hours.calendars.push_back(one.value_or(nullptr));
             return hours;
           }),
           "calendars"_a, "is_unreadable"_a);
  py::class_<Stay>(module, "Stay")
      .def(py::init([](Moment duration, const std::vector<std::pair<Moment, Moment>>& windows,
                       std::optional<std::shared_ptr<OpeningHours>> hours, const Budget& budget) {
             Stay stay{duration, {}, hours.value_or(nullptr), budget};
             for (const auto& [earliest, latest] : windows)
               stay.windows.push_back({earliest, latest});
             return stay;
           }),
           "duration"_a, "windows"_a, "hours"_a, "budget"_a);
  py::class_<ClockHandle, SharedClock>(
      module, "Clock",
      "A view from a query's departure on, or back from its arrival. Times are seconds from then; "
      "infinity is never.")
      .def(py::init([](SharedView view, std::shared_ptr<Calendar> roads, Moment moment,
                       bool is_deadline, bool leaves_late, std::vector<Stay> stays,
                       std::function<std::string(Moment)> format) {
             return ClockHandle{view,
                                roads,
                                {view, *roads, moment, Direction(is_deadline)},
                                leaves_late,
                                std::move(stays),
                                format};
           }),
           "view"_a, "calendar"_a, "moment"_a, "is_deadline"_a, "leaves_late"_a, "stays"_a,
           "format_time"_a)
      .def_property_readonly(
          "is_priced", [](const ClockHandle& self) { return self.clock.is_priced; },
          "Whether the query's cost is other than time, or has preferences.")
      .def("route", route_through, "sites"_a, "budget"_a, "method"_a = "ch", py::kw_only(),
           "continue_straight"_a = false, "visits"_a = Visits(), WithoutGil(),
           "The best route, making these stops at the sites after the first.")
      .def("pairs", timed_table<false>, "starts"_a, "ends"_a, "budget"_a, "method"_a = "ch",
           py::kw_only(), "after"_a = 0, "totals"_a = std::vector<std::string>(),
           "What each trip costs, if it leaves this long after the departure.")
      .def("matrix", timed_table<true>, "starts"_a, "ends"_a, "budget"_a, "method"_a = "ch",
           py::kw_only(), "after"_a = 0, "totals"_a = std::vector<std::string>())
      .def("cross", cross_arc, "arc"_a, "after"_a,
           "When the head of an arc is reached, if the arc is entered at `after`.")
      .def("leave", leave_stop<true>, "stop"_a, "candidate"_a, "after"_a,
           "When a stop is over, if it is reached at `after`.");
  // To explain why there is no route.
  module.def("leave_at_any_hour", leave_stop<false>);
  module.def("unpriced", [](const ClockHandle& self) {
    return ClockHandle{self.view, self.calendar, self.clock.unpriced(),
                       false,     self.stays,    self.format_time};
  });
  module.def("retimed", [](const SharedClock& self, const RouteHandle& route) {
    return route_of(self->view, self, route.legs, route.visits);
  });
  // The departure; and the arrival, the beginning and the end of the stop, for each leg.
  module.def("moments_of", [](const RouteHandle& route) {
    const Timetable& timetable = route.timetable.value();
    return std::pair(timetable.departure, to_vector(timetable.legs, [](const auto& entry) {
                       return std::tuple(entry.arrival, entry.begin, entry.leave);
                     }));
  });
  module.def("time_of_day", [](const ClockHandle& self, double after) {
    return self.format_time(self.clock.real(self.moment(after)));
  });
}

}  // namespace byway
