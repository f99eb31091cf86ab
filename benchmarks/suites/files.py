"""A million places in a CSV file, in this process, beside `pandas.read_csv`. Both parse the
numbers, and keep the names as UTF-8 until they are used. pandas takes all cores, and leaves a
position in one cell as text.
"""

from pathlib import Path

import numpy as np
import pandas

from byway.bulk.places import LIST, PlaceRows, read_list
from byway.importers.options import ImportOptions
from byway.importers.tables.positions import Area
from byway.importers.tables.reading import read_table
from figures import Targets
from harness import SCRATCH, in_turn, require, timed

COUNT = 1_000_000


def read(path: Path) -> PlaceRows:
    options = ImportOptions()
    return read_list(read_table(path, LIST, options), Area(49, 8, 50, 9), options)


def compare(path: Path, dialect: dict[str, str]) -> list[float]:
    return in_turn(
        9,
        lambda: timed(lambda: pandas.read_csv(path, **dialect))[0],
        lambda: timed(lambda: read(path))[0],
    )


def run() -> list[str]:
    targets, path = Targets(), SCRATCH / "places.csv"
    points = np.round(np.random.default_rng(1).random((COUNT, 2)) + np.array([49, 8]), 6)
    names = [
        f"Müller {number}" if number % 10 == 0 else f"Customer {number}" for number in range(COUNT)
    ]
    lats, lons = points.T
    german = {"ID": range(COUNT), "Kunde": names, "Breitengrad": lats, "Längengrad": lons}
    cells = [f"{lat}, {lon}" for lat, lon in points.tolist()]
    for work, columns, dialect in (
        ("`name,lat,lon`", {"name": names, "lat": lats, "lon": lons}, {}),
        ("German headers, decimal commas", german, {"sep": ";", "decimal": ","}),
        ("both coordinates in one cell", {"name": names, "coordinates": cells}, {}),
    ):
        pandas.DataFrame(columns).to_csv(path, index=False, **dialect)
        theirs, ours = compare(path, dialect)
        places = read(path)
        require(np.array_equal(places.sides[0], points) and places.names() == names, work)
        targets.time(work, ours, theirs, "pandas", 1.3)
    return [str(targets)]
