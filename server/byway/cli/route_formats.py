"""An answer's routes as a summary, JSON, GeoJSON, GPX or a table of legs."""

import json
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, BinaryIO, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from byway.calling.json_form import to_json
from byway.cli.amounts import amount, amounts, figure
from byway.cli.notes import for_terminal
from byway.cli.table_formats import TABLE_WRITERS, Output, Style
from byway.errors import InvalidQueryError
from byway.v1.answer_pb2 import STATUS_OPTIMAL, Answer, Leg, Route, Visit
from byway.v1.planner_pb2 import GraphInfo
from byway.v1.query_pb2 import Query
from byway_client.geometry import positions, route_feature

_MOST_STREETS = 6
_TIMES = ("arrive_at", "wait_seconds", "leave_at")


@dataclass(frozen=True)
class Report:
    query: Query
    answer: Answer
    units: Mapping[str, str]
    start: str = ""
    end: str = ""
    """The names of the two ends, if they have any."""
    titles: Mapping[str, str] = field(default_factory=dict)
    """Headers to write in place of the usual ones."""
    style: Style = field(default_factory=Style)


def units_of(graph: GraphInfo) -> dict[str, str]:
    return {cost.name: cost.unit for cost in graph.costs}


def _name(query: Query, visit: Visit) -> str:
    kind = query.WhichOneof("kind") or ""
    if kind in ("route", "tour"):
        return visit.place_name or f"{'via' if kind == 'route' else 'visit'} {visit.stop}"
    stop = query.nearest.stop if kind == "nearest" else getattr(query, kind).stops[visit.stop]
    if not stop.category:
        return f"stop {visit.stop}, place {visit.candidate}"
    return f"{stop.category}: {visit.place_name or visit.place_id}"


def _legs(report: Report, route: Route) -> Iterator[tuple[str, Visit | None, Leg]]:
    """Each leg, with what it leads to."""
    for index, leg in enumerate(route.legs):
        visit = route.visits[index] if index < len(route.visits) else None
        yield _name(report.query, visit) if visit else report.end or "end", visit, leg


def _when(moment: str, route: Route | None = None) -> str:
    """Without its date, if that is the day on which the route leaves."""
    return (
        moment[11:16]
        if route and moment[:10] == route.depart_at[:10]
        else moment[:16].replace("T", " ")
    )


def _visit_times(visit: Visit, route: Route) -> str:
    text = f" at {_when(visit.arrive_at, route)}"
    text += f", wait {amount(visit.wait_seconds, 's')}" * bool(visit.wait_seconds)
    text += f", until {_when(visit.leave_at, route)}" * (visit.leave_at != visit.arrive_at)
    return text + "; its hours are unknown" * visit.hours_unknown


