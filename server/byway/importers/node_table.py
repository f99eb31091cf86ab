"""Coordinates of nodes, and the test that keeps projected ones from being taken for degrees."""

import numpy as np

from byway.errors import FileError
from byway.importers.network import (
    TEXT,
    UNKNOWN_COORDINATE,
    Ids,
    Indexes,
    Network,
    Reals,
    metres_between,
    to_points,
)
from byway.importers.options import ImportOptions
from byway.importers.table import Table
from byway.importers.table_files import TableKind

NODE = ["node", "node_id", "nodeid", "node id"]
LAT = ["lat", "latitude"]
LON = ["lon", "lng", "long", "longitude"]
Y = ["y", "y_coord"]
X = ["x", "x_coord"]
_ID = [*NODE, "id", "osmid", "name"]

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


NODES = TableKind({*_ID, *LAT, *LON, *X, *Y}, _name_columns)


def read_coordinates(table: Table, *, optional: bool) -> tuple[Reals, Reals, bool]:
    """Latitudes, longitudes, and whether the columns' names say that they are degrees."""
    lat, lon = table.require("lat", LAT + Y), table.require("lon", LON + X)
    lats, lons = table.numbers(lat, optional=optional), table.numbers(lon, optional=optional)
    if lat in LAT:
        swapped = "; are lat and lon swapped?" if not (np.abs(lons) > 90).any() else ""
        table.refuse(lat, np.abs(lats) > 90, f"is not a latitude in degrees{swapped}")
        table.refuse(lon, np.abs(lons) > 180, "is not a longitude in degrees")
    return lats, lons, lat in LAT


def read_nodes(table: Table, network: Network, options: ImportOptions) -> None:
    """Add the table's nodes to the network: their coordinates, and those that no edge touches."""
    column = table.require("id", _ID)
    (ids,) = table.ids(column)
    lats, lons, are_degrees = read_coordinates(table, optional=True)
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
    differs = (np.abs(lats - lats[last_row[nodes]]) > 0) | (
        np.abs(lons - lons[last_row[nodes]]) > 0
    )
    table.refuse(column, differs, "is listed again further down, at another position")
    if missing := len(network.node_ids) - len(np.unique(nodes[~np.isnan(lats + lons)])):
        options.note(f"{table.name}: {missing} of the graph's nodes have no coordinates")
    set_points(network, nodes, lats, lons, table.name, options, are_degrees=are_degrees)


def add_nodes(network: Network, ids: Ids) -> None:
    old = network.node_ids
    kind = old.dtype if old.dtype == ids.dtype else TEXT
    network.node_ids = np.unique(np.concatenate([old.astype(kind), ids.astype(kind)]))
    moved_to, _ = network.find_nodes(old)
    network.tail, network.head = moved_to[network.tail], moved_to[network.head]


def set_points(
    network: Network,
    nodes: Indexes,
    y: Reals,
    x: Reals,
    source: str,
    options: ImportOptions,
    *,
    are_degrees: bool = False,
) -> None:
    """Give the nodes these coordinates, unless they seem to be projected."""
    is_plausible = not ((np.abs(y) > 90) | (np.abs(x) > 180)).any()
    if is_plausible:
        points = np.full((len(network.node_ids), 2), UNKNOWN_COORDINATE, dtype=np.int32)
        points[nodes] = to_points(y, x)
        a, b = points[network.tail[:100_000]], points[network.head[:100_000]]
        lengths = metres_between(a, b)[
            (a[:, 0] != UNKNOWN_COORDINATE) & (b[:, 0] != UNKNOWN_COORDINATE)
        ]
        if are_degrees or not len(lengths) or np.median(lengths) < _IMPLAUSIBLE_EDGE_METRES:
            network.points = points
            return
    options.note(
        f"{source}: x and y look projected, so the graph has no coordinates; "
        "give degrees in columns named lat and lon to route between points"
    )
