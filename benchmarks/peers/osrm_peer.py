"""Times OSRM's table, and a route from each start to the end of its number. JSON in and out."""

import json
import statistics
import sys
import time
from collections.abc import Callable

import osrm

request = json.load(sys.stdin)
router = osrm.OSRM(request["map"])
starts, ends = ([(lon, lat) for lat, lon in request[side]] for side in ("starts", "ends"))


def timed(work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds)


def table(size: int) -> float:
    parameters = osrm.TableParameters(
        coordinates=starts[:size] + ends[:size],
        sources=[*range(size)],
        destinations=[*range(size, 2 * size)],
    )
    return timed(lambda: router.Table(parameters))


def route(*trip: tuple[float, float]) -> tuple[float, str] | None:
    """Its length, and its whole geometry."""
    try:
        found = router.Route(osrm.RouteParameters(coordinates=[*trip], overview="full"))
    except RuntimeError:
        return None
    best = found["routes"][0]
    return best["distance"], best["geometry"]


reply = {
    "lengths": [found and found[0] for found in map(route, starts, ends)],
    "matrix_seconds": [*map(table, request["sizes"])],
    "route_seconds": timed(lambda: [*map(route, starts, ends)]) / len(starts),
}
json.dump(reply, sys.stdout)
