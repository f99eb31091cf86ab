"""Networks larger than New York: copies of it side by side, and Florida."""

import functools
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from harness import SCRATCH, Build, build, data
from new_york import COORDINATES, LABELLED, NODES, PLACES

FLORIDA_NODES = 1_070_376
ROW = 5
# In millionths of a degree: roads this near to the edge of the map were cut by it.
MARGIN = 3000


def write(name: str, table: pa.Table) -> Path:
    pyarrow.parquet.write_table(table, path := SCRATCH / f"{name}.parquet")
    return path


def copies(table: pa.Table, tiles: int, *node_columns: str) -> list[pa.Table]:
    kept = {name: table[name] for name in table.column_names}
    return [
        pa.table(kept | {name: table[name].to_numpy() + tile * NODES for name in node_columns})
        for tile in range(tiles)
    ]


def joins(tiles: int) -> pa.Table:
    """Each tile is the mirror image of its neighbours, so a border node is joined to its own image.

    A way out of a tile then never pays: a trip inside one has the same answer as in New York.
    """
    lons, lats = np.loadtxt(data(COORDINATES), comments=("c", "p"), usecols=(2, 3)).T
    west_and_east = lons <= lons.min() + MARGIN, lons >= lons.max() - MARGIN
    north = lats >= lats.max() - MARGIN
    ends = np.empty((2, 0), np.int64)
    for tile in range(tiles):
        for step, border in ((1, west_and_east[tile % ROW % 2]), (ROW, north)):
            if tile + step < tiles and (step == ROW or (tile + 1) % ROW):
                nodes = 1 + np.flatnonzero(border) + tile * NODES
                ends = np.hstack(
                    [ends, [nodes, nodes + step * NODES], [nodes + step * NODES, nodes]]
                )
    block = np.full(ends.shape[1], 1000)
    return pa.table({"source": ends[0], "target": ends[1], "time": block, "distance": block})


@functools.cache
def tiled(tiles: int) -> tuple[Path, Path, Path]:
    """The edges without restrictions, the edges with them, and the places. At most two rows."""
    edges = copies(pyarrow.csv.read_csv(data(LABELLED)), tiles, "source", "target")
    roads = pa.concat_tables([*edges, joins(tiles)], promote_options="default")
    places = copies(pyarrow.csv.read_csv(data(PLACES)), tiles, "node")
    return (
        write(f"roads-{tiles}", roads.select(["source", "target", "time", "distance"])),
        write(f"labelled-{tiles}", roads),
        write(f"places-{tiles}", pa.concat_tables(places)),
    )


def plain(tiles: int) -> Build:
    return build(f"plain-{tiles}", tiled(tiles)[0], "--cost=time")


def restricted(tiles: int) -> Build:
    _, labelled, places = tiled(tiles)
    return build(f"restricted-{tiles}", labelled, "--cost=time", "--places", places)


def two_costs(tiles: int) -> Build:
    return build(f"two-costs-{tiles}", tiled(tiles)[0], "--cost=time", "--cost=distance")


def florida() -> Path:
    """Its file has no costs, so each two-way road gets a seeded one."""
    ends = np.loadtxt(data("topology/FLA.pace.gr.xz"), np.int64, comments=("c", "p"))
    times = np.random.default_rng(1).integers(1, 1001, len(ends))
    return write(
        "florida",
        pa.table(
            {"source": ends.ravel(), "target": ends[:, ::-1].ravel(), "time": times.repeat(2)}
        ),
    )
