"""A fleet in PyVRP's terms, and its solutions in Byway's.

- An open start or end is a depot that is no distance from anywhere.
- A skill is one more figure of the load, of which a vehicle without it holds nothing.
- A job with several windows is a group of clients, of which one is visited.
- A leg that has no route takes longer than any shift.
- Where not every job is required, each has a prize that outweighs any cost.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyvrp
from numpy.typing import ArrayLike
from pyvrp import Activity, ActivityType

from byway.fleet.parts import Job, Vehicle
from byway.plugin import Assignment, Fleet
from byway_solvers.fleet.legs import Legs

# PyVRP multiplies a penalty by a violation in 64 bits. These bounds keep that product in range.
_MAX_TICKS, _MAX_LEG_COST, _MAX_LOAD, _MAX_PRIZE_FACTOR, _MAX_PRODUCT = 1e7, 1e5, 1e6, 1000, 1e16
_MAX_WINDOWS = 12
_FINEST_TICK = 1e-3

Window = tuple[float, float]


def _unit(largest: float, most: float) -> float:
    """The finest power of ten of which `largest` is at most `most`. Whole numbers stay exact."""
    return float(10.0 ** math.ceil(math.log10(max(largest, 1e-200) / most))) if largest else 1.0


def _up(values: ArrayLike, unit: float) -> Any:
    return np.ceil(np.divide(values, unit) - 1e-6).astype(np.int64)


def _down(value: float, unit: float, most: float) -> int:
    return math.floor(min(value / unit + 1e-6, most))


class Units:
    """How seconds, costs and loads become whole numbers. Rounding never makes a plan look valid."""

    def __init__(self, fleet: Fleet, legs: Legs, jobs: Sequence[Job]) -> None:
        vehicles, pairs = fleet.vehicles, [*map(legs.matrices, legs.views)]
        longest = np.max([s.max(axis=1, where=s < np.inf, initial=0) for _, s in pairs], axis=0)
        opens = [window[0] for stop in fleet.stops for window in stop.windows[:_MAX_WINDOWS]]
        work = 2 * longest.sum() + sum(stop.duration for stop in fleet.stops) * 2
        last = max(*opens, *(vehicle.earliest for vehicle in vehicles)) + work
        horizon = max(min(last, max(vehicle.latest for vehicle in vehicles)), 1)
        dearest = (
            max(cost.max() for cost, _ in pairs) + min(longest.max(), horizon) * fleet.counts_time
        )
        fixed = max(vehicle.fixed_cost for vehicle in vehicles)
        self.tick = max(_unit(horizon, _MAX_TICKS), _FINEST_TICK)
        self.cost = _unit(max(dearest, fixed / 100), _MAX_LEG_COST)
        if fleet.counts_waits:
            self.tick = self.cost = max(self.tick, self.cost / 100)
        self.horizon = int(_up(horizon, self.tick))

        few = min(len(vehicles), 3)
        outweighs = 2 * min(len(jobs) + 1, 20) * dearest + few * (
            fixed + horizon * fleet.counts_waits
        )
        self.prize = int(outweighs / self.cost) + 1000
        highest = max(job.priority for job in jobs)
        self.priority_factor = min(len(jobs), _MAX_PRIZE_FACTOR // max(highest, 1))
        self.max_penalty = min(
            2.0 * self.prize * (1 + highest * self.priority_factor), _MAX_PRODUCT / _MAX_TICKS
        )

        loads = np.array([np.maximum(job.delivery, job.pickup) for job in jobs])
        self.total_loads = loads.sum(axis=0).tolist()
        self.loads = [_unit(largest, _MAX_LOAD / 100) for largest in loads.max(axis=0).tolist()]
        needed = frozenset[str]().union(*(job.skills for job in jobs))
        self.skills = sorted(needed - needed.intersection(*(one.skills for one in vehicles)))


class Model:
    def __init__(
        self,
        fleet: Fleet,
        legs: Legs,
        units: Units,
        jobs: Sequence[Job],
        windows: Callable[[int], Sequence[Window]],
        margins: Mapping[int | Vehicle, float],
        *,
        chooses: bool,
    ) -> None:
        """`windows` gives those of a stop, and `margins` by how much vehicles should end early."""
        self._fleet, self._units, self._windows = fleet, units, windows
        self._nowhere = len(fleet.sites)
        self._stop_of: dict[Activity, int] = {}
        self._activities: dict[int, list[tuple[Activity, float]]] = {}
        """For each stop, and each of its windows: the activity, and when that closes."""
        self._clients: list[pyvrp.Client] = []
        self._groups: list[pyvrp.ClientGroup] = []
        self._shipments: list[pyvrp.Shipment] = []
        for job in jobs:
            prize = chooses * units.prize * (1 + job.priority * units.priority_factor)
            (self._add_shipment if job.stops[1:] else self._add_job)(job, prize)

        counts = Counter(fleet.vehicles)
        self._types = [*counts]
        self._depots: dict[int, pyvrp.Depot] = {}
        types = [
            self._vehicle_type(vehicle, count, legs.views.index(vehicle.view), margins[vehicle])
            for vehicle, count in counts.items()
        ]
        costs, durations = zip(
            *(self._matrices(*legs.matrices(v)) for v in legs.views), strict=True
        )
        self.data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0)] * (self._nowhere + 1),
            self._clients,
            [*self._depots.values()],
            types,
            [*costs],
            [*durations],
            self._groups,
            self._shipments,
        )

    def solution(self, plan: Sequence[Assignment], begins: Mapping[int, float]) -> pyvrp.Solution:
        """`begins` tells which of its windows each stop uses."""
        routes = []
        for vehicle, stops, _ in plan:
            activities = [
                min(self._activities[stop], key=lambda one: (one[1] < begins.get(stop, 0), one[1]))[
                    0
                ]
                for stop in stops
                if stop in self._activities
            ]
            if not all(activity.is_depot() for activity in activities):
                kind = self._types.index(self._fleet.vehicles[vehicle])
                routes.append(pyvrp.Route(self.data, activities, kind))
        return pyvrp.Solution(self.data, routes)

    def plan(self, solution: pyvrp.Solution, begins: dict[int, float]) -> list[Assignment]:
        """`begins` gets the time at which each stop is expected to begin."""
        free: dict[Vehicle, list[int]] = {}
        for number, vehicle in enumerate(self._fleet.vehicles):
            free.setdefault(vehicle, []).append(number)
        plan, tick = [], self._units.tick
        for route in solution.routes():
            calls = route.schedule()[1:-1]
            stops = tuple(self._stop_of[Activity(call.type, call.idx)] for call in calls)
            begins |= {
                stop: call.start_time * tick for stop, call in zip(stops, calls, strict=True)
            }
            number = free[self._types[route.vehicle_type()]].pop(0)
            plan.append(Assignment(number, stops, math.floor(route.start_time() * tick)))
        return plan

    def cost_of(self, solution: pyvrp.Solution) -> float:
        whole = solution.distance_cost() + solution.duration_cost() + solution.fixed_vehicle_cost()
        return whole * self._units.cost

    def _ticks(self, window: Window) -> tuple[int, int]:
        units = self._units
        earliest = min(int(_up(window[0], units.tick)), units.horizon)
        return earliest, max(earliest, _down(window[1], units.tick, units.horizon))

    def _duration(self, stop: int) -> int:
        units = self._units
        return min(int(_up(self._fleet.stops[stop].duration, units.tick)), 2 * units.horizon)

    def _load(self, load: Sequence[float], skills: frozenset[str]) -> list[int]:
        figures = _up(np.divide(load, self._units.loads), 1)
        return [*figures.tolist(), *(int(skill in skills) for skill in self._units.skills)]

    def _name(self, stop: int, kind: ActivityType, index: int, closes: float = math.inf) -> None:
        self._stop_of[Activity(kind, index)] = stop
        self._activities.setdefault(stop, []).append((Activity(kind, index), closes))

    def _add_job(self, job: Job, prize: int) -> None:
        (stop,) = job.stops
        windows = self._windows(stop)[:_MAX_WINDOWS]
        group = len(self._groups) if windows[1:] else None
        if windows[1:]:
            members = range(len(self._clients), len(self._clients) + len(windows))
            self._groups.append(pyvrp.ClientGroup([*members], required=not prize))
        loads = self._load(job.delivery, job.skills), self._load(job.pickup, frozenset())
        for window in windows:
            self._name(stop, ActivityType.CLIENT, len(self._clients), window[1] + self._units.tick)
            times = self._duration(stop), *self._ticks(window)
            is_required = not prize and group is None
            client = pyvrp.Client(stop, *loads, *times, 0, prize, is_required, group)
            self._clients.append(client)

    def _add_shipment(self, job: Job, prize: int) -> None:
        """PyVRP gives each end one window."""
        first, second = (
            (*self._ticks(self._windows(stop)[0]), self._duration(stop)) for stop in job.stops
        )
        if second[1] < first[0]:
            return
        for stop, kind in zip(job.stops, (ActivityType.PICKUP, ActivityType.DELIVERY), strict=True):
            self._name(stop, kind, len(self._shipments))
        amount, (pickup, delivery) = self._load(job.pickup, job.skills), job.stops
        shipment = pyvrp.Shipment(pickup, delivery, *first, *second, amount, prize, not prize)
        self._shipments.append(shipment)

    def _depot(self, site: int | None) -> int:
        site = self._nowhere if site is None else site
        if site not in self._depots:
            is_reload = site < len(self._fleet.stops)
            if is_reload:
                self._name(site, ActivityType.DEPOT, len(self._depots))
            duration = self._duration(site) if is_reload else 0
            self._depots[site] = pyvrp.Depot(site, service_duration=duration)
        return [*self._depots].index(site)

    def _vehicle_type(
        self, vehicle: Vehicle, count: int, profile: int, margin: float
    ) -> pyvrp.VehicleType:
        units, counts_waits = self._units, self._fleet.counts_waits
        figures = zip(vehicle.capacity, units.loads, units.total_loads, strict=True)
        capacity = [
            _down(most, unit, 2 * total / unit + _MAX_LOAD) for most, unit, total in figures
        ]
        capacity += [int(_MAX_LOAD) * (skill in vehicle.skills) for skill in units.skills]
        working = min(vehicle.max_working, vehicle.max_cost if counts_waits else math.inf)
        limits: dict[str, Any] = {}
        if working < math.inf:
            limits["shift_duration"] = _down(max(working - margin, 0), units.tick, units.horizon)
        if vehicle.max_cost < math.inf and not counts_waits:
            limits["max_distance"] = _down(max(vehicle.max_cost - margin, 0), units.cost, 1e15)
        if vehicle.max_reloads < math.inf:
            limits["max_reloads"] = int(vehicle.max_reloads)
        return pyvrp.VehicleType(
            count,
            capacity,
            self._depot(vehicle.start),
            self._depot(vehicle.end),
            round(vehicle.fixed_cost / units.cost),
            *self._ticks((vehicle.earliest, vehicle.latest - margin)),
            unit_duration_cost=int(counts_waits),
            profile=profile,
            reload_depots=[*map(self._depot, dict.fromkeys(vehicle.reloads))],
            **limits,
        )

    def _matrices(self, costs: Any, seconds: Any) -> Iterator[Any]:
        units, fleet = self._units, self._fleet
        seconds = np.minimum(seconds, 2 * units.horizon * units.tick)
        if fleet.counts_time and not fleet.counts_waits:
            costs = costs + np.minimum(seconds, units.prize * units.cost)
        for matrix in np.rint(costs / units.cost).astype(np.int64), _up(seconds, units.tick):
            np.fill_diagonal(matrix, 0)
            yield np.pad(matrix, (0, 1))
