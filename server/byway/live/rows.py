"""A live file's table, as changes to a graph."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway._native import LiveState, TooHeavyError
from byway.errors import FileError
from byway.graph import Graph, Live
from byway.importers.network import MAX_COST, NO_INDEX, Indexes, Reals, find_ids
from byway.importers.options import column_name
from byway.importers.tables.table import Table, TableKind, one_of
from byway.importers.units import METRES, SECONDS
from byway_common.headers import COLUMNS

_NAMES = COLUMNS["live"]
_is_known = one_of(*_NAMES.values())


def _name_as_osrm(table: Table) -> list[str]:
    if not 3 <= len(table.columns) <= 5:
        raise table.error("without a header, a row is from_node,to_node,speed")
    return ["source", "target", "speed", "rate", "comment"][: len(table.columns)]


LIVE = TableKind(_is_known, name_columns=_name_as_osrm, may_be_empty=True, max_rows=60_000_000)


class _Changes(NamedTuple):
    """An entry for each edge that a row names."""

    lines: Indexes
    edges: Indexes
    sources: Indexes
    targets: Indexes
    is_closed: NDArray[np.bool_]
    paces: Reals
    values: list[Reals]
    """Of each cost. Like `paces`, empty if the file has no such column."""


def read_rows(pieces: Iterable[Table], graph: Graph, written_at: float, last_line: bytes) -> Live:
    """The pieces are runs of one table's rows. Only their numbers are kept."""
    changes, lines = [], list[Indexes]()
    timed = length = None
    for table in pieces:
        LIVE.require_rows_allowed(table.name, sum(map(len, lines)) + len(table))
        changes.append(_read_piece(table, graph))
        lines.append(table.lines.astype(np.uint32))
        if not np.isnan(changes[-1].paces).all():
            _, timed, length = _pace(table, graph)
    # Rows for parts of edges come last, since they override those for whole edges.
    is_part = np.concatenate([one.sources != NO_INDEX for one in changes])
    columns = [*zip(*((*one[:-1], *one.values) for one in changes), strict=True)]
    del changes
    # Each column's pieces are freed before the next is joined.
    joined = (np.concatenate(columns.pop(0)) for _ in range(len(columns)))
    named_lines, edges, sources, targets, is_closed, paces, *values = (
        np.append(one[~is_part], one[is_part]) if len(one) else one for one in joined
    )
    paces = paces[:0] if timed is None else paces
    try:
        state = LiveState(
            graph._file, edges, sources, targets, is_closed, values, paces, timed, length
        )
    except TooHeavyError as error:
        raise table.error(str(error)) from None
    del edges, sources, targets, is_closed, paces, values
    whole = Table(table.name, {}, np.concatenate(lines), unit=table.unit)
    is_fitting_line = np.zeros(whole.lines.max(initial=0) + 1, dtype=bool)
    is_fitting_line[named_lines[state.fits > 0]] = True
    fits = is_fitting_line[whole.lines]
    unmatched, note = int((~fits).sum()), whole.unmatched_note(fits)
    return Live(state, written_at, len(whole), unmatched, note, last_line=last_line)


def _read_piece(table: Table, graph: Graph) -> _Changes:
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
    paces = speeds
    if speed:
        table.refuse(speed, np.isinf(speeds), "is infinite")
        is_closed |= speeds == 0
        paces = np.where(speeds > 0, speeds, np.nan)
        if (speeds > 0).any():
            paces = _pace(table, graph)[0] / paces

    rows, edges, sources, targets = _find(table, graph, edge, source, target)
    paces, *values = (amounts[rows] if len(amounts) else amounts for amounts in (paces, *values))
    lines = table.lines[rows].astype(np.uint32)
    return _Changes(lines, edges, sources[rows], targets[rows], is_closed[rows], paces, values)


def _lacking(table: Table, what: str) -> FileError:
    return table.error(f"it needs {what}; it has {', '.join([*table.columns][:30])}")


def _amounts(table: Table, column: str | None) -> Reals:
    if not column:
        return np.empty(0)
    amounts = table.numbers(column, optional=True)
    table.refuse(column, amounts < 0, "is negative")
    table.refuse(column, np.isfinite(amounts) & (amounts > MAX_COST), "is over 1e15")
    return np.array(amounts)


def _pace(table: Table, graph: Graph) -> tuple[float, int, int | None]:
    """What a unit of length takes at 1 km/h; the cost that is time; and the one that is length."""
    units = graph.units
    timed = next((index for index, unit in enumerate(units) if unit in SECONDS), None)
    if timed is None and "time" in graph.costs:
        timed = graph.costs.index("time")
    length = next((index for index, unit in enumerate(units) if unit in METRES), None)
    if timed is None or (length is None and not graph.has_coordinates):
        raise table.error(
            "a speed needs a graph with a time, and with coordinates or a length in "
            f"a known unit; give one of the columns {', '.join(graph.costs)} instead"
        )
    metres = 1 if length is None else METRES[units[length]]
    return 3.6 * metres / SECONDS.get(units[timed], 1), timed, length


def _find(
    table: Table, graph: Graph, edge: str | None, source: str | None, target: str | None
) -> tuple[NDArray[np.intp], Indexes, Indexes, Indexes]:
    """For each edge that a row names, the row and the edge; then the two nodes of every row."""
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
    return rows, edges, nodes[0], nodes[1]
