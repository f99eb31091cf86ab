"""OSRM's routes for some trips, in an environment of its own. JSON in, JSON out."""

import json
import sys
from pathlib import Path

import osrm
from osrm_map import prepare

request = json.load(sys.stdin)
folder = Path(request["folder"])
if not (folder / "map.osrm.hsgr").exists():
    prepare(request["map"], folder)
router = osrm.OSRM(str(folder / "map.osrm"))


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
