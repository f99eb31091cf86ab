"""Place tables: a category, then a node or a position, then any attributes."""

import json

import numpy as np

from byway.importers import node_table
from byway.importers.located import locate
from byway.importers.network import Network, Place, Places, to_points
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
    if located.column:
        nodes, is_found = network.find_nodes(located.values)
        table.refuse(located.column, ~is_found, "is not a node of the graph")
        sites = [{"node": node} for node in nodes.tolist()]
    elif network.points is None:
        raise table.error("it gives coordinates, but the graph has none (--nodes)")
    else:
        sites = [{"point": point} for point in to_points(*located.values.T).tolist()]

    keys = [key for key in table.columns if key not in table.used]
    free = {table.title(key): key for key in keys}
    name = table.take("name", [free[t] for t in headers.name_columns(free, may_be_numbers=False)])
    table.used |= {key: "attribute" for key in keys if key != name}
    table.report(options)
    encode = json.JSONEncoder(ensure_ascii=False).encode
    cells = {key: table.columns[key].tolist() for key in {*keys, category, "id"} & {*table.columns}}
    places = []
    for row, site in enumerate(sites):
        tags = encode({key: cell for key in keys if (cell := cells[key][row])})
        own_id = cells["id"][row] if "id" in cells else str(row + 1)
        own_name = cells[name][row] if name else ""
        places.append(Place(cells[category][row], own_id, own_name, tags, **site))
    return Places(places, _REACH_METRES)
