"""Coordinates of nodes, and the test that keeps projected ones from being taken for degrees."""

import numpy as np

from byway.errors import FileError
from byway.importers.geometry.crs import Positions
from byway.importers.network import (
    MAX_HEIGHT,
    UNKNOWN_COORDINATE,
    Indexes,
    Network,
    metres_between,
    to_points,
)
from byway.importers.options import ImportOptions, column_name
from byway.importers.tables.positions import PositionFinder, position_faults
from byway.importers.tables.table import Table, TableKind
from byway_common import headers

_ID = headers.COLUMNS["nodes"]["id"]

# Small plane coordinates fit the range of degrees, but would make every edge at least this long.
_IMPLAUSIBLE_EDGE_METRES = 50_000


def name_coordinates(table: Table, first: str, second: str) -> list[str]:
    """Tell longitude from latitude in a list without a header."""
    is_beyond_poles = [np.abs(table.numbers(column)).max() > 90 for column in (first, second)]
    if not any(is_beyond_poles):
        raise table.error(
            "no header, and either column could be the latitude; "
            "add a line that names them lat and lon"
        )
    return ["x", "y"] if is_beyond_poles[0] else ["y", "x"]


def _name_columns(table: Table) -> list[str] | None:
    return ["id", *name_coordinates(table, "1", "2")] if len(table.columns) == 3 else None


def knows_place(title: str) -> bool:
    return column_name(title) in _ID or headers.is_known(title)


NODES = TableKind(knows_place, "id,lat,lon", _name_columns)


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
    for row, (name, cause) in position_faults(table, positions).items():
        is_unknown = not name or cause == "has no value"
        if not is_unknown and (positions.are_degrees or np.isnan(lats[row] + lons[row])):
            raise table.fault(row, name, cause)
    nodes, is_found = network.find_nodes(ids)
    if not is_found.any():
        raise table.fault(0, column, "is not a node of the graph, nor is any other in this file")
    if ids.dtype != np.int64 and network.node_ids.dtype == np.int64:
        is_text = ~is_found & ~np.strings.isdigit(ids)
        table.refuse(column, is_text, "is text; the graph's ids are numbers")
    if not is_found.all():
        network.add_nodes(ids[~is_found])
        nodes, _ = network.find_nodes(ids)
    last_row = np.zeros(len(network.node_ids), dtype=np.intp)
    last_row[nodes] = np.arange(len(nodes))
    gaps = np.abs(positions.values - positions.values[last_row[nodes]])
    table.refuse(column, np.fmax(*gaps.T) > 0, "is listed again further down, at another position")
    if missing := len(network.node_ids) - len(np.unique(nodes[~np.isnan(lats + lons)])):
        options.note(f"{table.name}: {missing} of the graph's nodes have no coordinates")
    set_points(network, nodes, positions, table, options)
    if not options.elevation and (heights := table.take("elevation", ["elevation"])):
        _read_heights(table, heights, nodes, network, options)


def _read_heights(
    table: Table, column: str, nodes: Indexes, network: Network, options: ImportOptions
) -> None:
    try:
        heights = table.numbers(column)
        table.refuse(column, np.abs(heights) > MAX_HEIGHT, "is no height in metres")
    except FileError as error:
        del table.used[column]
        options.note(f"{error}, so the graph has no heights")
        return
    network.heights = np.full(len(network.node_ids), np.nan)
    network.heights[nodes] = heights


def set_points(
    network: Network, nodes: Indexes, positions: Positions, table: Table, options: ImportOptions
) -> None:
    """Give the nodes these positions, unless they seem to be projected."""
    if not positions.are_projected and not (np.abs(positions.values) > (180, 90)).any():
        points = np.full((len(network.node_ids), 2), UNKNOWN_COORDINATE, dtype=np.int32)
        points[nodes] = to_points(*positions.values.T[::-1])
        a, b = points[network.tail[:100_000]], points[network.head[:100_000]]
        is_known = (a[:, 0] != UNKNOWN_COORDINATE) & (b[:, 0] != UNKNOWN_COORDINATE)
        usual_metres = np.median(metres_between(a, b)[is_known]) if is_known.any() else 0
        if positions.are_degrees or usual_metres < _IMPLAUSIBLE_EDGE_METRES:
            network.points = points
            return
    options.note(
        f"{table.name}: x and y look projected, so the graph has no coordinates; "
        "to route between points, give their --crs, or degrees in columns named lat and lon"
    )
