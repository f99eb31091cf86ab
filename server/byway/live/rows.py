"""A live file's table, as changes to a graph."""

from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway._native import LiveState, TooHeavyError
from byway.errors import FileError
from byway.graph import Graph
from byway.importers.network import MOST_COST, NO_INDEX, Indexes, Reals, find_ids
from byway.importers.options import column_name
from byway.importers.road_rows import ROAD_COLUMNS
from byway.importers.tables.table import Table, TableKind, one_of
from byway.importers.units import METRES, SECONDS

_NAMES = ROAD_COLUMNS | {
    "closed": ["closed"],
    "speed": ["speed", "speed_kph", "speed_kmh"],
}


def _name_as_osrm(table: Table) -> list[str]:
    if not 3 <= len(table.columns) <= 5:
        raise FileError(f"{table.name}: without a header, a row is from_node,to_node,speed")
    return ["source", "target", "speed", "rate", "comment"][: len(table.columns)]


LIVE = TableKind(one_of(chain(*_NAMES.values())), _name_as_osrm, may_be_empty=True)


def read_rows(table: Table, graph: Graph) -> tuple[LiveState, NDArray[np.bool_]]:
    """With whether each row fits an edge."""
    costs = [table.take(name, [column_name(name)]) for name in graph.costs]
    edge, source, target, closed, speed = (table.take(*entry) for entry in _NAMES.items())
    if bool(source) != bool(target) or not (edge or source):
        raise _lacking(table, "the column edge, or source and target")
    if not (closed or speed or any(costs)):
        raise _lacking(table, f"one of the columns closed, speed, {', '.join(graph.costs)}")

    values = [_amounts(table, column) for column in costs]
    is_closed = table.truths(closed)
    speeds = _amounts(table, speed)
    for amounts in filter(len, values):
        is_closed |= np.isinf(amounts)
        amounts[np.isinf(amounts)] = np.nan
    paces, timed, length = speeds, None, None
    if speed:
        table.refuse(speed, np.isinf(speeds), "is infinite")
        is_closed |= speeds == 0
        if (speeds > 0).any():
            pace, timed, length = _pace(table, graph)
            paces = pace / np.where(speeds > 0, speeds, np.nan)
        else:
            paces = speeds[:0]

    rows, edges, sources, targets = _find(table, graph, edge, source, target)
    try:
        state = LiveState(
            graph._file,
            edges,
            sources,
            targets,
            is_closed[rows],
            [amounts[rows] if len(amounts) else amounts for amounts in values],
            paces[rows] if len(paces) else paces,
            timed,
            length,
        )
    except TooHeavyError as error:
        raise FileError(f"{table.name}: {error}") from None
    return state, np.bincount(rows, state.fits, len(table)) > 0


def _lacking(table: Table, what: str) -> FileError:
    return FileError(f"{table.name}: it needs {what}; it has {', '.join([*table.columns][:30])}")


def _amounts(table: Table, column: str | None) -> Reals:
    if not column:
        return np.empty(0)
    amounts = table.numbers(column, optional=True)
    table.refuse(column, amounts < 0, "is negative")
    table.refuse(column, np.isfinite(amounts) & (amounts > MOST_COST), "is over 1e15")
    return np.array(amounts)


def _pace(table: Table, graph: Graph) -> tuple[float, int, int | None]:
    """What a unit of length takes at 1 km/h; the cost that is time; and the one that is length."""
    units = graph.units
    timed = next((index for index, unit in enumerate(units) if unit in SECONDS), None)
    if timed is None and "time" in graph.costs:
        timed = graph.costs.index("time")
    length = next((index for index, unit in enumerate(units) if unit in METRES), None)
    if timed is None or (length is None and not graph.has_coordinates):
        raise FileError(
            f"{table.name}: a speed needs a graph with a time, and with coordinates or a length in "
            f"a known unit; give one of the columns {', '.join(graph.costs)} instead"
        )
    metres = 1 if length is None else METRES[units[length]]
    return 3.6 * metres / SECONDS.get(units[timed], 1), timed, length


def _find(
    table: Table, graph: Graph, edge: str | None, source: str | None, target: str | None
) -> tuple[NDArray[np.intp], Indexes, Indexes, Indexes]:
    """A row for each edge that one names, with its indexes. Whole edges come before their parts."""
    has_edge, has_nodes = (table.is_given(column) for column in (edge, source))
    table.refuse(edge or source or "", ~has_edge & ~has_nodes, "is empty")
    table.refuse(source or "", table.is_given(target) & ~has_nodes, "is empty")
    is_known = np.ones(len(table), dtype=bool)
    nodes = np.full((2, len(table)), NO_INDEX, np.uint32)
    if source and target and has_nodes.any():
        for side, ids in enumerate(table.rows(has_nodes).ids(source, target)):
            nodes[side, has_nodes], is_found = find_ids(graph.node_ids, ids)
            is_known[has_nodes] &= is_found
    rows = np.flatnonzero(is_known & ~has_edge)
    edges: NDArray[Any] = np.full(len(rows), NO_INDEX, np.uint32)
    if edge and (has_edge := has_edge & is_known).any():
        index, named = graph._edges.find(table.rows(has_edge).ids(edge)[0])
        rows, edges = np.append(np.flatnonzero(has_edge)[index], rows), np.append(named, edges)
    order = np.argsort(has_nodes[rows], kind="stable")
    return rows[order], edges[order], nodes[0, rows[order]], nodes[1, rows[order]]
