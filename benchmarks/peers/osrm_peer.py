"""Times OSRM, in an environment of its own. JSON in, JSON out."""

import json
import resource
import statistics
import sys
import time
from pathlib import Path

import osrm
from osrm_map import prepare

request = json.load(sys.stdin)
folder = Path(request["folder"])
prepare(request["map"], folder)
used = resource.getrusage(resource.RUSAGE_CHILDREN)

router = osrm.OSRM(str(folder / "map.osrm"))
points = [(lon, lat) for lat, lon in request["points"]]
half = len(points) // 2
parameters = osrm.TableParameters(
    coordinates=points, sources=list(range(half)), destinations=list(range(half, 2 * half))
)
seconds = []
for _ in range(3):
    began = time.perf_counter()
    router.Table(parameters)
    seconds.append(time.perf_counter() - began)


def route(trip: int) -> tuple[float, str] | None:
    """Its length, and its whole geometry."""
    ends = [points[trip], points[half + trip]]
    try:
        found = router.Route(osrm.RouteParameters(coordinates=ends, overview="full"))["routes"][0]
    except RuntimeError:
        return None
    return found["distance"], found["geometry"]


route_seconds = []
for _ in range(3):
    began = time.perf_counter()
    routes = [route(trip) for trip in range(half)]
    route_seconds.append((time.perf_counter() - began) / half)

json.dump(
    {
        "build_cpu_seconds": used.ru_utime + used.ru_stime,
        "matrix_seconds": statistics.median(seconds),
        "route_seconds": statistics.median(route_seconds),
        "routes": routes,
    },
    sys.stdout,
)
