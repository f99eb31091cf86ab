"""Edge tables: Byway's own columns, and those of pgRouting, GMNS, OSMnx and plain lists."""

import numpy as np
from numpy.typing import NDArray

from byway.importers.edge_attributes import is_open, read_costs, read_oneway, read_rules
from byway.importers.geometry.crs import to_degrees
from byway.importers.network import Indexes, Network, has_reverse
from byway.importers.node_table import set_points
from byway.importers.options import ImportOptions, column_name
from byway.importers.tables.table import Table, TableKind, one_of
from byway_common.headers import COLUMNS

_NAMES = COLUMNS["edges"]


def _name_columns(table: Table) -> list[str] | None:
    if len(table.columns) <= 3:
        return ["source", "target", "cost"][: len(table.columns)]
    has_ids = len(table.columns) == 4 and len(np.unique(table["0"])) == len(table)
    return ["id", "source", "target", "cost"] if has_ids else None


_KNOWN = [_NAMES[role] for role in ("source", "target", "id", "cost", "geometry")]
_KNOWN.append(["labels", "reverse_cost", "oneway"])
EDGES = TableKind(one_of(*_KNOWN), "source,target,cost", _name_columns, "LineString")


def has_ends(table: Table, *, must_be_whole: bool) -> bool:
    ends = _NAMES["source"], _NAMES["target"]
    columns = [next((n for n in names if n in table.columns), None) for names in ends]
    return "source" in table.choices.names or all(
        column and not (must_be_whole and table.lacks_value(column).any()) for column in columns
    )


def usual_costs(table: Table) -> list[str]:
    return [name for name in _NAMES["cost"] if name in table.columns][:1]


def read_edges(table: Table, options: ImportOptions, *, heeds_oneway: bool = True) -> Network:
    sources, targets = table.ids(*(table.require(end, _NAMES[end]) for end in ("source", "target")))
    node_ids, ends = np.unique(np.concatenate([sources, targets]), return_inverse=True)
    tails, heads = ends.astype(np.uint32).reshape(2, -1)

    names = [column_name(name) for name in options.costs] or usual_costs(table)
    # pgRouting's costs say which directions are open, whichever cost is wanted.
    closing = ["cost"] if {"cost", "reverse_cost"} <= table.columns.keys() - set(names) else []
    forward, backward = read_costs(table, names + closing)
    if not forward:
        options.note(f"{table.name}: no column of costs, so each edge costs 1 (see --cost)")
        forward = {"cost": np.ones(len(table))}
    rows = np.arange(len(table), dtype=np.uint32)
    # GMNS marks its two-way links with `directed` false.
    directed = None if options.undirected else table.take("directed", ["directed"])
    is_two_way = ~table.truths(directed, if_empty=not options.undirected)
    along, against = np.full(len(table), True), is_two_way
    is_settled = options.undirected or backward or directed
    if heeds_oneway and not is_settled and (oneway := read_oneway(table, options)) is not None:
        along, against = oneway
        against &= ~_has_own_reverse(table, tails, heads, along & against)
    # Each way in which a row can be travelled: which rows, whether reversed, and at what costs.
    has_cost = is_open(forward)
    ways = [(has_cost & along, False, forward), (has_cost & against, True, forward)]
    if backward:
        has_cost = is_open(backward)
        ways += [(has_cost, True, backward), (has_cost & is_two_way, False, backward)]
    edge = np.concatenate([rows[chosen] for chosen, _, _ in ways])
    if not len(edge):
        raise table.error("every edge is closed, by its cost or its direction")

    id_column = table.take("id", _NAMES["id"])
    network = Network(
        node_ids=node_ids,
        edge_ids=table.ids(id_column)[0] if id_column else rows.astype(np.int64) + 1,
        tail=np.concatenate([(heads if back else tails)[chosen] for chosen, back, _ in ways]),
        head=np.concatenate([(tails if back else heads)[chosen] for chosen, back, _ in ways]),
        edge=edge,
        costs={
            name: np.concatenate([costs[name][chosen] for chosen, _, costs in ways])
            for name in names or forward
        },
        rules=read_rules(table, edge),
    )
    if street := table.take("street", _NAMES["street"]):
        network.streets = table[street]
    if {"x1", "y1", "x2", "y2"} <= table.columns.keys():
        named = [table.require(axis, [axis + end]) for axis in "xy" for end in "12"]
        xy = np.reshape([table.numbers(name, optional=True) for name in named], (2, -1)).T
        positions = to_degrees(xy, "", table.name, options)
        set_points(network, np.append(tails, heads), positions, table, options)
    return network


def _has_own_reverse(
    table: Table, tails: Indexes, heads: Indexes, is_two_way: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """OSMnx writes a two-way road once or twice. Its `key` tells parallel roads apart."""
    marks = [table["key"] if "key" in table.columns else np.zeros(len(table))]
    if {"key", "length"} <= table.columns.keys():
        marks.append(np.round(table.numbers("length", optional=True), 1))
    found = [has_reverse(tails, heads, mark, is_two_way) for mark in marks]
    return np.asarray(is_two_way & np.any(found, axis=0))
