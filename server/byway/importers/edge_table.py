"""Edge tables: Byway's own columns, and those of pgRouting, GMNS, OSMnx and plain lists."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError
from byway.importers.directions import Directions, has_reverse, read_oneway
from byway.importers.geometry.crs import to_degrees
from byway.importers.network import MOST_COST, Indexes, Network, Reals, Rules
from byway.importers.node_table import set_points
from byway.importers.options import ImportOptions, column_name
from byway.importers.tables.table import Table, TableKind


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
GEOMETRY = ["geometry", "geom", "the_geom", "wkt", "wkt_geom", "shape"]
TRUTH = {"true": True, "t": True, "1": True, "yes": True, "y": True, "1.0": True}
TRUTH |= {"false": False, "f": False, "0": False, "no": False, "n": False, "0.0": False}


def _name_columns(table: Table) -> list[str]:
    first = table["0"]
    if len(table.columns) <= 3:
        return ["source", "target", "cost"][: len(table.columns)]
    if len(table.columns) == 4 and len(np.unique(first)) == len(first):
        return ["id", "source", "target", "cost"]
    raise FileError(
        f"{table.name}: {len(table.columns)} columns and no header; add a line that names them, "
        "such as source,target,cost"
    )


_KNOWN = {*_SOURCE, *_TARGET, *ID, *_COST, *GEOMETRY, "labels", "reverse_cost", "oneway"}
EDGES = TableKind(lambda title: column_name(title) in _KNOWN, _name_columns, "LineString")


def has_ends(table: Table, *, must_be_whole: bool) -> bool:
    columns = [next((n for n in names if n in table.columns), None) for names in (_SOURCE, _TARGET)]
    return "source" in table.choices.names or all(
        column and not (must_be_whole and table.lacks_value(column).any()) for column in columns
    )


def usual_costs(table: Table) -> list[str]:
    return [name for name in _COST if name in table.columns][:1]


def read_edges(table: Table, options: ImportOptions, *, heeds_oneway: bool = True) -> Network:
    sources, targets = table.ids(table.require("source", _SOURCE), table.require("target", _TARGET))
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
    is_two_way = np.full(len(table), True) if options.undirected else _is_undirected(table)
    along, against = np.full(len(table), True), is_two_way
    is_settled = options.undirected or backward or "directed" in table.used.values()
    if heeds_oneway and not is_settled and (oneway := read_oneway(table, options)):
        along, against = oneway.along, oneway.against & ~_has_own_reverse(table, ends, oneway)
    # Each way in which a row can be travelled: which rows, whether reversed, and at what costs.
    has_cost = is_open(forward)
    ways = [(has_cost & along, False, forward), (has_cost & against, True, forward)]
    if backward:
        ways += [
            (is_open(backward), True, backward),
            (is_open(backward) & is_two_way, False, backward),
        ]
    edge = np.concatenate([rows[chosen] for chosen, _, _ in ways])
    if not len(edge):
        raise FileError(f"{table.name}: every edge is closed, by its cost or its direction")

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
    if street := table.take("street", STREET):
        network.streets = table[street]
    if {"x1", "y1", "x2", "y2"} <= table.columns.keys():
        _read_end_points(table, network, ends, options)
    return network


def is_open(costs: dict[str, Reals]) -> NDArray[np.bool_]:
    return np.asarray(np.all([values >= 0 for values in costs.values()], axis=0))


def _has_own_reverse(table: Table, ends: NDArray[np.intp], oneway: Directions) -> NDArray[np.bool_]:
    """OSMnx writes a two-way road once or twice. Its `key` tells parallel roads apart."""
    tails, heads = ends.reshape(2, -1)
    is_two_way = oneway.along & oneway.against
    marks = [table["key"] if "key" in table.columns else np.zeros(len(table))]
    if {"key", "length"} <= table.columns.keys():
        marks.append(np.round(table.numbers("length", optional=True), 1))
    found = [has_reverse(tails, heads, mark, is_two_way) for mark in marks]
    return np.asarray(is_two_way & np.any(found, axis=0))


def _is_undirected(table: Table) -> NDArray[np.bool_]:
    """GMNS marks its two-way links with `directed` false."""
    column = table.take("directed", ["directed"])
    if not column:
        return np.full(len(table), False)
    cells = np.strings.lower(table[column])
    table.refuse(column, ~np.isin(cells, ["", *TRUTH]), "is neither true nor false")
    return np.isin(cells, [word for word, truth in TRUTH.items() if not truth])


def read_costs(table: Table, names: Sequence[str]) -> tuple[dict[str, Reals], dict[str, Reals]]:
    """The costs along each row, and against it if any has a `reverse_` column, as in pgRouting.

    They are negative where that direction is closed.
    """
    for name in names:
        table.require("cost", [name])

    def read(column: str, may_be_closed: bool) -> Reals:
        values = table.numbers(column, may_be_infinite=True)
        if not may_be_closed:
            table.refuse(column, values < 0, "is negative")
        if (is_infinite := np.isinf(values)).any():
            # PostgreSQL's spelling closes a direction; `inf` alone is more often a division by 0.
            is_meant = may_be_closed | (np.strings.lower(table[column]) == "infinity")
            table.refuse(column, is_infinite & ~is_meant, "is infinite")
            values[is_infinite] = -1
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
        cells, cell_of_row = np.unique(table[column], return_inverse=True)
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
            rules.limits[match[1]] = _as_meant(np.where(np.isnan(values), np.inf, values))
    return rules


def _as_meant(limits: Reals) -> Reals:
    """A float32 of 3.8 is often saved as 3.799999952316284, which would bar a 3.8 m vehicle."""
    distinct, index = np.unique(limits, return_inverse=True)
    short = np.array([float(f"{limit:.6g}") for limit in distinct.tolist()])
    with np.errstate(over="ignore"):
        is_widened = np.isclose(
            short.astype(np.float32).astype(float), distinct, rtol=1e-14, atol=0
        )
    return np.where(is_widened, short, distinct)[index]


def _read_end_points(
    table: Table, network: Network, ends: NDArray[np.intp], options: ImportOptions
) -> None:
    x, y = (
        np.concatenate(
            [table.numbers(table.require(axis, [axis + end]), optional=True) for end in "12"]
        )
        for axis in "xy"
    )
    degrees = to_degrees(np.column_stack([x, y]), "", table.name, options)
    set_points(network, ends, degrees, table.name, options, are_degrees=bool(options.crs))
