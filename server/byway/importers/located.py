"""The places of a table's rows: nodes, positions or addresses. A row that has none is a fault."""

from typing import NamedTuple

import numpy as np

from byway.importers.geometry.crs import Positions
from byway.importers.network import TEXT, Ids, Reals
from byway.importers.options import ImportOptions
from byway.importers.tables.positions import Area, PositionFinder, position_faults
from byway.importers.tables.table import Table
from byway_common import headers


class Located(NamedTuple):
    values: Ids | Reals
    """Node ids, addresses, or latitudes and longitudes; anything where there is a fault."""
    faults: dict[int, tuple[str, str]]
    """By row: the column, and the cause."""
    column: str = ""
    """That of the node ids or the addresses."""
    are_addresses: bool = False


def read_located(table: Table, positions: Positions | None, column: str | None) -> Located:
    """The positions; or without any, the nodes in the column."""
    if positions:
        return Located(positions.degrees(table.name)[:, ::-1], position_faults(table, positions))
    assert column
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


def read_addresses(table: Table, side: str = "") -> Located | None:
    """From one column, or from those of the street, the number, the postcode and the town."""
    free = {table.title(name): name for name in table.unused()}
    likely = {role: [free[title]] for role, title in headers.address_columns(free, side).items()}
    prefix = f"{side}_" * bool(side)
    if not (likely or f"{prefix}address" in table.choices.names):
        return None
    taken = {
        role: table.take(prefix + role, likely.get(role, ())) for role in headers.ADDRESS_PARTS
    }
    cells = {role: table.columns[name].tolist() for role, name in taken.items() if name}
    if not (column := taken["address"]):
        return None
    rows = zip(*cells.values(), strict=True)
    texts = np.array(
        [headers.joined_address(dict(zip(cells, row, strict=True))) for row in rows], TEXT
    )
    faults = dict.fromkeys(np.flatnonzero(texts == "").tolist(), (column, "has no value"))
    return Located(texts, faults, column, True)


def locate(
    table: Table, area: Area | None, options: ImportOptions, *, may_be_ids: bool
) -> tuple[Table, Located]:
    """With `may_be_ids`, addresses will do. Or else `id` or `name` holds the nodes, unless there
    are signs of a position."""
    finder = PositionFinder(table, area, options)
    positions, column = finder.chosen(), None
    if not positions and "address" not in table.choices.names:
        column = table.take("node", headers.COLUMNS["places"]["node"])
        positions = None if column else finder.named() or finder.evident()
    addresses = read_addresses(table) if may_be_ids and not (positions or column) else None
    if not (positions or column or addresses) and may_be_ids and not finder.suspects_position():
        column = table.take("node", headers.COLUMNS["places"]["node or name"])
    if not (positions or column or addresses):
        raise table.lacking("no columns of lat and lon, of a position, or of node ids are found")
    located = addresses or read_located(table, positions, column)
    table, (located,) = without_totals(table, [located], options)
    return table, located


def without_totals(
    table: Table, sides: list[Located], options: ImportOptions
) -> tuple[Table, list[Located]]:
    """Leaves out a last row of totals, but not a valid place that is called Total."""
    values, last = sides[0].values, len(table) - 1
    if last > 0 and table.ends_with_total():
        may_be_sum = last > 1 and values.ndim == 2
        is_sum = may_be_sum and np.allclose(np.nansum(values[:-1], axis=0), values[-1])
        if is_sum or last in sides[0].faults:
            for side in sides:
                side.faults.pop(last, None)
            return table.without_totals(options), [s._replace(values=s.values[:-1]) for s in sides]
    return table, sides
