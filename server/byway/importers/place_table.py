"""Place tables: a category, then a node or a position, then any attributes."""

import json

import numpy as np

from byway.importers import node_table
from byway.importers.located import locate
from byway.importers.network import NO_INDEX, TEXT, UNKNOWN_COORDINATE, Network, Places, to_points
from byway.importers.options import ImportOptions, column_name
from byway.importers.tables.positions import Area
from byway.importers.tables.table import Table, TableKind
from byway_common import headers

# Generous, for sparse networks; it still catches swapped coordinates.
_REACH_METRES = 100_000
_CATEGORY = headers.COLUMNS["places"]["category"]


def _name_columns(table: Table) -> list[str] | None:
    if len(table.columns) != 3:
        return None
    if (np.strings.find(table["0"], ".") >= 0).any():
        return [*node_table.name_coordinates(table, "0", "1"), "category"]
    return ["category", *node_table.name_coordinates(table, "1", "2")]


PLACES = TableKind(
    lambda title: column_name(title) in _CATEGORY or node_table.knows_place(title),
    "category,node",
    _name_columns,
    holds_places=True,
)


def read_places(table: Table, network: Network, options: ImportOptions) -> Places:
    category = table.require("category", _CATEGORY)
    degrees = network.known_degrees()
    area = Area(*degrees.min(axis=0), *degrees.max(axis=0)) if len(degrees) else None
    table, located = locate(table, area, options, may_be_ids=False)
    table.refuse(category, table[category] == "", "is empty")
    for row, (column, cause) in located.faults.items():
        raise table.fault(row, column, cause.replace("has no value", "is empty"))
    nodes = np.full(len(table), NO_INDEX, np.uint32)
    points = np.full((len(table), 2), UNKNOWN_COORDINATE, np.int32)
    if located.column:
        nodes, is_found = network.find_nodes(located.values)
        table.refuse(located.column, ~is_found, "is not a node of the graph")
    elif network.points is None:
        raise table.error("it gives coordinates, but the graph has none (--nodes)")
    else:
        points = to_points(*located.values.T)

    keys = [key for key in table.columns if key not in table.used]
    free = {table.title(key): key for key in keys}
    name = table.take("name", [free[t] for t in headers.name_columns(free, may_be_numbers=False)])
    table.used |= {key: "attribute" for key in keys if key != name}
    table.report(options)
    encode = json.JSONEncoder(ensure_ascii=False).encode
    rows = zip(*(table.columns[key].tolist() for key in keys), strict=True)
    attributes = ({key: cell for key, cell in zip(keys, row, strict=True) if cell} for row in rows)
    tags = [*map(encode, attributes)] or ["{}"] * len(table)
    ids = table["id"] if "id" in table.columns else np.arange(1, len(table) + 1).astype(TEXT)
    names = table[name] if name else np.full(len(table), "", dtype=TEXT)
    return Places(table[category], ids, names, tags, points, nodes, _REACH_METRES)
