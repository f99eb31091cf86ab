"""Each takes its own options, asks one query, and returns the reply's JSON."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from byway._native import osrm_table, roads_near
from byway.importers.network import metres_between, to_points
from byway.service.http.exchange import as_json
from byway.service.http.osrm.asking import OsrmError, OsrmRequest
from byway.service.http.osrm.legs import with_legs_ending_at
from byway.service.http.osrm.objects import route_writer, waypoint, waypoints

_MAX_NEAREST = 100


def _reply(asked: OsrmRequest, name: str, listed: Iterable[Any], **routes: list[bytes]) -> bytes:
    """`listed` is lazy, since it may be skipped. `routes` are lists of JSON objects."""
    fields = [b'"%s":[%s]' % (key.encode(), b",".join(own)) for key, own in routes.items()]
    if asked.has_waypoints:
        fields.append(b'"%s":%s' % (name.encode(), as_json([*listed])))
    return b"{%s}" % b",".join([b'"code":"Ok"', *fields])


def _count(asked: OsrmRequest) -> int:
    if len(asked.points) < 2:
        raise OsrmError("InvalidOptions", "Number of coordinates needs to be at least two.")
    return len(asked.points)


def _take_waypoints(asked: OsrmRequest) -> Sequence[int]:
    """The coordinates at which a leg ends. The route only passes the others."""
    everyone = range(len(asked.points))
    chosen: Sequence[int] = asked.read(
        "waypoints", lambda text: [everyone.index(int(part)) for part in text.split(";")], everyone
    )
    if (chosen[0], chosen[-1]) != (0, everyone[-1]):
        raise OsrmError(
            "InvalidValue", "First and last coordinates must be specified as waypoints."
        )
    if any(a >= b for a, b in itertools.pairwise(chosen)):
        raise OsrmError("InvalidValue", "Waypoints must be supplied in increasing order")
    return chosen


def _positive(text: str) -> float:
    if not 0 < (value := float(text)) < math.inf:
        raise ValueError
    return value


def _alternatives(text: str) -> int:
    return range(100).index(int({"false": "0", "true": "1"}.get(text.lower(), text)))


def route(asked: OsrmRequest) -> bytes:
    last, write = _count(asked) - 1, route_writer(asked)
    others = asked.read("alternatives", _alternatives, 0)
    straight = asked.choice("continue_straight", "default", "true", "false")
    is_straight = asked.mode == "driving" if straight == "default" else straight == "true"
    chosen = _take_waypoints(asked)
    request: dict[str, Any] = {"start": asked.place(0), "end": asked.place(last)}
    if others and last == 1:
        kind, request["k"], request["max_stretch"] = "alternatives", 1 + others, 1.4
    else:
        kind, request["continue_straight"] = "route", (is_straight and last > 1) or None
        request["via"] = [*map(asked.place, range(1, last))]
    indexes: dict[str, Sequence[int]] = {f"{kind}.start": [0], f"{kind}.end": [last]}
    # Snaps name each via as a field, and an error gives its index apart.
    indexes |= {f"route.via[{index - 1}]": [index] for index in range(1, last)}
    indexes["route.via"] = range(1, last)
    answer, spots = asked.solve({kind: request}, indexes)
    if not answer.routes:
        raise OsrmError("NoRoute", f"Impossible route between points: {answer.reason}")
    routes = [write(with_legs_ending_at(one, chosen)) for one in answer.routes]
    return _reply(asked, "waypoints", waypoints(asked, [spots[i] for i in chosen]), routes=routes)


def table(asked: OsrmRequest) -> bytes:
    everyone = range(len(asked.points))

    def chosen(text: str) -> Sequence[int]:
        return (
            everyone if text == "all" else [everyone.index(int(part)) for part in text.split(";")]
        )

    rows, columns = (asked.read(name, chosen, everyone) for name in ("sources", "destinations"))
    wanted = asked.choice(
        "annotations", "duration", "distance", "duration,distance", "distance,duration"
    )
    speed = asked.read("fallback_speed", _positive)
    factor = asked.read("scale_factor", _positive, 1)
    falls_back_from_spots = asked.choice("fallback_coordinate", "input", "snapped") == "snapped"
    request = {
        "starts": asked.places(rows),
        "ends": asked.places(columns),
        "totals": ["distance"] * ("distance" in wanted),
    }
    answer, spots = asked.solve(
        {"matrix": request}, {"matrix.starts": rows, "matrix.ends": columns}
    )
    costs = {"durations": answer.table.costs}
    costs |= {f"{name}s": other.costs for name, other in answer.table.totals.items()}
    tables = {name: np.array(cells).reshape(len(rows), -1) for name, cells in costs.items()}
    fields: dict[str, Any] = {"code": "Ok"}
    if speed:
        cells = np.argwhere(np.isinf(tables["durations"]))
        degrees = asked.points.copy()
        for index in (*rows, *columns) if falls_back_from_spots else ():
            degrees[index] = spots[index][:2]
        points = to_points(*degrees.T)
        metres = metres_between(points[rows][cells[:, 0]], points[columns][cells[:, 1]])
        for name, values in tables.items():
            values[*cells.T] = metres / speed if name == "durations" else metres
        fields["fallback_speed_cells"] = cells.tolist()
    tables["durations"] *= factor
    if asked.has_waypoints:
        named = [*waypoints(asked, spots)]
        fields |= {"sources": [named[i] for i in rows], "destinations": [named[i] for i in columns]}
    written = (
        b',"%s":%s' % (name.encode(), osrm_table(cells))
        for name, cells in tables.items()
        if name[:-1] in wanted
    )
    return b"".join([as_json(fields)[:-1], *written, b"}"])


def trip(asked: OsrmRequest) -> bytes:
    count, write = _count(asked), route_writer(asked)
    is_round = asked.choice("roundtrip", "true", "false") == "true"
    has_first = asked.choice("source", "any", "first") == "first"
    has_last = asked.choice("destination", "any", "last") == "last"
    if not is_round and not has_first:
        raise OsrmError("NotImplemented", "roundtrip=false needs source=first")
    start = count - 1 if has_last and not has_first else 0
    end = start if is_round else count - 1 if has_last else None
    visits = [index for index in range(count) if index not in (start, end)]
    request: dict[str, Any] = {
        "start": asked.place(start),
        "end": end if end is None else asked.place(end),
        "visit": asked.places(visits),
    }
    if is_round and has_first and has_last:
        request["precedence"] = [
            {"before": index, "after": len(visits) - 1} for index in range(len(visits) - 1)
        ]
    answer, spots = asked.solve(
        {"tour": request}, {"tour.start": [start], "tour.end": [end or 0], "tour.visit": visits}
    )
    if not answer.routes:
        raise OsrmError("NoTrips", f"No trip visiting all destinations possible: {answer.reason}")
    order = [start, *(visits[visit.stop] for visit in answer.routes[0].visits)]
    position = {index: at for at, index in enumerate(order)}
    listed = (
        {"waypoint_index": position.get(index, count - 1), "trips_index": 0} | one
        for index, one in enumerate(waypoints(asked, spots))
    )
    return _reply(asked, "waypoints", listed, trips=[write(answer.routes[0])])


def match(asked: OsrmRequest) -> bytes:
    everyone, write = range(_count(asked)), route_writer(asked)
    times = [math.nan if time is None else time for time in asked.each("timestamps", float)]
    asked.choice("gaps", "split", "ignore")
    asked.flag("tidy")
    chosen = _take_waypoints(asked)
    asked.refuse_headings()
    radii = [radius for radius in asked.radii if radius is not None]
    accuracy = min(max(float(np.median(radii)), 1), 1000) if radii else 0
    request = {
        "points": asked.places(everyone),
        "times_seconds": times,
        "accuracy_meters": accuracy,
        "leg_per_fix": True,
    }
    answer, _ = asked.solve({"match": request}, {})
    if not answer.routes:
        raise OsrmError("NoMatch", "Could not match the trace.")
    found, is_chosen = answer.match, np.isin(everyone, chosen)
    parts = np.where(np.isnan(found.lats), -1, found.routes)
    positions: dict[int, int] = {}  # of a fix among the waypoints of its matching
    matchings = []
    for part, (one, confidence) in enumerate(zip(answer.routes, found.confidences, strict=True)):
        fixes = np.flatnonzero(parts == part)
        # Each matching begins and ends at a waypoint.
        ends = sorted({0, *np.flatnonzero(is_chosen[fixes]).tolist(), len(fixes) - 1})
        positions |= {fix: position for position, fix in enumerate(fixes[ends].tolist())}
        written = write(with_legs_ending_at(one, ends))
        matchings.append(b'%s,"confidence":%s}' % (written[:-1], as_json(confidence)))

    def listed() -> Iterator[Any]:
        spots = zip(found.lats, found.lons, found.distances_meters, strict=True)
        points = waypoints(asked, [None if math.isnan(spot[0]) else spot for spot in spots])
        for fix, (point, part) in enumerate(zip(points, found.routes, strict=True)):
            own = {
                "alternatives_count": 0,
                "waypoint_index": positions.get(fix),
                "matchings_index": part,
            }
            yield point and own | point

    return _reply(asked, "tracepoints", listed(), matchings=matchings)


def nearest(asked: OsrmRequest) -> bytes:
    number = asked.read("number", lambda text: range(1, _MAX_NEAREST + 1).index(int(text)) + 1, 1)
    if len(asked.points) > 1:
        raise OsrmError("InvalidOptions", "Only one input coordinate is supported")
    asked.refuse_headings()
    # A table of no columns checks the settings and the radius, and is counted as a query.
    asked.solve({"matrix": {"starts": asked.places([0]), "ends": {}}}, {"matrix.starts": [0]})
    graph = asked.graph._under({}) if asked.query.ignore_live else asked.graph
    lat, lon = asked.points[0].tolist()
    radius = math.inf if asked.radii[0] is None else asked.radii[0] + 0.01
    roads = roads_near(graph.view("time", asked.query.restrictions), lat, lon, radius, number)
    listed = ({"nodes": r.nodes} | waypoint(r.lat, r.lon, r.metres, r.street) for r in roads)
    return _reply(asked, "waypoints", listed)


SERVICES = {service.__name__: service for service in (route, table, trip, match, nearest)}
