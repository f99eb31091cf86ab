"""An answer's routes as JSON, GeoJSON, GPX, layers or a table of legs."""

import itertools
import json
import math
import re
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from byway.calling.json_form import to_json
from byway.errors import InvalidQueryError
from byway.v1.answer_pb2 import Visit
from byway_cli.output.page import printable_page
from byway_cli.output.report import TIMES, Report, charger_name, legs, visit_name
from byway_cli.output.summary import amounts, summary
from byway_cli.output.table_formats import OutputTable
from byway_common.geometry import feature, positions, route_feature

_OF_RIDES = ("line", "mode", "headsign", "color", "from_name", "to_name", "depart_at", "arrive_at")


def _waypoints(report: Report, form: str) -> Iterator[tuple[float, float, dict[str, Any]]]:
    """The latitude, longitude and properties of each stop and charge, and of named ends."""
    if not all(route.geometry for route in report.answer.routes):
        raise InvalidQueryError(f"--format: {form} needs a graph with coordinates (--nodes)")
    for route in report.answer.routes:
        first, last = positions(route)[[0, -1]].tolist()
        name, start, end = report.driver(route)
        whose = {"vehicle": name} if name else {}
        if start:
            yield first[0], first[1], report.with_own_cells("start", {"name": start} | whose)
        for visit in route.visits:
            properties: dict[str, Any] = {**visit.totals, "stop": visit.stop, **whose}
            properties |= {name: getattr(visit, name) for name in TIMES if visit.arrive_at}
            properties["name"] = visit_name(report.query, visit)
            yield visit.point.lat, visit.point.lon, report.with_own_cells(visit.stop, properties)
        for charge in route.charges:
            properties = {**charge.at.totals, "name": charger_name(charge)}
            properties |= {name: getattr(charge.at, name) for name in TIMES if charge.at.arrive_at}
            properties |= {"arrive_kwh": charge.arrive_kwh, "leave_kwh": charge.leave_kwh}
            yield charge.at.point.lat, charge.at.point.lon, properties | {"seconds": charge.seconds}
        if end not in ("", start):
            properties = {**route.totals, "name": end, **whose}
            yield last[0], last[1], report.with_own_cells("end", properties)


def feature_collection(features: list[dict[str, Any]]) -> str:
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


def layers(report: Report, form: str) -> dict[str, list[dict[str, Any]]]:
    """GeoJSON features."""
    points = [
        feature({"type": "Point", "coordinates": [lon, lat]}, properties)
        for lat, lon, properties in _waypoints(report, form)
    ]
    routes = [
        route_feature(route, **{"vehicle": report.driver(route).name} if report.vehicles else {})
        for route in report.answer.routes
    ]
    rides = [
        feature(
            {"type": "LineString", "coordinates": positions(ride)[:, ::-1].tolist()},
            {"route": number} | {name: getattr(ride, name) for name in _OF_RIDES},
        )
        for number, route in enumerate(report.answer.routes, 1)
        for ride in route.rides
    ]
    return {"routes": routes, "stops": points, "rides": rides}


def _geojson(report: Report) -> str:
    return feature_collection([*itertools.chain(*layers(report, "geojson").values())])


def _gpx(report: Report) -> str:
    gpx = Element("gpx", version="1.1", creator="Byway", xmlns="http://www.topografix.com/GPX/1/1")

    def add_point(parent: Element, tag: str, lat: float, lon: float) -> Element:
        return SubElement(parent, tag, lat=f"{lat:.6f}", lon=f"{lon:.6f}")

    for lat, lon, properties in _waypoints(report, "gpx"):
        SubElement(add_point(gpx, "wpt", lat, lon), "name").text = properties["name"]
    for number, route in enumerate(report.answer.routes, 1):
        track = SubElement(gpx, "trk")
        SubElement(track, "name").text = report.driver(route).name or f"Route {number}"
        SubElement(track, "desc").text = amounts(route.totals, report.units)
        segment = SubElement(track, "trkseg")
        heights = route.heights_meters or itertools.repeat(math.nan)
        for (lat, lon), height in zip(positions(route).tolist(), heights, strict=False):
            point = add_point(segment, "trkpt", lat, lon)
            if not math.isnan(height):
                SubElement(point, "ele").text = f"{height:.1f}"
    indent(gpx, "")
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(gpx, encoding="unicode")}\n'
    # XML has no way to write control characters.
    return re.sub(r"[\0-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", "\ufffd", text)


def leg_table(report: Report) -> OutputTable:
    costs = sorted(report.answer.routes[0].totals)
    rows = []
    for number, route in enumerate(report.answer.routes, 1):
        for index, (title, visit, leg) in enumerate(legs(report, route), 1):
            at = positions(route)[-1].tolist() if route.geometry and not visit else [math.nan] * 2
            if visit and visit.HasField("point"):
                at = [visit.point.lat, visit.point.lon]
            totals = [leg.totals[cost] for cost in costs]
            rows.append([number, index, title, *at, *totals, "|".join(leg.streets)])
            if route.depart_at:
                last = Visit(arrive_at=route.arrive_at)
                rows[-1] += [getattr(visit or last, name) for name in TIMES]
            if report.query.HasField("transit"):
                rows[-1].append(
                    "|".join(ride.line for ride in route.rides if ride.leg == index - 1)
                )
            if route.HasField("end_kwh"):
                own = [charge for charge in route.charges if charge.leg == index - 1]
                added = sum(charge.leave_kwh - charge.arrive_kwh for charge in own)
                rows[-1] += ["|".join(map(charger_name, own)), added]
    place = [report.titles.get(usual, usual) for usual in ("to", "lat", "lon")]
    times = TIMES if report.answer.routes[0].depart_at else ()
    header = ["route", "leg", *place, *costs, "streets", *times]
    header += ["lines"] * report.query.HasField("transit")
    header += ["chargers", "charged_kwh"] * report.answer.routes[0].HasField("end_kwh")
    columns = [[row[at] for row in rows] for at in range(len(header))]
    return OutputTable(header, len(rows), [columns], report.style)


TEXT_WRITERS: dict[str, Callable[[Report], str]] = {
    "summary": summary,
    "json": lambda report: to_json(report.answer) + "\n",
    "geojson": _geojson,
    "gpx": _gpx,
    "html": printable_page,
}
