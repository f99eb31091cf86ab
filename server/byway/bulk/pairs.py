"""The costs of a table of pairs. A bad row gets an error of its own, and the rest go on."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from byway.bulk.places import Pairs, PlaceColumn
from byway.errors import FileError, InvalidQueryError
from byway.importers.table import Table
from byway.v1.answer_pb2 import Answer
from byway.v1.query_pb2 import Query
from byway_client.wire import checked

_ROWS_PER_QUERY = 20_000
_SIDES = {"pairs.starts": "start", "pairs.ends": "end"}


def refuse_result_columns(table: Table) -> None:
    if taken := {"cost", "error"} & table.columns.keys():
        raise FileError(f"{table.name}: it has a column {min(taken)} already; rename it")


def pair_costs(
    solve: Callable[[Query], Answer], settings: Query, pairs: Pairs
) -> Iterator[tuple[NDArray[np.float64], list[str]]]:
    """Blocks of rows in order: their costs, and their errors. A bad row costs NaN."""
    asked = 0
    for first in range(0, len(pairs.errors), _ROWS_PER_QUERY):
        errors = pairs.errors[first : first + _ROWS_PER_QUERY].copy()
        costs, rows = np.full(len(errors), np.nan), np.flatnonzero(errors == "")
        block = slice(asked, asked := asked + len(rows))
        starts, ends = (PlaceColumn(side.values[block]) for side in (pairs.starts, pairs.ends))
        for part, cost, error in _ask(solve, settings, starts, ends):
            costs[rows[part]], errors[rows[part]] = cost, error
        yield costs, errors.tolist()


def _ask(
    solve: Callable[[Query], Answer], settings: Query, starts: PlaceColumn, ends: PlaceColumn
) -> Iterator[tuple[slice, NDArray[np.float64] | float, str]]:
    """Halves a query that is refused, until each bad row stands alone."""
    pending = [(0, len(starts.values))]
    while pending:
        first, last = pending.pop()
        query = Query(
            pairs={"starts": starts.packed(first, last), "ends": ends.packed(first, last)}
        )
        query.MergeFrom(settings)
        try:
            yield slice(first, last), np.asarray(checked(solve(query)).table.costs), ""
        except InvalidQueryError as error:
            if error.field not in _SIDES or error.index is None:
                raise
            if last - first == 1:
                yield slice(first, last), np.nan, f"{_SIDES[error.field]}: {error.cause}"
            else:
                middle = (first + last) // 2
                pending += [(middle, last), (first, middle)]
