"""The `geometry` of an edge table: the bends of its edges, and the positions of their ends."""

import dataclasses

import numpy as np
from numpy.typing import NDArray

from byway.importers.geometry.crs import Positions, are_in_range, to_degrees
from byway.importers.geometry.shapes import Geometry, is_geometry, parse_geometry
from byway.importers.network import UNKNOWN_COORDINATE, Network, Shapes, metres_between, to_points
from byway.importers.node_table import set_points
from byway.importers.options import ImportOptions
from byway.importers.tables.table import Table
from byway_common.headers import COLUMNS

# Tools that join lines into a network let their ends lie a little apart.
_MAX_GAP_METRES = 100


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


class EdgeLines:
    """One line for each of some rows. The parts of a row follow one another."""

    def __init__(self, table: Table, geometry: Geometry, options: ImportOptions) -> None:
        self._table, self._options = table, options
        column = table.taken().get("geometry", "")
        for row in geometry.unreadable:
            raise table.fault(row, column, "is not a LINESTRING")
        lines = geometry.parts(geometry.sizes > 1)
        positions = to_degrees(lines.positions, lines.crs, table.name, options)
        degrees, self._are_degrees = positions.degrees(table.name), positions.are_degrees
        row_of = np.repeat(lines.rows, lines.sizes)
        for row in row_of[~are_in_range(degrees)]:
            raise table.fault(row, column, "is not in degrees")
        self._rows, self._first, sizes = np.unique(row_of, return_index=True, return_counts=True)
        self._last = self._first + sizes - 1
        self._points = to_points(degrees[:, 1], degrees[:, 0])

    def metres(self) -> NDArray[np.float64]:
        """Of each row; NaN without a line."""
        along = np.append(0, np.cumsum(metres_between(self._points[:-1], self._points[1:])))
        metres = np.full(len(self._table), np.nan)
        metres[self._rows] = np.round(along[self._last] - along[self._first], 2)
        return metres

    def add_to(self, network: Network) -> bool:
        """False, with nothing changed, if the lines do not meet where their ids say they do."""
        table, columns = self._table, self._table.taken()
        ids = table.ids(columns["source"], columns["target"])
        ends = np.array([network.find_nodes(side)[0][self._rows] for side in ids])
        end_points = self._points[[self._first, self._last]]
        placed = dataclasses.replace(network)
        if placed.points is None:
            nodes, points = _node_positions(ends, end_points)
            positions = Positions(points[:, ::-1] / 1e7, are_degrees=self._are_degrees)
            set_points(placed, nodes, positions, table, self._options)
        if placed.points is None:
            return True
        at = placed.points[ends]
        gaps = [np.maximum(*map(metres_between, at, way)) for way in (end_points, end_points[::-1])]
        is_known = (at[:, :, 0] != UNKNOWN_COORDINATE).all(axis=0)
        if 4 * (is_known & (np.minimum(*gaps) > _MAX_GAP_METRES)).sum() > len(self._rows):
            return False
        is_reversed = (gaps[1] < gaps[0]) != (ends[0] > ends[1])
        network.points, network.shapes = placed.points, self._shapes(is_reversed)
        return True

    def _shapes(self, is_reversed: NDArray[np.bool_]) -> Shapes:
        """The two directions of a street share one shape, and so one segment to snap to."""
        numbers: dict[bytes, int] = {b"": 0}
        of_edge = np.zeros(len(self._table), np.uint32)
        spans = zip(self._first.tolist(), self._last.tolist(), is_reversed.tolist(), strict=True)
        inner = (self._points[a + 1 : b][:: -1 if is_back else 1] for a, b, is_back in spans)
        of_edge[self._rows] = [numbers.setdefault(bends.tobytes(), len(numbers)) for bends in inner]
        firsts = np.cumsum([0, *(len(bends) // 8 for bends in numbers)], dtype=np.uint32)
        return Shapes(of_edge, firsts, np.frombuffer(b"".join(numbers), np.int32))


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
