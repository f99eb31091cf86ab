"""Checks a query's `transit`, and gets the runs and the walks that it needs."""

import math
from typing import Any

from byway._native import Transit
from byway.errors import InvalidQueryError, unknown
from byway.features import FEATURES
from byway.graph import Graph
from byway.kinds.times import Times
from byway.plugin.problem import Problem
from byway.transit.layout import MODES
from byway.transit.timetable import DAY
from byway.v1.query_pb2 import Query

_TABLES = ("pairs", "matrix", "access")
_RANGES = {
    "max_rides": (0, 32),
    "max_walk_seconds": (0, DAY),
    "change_seconds": (0, DAY),
    "departure_window_minutes": (1, 1440),
    "percentile": (1, 100),
    "journeys": (1, 100),
}
_DEFAULTS = {"max_rides": 8, "max_walk_seconds": 1200, "change_seconds": 0}
_DEFAULTS |= {"departure_window_minutes": 1, "percentile": 50}
_ALL_MODES = frozenset(range(len(MODES)))


def check_transit(query: Query, kind: str, graph: Graph) -> None:
    """What can be refused before any place is looked up."""
    field, cause = "transit", ""
    if "transit" not in FEATURES[kind]:
        cause = f"{kind} does not take it"
    elif not graph.has_timetable:
        cause = "the graph has no timetable; build it with --gtfs"
    elif not (query.depart_at or query.arrive_by):
        cause = "it needs depart_at or arrive_by"
    elif query.cost not in ("", "time"):
        field, cause = "cost", "with transit, the best journey ends first, so it must be time"
    elif query.preferences or query.HasField("battery"):
        field, cause = "preferences" if query.preferences else "battery", "transit does not take it"
    if cause:
        raise InvalidQueryError(cause, field=field)
    graph._require_costs("transit", time="s")
    for described, value in query.transit.ListFields():
        name, cause = described.name, ""
        least, most = _RANGES.get(name, (-math.inf, math.inf))
        if name in _RANGES and not least <= value <= most:
            cause = f"{value:g} is not from {least} to {most:,}"
        elif name in ("departure_window_minutes", "percentile") and kind not in _TABLES:
            cause = f"{kind} gives no table"
        elif name == "percentile" and not query.transit.HasField("departure_window_minutes"):
            cause = "it needs departure_window_minutes"
        elif name == "journeys" and (kind != "route" or query.route.via):
            cause = "it is for a route without via"
        if cause:
            raise InvalidQueryError(cause, field=f"transit.{name}")
    for mode in (mode for mode in query.transit.modes if mode not in MODES):
        raise unknown("transit.modes", "mode", mode, MODES)


def read_transit(problem: Problem, times: Times) -> Transit:
    query, graph, given = problem.query, problem.graph, problem.query.transit
    assert problem.clock
    timetable = graph._timetable()
    timetable.require_covers(times.moment / 1e6, "arrive_by" if query.arrive_by else "depart_at")
    own: dict[str, Any] = _DEFAULTS | {field.name: value for field, value in given.ListFields()}
    modes = frozenset(map(MODES.index, given.modes)) or _ALL_MODES
    # The wheelchair profile has this limit, and so has any that is based on it.
    is_for_wheelchair = own.get("wheelchair", "max_kerb" in graph.limits)
    since = times.moment - DAY * 10**6 * bool(query.arrive_by)
    # Whole days, so that the queries of one day share them.
    first = since // 10**6 // DAY * DAY
    return Transit(
        graph._services(first, first + 2 * DAY, modes, is_for_wheelchair),
        graph._views.walks(
            timetable.network, problem.view, own["max_walk_seconds"], problem.budget
        ),
        problem.clock,
        own["max_rides"],
        round(1000 * own["change_seconds"]),
        since,
        since + DAY * 10**6,
        own["departure_window_minutes"],
        own["percentile"],
    )
