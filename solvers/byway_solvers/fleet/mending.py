"""Makes a plan valid under the exact times, and learns from the stops that were late."""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from byway.fleet.parts import Job, Vehicle
from byway.plugin import Assignment, Driven, Fleet
from byway_solvers.fleet.legs import Legs, Matrix

_SPARE_SECONDS = 20
_KEPT_SHARE = 0.95  # of a margin, from one plan to the next
_LATER_DEPARTURES = 6
_PLACES_TRIED = 6


class Mender:
    def __init__(self, fleet: Fleet, has_time: Callable[[], bool]) -> None:
        self._fleet, self._has_time = fleet, has_time
        self.margins: defaultdict[int | Vehicle, float] = defaultdict(float)
        """By how much a stop's windows, or a vehicle's shift and limits, should be tightened."""

    def mend(self, plan: Sequence[Assignment], legs: Legs) -> list[Driven]:
        """A job that breaks a rule is dropped, and then put where it breaks none, if anywhere."""
        fleet = self._fleet
        for key in self.margins:
            self.margins[key] *= _KEPT_SHARE
        routes = {one.vehicle: driven for one in plan if (driven := self._mended(one))}
        made = {stop for driven in routes.values() for stop in driven.assignment.stops}
        dropped = (stop for one in plan for stop in one.stops if stop not in made)
        for job in dict.fromkeys(fleet.job_of[stop] for stop in dropped if stop in fleet.job_of):
            if not self._has_time():
                break
            places = (
                place
                for number, vehicle in enumerate(fleet.vehicles)
                if job.skills <= vehicle.skills
                for place in self._places_for(job, number, routes.get(number), legs)
            )
            tried = (fleet.drive(one) for *_, one in heapq.nsmallest(_PLACES_TRIED, places))
            if driven := next((driven for driven in tried if not driven.fault), None):
                routes[driven.assignment.vehicle] = driven
        return [*routes.values()]

    def _places_for(
        self, job: Job, number: int, route: Driven | None, legs: Legs
    ) -> Iterator[tuple[float, float, Assignment]]:
        """Each position at which it fits the load, with how late and how dear that seems."""
        fleet, vehicle = self._fleet, self._fleet.vehicles[number]
        stops, loads = (route.assignment.stops, route.loads) if route else ((), [0])
        costs, seconds = legs.matrices(vehicle.view)

        def leg(table: Matrix, *sites: int | None) -> float:
            return sum(float(table[pair]) for pair in itertools.pairwise(sites) if None not in pair)

        def passing(site: int | None, now: float, own: Sequence[int]) -> tuple[float, float]:
            """When the last of these is left, and by how much any is late."""
            late = 0.0
            for stop in own:
                now += leg(seconds, site, stop)
                site, (duration, windows) = stop, fleet.stops[stop]
                opens, closes = next((w for w in windows if now <= w[1]), windows[-1])
                late, now = max(late, now - closes), max(now, opens) + duration
            return now, late

        sites, latest = [vehicle.start, *stops, vehicle.end], [vehicle.latest]
        for stop, following in zip(stops[::-1], sites[::-1], strict=False):
            duration, windows = fleet.stops[stop]
            latest.append(
                min(windows[-1][1], latest[-1] - leg(seconds, stop, following) - duration)
            )
        now = vehicle.earliest
        for index, (before, after) in enumerate(itertools.pairwise(sites)):
            left, late = passing(before, now, job.stops)
            late = max(late, left + leg(seconds, job.stops[-1], after) - latest[-1 - index])
            table = seconds if fleet.counts_time else costs
            detour = leg(table, before, *job.stops, after) - leg(table, before, after)
            load = np.maximum(np.add(loads[0], job.delivery), np.add(loads[index], job.pickup))
            if late < math.inf and (vehicle.reloads or job.stops[1:] or vehicle.holds([*load])):
                changed = Assignment(number, (*stops[:index], *job.stops, *stops[index:]))
                yield late, detour + vehicle.fixed_cost * (not route), changed
            now = passing(before, now, stops[index : index + 1])[0]

    def _mended(self, assignment: Assignment) -> Driven | None:
        fleet, (number, stops, after) = self._fleet, assignment
        while stops := self._without_idle_reloads(stops):
            driven = fleet.drive(Assignment(number, stops))
            # Leaving at the solver's own time may lead into other windows, or other traffic.
            has_choice = not fleet.is_steady or any(fleet.stops[s].windows[1:] for s in stops)
            if has_choice and after > max(driven.departure, fleet.vehicles[number].earliest) + 1:
                later = fleet.drive(Assignment(number, stops, after))
                driven = later if later.cost < driven.cost else driven
            if not driven.fault:
                return driven
            culprit = driven.culprit if driven.culprit in fleet.job_of else None
            self.margins[fleet.vehicles[number] if culprit is None else culprit] += (
                driven.late + _SPARE_SECONDS
            )
            dropped = fleet.job_of[stops[-1] if culprit is None else culprit].stops
            stops = tuple(stop for stop in stops if stop not in dropped)
        return None

    def _without_idle_reloads(self, stops: Sequence[int]) -> tuple[int, ...]:
        """A reload is kept only between two jobs."""
        kept: list[int] = []
        waiting: list[int] = []
        for is_job, run in itertools.groupby(stops, self._fleet.job_of.__contains__):
            if is_job:
                kept += [*waiting, *run]
            elif kept:
                waiting = [next(run)]
        return tuple(kept)

    def with_best_departure(self, driven: Driven) -> Driven:
        """PyVRP does not know that a route which leaves after the rush hour is quicker."""
        fleet, (number, stops, _) = self._fleet, driven.assignment
        if fleet.is_steady or not fleet.counts_time:
            return driven
        closings = (fleet.stops[stop].windows[-1][1] for stop in stops)
        slacks = [closes - times[1] for closes, times in zip(closings, driven.times, strict=False)]
        slack = min(*slacks, fleet.vehicles[number].latest - driven.times[-1][2])
        departure = driven.departure
        for step in range(_LATER_DEPARTURES, 0, -1) if 60 < slack < math.inf else ():
            if self._has_time():
                after = math.floor(departure + slack * step / _LATER_DEPARTURES)
                later = fleet.drive(Assignment(number, stops, after))
                # A driver's day is not put off to save a few seconds.
                driven = later if later.cost < 0.995 * driven.cost else driven
        return driven
