"""Asks about the rows of a table. A row that is refused gets an error, and the rest go on."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway.bulk.places import PlaceRows
from byway.errors import FileError, InvalidQueryError
from byway.importers.tables.table import Table
from byway.v1.answer_pb2 import Answer
from byway.v1.place_pb2 import PlaceList
from byway.v1.query_pb2 import Query
from byway_client.arrays import place_list
from byway_client.snaps import far_snaps, moved

_ROWS_PER_QUERY = 20_000
_SIDES = {"pairs.starts": "start: ", "pairs.ends": "end: ", "matrix.starts": ""}


class Block(NamedTuple):
    rows: slice
    costs: NDArray[np.float64]
    """NaN for a bad row, and for the rows of a list, which are only looked up."""
    totals: NDArray[np.float64]
    errors: dict[int, str]
    """By the row of the whole table."""
    far_places: list[str]

    def messages(self) -> list[str]:
        return [self.errors.get(row, "") for row in range(self.rows.start, self.rows.stop)]


def list_of_rows(places: PlaceRows, rows: NDArray[np.intp] | list[int], side: int = 0) -> PlaceList:
    """A category is always asked about whole."""
    if places.category:
        return PlaceList(**places.category)
    return place_list(places.sides[side][rows], "places", places.headings[side][rows])


def refuse_result_columns(table: Table, totals: Sequence[str] = ()) -> None:
    if taken := {"cost", "error", *totals} & table.columns.keys():
        raise FileError(f"{table.name}: it has a column {min(taken)} already; rename it")


def ask_rows(
    solve: Callable[[Query], Answer], settings: Query, places: PlaceRows, totals: Sequence[str] = ()
) -> Iterator[Block]:
    """In order. A query that is refused is halved, until each bad row stands alone.

    Those rows are added to `places.errors`.
    """
    for first in range(0, len(places.table), _ROWS_PER_QUERY):
        rows = range(first, min(first + _ROWS_PER_QUERY, len(places.table)))
        errors = {row: places.errors[row] for row in places.errors.keys() & rows}
        cells = np.full((1 + len(totals), len(rows)), np.nan)
        block = Block(slice(first, rows.stop), cells[0], cells[1:], errors, [])
        pending = [np.setdiff1d(rows, list(errors), assume_unique=True)]
        while pending:
            part = pending.pop()
            try:
                answer = solve(_query(places, part, settings, totals))
            except InvalidQueryError as error:
                if error.field not in _SIDES or error.index is None:
                    raise
                if len(part) == 1:
                    errors[int(part[0])] = _SIDES[error.field] + error.cause
                else:
                    pending += np.array_split(part, 2)[::-1]
                continue
            if answer.table.costs:
                others = (answer.table.totals[name].costs for name in totals)
                cells[:, part - first] = [answer.table.costs, *others]
            for far in far_snaps(answer):
                where = places.where(int(part[far.entry or 0]))
                block.far_places.append(f"{where}: {_SIDES[far.field]}it {moved(far.metres)}")
        places.errors.update(errors)
        yield block


def _query(
    places: PlaceRows, rows: NDArray[np.intp], settings: Query, totals: Sequence[str]
) -> Query:
    starts, *ends = (list_of_rows(places, rows, side) for side in range(len(places.sides)))
    query = Query(pairs={"starts": starts, "ends": ends[0], "totals": totals}) if ends else Query()
    query.MergeFrom(settings)
    if not ends:  # a matrix of no columns finds its places, and does nothing else
        query.MergeFrom(Query(matrix={"starts": starts, "ends": {}}))
        query.ClearField("solver")
        query.ClearField("options")
    return query
