"""Routes and waypoints as OSRM writes them."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from byway._native import osrm_route, roads_near
from byway.service.http.osrm.asking import OsrmRequest
from byway.service.http.osrm.legs import simplified
from byway.v1.answer_pb2 import Route

_ANNOTATIONS = ["distance", "duration", "weight", "speed", "nodes", "datasources"]


def route_writer(asked: OsrmRequest) -> Callable[[Route], bytes]:
    """Takes the options for routes, and returns what writes one as JSON."""
    asked.query.steps = asked.query.intersections = asked.flag("steps")
    annotations = asked.read("annotations", _annotations, [])
    geometries = asked.choice("geometries", "polyline", "polyline6", "geojson")
    overview = asked.choice("overview", "full", "simplified", "by_legs", "false")
    asked.query.segments = bool(annotations) or overview in ("simplified", "by_legs")

    def write(route: Route) -> bytes:
        if overview == "simplified":
            route.geometry = simplified(route)
        return osrm_route(route.SerializeToString(), asked.mode, geometries, overview, annotations)

    return write


def _annotations(text: str) -> list[str]:
    if text.lower() in ("true", "false"):
        return _ANNOTATIONS * (text.lower() == "true")
    return [_ANNOTATIONS[_ANNOTATIONS.index(name)] for name in dict.fromkeys(text.split(","))]


def _location(lat: float, lon: float) -> list[float]:
    """Rounded exactly as `encode_polyline` does it, since clients look for it in the line."""
    units = (round(degrees * 1e7) for degrees in (lon, lat))
    return [int((own + math.copysign(5, own)) / 10) / 1e6 for own in units]


def waypoint(lat: float, lon: float, metres: float, street: str) -> dict[str, Any]:
    """Some clients read the keys by position. OSRM has this order, after a service's own keys."""
    return {
        "hint": "",
        "distance": round(metres, 2),
        "name": street,
        "location": _location(lat, lon),
    }


def waypoints(asked: OsrmRequest, spots: Iterable[Any]) -> Iterator[Any]:
    """A waypoint for each latitude, longitude and snap distance. None stays None."""
    view = asked.graph.view()
    for spot in spots:
        near = spot and roads_near(view, spot[0], spot[1], 1, 1)
        yield spot and waypoint(spot[0], spot[1], spot[2], near[0].street if near else "")
