"""Turn tables: Byway's own columns, the movements of GMNS, and the restrictions of pgRouting."""

import itertools
import re

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError, quoted
from byway.importers.junctions import Junctions
from byway.importers.network import MAX_COST, TEXT, Indexes, Network, Reals, Turns, offsets
from byway.importers.options import ImportOptions
from byway.importers.tables.table import Table, TableKind, one_of
from byway.importers.turns import escapes, joined, turns_of_pairs, turns_of_paths
from byway.importers.units import SECONDS, unit_of
from byway_common.headers import COLUMNS

_NAMES = COLUMNS["turns"]
_FROM, _TO = _NAMES["from_edge"], _NAMES["to_edge"]
_MAX_EDGES_IN_PATH = 64

_KNOWN = {*_FROM, *_TO, "forbidden", "path", "via_path", "to_cost", "penalty", "cost", "node_id"}
TURNS = TableKind(one_of(_KNOWN), "from_edge,to_edge,forbidden")


def read_turns(table: Table, network: Network, options: ImportOptions) -> Turns:
    junctions = Junctions(table, network)
    first, edges = _read_paths(table, network)
    is_gmns = "ib_link_id" in table.used
    is_forbidden, costs = _read_effects(table, network, is_gmns)
    is_pair = np.diff(first) == 2
    pairs = np.flatnonzero(is_pair)
    at, into, out = junctions.between(edges[first[pairs]], edges[first[pairs] + 1])
    row = pairs[at]
    nodes = None
    if column := table.take("turn node", _NAMES["node"]):
        nodes, is_known = network.find_nodes(table.ids(column)[0])
        table.refuse(column, ~is_known, "is not a node of the network")
        is_there = nodes[row] == network.tail[out]
        row, into, out = row[is_there], into[is_there], out[is_there]
    long = [
        (index, path)
        for index in np.flatnonzero(~is_pair).tolist()
        for path in junctions.along(index, edges[first[index] : first[index + 1]].tolist())
    ]
    long_rows = np.array([index for index, _ in long], int)
    if len(unfit := np.setdiff1d(np.arange(len(table)), np.append(row, long_rows))):
        for index in unfit:
            path = edges[first[index] : first[index + 1]].tolist()
            junctions.require_meeting(index, path, None if nodes is None else int(nodes[index]))
        options.note(
            f"{table.name}: {len(unfit)} turns run against one-ways or closed edges, and are left "
            f"out, such as {table.line(unfit[0])}"
        )

    def effects_of(rows: NDArray[np.intp]) -> tuple[NDArray[np.bool_], dict[str, Reals]]:
        return is_forbidden[rows], {name: values[rows] for name, values in costs.items()}

    effects = np.array([*costs.values(), is_forbidden])
    kept = _once_each(table, row, into.astype(np.int64) << 32 | out, effects[:, row], is_gmns)
    parts = [junctions.unlisted(into, out)] if is_gmns else []
    kept = kept[effects[:, row[kept]].any(axis=0)]
    parts.append(turns_of_pairs(into[kept], out[kept], *effects_of(row[kept])))
    long += [(index, escape) for index, path in long for escape in escapes(path, junctions.back)]
    # Rules that begin alike have the same escapes, and each is charged once, at its dearest.
    long.sort(key=lambda rule: (is_forbidden[rule[0]], *(v[rule[0]] for v in costs.values())))
    dearest = {path: index for index, path in long}
    parts.append(turns_of_paths([*dearest], *effects_of(np.array([*dearest.values()], int))))
    table.report(options)
    return joined(parts)


def _read_paths(table: Table, network: Network) -> tuple[Indexes, Indexes]:
    """Where each row's path begins, and the edges of all paths. An id means its first edge."""

    def find(column: str) -> Indexes:
        edges, is_known = network.find_edges(table.ids(column)[0])
        table.refuse(column, ~is_known, "is not an edge of the network")
        return edges

    def lists(column: str | None) -> list[list[str]]:
        cells = table[column].tolist() if column else [""] * len(table)
        return [re.findall(r"[^\s,;{}\[\]\"']+", cell) for cell in cells]

    if column := table.take("path", ["path"]):
        paths = lists(column)
    elif column := table.take("via_path", ["via_path"]):
        # The older form of pgRouting lists the edges backwards from the target.
        last, before = table.require("to_edge", _TO), table.take("from_edge", _FROM)
        paths = [
            [*reversed(via), *near, *to]
            for via, near, to in zip(lists(column), lists(before), lists(last), strict=True)
        ]
    else:
        ends = find(table.require("from_edge", _FROM)), find(table.require("to_edge", _TO))
        return offsets(np.full(len(table), 2)), np.column_stack(ends).reshape(-1)

    sizes = np.array([*map(len, paths)])
    is_odd = (sizes < 2) | (sizes > _MAX_EDGES_IN_PATH)
    table.refuse(column, is_odd, f"is not a path of 2 to {_MAX_EDGES_IN_PATH} edges")
    ids = np.array([*itertools.chain(*paths)], TEXT)
    edges, is_known = network.find_edges(ids)
    for at in np.flatnonzero(~is_known):
        row = np.repeat(np.arange(len(table)), sizes)[at]
        cause = f"has {quoted(ids[at])}, which is not an edge of the network"
        raise table.fault(row, column, cause)
    return offsets(sizes), edges


def _read_effects(
    table: Table, network: Network, is_gmns: bool
) -> tuple[NDArray[np.bool_], dict[str, Reals]]:
    flag = table.take("forbidden", ["forbidden"])
    is_forbidden = table.truths(flag)

    columns = {name: table.take(f"turn_{name}", [name]) for name in network.costs}
    divisors = dict.fromkeys(columns, 1)
    # GMNS gives seconds. pgRouting has only one cost.
    units = {name: network.units.get(name) or unit_of(name) for name in columns}
    times = [n for n in columns if units[n] in SECONDS or re.search("time|duration", n)]
    if times and not columns[times[0]] and "penalty" in table.unused():
        columns[times[0]] = table.take(f"turn_{times[0]}", ["penalty"])
        divisors[times[0]] = SECONDS.get(units[times[0]], 1)
    if not any(columns.values()):
        default = next(iter(columns))
        columns[default] = table.take(f"turn_{default}", _NAMES["cost"])
    if not (flag or is_gmns or any(columns.values())):
        raise table.lacking(f"it needs the column forbidden, or a cost: {', '.join(columns)}")

    costs = {}
    for name, column in columns.items():
        if not column:
            continue
        values = table.numbers(column, optional=True)
        table.refuse(column, values < 0, "is negative")
        is_forbidden |= np.isinf(values)
        values = np.where(np.isfinite(values), values, 0)
        table.refuse(column, values > MAX_COST, "is above 1e15; to forbid a turn, say so")
        costs[name] = values / divisors[name] + 0.0
    return is_forbidden, costs


def _once_each(
    table: Table, row: NDArray[np.intp], turn: NDArray[np.int64], effects: Reals, is_gmns: bool
) -> NDArray[np.intp]:
    """GMNS lists a movement for each lane; the cheapest counts. Elsewhere, repeats must agree."""
    order = np.lexsort([*effects, turn])
    is_repeat = np.diff(turn[order], prepend=-1) == 0
    differs = is_repeat[1:] & np.diff(effects[:, order]).any(axis=0)
    if differs.any() and not is_gmns:
        one, other = sorted(row[order[differs.argmax() :][:2]])
        raise FileError(f"{table.where(other)}: {table.line(one)} has this turn too")
    return np.asarray(order[~is_repeat])
