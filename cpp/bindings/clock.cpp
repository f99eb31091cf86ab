#include <pybind11/functional.h>

#include "bindings/handles.hpp"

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

std::optional<RouteHandle> timed_route(const SharedClock& self, std::vector<Site> sites,
                                       const Budget& budget, Method method, bool continue_straight,
                                       const Visits& visits) {
  sites = checked_route(self->view->graph(), std::move(sites));
  const bool passes = continue_straight && sites.size() > 2;
  if (visits.size() >= sites.size() || ((passes || self->is_deadline) && !visits.empty()))
    throw std::invalid_argument("there are more visits than legs, or the route makes no stops");
  std::vector<Call> calls;
  for (const auto& [stop, candidate] : visits)
    calls.push_back({&self->stay(stop, candidate), candidate});
  TimedRouter router(self->clock, method, budget);
  Moment departure = self->clock.departure;
  Route legs = self->is_deadline ? router.leaving_last(sites, passes, departure)
                                 : router.through(sites, calls, passes, departure);
  if (legs.empty()) return std::nullopt;
  Timetable timetable = router.timetable(legs, calls, departure);
  return RouteHandle{self->view, std::move(legs), visits, {}, self, std::move(timetable)};
}

template <bool kIsMatrix>
auto timed_table(const ClockHandle& self, const SitesHandle& starts, const SitesHandle& ends,
                 const Budget& budget, Method method, double after,
                 const std::vector<std::string>& totals) {
  const Clock later(*self.view, *self.calendar, self.moment(after));
  return cost_table(kIsMatrix, *self.view, &later, starts, ends, budget, method, totals);
}

double cross_arc(const ClockHandle& self, uint32_t arc, double after) {
  const Clock& clock = self.clock;
  if (arc >= clock.weighted.graph.arc_count()) throw py::index_error("there is no such arc");
  if (!clock.weighted.allows(ArcId(arc))) return INFINITY;
  return clock.seconds_to(TravelTimeFunction(clock).cross(ArcId(arc), self.moment(after)));
}

double leave_stop(const ClockHandle& self, uint32_t stop, uint32_t candidate, double after) {
  return self.clock.seconds_to(self.stay(stop, candidate).leave(candidate, self.moment(after)));
}

}  // namespace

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
      "A view from a query's departure on. Times are seconds since then; infinity is never.")
      .def(py::init<SharedView, std::shared_ptr<Calendar>, Moment, bool, std::vector<Stay>,
                    std::function<std::string(Moment)>>(),
           "view"_a, "calendar"_a, "moment"_a, "is_deadline"_a, "stays"_a, "format_time"_a)
      .def("route", timed_route, "sites"_a, "budget"_a, "method"_a = "ch", py::kw_only(),
           "continue_straight"_a = false, "visits"_a = Visits(), WithoutGil(),
           "The route that ends first, making these stops at the sites after the first.")
      .def("pairs", timed_table<false>, "starts"_a, "ends"_a, "budget"_a, "method"_a = "ch",
           py::kw_only(), "after"_a = 0, "totals"_a = std::vector<std::string>(),
           "How long each trip takes, if it leaves this long after the departure.")
      .def("matrix", timed_table<true>, "starts"_a, "ends"_a, "budget"_a, "method"_a = "ch",
           py::kw_only(), "after"_a = 0, "totals"_a = std::vector<std::string>())
      .def("cross", cross_arc, "arc"_a, "after"_a,
           "When the head of an arc is reached, if the arc is entered at `after`.")
      .def("leave", leave_stop, "stop"_a, "candidate"_a, "after"_a,
           "When a stop is over, if it is reached at `after`.");
}

}  // namespace byway
