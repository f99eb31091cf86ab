"""The `geometry` of an edge table: the bends of its edges, and the positions of their ends."""

import dataclasses
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError
from byway.importers.geometry.crs import are_in_range, to_degrees
from byway.importers.geometry.shapes import Geometry, is_geometry, parse_geometry
from byway.importers.network import (
    UNKNOWN_COORDINATE,
    Network,
    Reals,
    Shapes,
    metres_between,
    to_points,
)
from byway.importers.node_table import set_points
from byway.importers.options import ImportOptions
from byway.importers.tables.table import Table
from byway_common.headers import COLUMNS

# Tools that join lines into a network let their ends lie a little apart.
_MAX_GAP_METRES = 100


class EdgeLines(NamedTuple):
    """One line for each of some rows."""

    points: NDArray[np.int32]
    rows: NDArray[np.intp]
    first: NDArray[np.intp]
    last: NDArray[np.intp]
    are_degrees: bool
    """Whether the table says so, rather than their range alone."""

    def metres(self, count: int) -> Reals:
        """Of each row; NaN without a line."""
        along = np.append(0, np.cumsum(metres_between(self.points[:-1], self.points[1:])))
        metres = np.full(count, np.nan)
        metres[self.rows] = np.round(along[self.last] - along[self.first], 2)
        return metres


def find_geometry(table: Table) -> Geometry | None:
    """The table's own, or else that of a column."""
    written = (
        name
        for name in COLUMNS["edges"]["geometry"]
        if name in table.columns and any(map(is_geometry, table.columns[name].tolist()))
    )
    if not table.geometry and (column := table.take("geometry", written)):
        return parse_geometry(table.columns[column].tolist())
    return table.geometry


def read_edge_lines(table: Table, geometry: Geometry, options: ImportOptions) -> EdgeLines:
    """The parts of a row follow one another."""
    column = table.taken().get("geometry", "")
    for row in geometry.unreadable:
        raise table.fault(row, column, "is not a LINESTRING")
    lines = geometry.parts(geometry.sizes > 1)
    degrees = to_degrees(lines.positions, lines.crs, table.name, options)
    if degrees is None:
        raise FileError(f"{table.name}: its geometry is projected; give its --crs")
    row_of = np.repeat(lines.rows, lines.sizes)
    for row in row_of[~are_in_range(degrees)]:
        raise table.fault(row, column, "is not in degrees")
    rows, first, sizes = np.unique(row_of, return_index=True, return_counts=True)
    points = to_points(degrees[:, 1], degrees[:, 0])
    return EdgeLines(points, rows, first, first + sizes - 1, bool(lines.crs or options.crs))


def add_shapes(
    table: Table, edge_lines: EdgeLines, network: Network, options: ImportOptions
) -> bool:
    """False, with nothing changed, if the lines do not meet where their ids say that they do."""
    columns = table.taken()
    ids = table.ids(columns["source"], columns["target"])
    ends = np.array([network.find_nodes(side)[0][edge_lines.rows] for side in ids])
    end_points = edge_lines.points[[edge_lines.first, edge_lines.last]]
    placed = dataclasses.replace(network)
    if placed.points is None:
        nodes, points = _node_positions(ends, end_points)
        degrees = points[:, ::-1] / 1e7
        set_points(placed, nodes, degrees, table.name, options, are_degrees=edge_lines.are_degrees)
    if placed.points is None:
        return True
    at = placed.points[ends]
    gaps = [
        np.maximum(
            metres_between(at[0], end_points[one]), metres_between(at[1], end_points[1 - one])
        )
        for one in (0, 1)
    ]
    is_known = (at[:, :, 0] != UNKNOWN_COORDINATE).all(axis=0)
    if 4 * (is_known & (np.minimum(*gaps) > _MAX_GAP_METRES)).sum() > len(edge_lines.rows):
        return False
    is_reversed = (gaps[1] < gaps[0]) != (ends[0] > ends[1])
    network.points, network.shapes = placed.points, _shapes(edge_lines, is_reversed, len(table))
    return True


def _node_positions(
    ends: NDArray[np.uint32], end_points: NDArray[np.int32]
) -> tuple[NDArray[np.uint32], NDArray[np.int32]]:
    """A node lies where most of its lines end. Some tools draw a line from its target."""
    spots, spot = np.unique(end_points.reshape(-1, 2).view(np.int64), return_inverse=True)
    spot = spot.reshape(2, -1)
    keys = ends.astype(np.int64) * len(spots)
    own, other = keys + spot, keys + spot[::-1]
    candidates, votes = np.unique([own, other], return_counts=True)
    support = [votes[np.searchsorted(candidates, way)].sum(axis=0) for way in (own, other)]
    chosen, votes = np.unique(np.where(support[1] > support[0], other, own), return_counts=True)
    nodes, spot = np.divmod(chosen[np.argsort(-votes, kind="stable")], len(spots))
    nodes, likeliest = np.unique(nodes, return_index=True)
    return nodes.astype(np.uint32), spots[spot[likeliest]].view(np.int32).reshape(-1, 2)


def _shapes(edge_lines: EdgeLines, is_reversed: NDArray[np.bool_], count: int) -> Shapes:
    """The two directions of a street share one shape, and so one segment to snap to."""
    numbers: dict[bytes, int] = {b"": 0}
    of_edge = np.zeros(count, np.uint32)
    spans = zip(
        edge_lines.first.tolist(), edge_lines.last.tolist(), is_reversed.tolist(), strict=True
    )
    of_edge[edge_lines.rows] = [
        numbers.setdefault(
            edge_lines.points[first + 1 : last][:: -1 if back else 1].tobytes(), len(numbers)
        )
        for first, last, back in spans
    ]
    firsts = np.cumsum([0, *(len(bends) // 8 for bends in numbers)], dtype=np.uint32)
    return Shapes(of_edge, firsts, np.frombuffer(b"".join(numbers), np.int32))
