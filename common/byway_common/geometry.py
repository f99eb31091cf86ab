"""A route's line, as positions and as GeoJSON."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway.v1.answer_pb2 import Ride, Route, Stretch

_EARTH_RADIUS_METRES = 6371008.8


def positions(route: Route | Ride) -> NDArray[np.float64]:
    """Rows of a latitude and a longitude, from the encoded polyline; none without coordinates."""
    if not route.geometry:
        return np.empty((0, 2))
    digits = np.frombuffer(route.geometry.encode(), np.uint8).astype(np.int64) - 63
    firsts = np.append(0, np.flatnonzero(digits[:-1] < 32) + 1)
    places = np.arange(len(digits)) - np.repeat(firsts, np.diff(firsts, append=len(digits)))
    zigzag = np.add.reduceat((digits & 31) << 5 * places, firsts)
    return np.asarray((zigzag >> 1 ^ -(zigzag & 1)).reshape(-1, 2).cumsum(axis=0) / 1e6)


def metres_along(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each point of a line, the way since its first."""
    lats, lons = np.radians(points.T)
    chords = np.sin(np.diff(lats) / 2) ** 2
    chords += np.cos(lats[:-1]) * np.cos(lats[1:]) * np.sin(np.diff(lons) / 2) ** 2
    return np.append(0, np.cumsum(2 * _EARTH_RADIUS_METRES * np.arcsin(np.sqrt(chords))))


def levels_along(route: Route) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The metres and the kWh at each point; at a charge, on arrival and on leaving."""
    metres = metres_along(positions(route))
    at = np.array([charge.level_index for charge in route.charges], np.intp)
    levels = np.insert(route.levels_kwh, at + 1, [charge.leave_kwh for charge in route.charges])
    return np.insert(metres, at + 1, metres[at]), levels


def value_of(stretch: Stretch) -> float | str | bool | None:
    form = stretch.WhichOneof("value")
    return getattr(stretch, form) if form else None


def feature(geometry: dict[str, Any] | None, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def route_feature(route: Route, **more: object) -> dict[str, Any]:
    line = positions(route)[:, ::-1].tolist()
    if line and route.heights_meters and np.isfinite(route.heights_meters).all():
        line = [[*at, height] for at, height in zip(line, route.heights_meters, strict=True)]
    # A LineString has two positions, even if the route stays where it is.
    geometry = {"type": "LineString", "coordinates": line * 2 if len(line) == 1 else line}
    properties: dict[str, Any] = dict(sorted(route.totals.items()), cost=route.cost, **more)
    if route.HasField("end_kwh"):
        properties["end_kwh"] = route.end_kwh
    for detail in route.details:
        # JSON has no infinity, which is the limit of a road that has none.
        values = ("none" if (value := value_of(s)) == np.inf else value for s in detail.stretches)
        stretches = zip(detail.stretches, values, strict=True)
        properties.setdefault("details", {})[detail.name] = [
            [s.first, s.last, v] for s, v in stretches
        ]
    return feature(geometry if line else None, properties)
