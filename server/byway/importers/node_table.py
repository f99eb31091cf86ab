"""Coordinates of nodes, and the test that keeps projected ones from being taken for degrees."""

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError
from byway.importers.network import (
    TEXT,
    UNKNOWN_COORDINATE,
    Ids,
    Network,
    Reals,
    metres_between,
    to_points,
)
from byway.importers.options import ImportOptions, column_name
from byway.importers.tables.positions import PositionFinder, Positions
from byway.importers.tables.spelling import NO_VALUE
from byway.importers.tables.table import Table, TableKind
from byway_common import headers

_ID = headers.COLUMNS["nodes"]["id"]

# Small plane coordinates fit the range of degrees, but would make every edge at least this long.
_IMPLAUSIBLE_EDGE_METRES = 50_000


def name_coordinates(table: Table, first: str, second: str) -> list[str]:
    """Tell longitude from latitude in a list without a header."""
    is_beyond_poles = [np.abs(table.numbers(column)).max() > 90 for column in (first, second)]
    if not any(is_beyond_poles):
        raise FileError(
            f"{table.name}: no header, and either column could be the latitude; "
            "add a line that names them lat and lon"
        )
    return ["x", "y"] if is_beyond_poles[0] else ["y", "x"]


def _name_columns(table: Table) -> list[str]:
    if len(table.columns) != 3:
        raise FileError(f"{table.name}: no header; add a line such as id,lat,lon")
    return ["id", *name_coordinates(table, "1", "2")]


def knows_place(title: str) -> bool:
    return column_name(title) in _ID or headers.is_known(title)


NODES = TableKind(knows_place, _name_columns)


def find_coordinates(table: Table, options: ImportOptions) -> Positions | None:
    finder = PositionFinder(table, None, options)
    return finder.chosen() or finder.named()


def read_nodes(
    table: Table, network: Network, options: ImportOptions, positions: Positions | None = None
) -> None:
    """Add the table's nodes to the network: their coordinates, and those that no edge touches."""
    column = table.require("id", _ID)
    (ids,) = table.ids(column)
    if not (positions := positions or find_coordinates(table, options)):
        raise table.lacking("the columns 'lat' and 'lon' are missing")
    lons, lats = positions.values.T
    for row, (name, cause) in positions.faults().items():
        is_unknown = not name or table.cell(row, name).lower() in NO_VALUE
        if not is_unknown and (positions.are_degrees or np.isnan(lats[row] + lons[row])):
            raise table.fault(row, name, cause)
    nodes, is_found = network.find_nodes(ids)
    if not is_found.any():
        raise table.fault(0, column, "is not a node of the graph, nor is any other in this file")
    if ids.dtype != network.node_ids.dtype and ids.dtype == TEXT:
        table.refuse(
            column, ~is_found & ~np.strings.isdigit(ids), "is text; the graph's ids are numbers"
        )
    if not is_found.all():
        add_nodes(network, ids[~is_found])
        nodes, _ = network.find_nodes(ids)
    last_row = np.zeros(len(network.node_ids), dtype=np.intp)
    last_row[nodes] = np.arange(len(nodes))
    differs = np.abs(positions.values - positions.values[last_row[nodes]]) > 0
    table.refuse(
        column, differs[:, 0] | differs[:, 1], "is listed again further down, at another position"
    )
    if missing := len(network.node_ids) - len(np.unique(nodes[~np.isnan(lats + lons)])):
        options.note(f"{table.name}: {missing} of the graph's nodes have no coordinates")
    degrees = None if positions.are_projected else positions.values
    set_points(network, nodes, degrees, table.name, options, are_degrees=positions.are_degrees)


def add_nodes(network: Network, ids: Ids) -> None:
    old = network.node_ids
    kind = old.dtype if old.dtype == ids.dtype else TEXT
    network.node_ids = np.unique(np.concatenate([old.astype(kind), ids.astype(kind)]))
    moved_to, _ = network.find_nodes(old)
    if network.points is not None:
        points = np.full((len(network.node_ids), 2), UNKNOWN_COORDINATE, dtype=np.int32)
        points[moved_to], network.points = network.points, points
    network.tail, network.head = moved_to[network.tail], moved_to[network.head]


def set_points(
    network: Network,
    nodes: NDArray[np.integer],
    degrees: Reals | None,
    source: str,
    options: ImportOptions,
    *,
    are_degrees: bool = False,
) -> None:
    """Give the nodes these longitudes and latitudes, unless they seem to be projected."""
    if degrees is not None and not (np.abs(degrees) > (180, 90)).any():
        points = np.full((len(network.node_ids), 2), UNKNOWN_COORDINATE, dtype=np.int32)
        points[nodes] = to_points(degrees[:, 1], degrees[:, 0])
        a, b = points[network.tail[:100_000]], points[network.head[:100_000]]
        lengths = metres_between(a, b)[
            (a[:, 0] != UNKNOWN_COORDINATE) & (b[:, 0] != UNKNOWN_COORDINATE)
        ]
        if are_degrees or not len(lengths) or np.median(lengths) < _IMPLAUSIBLE_EDGE_METRES:
            network.points = points
            return
    options.note(
        f"{source}: x and y look projected, so the graph has no coordinates; "
        "to route between points, give their --crs, or degrees in columns named lat and lon"
    )
