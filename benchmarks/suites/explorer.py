"""Eight copies of Porto (© OpenStreetMap contributors). At each zoom, the tiles of 200 random
streets are fetched over HTTP; a screen shows about six. A search is for one letter, which is the
slowest kind.
"""

import numpy as np

import portos
from harness import build, data, duration, table, timed
from osrm_api import serving_http

TITLE = "The explorer"


def run() -> list[str]:
    chance, rows = np.random.default_rng(1), []
    streets = chance.choice(portos.street_points(data(portos.PORTO)), 200)
    lats, lons = (streets - chance.choice(np.array(portos.shifts(8)), 200)).T
    shares = np.column_stack(
        [0.5 + lons / 360, 0.5 - np.asinh(np.tan(np.radians(lats))) / 2 / np.pi]
    )
    with serving_http(build("porto-8", portos.tiled(8))) as api:
        paths = {
            f"a tile at zoom {zoom}": {
                f"/tiles/{zoom}/{x}/{y}" for x, y in (shares * 2**zoom).astype(int)
            }
            for zoom in (6, 8, 10, 12, 14)
        }
        paths["a search"] = {f"/search?text={letter}&lat=41&lon=-8" for letter in "aer"}
        api.get("/search?lat=0&lon=0")  # the first makes its index
        for work, own in paths.items():
            seconds, replies = zip(
                *(timed(lambda path=path: api.get(path), 3) for path in own), strict=True
            )
            largest = f"{max(map(len, replies)) / 1000:.0f} kB"
            rows.append(
                [work, duration(float(np.median(seconds))), duration(max(seconds)), largest]
            )
    return [table(["work", "median", "slowest", "largest"], rows)]
