"""The columns that edge tables and line layers share: costs, directions, labels and limits."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import MAX_COST, Indexes, Reals, Rules
from byway.importers.options import ImportOptions
from byway.importers.tables.spelling import NO, NO_VALUE, YES, without_zero_decimals
from byway.importers.tables.table import Table
from byway_common.headers import COLUMNS, GAPS

_ALONG, _AGAINST, _BOTH, _CLOSED = (True, False), (False, True), (True, True), (False, False)
_WORDS = {
    **dict.fromkeys([*YES, "ft", "forward"], _ALONG),
    **dict.fromkeys(["-1", "tf", "reverse", "reversed", "backward"], _AGAINST),
    **dict.fromkeys([*NO, *NO_VALUE, "b", "both", "alternating", "unknown"], _BOTH),
    **dict.fromkeys(["reversible", "closed"], _CLOSED),
}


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
        table.refuse(column, values > MAX_COST, "is above 1e15; to close an edge, give it a label")
        return values + 0.0  # -0.0 is zero

    spellings = {name: [f"reverse_{name}".replace("_", gap) for gap in GAPS] for name in names}
    reverses = {name: table.take("reverse cost", spellings[name]) for name in names}
    forward = {name: read(name, reverses[name] is not None) for name in names}
    backward = {n: read(column, True) if column else forward[n] for n, column in reverses.items()}
    return forward, backward if any(reverses.values()) else {}


def is_open(costs: dict[str, Reals]) -> NDArray[np.bool_]:
    return np.asarray(np.all([values >= 0 for values in costs.values()], axis=0))


def read_oneway(table: Table, options: ImportOptions) -> NDArray[np.bool_] | None:
    """Which rows can be travelled along their direction, and which against it."""
    if not (column := table.take("oneway", COLUMNS["edges"]["oneway"])):
        return None
    cells, cell_of_row = table.columns[column].distinct()
    words = _WORDS | _letters(set(cells), f"{table.name}: in {column},", options)
    read = [_read_directions(cell, words) for cell in cells]
    is_unknown = np.array([directions is None for directions in read])
    known = "yes, no, -1, true, false, F, T, B, FT or TF"
    table.refuse(column, is_unknown[cell_of_row], f"is not a direction, such as {known}")
    return np.array(read)[cell_of_row].T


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


def _read_directions(cell: str, words: dict[str, tuple[bool, bool]]) -> tuple[bool, bool] | None:
    """Where OSMnx has merged ways, it writes a list; a direction is open if it is so on all."""
    entries = re.split(r"\||, ", cell.lower().strip("[]"))
    found = [words.get(without_zero_decimals(entry.strip("'"))) for entry in entries]
    if None in found:
        return None
    return all(one and one[0] for one in found), all(one and one[1] for one in found)


def read_rules(table: Table, edge: Indexes) -> Rules:
    rules = Rules(edge, {}, {})
    if column := table.take("labels", ["labels"]):
        rules.labels = _read_labels(table, column)
    for column in table.columns:
        if (match := re.fullmatch(r"max[_ -](.+)", column)) and table.take("limit", [column]):
            values = table.numbers(column, optional=True)
            table.refuse(column, values < 0, "is negative")
            rules.limits[match[1]] = _as_meant(np.where(np.isnan(values), np.inf, values))
    return rules


def _read_labels(table: Table, column: str) -> dict[str, NDArray[np.bool_]]:
    cells, cell_of_row = table.columns[column].distinct()
    # Lists as pandas and PostgreSQL write them are read too.
    sets = [{label.strip(" []{}'\"") for label in re.split(r"[|;,]", cell)} for cell in cells]
    labels = {}
    by_folded: dict[str, str] = {}
    for label in sorted(set().union(*sets) - {""}):
        if (other := by_folded.setdefault(label.casefold(), label)) != label:
            is_odd = np.array([other in held for held in sets])[cell_of_row]
            table.refuse(column, is_odd, f"is spelled {label!r} elsewhere; choose one")
        labels[label] = np.array([label in held for held in sets])[cell_of_row]
    return labels


def _as_meant(limits: Reals) -> Reals:
    """A float32 of 3.8 is often saved as 3.799999952316284, which would bar a 3.8 m vehicle."""
    distinct = np.unique(limits)
    short = np.array([float(f"{limit:.6g}") for limit in distinct.tolist()])
    with np.errstate(over="ignore"):
        widened = short.astype(np.float32).astype(float)
        is_widened = np.isclose(widened, distinct, rtol=1e-14, atol=0)
    return np.where(is_widened, short, distinct)[np.searchsorted(distinct, limits)]
