"""Checks a fleet's request, and finds its places, its times and each vehicle's view."""

import math
from collections.abc import Sequence
from typing import Any

from byway._native import LONGEST_TRIP, Calendar, Clock, OpeningHours, Site, SnapRole, Stay, View
from byway.clock.hours import intervals
from byway.clock.spelling import normalize_hours
from byway.errors import BywayError, InvalidQueryError, LimitError
from byway.fleet.driving import Fleet, Timing
from byway.fleet.parts import Job, Load, Stop, Vehicle
from byway.kinds.base import require_amount
from byway.kinds.times import Times, read_duration, refuse_without_clock
from byway.limits import Limits
from byway.plugin.problem import OffRoadError, Problem
from byway.travellers import read_speed
from byway.v1 import query_pb2
from byway.v1.place_pb2 import Place
from byway.v1.query_pb2 import Restrictions, Speed
from byway.views import require_few_closures

_MAX_VEHICLES, _MAX_FIGURES, _MAX_DEPOTS, _MAX_SKILLS, _MAX_VIEWS = 1000, 16, 16, 100, 64
_MAX_PRIORITY, _MAX_AMOUNT = 100, 1e15
# Where no shift ends, a plan looks so far ahead for a place to open.
_HOURS_HORIZON = 8 * 86400 * 10**6
_NO_CONDITIONS = Calendar(lambda first, last: [])


def _require_at_most(most: int, count: int, field: str) -> None:
    if count > most:
        raise LimitError(f"there are {count:,}, and the limit is {most:,}", field=field)


def _amount(value: float, field: str, *, may_be_infinite: bool = False) -> float:
    require_amount(value, field, may_be_infinite=may_be_infinite)
    if _MAX_AMOUNT < value < math.inf:
        raise InvalidQueryError(f"{value:g} is above {_MAX_AMOUNT:g}", field=field)
    return value


