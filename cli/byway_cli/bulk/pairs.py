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
from byway_client.snaps import doubts, taken_for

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
    listed = place_list(places.sides[side][rows], "places", places.headings[side][rows])
    if places.are_addresses[side]:
        listed.addresses.extend(listed.names)
        listed.ClearField("names")
    return listed


def found_columns(places: PlaceRows, rows: slice) -> dict[str, list[str]]:
    """For each side that has addresses, what they were taken for."""
    titles = ["start_found", "end_found"] if places.sides[1:] else ["found"]
    return {
        title: [
            taken_for(address) if (address := places.found.get((side, row))) else ""
            for row in range(len(places.table))[rows]
        ]
        for side, title in enumerate(titles)
        if places.are_addresses[side]
    }


def refuse_result_columns(table: Table, totals: Sequence[str] = ()) -> None:
    if taken := {"cost", "error", *totals} & table.columns.keys():
        raise FileError(f"{table.name}: it has a column {min(taken)} already; rename it")


def ask_rows(
    solve: Callable[[Query], Answer], settings: Query, places: PlaceRows, totals: Sequence[str] = ()
) -> Iterator[Block]:
    """In order. A query that is refused is asked again in parts, without its bad row.

    Those rows are added to `places.errors`, and the addresses to `places.found`.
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
                errors[int(part[error.index])] = _SIDES[error.field] + error.cause
                # The rows before it are sound, as a rule. Of those after it, another may fail.
                parts = [part[: error.index], *np.array_split(part[error.index + 1 :], 2)]
                pending += [own for own in parts[::-1] if len(own)]
                continue
            if answer.table.costs:
                others = (answer.table.totals[name].costs for name in totals)
                cells[:, part - first] = [answer.table.costs, *others]
            for far in (far for far in doubts(answer) if far.field in _SIDES):
                where = places.where(int(part[far.entry or 0]))
                block.far_places.append(f"{where}: {_SIDES[far.field]}it {far.remark}")
            for one in answer.addresses:
                if one.field in _SIDES:
                    places.found[one.field == "pairs.ends", int(part[one.index])] = one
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
