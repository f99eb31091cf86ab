"""Routes and waypoints as OSRM writes them."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from byway._native import coarser_polyline, roads_near
from byway.service.http.osrm.asking import OsrmRequest
from byway.v1.answer_pb2 import Leg, Route, Step
from byway_common.geometry import route_feature


class RouteWriter:
    def __init__(self, asked: OsrmRequest) -> None:
        asked.query.steps = asked.flag("steps")
        asked.choice("annotations", "false")
        self._form = asked.choice("geometries", "polyline", "polyline6", "geojson")
        self._has_overview = asked.choice("overview", "simplified", "full", "false") != "false"
        self._mode = asked.mode

    def route(self, route: Route) -> dict[str, Any]:
        fields = _figures(route.totals) | {
            "weight_name": "duration",
            "legs": [*map(self._leg, route.legs)],
        }
        if self._has_overview:
            fields["geometry"] = self._line(route.geometry)
        if route.depart_at:
            fields |= {"depart_at": route.depart_at, "arrive_at": route.arrive_at}
        return fields

    def _line(self, polyline: str) -> object:
        if self._form == "geojson":
            return route_feature(Route(geometry=polyline))["geometry"]
        return coarser_polyline(polyline) if self._form == "polyline" else polyline

    def _leg(self, leg: Leg) -> dict[str, Any]:
        steps = [*map(self._step, leg.steps)]
        lengths: dict[str, float] = {}
        for step in steps:
            name = step["name"] or step.get("ref", "")
            lengths[name] = lengths.get(name, 0) + step["distance"]
        longest = sorted(filter(None, lengths), key=lengths.__getitem__)[-2:]
        summary = ", ".join(name for name in lengths if name in longest)
        return _figures(leg.totals) | {"summary": summary, "steps": steps}

    def _step(self, step: Step) -> dict[str, Any]:
        kind, location = step.maneuver, _location(step.point.lat, step.point.lon)
        before, after = step.bearing_before_degrees, step.bearing_after_degrees
        maneuver = {
            "type": kind,
            "location": location,
            "bearing_before": before,
            "bearing_after": after,
        }
        behind = (before + 180) % 360
        if kind == "depart":
            junction: dict[str, Any] = {"bearings": [after], "entry": [True], "out": 0}
        elif kind == "arrive":
            junction = {"bearings": [behind], "entry": [True], "in": 0}
        else:
            junction = {"bearings": [behind, after], "entry": [False, True], "in": 0, "out": 1}
            maneuver["modifier"] = step.modifier
            if step.exit:
                maneuver["exit"] = step.exit
        junction["location"] = location
        fields = _figures(step.totals)
        fields.update(
            name=step.street,
            mode="ferry" if step.is_ferry else self._mode,
            geometry=self._line(step.geometry),
            maneuver=maneuver,
            intersections=[junction],
        )
        if ref := step.ref:
            fields["ref"] = ref
        if destination := step.destination:
            fields["destinations"] = destination
        return fields


def _figures(totals: Any) -> dict[str, Any]:
    seconds = round(totals["time"], 1)
    return {"distance": round(totals["distance"], 1), "duration": seconds, "weight": seconds}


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
