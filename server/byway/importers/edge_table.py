"""Edge tables: Byway's own columns, and those of pgRouting, GMNS, OSMnx and plain lists."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError
from byway.importers.network import MOST_COST, Indexes, Network, Reals, Rules
from byway.importers.node_table import set_points
from byway.importers.options import ImportOptions
from byway.importers.table import Table
from byway.importers.table_files import TableKind, column_name


def _spellings(*names: str) -> list[str]:
    return list(
        dict.fromkeys(name.replace("_", gap) for name in names for gap in ("_", "", " ", "-"))
    )


_SOURCE = _spellings(
    "source", "from", "u", "from_node_id", "from_node", "from_id", "source_id", "source_node",
    "start_node", "init_node", "src", "tail", "start", "origin", "node_1",
)  # fmt: skip
_TARGET = _spellings(
    "target", "to", "v", "to_node_id", "to_node", "to_id", "target_id", "target_node",
    "end_node", "term_node", "dst", "head", "end", "destination", "node_2",
)  # fmt: skip
ID = _spellings("id", "edge_id", "link_id", "gid", "osmid")
_COST = _spellings(
    "cost", "weight", "travel_time", "time", "duration", "length", "distance", "dist"
)
STREET = _spellings("name", "street", "street_name")
_TRUTH = {"true": True, "t": True, "1": True, "yes": True, "y": True, "1.0": True}
_TRUTH |= {"false": False, "f": False, "0": False, "no": False, "n": False, "0.0": False}


def _name_columns(table: Table) -> list[str]:
    first = table.columns["0"]
    if len(table.columns) <= 3:
        return ["source", "target", "cost"][: len(table.columns)]
    if len(table.columns) == 4 and len(np.unique(first)) == len(first):
        return ["id", "source", "target", "cost"]
    raise FileError(
        f"{table.name}: {len(table.columns)} columns and no header; add a line that names them, "
        "such as source,target,cost"
    )


EDGES = TableKind({*_SOURCE, *_TARGET, *ID, *_COST, "labels", "reverse_cost"}, _name_columns)


def read_edges(table: Table, options: ImportOptions) -> Network:
    sources, targets = table.ids(table.require("source", _SOURCE), table.require("target", _TARGET))
    node_ids, ends = np.unique(np.concatenate([sources, targets]), return_inverse=True)
    tails, heads = ends.astype(np.uint32).reshape(2, -1)

    usual = [name for name in _COST if name in table.columns][:1]
    names = [column_name(name) for name in options.costs] or usual
    # pgRouting's costs say which directions are open, whichever cost is wanted.
    closing = ["cost"] if {"cost", "reverse_cost"} <= table.columns.keys() - set(names) else []
    forward, backward = read_costs(table, names + closing)
    if not forward:
        options.note(f"{table.name}: no column of costs, so each edge costs 1 (see --cost)")
        forward = {"cost": np.ones(len(table))}
    rows = np.arange(len(table), dtype=np.uint32)
    is_two_way = np.full(len(table), True) if options.undirected else _is_undirected(table)
    # Each way in which a row can be travelled: which rows, whether reversed, and at what costs.
    ways = [(_is_open(forward), False, forward), (_is_open(forward) & is_two_way, True, forward)]
    if backward:
        ways += [
            (_is_open(backward), True, backward),
            (_is_open(backward) & is_two_way, False, backward),
        ]
    edge = np.concatenate([rows[chosen] for chosen, _, _ in ways])
    if not len(edge):
        raise FileError(f"{table.name}: every edge is closed: all costs are negative")

    id_column = table.take("id", ID)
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
    if street := table.take("street name", STREET):
        network.streets = table.columns[street]
    if {"x1", "y1", "x2", "y2"} <= table.columns.keys():
        _read_end_points(table, network, ends, options)
    return network


def _is_open(costs: dict[str, Reals]) -> NDArray[np.bool_]:
    return np.asarray(np.all([values >= 0 for values in costs.values()], axis=0))


def _is_undirected(table: Table) -> NDArray[np.bool_]:
    """GMNS marks its two-way links with `directed` false."""
    column = table.take("directed", ["directed"])
    if not column:
        return np.full(len(table), False)
    cells = np.strings.lower(table.columns[column])
    table.refuse(column, ~np.isin(cells, ["", *_TRUTH]), "is neither true nor false")
    return np.isin(cells, [word for word, truth in _TRUTH.items() if not truth])


def read_costs(table: Table, names: Sequence[str]) -> tuple[dict[str, Reals], dict[str, Reals]]:
    """The costs along each row, and against it if any has a `reverse_` column, as in pgRouting."""
    for name in names:
        table.require("cost", [name])

    def read(column: str, may_be_closed: bool) -> Reals:
        values = table.numbers(column)
        if not may_be_closed:
            table.refuse(column, values < 0, "is negative")
        table.refuse(column, values > MOST_COST, "is above 1e15; to close an edge, give it a label")
        return values + 0.0  # -0.0 is zero

    reverses = {name: table.take("reverse cost", _spellings(f"reverse_{name}")) for name in names}
    forward = {name: read(name, reverses[name] is not None) for name in names}
    if not any(reverses.values()):
        return forward, {}
    return forward, {
        n: read(column, True) if column else forward[n] for n, column in reverses.items()
    }


def read_rules(table: Table, edge: Indexes) -> Rules:
    rules = Rules(edge, {}, {})
    if column := table.take("labels", ["labels"]):
        cells, cell_of_row = np.unique(table.columns[column], return_inverse=True)
        # Lists as pandas and PostgreSQL write them are read too.
        sets = [
            {label.strip(" []{}'\"") for label in re.split(r"[|;,]", cell)}
            for cell in cells.tolist()
        ]
        spellings: dict[str, str] = {}
        for label in sorted(set().union(*sets) - {""}):
            if (other := spellings.setdefault(label.casefold(), label)) != label:
                is_odd = np.array([other in held for held in sets])[cell_of_row]
                table.refuse(column, is_odd, f"is spelled {label!r} elsewhere; choose one")
            rules.labels[label] = np.array([label in held for held in sets])[cell_of_row]
    for column in table.columns:
        if (match := re.fullmatch(r"max[_ -](.+)", column)) and table.take("limit", [column]):
            values = table.numbers(column, optional=True)
            table.refuse(column, values < 0, "is negative")
            rules.limits[match[1]] = np.where(np.isnan(values), np.inf, values)
    return rules


def _read_end_points(
    table: Table, network: Network, ends: NDArray[np.intp], options: ImportOptions
) -> None:
    x, y = (
        np.concatenate(
            [table.numbers(table.require(axis, [axis + end]), optional=True) for end in "12"]
        )
        for axis in "xy"
    )
    set_points(network, ends.astype(np.uint32), y, x, table.name, options)
