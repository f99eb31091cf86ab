"""The columns that edge tables and line layers share: ids, names, costs, labels and limits."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import MAX_COST, Indexes, Reals, Rules
from byway.importers.tables.table import Table
from byway_common.headers import GAPS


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

    reverses = {name: table.take("reverse cost", _reverse_names(name)) for name in names}
    forward = {name: read(name, reverses[name] is not None) for name in names}
    if not any(reverses.values()):
        return forward, {}
    return forward, {
        n: read(column, True) if column else forward[n] for n, column in reverses.items()
    }


def _reverse_names(cost: str) -> list[str]:
    return [f"reverse_{cost}".replace("_", gap) for gap in GAPS]


def is_open(costs: dict[str, Reals]) -> NDArray[np.bool_]:
    return np.asarray(np.all([values >= 0 for values in costs.values()], axis=0))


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
    cells: dict[str, int] = {}
    cell_of_row = np.array(
        [cells.setdefault(cell, len(cells)) for cell in table[column].tolist()], int
    )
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
        is_widened = np.isclose(
            short.astype(np.float32).astype(float), distinct, rtol=1e-14, atol=0
        )
    return np.where(is_widened, short, distinct)[np.searchsorted(distinct, limits)]
