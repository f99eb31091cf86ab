"""Place tables: a category, then a node or coordinates, then any attributes."""

import json

import numpy as np

from byway.errors import FileError
from byway.importers import node_table
from byway.importers.network import TEXT, Network, Places, to_points
from byway.importers.table import Table
from byway.importers.table_files import TableKind

# Generous, for sparse networks; it still catches swapped coordinates.
_REACH_METRES = 100_000
_CATEGORY = ["category", "kind", "type", "amenity"]


def _name_columns(table: Table) -> list[str]:
    if len(table.columns) != 3:
        raise FileError(f"{table.name}: no header; add a line such as category,node")
    if (np.strings.find(table.columns["0"], ".") >= 0).any():
        return [*node_table.name_coordinates(table, "0", "1"), "category"]
    return ["category", *node_table.name_coordinates(table, "1", "2")]


PLACES = TableKind({*_CATEGORY, *node_table.NODES.known_columns}, _name_columns)


def read_places(table: Table, network: Network) -> Places:
    category = table.require("category", _CATEGORY)
    table.refuse(category, table.columns[category] == "", "is empty")
    nodes = points = None
    has_points = any(name in table.columns for name in node_table.LAT + node_table.Y)
    if column := (table.take if has_points else table.require)("node", node_table.NODE):
        nodes, is_found = network.find_nodes(table.ids(column)[0])
        table.refuse(column, ~is_found, "is not a node of the graph")
    else:
        lats, lons, _ = node_table.read_coordinates(table, optional=False)
        lat_column = next(name for name, role in table.used.items() if role == "lat")
        is_off_globe = (np.abs(lats) > 90) | (np.abs(lons) > 180)
        table.refuse(lat_column, is_off_globe, "and its longitude are projected, not degrees")
        if network.points is None:
            raise FileError(f"{table.name}: it gives coordinates, but the graph has none (--nodes)")
        points = to_points(lats, lons)

    names = [name for name in table.columns if name not in table.used]
    table.used |= dict.fromkeys(names, "attribute")
    rows = zip(*(table.columns[name].tolist() for name in names), strict=True)
    tags = [
        json.dumps(
            {key: cell for key, cell in zip(names, row, strict=True) if cell}, ensure_ascii=False
        )
        for row in rows
    ]
    return Places(
        categories=table.columns[category],
        ids=table.columns.get("id", np.arange(1, len(table) + 1).astype(TEXT)),
        names=table.columns.get("name", np.full(len(table), "", dtype=TEXT)),
        tags=tags or ["{}"] * len(table),
        nodes=nodes,
        points=points,
        reach=_REACH_METRES,
    )