class FleetReader:
    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._problem, self._limits, self._request = problem, limits, problem.request
        query = problem.query
        self._times = Times(problem) if query.depart_at or query.arrive_by else None
        self._views: dict[bytes, tuple[View, View | None]] = {}
        self._sites: list[Site | None] = []
        self._stops: list[Stop] = []
        self._stays: list[tuple[int, list[tuple[int, int]], OpeningHours | None]] = []
        self._depots: dict[tuple[bytes, View, float], int] = {}

    def read(self) -> Fleet:
        problem, request = self._problem, self._request
        given = {f"fleet.vehicles[{index}]": one for index, one in enumerate(request.vehicles)}
        if not given:
            raise InvalidQueryError("give one or more", field="fleet.vehicles")
        _require_at_most(_MAX_VEHICLES, len(given), "fleet.vehicles")
        count = len(request.jobs) + 2 * len(request.shipments)
        self._limits.require("max_stops", count, "fleet.jobs", "stops")
        skills = {skill for job in (*request.jobs, *request.shipments) for skill in job.skills}
        _require_at_most(_MAX_SKILLS, len(skills), "fleet.jobs.skills")
        self._figures = len(request.vehicles[0].capacity)
        _require_at_most(_MAX_FIGURES, self._figures, "fleet.vehicles[0].capacity")
        views = {field: self._views_of(vehicle, field) for field, vehicle in given.items()}
        shifts = {field: self._shift(vehicle, field) for field, vehicle in given.items()}
        self._last_shift_end = max(latest for _, latest in shifts.values())

        # A job has one site for all vehicles, so it heeds only restrictions that all of them have.
        (self._view_of_jobs, _), *others = self._views.values()
        self._view_of_jobs = problem.view if others else self._view_of_jobs
        jobs = [self._job(job, f"fleet.jobs[{i}]") for i, job in enumerate(request.jobs)]
        jobs += [
            self._shipment(s, f"fleet.shipments[{i}]") for i, s in enumerate(request.shipments)
        ]
        reloads = {
            field: self._reloads(one, views[field][0], field) for field, one in given.items()
        }
        vehicles = [
            self._vehicle(vehicle, views[field], shifts[field], reloads[field], field)
            for field, vehicle in given.items()
        ]
        counts_time = bool(self._times) and (problem.query.cost or problem.graph.costs[0]) == "time"
        has_schedules = problem.graph._file.has_section("when.texts.text")
        depot = self._sites[-1]
        assert depot
        return Fleet(
            vehicles,
            jobs,
            self._stops,
            problem.gather([site or depot for site in self._sites]),
            counts_time,
            counts_time and not request.count_only_driving,
            not (self._times and has_schedules) or request.ignore_rush_hours,
            self._timing(self._times) if self._times else None,
            problem.budget,
            problem.gather,
            lambda progress: problem._report(progress) if request.report_progress else None,
        )

    def _views_of(self, vehicle: query_pb2.Vehicle, field: str) -> tuple[View, View | None]:
        query, graph, budget = self._problem.query, self._problem.graph, self._problem.budget
        own = query_pb2.Vehicle(restrictions=vehicle.restrictions, speed=vehicle.speed)
        if (key := own.SerializeToString(deterministic=True)) in self._views:
            return self._views[key]
        if len(self._views) == _MAX_VIEWS:
            cause = f"they may have {_MAX_VIEWS} different restrictions and speeds"
            raise LimitError(cause, field="fleet.vehicles")
        both = Restrictions()
        both.MergeFrom(query.restrictions)
        both.MergeFrom(vehicle.restrictions)
        for name, figure in query.restrictions.vehicle.items():
            if both.vehicle[name] >= 0:  # or else the view refuses it
                stricter = min if graph._file.is_tolerance(graph.limits.index(name)) else max
                both.vehicle[name] = stricter(figure, both.vehicle[name])
        try:
            require_few_closures(both, self._limits)
            if vehicle.speed.ByteSize():
                speeds = (read_speed(s, graph._traveller) for s in (query.speed, vehicle.speed))
                factors, tops = zip(*speeds, strict=True)
                graph = graph.at_speed(Speed(factor=math.prod(factors), max_kmh=min(tops)))
            view = graph.view(query.cost, both, query.preferences, budget)
            self._views[key] = view, graph.view("time", both, None, budget) if self._times else None
        except (InvalidQueryError, LimitError) as error:
            raise _within(field, error) from None
        return self._views[key]

    def _shift(self, vehicle: query_pb2.Vehicle, field: str) -> tuple[float, float]:
        if self._times:
            return self._seconds(self._times.window(vehicle.shift, f"{field}.shift"))
        if vehicle.shift.ByteSize() or vehicle.HasField("max_working_seconds"):
            name = "shift" if vehicle.shift.ByteSize() else "max_working_seconds"
            raise InvalidQueryError("it needs depart_at", field=f"{field}.{name}")
        return 0, math.inf

    def _seconds(self, window: tuple[int, int]) -> tuple[float, float]:
        assert self._times
        earliest, latest = (moment - self._times.moment for moment in window)
        return max(earliest, 0) / 1e6, latest / 1e6 if latest < LONGEST_TRIP else math.inf

    def _load(self, figures: Sequence[float], field: str, *, is_capacity: bool = False) -> Load:
        if len(figures) != self._figures and (figures or is_capacity):
            cause = f"it has {len(figures)} figures, and the first capacity has {self._figures}"
            raise InvalidQueryError(cause, field=field)
        checked = (_amount(figure, field, may_be_infinite=is_capacity) for figure in figures)
        return tuple(checked) or (0.0,) * self._figures

    def _job(self, job: query_pb2.Job, field: str) -> Job:
        loads = (
            self._load(getattr(job, name), f"{field}.{name}") for name in ("delivery", "pickup")
        )
        return self._with_stops(job, {field: job}, *loads, field=field)

    def _shipment(self, shipment: query_pb2.Shipment, field: str) -> Job:
        amount = self._load(shipment.amount, f"{field}.amount")
        ends = {f"{field}.pickup": shipment.pickup, f"{field}.delivery": shipment.delivery}
        return self._with_stops(shipment, ends, amount, amount, field=field)

    def _with_stops(
        self, job: Any, calls: dict[str, Any], delivery: Load, pickup: Load, *, field: str
    ) -> Job:
        if job.priority > _MAX_PRIORITY:
            raise InvalidQueryError(f"it is above {_MAX_PRIORITY}", field=f"{field}.priority")
        first, off_road = len(self._stops), ""
        for name, call in calls.items():
            self._problem.budget.check()
            site = None
            try:
                site = self._site(call.place, f"{name}.place", self._view_of_jobs)
            except OffRoadError as error:
                off_road = error.cause
            self._add_stop(site, call, name)
        stops = tuple(range(first, len(self._stops)))
        return Job(stops, delivery, pickup, frozenset(job.skills), job.priority, off_road)

    def _site(self, place: Place, field: str, view: View) -> Site:
        return self._problem._site(place, field, SnapRole.STOP, view)

    def _add_stop(self, site: Site | None, call: Any, field: str) -> None:
        self._sites.append(site)
        if not (times := self._times):
            refuse_without_clock(call, field, "depart_at")
            self._stops.append(Stop(0, [(0, math.inf)]))
            return
        duration = read_duration(call.duration_seconds, f"{field}.duration_seconds")
        windows, text = times.windows(call, field), call.opening_hours.strip()
        hours = None
        if readable := text and normalize_hours(text):
            ahead = min(self._last_shift_end * 1e6, _HOURS_HORIZON)
            opened = intervals([readable], times.zone, times.moment, times.moment + int(ahead) + 1)
            windows = [
                (max(earliest, since), min(latest, until - 1))
                for earliest, latest in windows
                for _, since, until in opened
            ]
        elif text:
            hours = OpeningHours([None], [True])
        windows = _apart([(max(earliest, times.moment), latest) for earliest, latest in windows])
        self._stays.append((duration, windows, hours))
        self._stops.append(Stop(duration / 1e6, [*map(self._seconds, windows)]))

    def _reloads(self, vehicle: query_pb2.Vehicle, view: View, field: str) -> tuple[int, ...]:
        if not vehicle.HasField("reload"):
            return ()
        reload, field = vehicle.reload, f"{field}.reload"
        _require_at_most(_MAX_DEPOTS, len(reload.depots), f"{field}.depots")
        if not (reload.depots or vehicle.HasField("start")):
            raise InvalidQueryError(
                "give one, or give the vehicle a start", field=f"{field}.depots"
            )
        stops = []
        for index, place in enumerate(reload.depots or [vehicle.start]):
            key = place.SerializeToString(), view, reload.duration_seconds
            if key not in self._depots:
                self._depots[key] = len(self._stops)
                call = query_pb2.ShipmentEnd(duration_seconds=reload.duration_seconds)
                self._add_stop(self._site(place, f"{field}.depots[{index}]", view), call, field)
            stops.append(self._depots[key])
        return tuple(stops)

    def _vehicle(
        self,
        vehicle: query_pb2.Vehicle,
        views: tuple[View, View | None],
        shift: tuple[float, float],
        reloads: tuple[int, ...],
        field: str,
    ) -> Vehicle:
        def end(name: Any) -> int | None:
            if not vehicle.HasField(name):
                return None
            place = getattr(vehicle, name)
            if (key := (place.SerializeToString(), views[0], -1)) not in self._depots:
                self._depots[key] = len(self._sites)
                self._sites.append(self._site(place, f"{field}.{name}", views[0]))
            return self._depots[key]

        def limit(name: Any) -> float:
            given = getattr(vehicle, name) if vehicle.HasField(name) else math.inf
            return _amount(given, f"{field}.{name}", may_be_infinite=True)

        if not (vehicle.HasField("start") or vehicle.HasField("end")):
            raise InvalidQueryError("missing; give a start, an end or both", field=f"{field}.start")
        return Vehicle(
            *views,
            end("start"),
            end("end"),
            self._load(vehicle.capacity, f"{field}.capacity", is_capacity=True),
            frozenset(vehicle.skills),
            _amount(vehicle.fixed_cost, f"{field}.fixed_cost"),
            *shift,
            limit("max_working_seconds"),
            limit("max_cost"),
            reloads,
            vehicle.reload.max_count if vehicle.reload.HasField("max_count") else math.inf,
        )

    def _timing(self, times: Times) -> Timing:
        stays, departure, spell = self._stays, times.moment, times.zone.spell
        budget, calendar = self._problem.budget, self._problem.graph._calendars().of_roads
        calendar = _NO_CONDITIONS if self._request.ignore_rush_hours else calendar
        anytime = 0, [(0, departure + LONGEST_TRIP)], None

        def moment(seconds: float) -> int:
            return departure + round(min(seconds * 1e6, LONGEST_TRIP))

        def clock(view: View, after: float, own: Sequence[Stay]) -> Clock:
            return Clock(view, calendar, moment(after), False, True, own, spell)

        def stay(stop: int | None, deadline: float) -> Stay:
            duration, windows, hours = anytime if stop is None else stays[stop]
            last = moment(deadline) - duration
            windows = _apart([(earliest, min(latest, last)) for earliest, latest in windows])
            return Stay(duration, windows or [(0, 0)], hours, budget)

        return Timing(clock, stay, departure, spell)


def _apart(windows: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Rising, with those that overlap joined, and those that are empty left out."""
    joined: list[tuple[int, int]] = []
    for earliest, latest in sorted(window for window in windows if window[0] <= window[1]):
        if joined and earliest <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(joined[-1][1], latest)
        else:
            joined.append((earliest, latest))
    return joined


def _within(field: str, error: BywayError) -> BywayError:
    return type(error)(error.cause, field=f"{field}.{error.field}", index=error.index)
