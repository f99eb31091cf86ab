"""An answer's routes as a summary, JSON, GeoJSON, GPX or CSV."""

import json
from collections.abc import Callable, Iterator, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from byway.calling.json_form import to_json
from byway.cli.cells import csv_text
from byway.errors import InvalidQueryError
from byway.v1.answer_pb2 import STATUS_OPTIMAL, Answer, Leg, Route, Visit
from byway.v1.query_pb2 import Query
from byway_client.geometry import positions, route_feature

_MOST_STREETS = 6


def _printable(text: str) -> str:
    """A name from a map must not steer the terminal, and XML has no control characters."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def _name(query: Query, visit: Visit) -> str:
    kind = query.WhichOneof("kind") or ""
    if kind in ("route", "tour"):
        return f"{'via' if kind == 'route' else 'visit'} {visit.stop}"
    stop = getattr(query, kind).stops[visit.stop]
    if not stop.category:
        return f"stop {visit.stop}, place {visit.candidate}"
    return f"{stop.category}: {visit.place_name or visit.place_id}"


def _legs(query: Query, route: Route) -> Iterator[tuple[str, Visit | None, Leg]]:
    """Each leg, with what it leads to."""
    for index, leg in enumerate(route.legs):
        visit = route.visits[index] if index < len(route.visits) else None
        yield _name(query, visit) if visit else "end", visit, leg


def _amounts(totals: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {_figure(total)}" for name, total in sorted(totals.items()))


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def _summary(query: Query, answer: Answer) -> str:
    lines = []
    for number, route in enumerate(answer.routes, 1):
        score = f"score {_figure(route.cost)}; " if query.HasField("multi_cost") else ""
        title = f"Route {number}" if len(answer.routes) > 1 else "Route"
        lines.append(f"{title}: {score}{_amounts(route.totals)}")
        for name, _, leg in _legs(query, route):
            if len(route.legs) > 1 or route.visits:
                lines.append(f"  to {name} ({_amounts(leg.totals)})")
            streets = list(leg.streets)
            if len(streets) > _MOST_STREETS:
                streets[_MOST_STREETS // 2 : -_MOST_STREETS // 2] = ["..."]
            if streets:
                lines.append(f"    by {', '.join(streets)}")
    if query.HasField("orienteering"):
        lines.append(f"Prize: {_figure(answer.prize)}")
    verdict = (
        "Proven best" if answer.status == STATUS_OPTIMAL else f"Not proven best: {answer.reason}"
    )
    return "".join(f"{_printable(line)}\n" for line in [*lines, f"{verdict} ({answer.solver})."])


def _require_coordinates(answer: Answer, form: str) -> None:
    if not all(route.geometry for route in answer.routes):
        raise InvalidQueryError(f"--format: {form} needs a graph with coordinates (--nodes)")


def _geojson(query: Query, answer: Answer) -> str:
    _require_coordinates(answer, "geojson")
    features = [route_feature(route) for route in answer.routes]
    features += [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [visit.point.lon, visit.point.lat]},
            "properties": dict(visit.totals) | {"name": _name(query, visit), "stop": visit.stop},
        }
        for route in answer.routes
        for visit in route.visits
    ]
    return (
        json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
    )


def _gpx(query: Query, answer: Answer) -> str:
    _require_coordinates(answer, "gpx")
    gpx = Element("gpx", version="1.1", creator="Byway", xmlns="http://www.topografix.com/GPX/1/1")

    def add_point(parent: Element, tag: str, lat: float, lon: float) -> Element:
        return SubElement(parent, tag, lat=f"{lat:.6f}", lon=f"{lon:.6f}")

    for visit in (visit for route in answer.routes for visit in route.visits):
        waypoint = add_point(gpx, "wpt", visit.point.lat, visit.point.lon)
        SubElement(waypoint, "name").text = _printable(_name(query, visit))
    for number, route in enumerate(answer.routes, 1):
        track = SubElement(gpx, "trk")
        SubElement(track, "name").text = f"Route {number}"
        SubElement(track, "desc").text = _printable(_amounts(route.totals))
        segment = SubElement(track, "trkseg")
        for lat, lon in positions(route).tolist():
            add_point(segment, "trkpt", lat, lon)
    indent(gpx, "")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(gpx, encoding="unicode")}\n'


def _csv(query: Query, answer: Answer) -> str:
    """A row for each leg."""
    costs = sorted(answer.routes[0].totals)
    rows: list[list[object]] = [["route", "leg", "to", "lat", "lon", *costs, "streets"]]
    for number, route in enumerate(answer.routes, 1):
        for index, (name, visit, leg) in enumerate(_legs(query, route), 1):
            at = positions(route)[-1].tolist() if route.geometry and not visit else ["", ""]
            if visit and visit.HasField("point"):
                at = [visit.point.lat, visit.point.lon]
            totals = [leg.totals[cost] for cost in costs]
            rows.append([number, index, name, *at, *totals, "|".join(leg.streets)])
    return csv_text(rows)


WRITERS: dict[str, Callable[[Query, Answer], str]] = {
    "summary": _summary,
    "json": lambda query, answer: to_json(answer) + "\n",
    "geojson": _geojson,
    "gpx": _gpx,
    "csv": _csv,
}