def summary(report: Report) -> str:
    query, answer, lines = report.query, report.answer, []
    for number, route in enumerate(answer.routes, 1):
        score = f"score {figure(route.cost)}; " if query.HasField("multi_cost") else ""
        title = f"Route {number}" if len(answer.routes) > 1 else "Route"
        title += f" from {report.start}" if report.start else ""
        lines.append(f"{title}: {score}{amounts(route.totals, report.units)}")
        if route.depart_at:
            lines.append(
                f"  leave {_when(route.depart_at)}, arrive {_when(route.arrive_at, route)}"
            )
        for index, (name, visit, leg) in enumerate(_legs(report, route)):
            if len(route.legs) > 1 or route.visits or report.end:
                times = _visit_times(visit, route) if visit and visit.arrive_at else ""
                lines.append(f"  to {name} ({amounts(leg.totals, report.units)}){times}")
            for wait in (wait for wait in route.waits if wait.leg == index):
                length, begin = amount(wait.seconds, "s"), _when(wait.begin_at, route)
                lines.append(f"    wait {length} at {begin}, on edge {wait.edge}")
            for step in leg.steps:
                length = amounts(step.totals, report.units)
                lines.append(
                    f"    {step.instruction}" + f" ({length})" * (step.maneuver != "arrive")
                )
            streets = [] if leg.steps else list(leg.streets)
            if len(streets) > _MOST_STREETS:
                streets[_MOST_STREETS // 2 : -_MOST_STREETS // 2] = ["..."]
            if streets:
                lines.append(f"    by {', '.join(streets)}")
    if query.HasField("orienteering"):
        lines.append(f"Prize: {figure(answer.prize)}")
    verdict = (
        "Proven best" if answer.status == STATUS_OPTIMAL else f"Not proven best: {answer.reason}"
    )
    return "".join(f"{for_terminal(line)}\n" for line in [*lines, f"{verdict} ({answer.solver})."])


class _Waypoint(NamedTuple):
    name: str
    lat: float
    lon: float
    properties: dict[str, Any]


def _waypoints(report: Report, form: str) -> Iterator[_Waypoint]:
    if not all(route.geometry for route in report.answer.routes):
        raise InvalidQueryError(f"--format: {form} needs a graph with coordinates (--nodes)")
    for route in report.answer.routes:
        first, last = positions(route)[[0, -1]].tolist()
        if report.start:
            yield _Waypoint(report.start, first[0], first[1], {})
        for visit in route.visits:
            properties: dict[str, Any] = {**visit.totals, "stop": visit.stop}
            properties |= {name: getattr(visit, name) for name in _TIMES if visit.arrive_at}
            yield _Waypoint(
                _name(report.query, visit), visit.point.lat, visit.point.lon, properties
            )
        if report.end not in ("", report.start):
            yield _Waypoint(report.end, last[0], last[1], dict(route.totals))


def _geojson(report: Report) -> str:
    points = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [point.lon, point.lat]},
            "properties": point.properties | {"name": point.name},
        }
        for point in _waypoints(report, "geojson")
    ]
    features = [*map(route_feature, report.answer.routes), *points]
    return (
        json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
    )


def _gpx(report: Report) -> str:
    gpx = Element("gpx", version="1.1", creator="Byway", xmlns="http://www.topografix.com/GPX/1/1")

    def add_point(parent: Element, tag: str, lat: float, lon: float) -> Element:
        return SubElement(parent, tag, lat=f"{lat:.6f}", lon=f"{lon:.6f}")

    for point in _waypoints(report, "gpx"):
        SubElement(add_point(gpx, "wpt", point.lat, point.lon), "name").text = point.name
    for number, route in enumerate(report.answer.routes, 1):
        track = SubElement(gpx, "trk")
        SubElement(track, "name").text = f"Route {number}"
        SubElement(track, "desc").text = amounts(route.totals, report.units)
        segment = SubElement(track, "trkseg")
        for lat, lon in positions(route).tolist():
            add_point(segment, "trkpt", lat, lon)
    indent(gpx, "")
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(gpx, encoding="unicode")}\n'
    # XML has no way to write control characters.
    return re.sub(r"[\0-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", "\ufffd", text)


def _leg_table(report: Report, name: str) -> Output:
    costs = sorted(report.answer.routes[0].totals)
    rows = []
    for number, route in enumerate(report.answer.routes, 1):
        for index, (title, visit, leg) in enumerate(_legs(report, route), 1):
            at = positions(route)[-1].tolist() if route.geometry and not visit else [math.nan] * 2
            if visit and visit.HasField("point"):
                at = [visit.point.lat, visit.point.lon]
            totals = [leg.totals[cost] for cost in costs]
            rows.append([number, index, title, *at, *totals, "|".join(leg.streets)])
            if route.depart_at:
                last = Visit(arrive_at=route.arrive_at)
                rows[-1] += [getattr(visit or last, name) for name in _TIMES]
    place = [report.titles.get(usual, usual) for usual in ("to", "lat", "lon")]
    header = [
        "route",
        "leg",
        *place,
        *costs,
        "streets",
        *_TIMES * bool(report.answer.routes[0].depart_at),
    ]
    columns = [[row[at] for row in rows] for at in range(len(header))]
    return Output(name, header, len(rows), [columns], report.style)


_TEXT_WRITERS: dict[str, Callable[[Report], str]] = {
    "summary": summary,
    "json": lambda report: to_json(report.answer) + "\n",
    "geojson": _geojson,
    "gpx": _gpx,
}


def write_report(file: BinaryIO, report: Report, form: str, name: str) -> None:
    if form in TABLE_WRITERS:
        TABLE_WRITERS[form](file, _leg_table(report, name))
    else:
        file.write(_TEXT_WRITERS[form](report).encode())
