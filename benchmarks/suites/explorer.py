"""Eight copies of Porto (© OpenStreetMap contributors). At each zoom, the tiles of 200 random
streets are fetched over HTTP; a screen shows about six. A search is for one letter, which is the
slowest kind.
"""

import functools

import numpy as np

import portos
from figures import duration, table
from harness import timed
from osrm_api import serving_http


def run() -> list[str]:
    rows = []
    lats, lons = portos.random_points(8, np.random.default_rng(1), 200).T
    shares = np.column_stack(
        [0.5 + lons / 360, 0.5 - np.asinh(np.tan(np.radians(lats))) / 2 / np.pi]
    )
    with serving_http(portos.built(portos.tiled(8))) as api:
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
                *(timed(functools.partial(api.get, path), 3) for path in own), strict=True
            )
            largest = f"{max(map(len, replies)) / 1000:.0f} kB"
            rows.append(
                [work, duration(float(np.median(seconds))), duration(max(seconds)), largest]
            )
    return [table(["work", "median", "slowest", "largest"], rows)]
