"""Which ways the rows of a table or the lines of a layer can be travelled, by their `oneway`."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway.importers.options import ImportOptions
from byway.importers.tables.spelling import NO, NO_VALUE, YES, without_zero_decimals
from byway.importers.tables.table import Table
from byway_common.headers import COLUMNS

_ALONG, _AGAINST, _BOTH, _CLOSED = (True, False), (False, True), (True, True), (False, False)
_WORDS = {
    **dict.fromkeys([*YES, "ft", "forward"], _ALONG),
    **dict.fromkeys(["-1", "tf", "reverse", "reversed", "backward"], _AGAINST),
    **dict.fromkeys([*NO, *NO_VALUE, "b", "both", "alternating", "unknown"], _BOTH),
    **dict.fromkeys(["reversible", "closed"], _CLOSED),
}


class Directions(NamedTuple):
    along: NDArray[np.bool_]
    against: NDArray[np.bool_]


def read_oneway(table: Table, options: ImportOptions) -> Directions | None:
    if not (column := table.take("oneway", COLUMNS["edges"]["oneway"])):
        return None
    cells, cell_of_row = np.unique(table[column], return_inverse=True)
    words = _WORDS | _letters(set(cells.tolist()), f"{table.name}: in {column},", options)
    read = [_read(cell, words) for cell in cells.tolist()]
    is_unknown = np.array([directions is None for directions in read])
    known = "yes, no, -1, true, false, F, T, B, FT or TF"
    table.refuse(column, is_unknown[cell_of_row], f"is not a direction, such as {known}")
    return Directions(*np.array(read)[cell_of_row].T)


def _letters(cells: set[str], where: str, options: ImportOptions) -> dict[str, tuple[bool, bool]]:
    """The letters that mean one thing in one export and another in the next."""
    lowered = {cell.lower() for cell in cells}
    are_truths = cells & {"t", "f"} and "b" not in lowered  # as PostgreSQL writes them
    letters = {"t": _ALONG, "f": _BOTH} if are_truths else {"f": _ALONG, "t": _AGAINST}
    if lowered & {"t", "f"} and "b" not in lowered:
        meant = "t is true and f is false" if are_truths else "F is along the line and T against it"
        options.note(f"{where} {meant}")
    if lowered & {"ft", "tf"} and "n" in lowered and lowered & {"", "b"} and "y" not in lowered:
        options.note(f"{where} N is closed both ways, as in ArcGIS")
        letters["n"] = _CLOSED
    return letters


def _read(cell: str, words: dict[str, tuple[bool, bool]]) -> tuple[bool, bool] | None:
    """Where OSMnx has merged ways, it writes a list; a direction is open if it is so on all."""
    entries = re.split(r"\||, ", cell.lower().strip("[]"))
    found = [words.get(without_zero_decimals(entry.strip("'"))) for entry in entries]
    if None in found:
        return None
    return all(one and one[0] for one in found), all(one and one[1] for one in found)


def has_reverse(
    tails: NDArray[np.integer],
    heads: NDArray[np.integer],
    marks: NDArray[np.generic],
    is_candidate: NDArray[np.bool_],
) -> NDArray[np.bool_]:
    """For each row, whether a candidate with the same mark runs the other way."""
    mark = np.unique(marks, return_inverse=True)[1]
    lower, higher = np.minimum(tails, heads), np.maximum(tails, heads)
    ends = lower.astype(np.uint64) << 32 | higher.astype(np.uint64)
    road = np.unique(ends, return_inverse=True)[1] * len(mark) + mark
    runs = 2 * road + (tails > heads)
    return np.isin(runs ^ 1, runs[is_candidate])
