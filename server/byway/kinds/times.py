"""Reads a query's departure or arrival, and what its stops ask of the clock."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from byway._native import LONGEST_TRIP, Clock, OpeningHours, Sites, Stay
from byway.clock.zones import TIME_OF_DAY
from byway.errors import InvalidQueryError, LimitError
from byway.features import FEATURES
from byway.plugin.problem import Problem
from byway.v1.place_pb2 import Stop, Window

_MAX_WINDOWS = 1000


def refuse_without_clock(stop: Any, field: str, clocks: str = "depart_at or arrive_by") -> None:
    if stop.duration_seconds or stop.windows:
        name = "windows" if stop.windows else "duration_seconds"
        raise InvalidQueryError(f"it needs {clocks}", field=f"{field}.{name}")


def read_duration(seconds: float, field: str) -> int:
    """In microseconds."""
    if not 0 <= seconds * 1e6 <= LONGEST_TRIP:
        cause = f"{seconds:g} is not from 0 to {LONGEST_TRIP // 10**6:,}"
        raise InvalidQueryError(cause, field=field)
    return round(seconds * 1e6)


class Times:
    def __init__(self, problem: Problem) -> None:
        query, graph = problem.query, problem.graph
        field = "arrive_by" if query.arrive_by else "depart_at"
        cost = query.cost or graph.costs[0]
        is_inbound = getattr(problem.request, "inbound", None) if problem.kind != "custom" else None
        cause = ""
        if query.arrive_by and query.depart_at:
            cause = "give either this or depart_at"
        elif field not in FEATURES[problem.kind]:
            takes_other = "depart_at" in FEATURES[problem.kind]
            cause = f"{problem.kind} takes {'depart_at instead' if takes_other else 'no clock'}"
        elif "time" not in graph.costs:
            cause = f"the graph has no cost called time; it has {', '.join(graph.costs)}"
        elif is_inbound == bool(query.depart_at):
            cause = "inbound goes with arrive_by, and outbound with depart_at"
        elif query.arrive_by and (cost != "time" or query.preferences):
            other = f"not {cost}" if cost != "time" else "without preferences"
            cause = f"the best route leaves last, so the query's cost must be time, {other}"
        if cause:
            raise InvalidQueryError(cause, field=field)
        self._problem, self._calendars = problem, graph._calendars()
        self.zone = self._calendars.zone
        self.moment = self.zone.read(getattr(query, field), field)

    def stay(self, stop: Any, hours: OpeningHours | None, field: str) -> Stay:
        """Of a `Stop` or a `Stay` message."""
        duration = read_duration(stop.duration_seconds, f"{field}.duration_seconds")
        return Stay(duration, self.windows(stop, field), hours, self._problem.budget)

    def windows(self, stop: Any, field: str) -> list[tuple[int, int]]:
        """There is at least one."""
        if len(stop.windows) > _MAX_WINDOWS:
            raise LimitError(f"a stop has at most {_MAX_WINDOWS:,}", field=f"{field}.windows")
        self._problem.budget.check()
        return [
            self.window(window, f"{field}.windows[{index}]")
            for index, window in enumerate(stop.windows or [Window()])
        ]

    def stay_at(self, stop: Stop, candidates: Sites, field: str) -> Stay:
        texts, budget = stop.opening_hours, self._problem.budget
        is_category = stop.category or stop.places.category
        if texts and (is_category or len(texts) != len(candidates)):
            raise InvalidQueryError("give one for each of `places`", field=f"{field}.opening_hours")
        if is_category:
            return self.stay(stop, self._calendars.of_places(candidates, budget), field)
        return self.stay(stop, self._calendars.of_texts(texts, budget), field)

    def hours_of(self, visit: Sites, given: str) -> OpeningHours | None:
        """Those that are given, or else those of the place, if it is one of a category."""
        own = [place.get("opening_hours", "") for place in self._problem.graph.attributes(visit)]
        return self._calendars.of_texts([given] if given else own, self._problem.budget)

    def clock(self, stays: Sequence[Stay]) -> Clock:
        view, query, roads = self._problem.view, self._problem.query, self._calendars.of_roads
        way = bool(query.arrive_by), query.leave_late
        return Clock(view, roads, self.moment, *way, stays, self.zone.spell)

    def window(self, window: Window, field: str) -> tuple[int, int]:
        read, last = self.zone.read, self.moment + LONGEST_TRIP
        if not (window.earliest or window.latest):
            return 0, last
        day = self.zone.local(self.moment).date()
        earliest = read(window.earliest, f"{field}.earliest", day) if window.earliest else 0
        if not window.latest:
            return earliest, last
        latest = read(window.latest, f"{field}.latest", day)
        if latest < earliest and all(map(TIME_OF_DAY.fullmatch, (window.earliest, window.latest))):
            if self._problem.query.arrive_by and earliest > self.moment:
                earliest = read(window.earliest, f"{field}.earliest", day - timedelta(days=1))
            else:
                latest = read(window.latest, f"{field}.latest", day + timedelta(days=1))
        if latest < earliest:
            raise InvalidQueryError("it ends before it begins", field=field)
        return earliest, min(latest, last)
