"""A route's line, as positions and as GeoJSON."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway.v1.answer_pb2 import Route


def positions(route: Route) -> NDArray[np.float64]:
    """Rows of a latitude and a longitude, from the encoded polyline; none without coordinates."""
    if not route.geometry:
        return np.empty((0, 2))
    digits = np.frombuffer(route.geometry.encode(), np.uint8).astype(np.int64) - 63
    firsts = np.append(0, np.flatnonzero(digits[:-1] < 32) + 1)
    places = np.arange(len(digits)) - np.repeat(firsts, np.diff(firsts, append=len(digits)))
    zigzag = np.add.reduceat((digits & 31) << 5 * places, firsts)
    return np.asarray((zigzag >> 1 ^ -(zigzag & 1)).reshape(-1, 2).cumsum(axis=0) / 1e6)


def feature(geometry: dict[str, Any] | None, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def route_feature(route: Route, **more: object) -> dict[str, Any]:
    line = positions(route)[:, ::-1].tolist()
    # A LineString has two positions, even if the route stays where it is.
    geometry = {"type": "LineString", "coordinates": line * 2 if len(line) == 1 else line}
    properties = dict(sorted(route.totals.items()), cost=route.cost, **more)
    return feature(geometry if line else None, properties)
