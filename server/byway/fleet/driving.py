"""A fleet as its solver receives it. It drives an assignment exactly, and finds what it breaks."""

import contextlib
import functools
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from byway import _native
from byway._native import Budget, Clock, Route, Site, Sites, Stay, View
from byway.errors import LimitError, TimeLimitError
from byway.fleet.parts import Assignment, Driven, Job, Load, Stop, Vehicle
from byway.v1.answer_pb2 import Progress

_SECONDS_BETWEEN_REPORTS = 2
_ROUNDING = 1e-6
# The cheapest roads that keep all windows can take long to prove. The quickest are always at hand.
_SHARE_FOR_CHEAPEST_ROADS = 0.02


@dataclass(frozen=True)
class Timing:
    """What a fleet with a clock needs of the calendar."""

    clock: Callable[[View, float, Sequence[Stay]], Clock]
    """A view from so many seconds after the departure on. Its routes leave late."""
    stay: Callable[[int | None, float], Stay]
    """Of a stop, or of none, so that it is over by a deadline."""
    departure: int
    spell: Callable[[int], str]

    def seconds_to(self, moment: int) -> float:
        return (moment - self.departure) / 1e6


@dataclass
class Fleet:
    """Times are seconds after the query's departure. Without a clock, nothing takes any time."""

    vehicles: Sequence[Vehicle]
    jobs: Sequence[Job]
    """The query's jobs, and then its shipments."""
    stops: Sequence[Stop]
    sites: Sites
    """Of each stop, and then of the vehicles' starts and ends."""
    counts_time: bool
    """Whether there is a clock, and the query's cost is time."""
    counts_waits: bool
    """Whether a route then costs all the time from its departure to its end."""
    is_steady: bool
    """Whether each leg takes equally long at any hour."""
    _timing: Timing | None
    _budget: Budget
    _gather: Callable[[Sequence[Site]], Sites]
    _send: Callable[[Progress], None]
    _began: float = field(default_factory=time.monotonic)
    _reported: float = 0

    def __post_init__(self) -> None:
        self.job_of = {stop: job for job in self.jobs for stop in job.stops}
        """By stop. A reload has none."""
        self._driven: dict[Assignment, Driven] = {}

    def travel_times(
        self, vehicle: Vehicle, sites: Sequence[int], after: float | None = None
    ) -> NDArray[np.float64]:
        """From these sites to all, by the quickest roads: leaving then, or without rush hours."""
        if not (self._timing and vehicle.time_view):
            raise ValueError("the fleet has no clock")
        starts = self._gather([self.sites[index] for index in sites])
        if after is None or self.is_steady:
            return vehicle.time_view.matrix(starts, self.sites, self._budget)
        clock = self._timing.clock(vehicle.time_view, after, ())
        return clock.matrix(starts, self.sites, self._budget)

    def report(self, served: int, cost: float) -> None:
        """Tell the caller of the best plan so far. Call it as often as you like."""
        if (seconds := time.monotonic() - self._began) >= self._reported + _SECONDS_BETWEEN_REPORTS:
            self._reported = seconds
            self._send(Progress(seconds=seconds, served=served, cost=cost))

    def drive(self, assignment: Assignment) -> Driven:
        """It is not held to the time limit, and is remembered until `forget`."""
        if assignment not in self._driven:
            self._driven[assignment] = self._drive(assignment)
        return self._driven[assignment]

    def forget(self, but: Sequence[Assignment] = ()) -> None:
        """Free the memory of the routes that have been driven."""
        self._driven = {kept: self._driven[kept] for kept in but if kept in self._driven}

    def _drive(self, assignment: Assignment) -> Driven:
        vehicle, stops = self.vehicles[assignment.vehicle], assignment.stops
        faulty = functools.partial(Driven, assignment)
        if fault := self._order_fault(vehicle, stops):
            return faulty(*fault)
        loads = self._loads(vehicle, stops)
        for stop, load in zip((None, *stops), loads, strict=True):
            if not vehicle.holds(load):
                return faulty("its load passes its capacity", stop)
        if self._timing:
            return self._drive_under_clock(self._timing, assignment, loads)
        sites, budget = self._sites_of(vehicle, stops), self._budget.without_deadline()
        if not (route := vehicle.view.route(sites, budget)):
            legs = (sites[index : index + 2] for index in range(len(stops)))
            blocked = (
                s for s, leg in zip(stops, legs, strict=True) if not vehicle.view.route(leg, budget)
            )
            return faulty("it has no route", next(blocked, None))
        return self._finished(assignment, route, route.cost, loads)

    def _order_fault(self, vehicle: Vehicle, stops: Sequence[int]) -> tuple[str, int | None] | None:
        order = {stop: index for index, stop in enumerate(stops)}
        served = [stop for stop in stops if stop not in vehicle.reloads]
        if not served or len({*served}) < len(served):
            return "it serves nothing, or makes a stop twice", None
        if len(stops) - len(served) > vehicle.max_reloads:
            return "it reloads too often", None
        for stop in served:
            if not (job := self.job_of.get(stop)) or job.off_road:
                return "it cannot stop there", stop
            if not job.skills <= vehicle.skills:
                return "it lacks a skill", stop
            if not order.get(job.stops[0], math.inf) <= order.get(job.stops[-1], -1):
                return "a shipment is not picked up and then delivered", stop
        return None

    def _loads(self, vehicle: Vehicle, stops: Sequence[int]) -> list[Load]:
        """A reload takes off all pickups, and takes on the deliveries up to the next one."""
        loads = np.zeros((1 + len(stops), len(vehicle.capacity)))
        trip_ends = [index for index, stop in enumerate(stops, 1) if stop in vehicle.reloads]
        first, ends = 0, iter(trip_ends)
        last = next(ends, None)
        for index, stop in enumerate(stops, 1):
            if not (job := self.job_of.get(stop)):
                first, last = index, next(ends, None)
            elif len(job.stops) == 1:
                loads[first:index] += job.delivery
                loads[index:last] += job.pickup
            elif stop == job.stops[0]:
                loads[index : stops.index(job.stops[1]) + 1] += job.pickup
        return [*map(tuple, loads.tolist())]

    def _sites_of(self, vehicle: Vehicle, stops: Sequence[int]) -> list[Site]:
        start = stops[0] if vehicle.start is None else vehicle.start
        return [self.sites[at] for at in (start, *stops, vehicle.end) if at is not None]

    def _finished(
        self,
        assignment: Assignment,
        route: Route,
        cost: float,
        loads: Sequence[Load],
        departure: float = 0,
        times: Sequence[tuple[float, float, float]] = (),
    ) -> Driven:
        vehicle = self.vehicles[assignment.vehicle]
        end = times[-1][2] if times else 0
        if (late := end - vehicle.latest) > _ROUNDING:
            return Driven(assignment, "it ends after its shift", late=late)
        if (late := end - departure - vehicle.max_working) > _ROUNDING:
            return Driven(assignment, "it passes its working time", late=late)
        if cost > vehicle.max_cost + _ROUNDING:
            return Driven(assignment, "it passes its max_cost")
        route.visits = [
            (stop, vehicle.reloads.index(stop) if stop in vehicle.reloads else 0)
            for stop in assignment.stops
        ]
        route.score = cost
        return Driven(assignment, "", None, 0, cost, departure, times, loads, route)

    def _drive_under_clock(
        self, timing: Timing, assignment: Assignment, loads: Sequence[Load]
    ) -> Driven:
        vehicle, stops = self.vehicles[assignment.vehicle], assignment.stops
        after, sites = max(assignment.after, vehicle.earliest), self._sites_of(vehicle, stops)
        calls = [*stops, *[None] * (vehicle.end is not None)]
        visits = [(index, 0) for index in range(len(calls))]

        def clock_on(view: View | None, deadline: float) -> Clock:
            assert view
            stays = [timing.stay(stop, math.inf) for stop in calls[:-1]]
            return timing.clock(view, after, [*stays, timing.stay(calls[-1], deadline)])

        def finished(route: Route) -> Driven:
            departure, moments = _native.moments_of(route)
            times = [(a, b, c) for a, b, c in (map(timing.seconds_to, at) for at in moments)]
            standing = sum(leave - arrival for arrival, _, leave in times)
            cost = route.cost - standing * (self.counts_time and not self.counts_waits)
            began = timing.seconds_to(departure)
            return self._finished(assignment, route, max(cost, 0), loads, began, times)

        quickest, budget = clock_on(vehicle.time_view, math.inf), self._budget.without_deadline()
        if not (route := quickest.route(sites, budget, visits=visits)):
            return self._first_miss(assignment, sites, quickest)
        priced = clock_on(vehicle.view, vehicle.latest)
        if not priced.is_priced:
            return finished(route)
        driven = finished(_native.retimed(clock_on(vehicle.view, math.inf), route))
        if not driven.late:
            with contextlib.suppress(TimeLimitError, LimitError):
                brief = self._budget.share(_SHARE_FOR_CHEAPEST_ROADS)
                if route := priced.route(sites, brief, visits=visits):
                    return min(finished(route), driven, key=lambda one: one.cost)
        return driven

    def _first_miss(self, assignment: Assignment, sites: Sequence[Site], clock: Clock) -> Driven:
        """Of a route that does not exist under its clock."""
        began = max(assignment.after, self.vehicles[assignment.vehicle].earliest)
        now, budget = 0.0, self._budget.without_deadline()
        for index, stop in enumerate(assignment.stops):
            here, there = (self._gather([site]) for site in sites[index : index + 2])
            arrival = now + float(clock.pairs(here, there, budget, after=now)[0])
            if math.isinf(arrival):
                return Driven(assignment, "it has no route", stop)
            if math.isinf(now := clock.leave(index, 0, arrival)):
                closes = max((latest for _, latest in self.stops[stop].windows), default=0)
                return Driven(assignment, "it misses a window", stop, began + arrival - closes)
        return Driven(assignment, "it has no route")
