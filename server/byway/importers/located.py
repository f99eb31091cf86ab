"""The places of a table's rows, each a node or a position. A row that has neither is a fault."""

from typing import NamedTuple

import numpy as np

from byway.importers.network import Ids, Reals
from byway.importers.options import ImportOptions
from byway.importers.tables.positions import Area, PositionFinder, Positions
from byway.importers.tables.spelling import NO_VALUE
from byway.importers.tables.table import Table
from byway_common import headers


class Located(NamedTuple):
    values: Ids | Reals
    """Node ids, or rows of a latitude and a longitude; anything where there is a fault."""
    faults: dict[int, tuple[str, str]]
    """By row: the column, and the cause."""
    column: str = ""
    """That of the node ids."""

    def is_last_a_total(self, table: Table) -> bool:
        """Whether the last row holds totals, and is not a valid place that is called Total."""
        if not table.ends_with_total():
            return False
        is_sum = (
            len(table) > 2
            and self.values.ndim == 2
            and np.allclose(np.nansum(self.values[:-1], axis=0), self.values[-1])
        )
        return is_sum or len(table) - 1 in self.faults

    def without_last(self) -> "Located":
        faults = {row: fault for row, fault in self.faults.items() if row < len(self.values) - 1}
        return Located(self.values[:-1], faults, self.column)


def at_positions(table: Table, positions: Positions) -> Located:
    positions.require_degrees(table)
    faults = {
        row: (name, "has no value" if name and table.cell(row, name).lower() in NO_VALUE else cause)
        for row, (name, cause) in positions.faults().items()
    }
    return Located(positions.values[:, ::-1], faults)


def at_nodes(table: Table, column: str) -> Located:
    is_missing = table.lacks_value(column)
    is_missing[-1] |= (
        table.ends_with_total()
        and not table.cell(-1, column)[:1].isdigit()
        and (table.columns[column].rows(slice(-1)).plain_integers is not None)
    )
    (ids,) = table.rows(~is_missing).ids(column)
    values = np.zeros(len(table), ids.dtype)
    values[~is_missing] = ids
    faults = dict.fromkeys(np.flatnonzero(is_missing).tolist(), (column, "has no value"))
    return Located(values, faults, column)


def locate(
    table: Table, area: Area | None, options: ImportOptions, *, may_be_ids: bool
) -> tuple[Table, Located]:
    """With `may_be_ids`, `id` or `name` holds the nodes, unless there are signs of a position."""
    finder = PositionFinder(table, area, options)
    positions = finder.chosen()
    column = None if positions else table.take("node", headers.COLUMNS["places"]["node"])
    if not column and (positions := positions or finder.named() or finder.evident()):
        located = at_positions(table, positions)
    else:
        if not column and may_be_ids and not finder.suspects():
            column = table.take("node", headers.COLUMNS["places"]["node or name"])
        if not column:
            raise table.lacking(
                "no columns of lat and lon, of a position, or of node ids are found"
            )
        located = at_nodes(table, column)
    if len(table) > 1 and located.is_last_a_total(table):
        return table.without_totals(options), located.without_last()
    return table, located


def name_column(table: Table, *, may_be_any_text: bool) -> str | None:
    """The one that says what each place is called."""
    free = {table.title(name): name for name in table.unused()}
    likely = [free[title] for title in headers.name_columns(free)]
    if may_be_any_text and not likely:
        samples = {name: table.columns[name].rows(slice(100)).tolist() for name in free.values()}
        likely = [name for name, cells in samples.items() if any(map(str.isalpha, "".join(cells)))]
    return table.take("name", likely)
