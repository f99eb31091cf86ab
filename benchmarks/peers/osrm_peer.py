"""Times OSRM, in an environment of its own. JSON in, JSON out."""

import json
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

import osrm

request = json.load(sys.stdin)
package, folder = Path(osrm.__file__).parent, Path(request["folder"])
folder.mkdir(exist_ok=True)
shutil.copyfile(request["map"], folder / "map.osm.pbf")

began = time.perf_counter()
for command in (
    [package / "bin" / "osrm-extract", "-p", package / "share/profiles/car.lua", "map.osm.pbf"],
    [package / "bin" / "osrm-contract", "map.osrm"],
):
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
build_seconds = time.perf_counter() - began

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


def metres(trip: int) -> float | None:
    try:
        found = router.Route(osrm.RouteParameters(coordinates=[points[trip], points[half + trip]]))
    except RuntimeError:
        return None
    return found["routes"][0]["distance"]


json.dump(
    {
        "build_seconds": build_seconds,
        "matrix_seconds": statistics.median(seconds),
        "metres": [metres(trip) for trip in range(request["trips"])],
    },
    sys.stdout,
)
