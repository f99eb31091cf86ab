"""What each leg costs and how long it takes, as matrices over a fleet's sites.

Under rush hours, each row is worked out for the time at which its stop is expected to be left.
Those times begin as guesses from the windows, and then follow the latest plan.
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from byway.errors import LimitError
from byway.plugin import Driven, Problem, View

Matrix = NDArray[np.float64]

_MIN_PERIOD_SECONDS, _MAX_PERIODS = 900, 48
# Up to so many sites, a sweep for all rows is as quick as a search for each of a few.
_FEW_SITES = 250
_BYTES_FOR_A_LEG = 80


class Legs:
    def __init__(self, problem: Problem) -> None:
        self._fleet = fleet = problem.fleet
        self._vehicles = {vehicle.view: vehicle for vehicle in fleet.vehicles}
        self._count = count = len(sites := fleet.sites)
        if _BYTES_FOR_A_LEG * len(self._vehicles) * count**2 > problem.budget.memory_bytes:
            cause = f"{len(self._vehicles)} matrices of {count:,} places pass --max-query-memory"
            raise LimitError(cause, field="fleet")
        self._free: dict[View, Matrix] = {}
        """Seconds, without rush hours."""
        self._costs: dict[View, Matrix] = {}
        """If the cost is time: only what preferences add."""
        for view, vehicle in self._vehicles.items():
            free = np.zeros((count, count))
            if problem.clock:
                free = fleet.travel_times(vehicle, range(count))
            self._free[view] = costs = free
            if not problem.clock or problem.clock.is_priced:
                costs = view.matrix(sites, sites, problem.budget)
            # A road that opens only at times has no cost here, so the dearest leg stands in.
            is_known = np.isfinite(costs)
            if fleet.counts_time:
                costs = np.subtract(costs, free, out=np.zeros_like(free), where=is_known)
            self._costs[view] = np.where(is_known, costs, costs.max(where=is_known, initial=0))
            free[~is_known] = math.inf

        first = min(vehicle.earliest for vehicle in fleet.vehicles)
        self._begins = np.array([_guess(first, *stop.windows[:1]) for stop in fleet.stops])
        self._durations = np.array([stop.duration for stop in fleet.stops])
        self._first = first
        self._rows: dict[tuple[View, float], dict[int, NDArray[np.float32]]] = {}
        self._current = self._free if fleet.is_steady else {}

    @property
    def views(self) -> list[View]:
        return [*self._vehicles]

    def follow(self, plan: Iterable[Driven]) -> None:
        self._current = self._free if self._fleet.is_steady else {}
        for driven in plan:
            for stop, (_, begin, _) in zip(driven.assignment.stops, driven.times, strict=False):
                self._begins[stop] = begin

    def matrices(self, view: View) -> tuple[Matrix, Matrix]:
        """The costs, but for those of time itself; and the seconds, infinite without a route."""
        if view not in self._current:
            self._current[view] = self._seconds(view)
        return self._costs[view], self._current[view]

    def _seconds(self, view: View) -> Matrix:
        seconds, stops = self._free[view].copy(), len(self._begins)
        periods = self._periods(self._begins + self._durations)
        for period in np.unique(periods).tolist():
            rows = np.flatnonzero(periods == period).tolist()
            seconds[rows] = self._rows_at(view, period, rows)
        # A start is left when its first stop calls for it, so each of its legs has its own time.
        starts = sorted({one.start for one in self._fleet.vehicles if one.start is not None})
        if starts:
            leads = np.nan_to_num(self._free[view][starts, :stops], posinf=0).mean(axis=0)
            periods = self._periods(self._begins - leads)
            for period in np.unique(periods).tolist():
                columns = np.flatnonzero(periods == period)
                seconds[np.ix_(np.array(starts), columns)] = self._rows_at(view, period, starts)[
                    :, columns
                ]
        return seconds

    def _periods(self, times: Matrix) -> Matrix:
        """Each time, rounded to one of a few."""
        since = np.maximum(times - self._first, 0)
        needed = max(since.max() / _MAX_PERIODS / _MIN_PERIOD_SECONDS, 1)
        length = _MIN_PERIOD_SECONDS * 2 ** math.ceil(math.log2(needed))
        return np.asarray(self._first + np.round(since / length) * length)

    def _rows_at(self, view: View, after: float, rows: list[int]) -> NDArray[np.float32]:
        known = self._rows.setdefault((view, after), {})
        wanted = range(self._count) if self._count <= _FEW_SITES else rows
        if missing := [row for row in wanted if row not in known]:
            found = self._fleet.travel_times(self._vehicles[view], missing, after)
            known.update(zip(missing, found.astype(np.float32), strict=True))
        return np.array([known[row] for row in rows])


def _guess(first: float, window: tuple[float, float] = (0, 0)) -> float:
    """The middle of the first two hours in which a stop may begin."""
    earliest = max(first, window[0])
    return max(earliest, (earliest + min(window[1], earliest + 7200)) / 2)
