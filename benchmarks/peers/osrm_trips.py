"""OSRM's routes for some trips. JSON in and out."""

import json
import sys

import osrm

request = json.load(sys.stdin)
router = osrm.OSRM(request["map"])


def route(trip: list[list[float]]) -> tuple[float, list[int]] | None:
    """Its time, and the nodes that it passes."""
    ends = [(lon, lat) for lat, lon in trip]
    try:
        found = router.Route(osrm.RouteParameters(coordinates=ends, annotations=["nodes"]))
    except RuntimeError:
        return None
    best = found["routes"][0]
    return best["duration"], [*map(int, best["legs"][0]["annotation"]["nodes"])][1:-1]


json.dump([*map(route, request["trips"])], sys.stdout)
