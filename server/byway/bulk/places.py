"""Reads a table as a list of places, or as pairs of them. A bad row fails alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError, quoted
from byway.importers.located import Located, locate, read_addresses, read_located, without_totals
from byway.importers.network import TEXT, Reals, Texts
from byway.importers.node_table import knows_place
from byway.importers.options import ImportOptions
from byway.importers.tables.frames import table_of_records
from byway.importers.tables.positions import Area, PositionFinder
from byway.importers.tables.table import Table, TableKind, one_of
from byway.v1.answer_pb2 import FoundAddress
from byway.v1.planner_pb2 import GraphInfo
from byway_common import headers

_SIDES = ("start", "end")


def _side_named(title: str) -> str:
    """Start or end, for a title such as `from` or `start node` that says nothing else."""
    words = headers.words(title.lower().replace("node", " node ").removesuffix("id"))
    words = [word for word in words if word not in ("node", "id")]
    return headers.side_of(words) if len(words) == 1 else ""


def _number_columns(table: Table) -> list[str]:
    return [f"column {int(index) + 1}" for index in table.columns]


PAIRS = TableKind(
    lambda title: (len(title) > 1 and bool(_side_named(title))) or headers.is_known(title),
    "start,end",
    lambda table: list(_SIDES) if len(table.columns) == 2 else None,
    holds_places=True,
    keeps_misfits=True,
)
LIST = TableKind(knows_place, name_columns=_number_columns, holds_places=True, keeps_misfits=True)
MAX_VEHICLES = 1000
VEHICLES = TableKind(
    one_of(
        *headers.COLUMNS["vehicles"].values(), ["capacity", "start", "end", "depot", "lat", "lon"]
    ),
    "vehicle,capacity,shift",
    max_rows=MAX_VEHICLES,
)


@dataclass(frozen=True)
class PlaceRows:
    table: Table
    sides: tuple[Any, ...]
    """One array for a list, and two for pairs: node ids, addresses, or latitudes and longitudes."""
    headings: tuple[Reals, ...]
    """For each side, in degrees; NaN for none."""
    errors: dict[int, str]
    """By row."""
    name_column: str | None = None
    category: Mapping[str, Any] | None = None
    """The fields of a `PlaceList`, if the rows are all the places of a category."""
    are_addresses: Sequence[bool] = (False, False)
    """For each side."""
    found: dict[tuple[int, int], FoundAddress] = field(default_factory=dict)
    """By side and row, once the rows have been asked about."""

    def sound_rows(self) -> NDArray[np.intp]:
        return np.delete(np.arange(len(self.table)), list(self.errors))

    def names(self) -> list[str]:
        """Empty where a place has none."""
        column = self.name_column
        return self.table.columns[column].tolist() if column else [""] * len(self.table)

    def labels(self) -> Texts:
        """Each place's name, or else its node or position."""
        (values,) = self.sides
        if values.ndim == 1 and not self.name_column and not self.errors:
            return values  # type: ignore[no-any-return]
        labels = np.array(self.names(), dtype=TEXT)
        for row in np.flatnonzero(labels == "").tolist():
            spelled = ",".join(map(str, np.atleast_1d(values[row]).tolist()))
            labels[row] = self.table.line(row) if row in self.errors else spelled
        return labels

    def points(self, side: int = 0, rows: slice = slice(None)) -> Reals:
        """Rows of a longitude and a latitude; NaN for a node, and for a row that has an error."""
        values, numbers = self.sides[side][rows], range(len(self.table))[rows]
        points = (
            np.array(values[:, ::-1]) if values.ndim == 2 else np.full((len(values), 2), np.nan)
        )
        for at, row in enumerate(numbers if self.found else ()):
            if address := self.found.get((side, row)):
                points[at] = address.point.lon, address.point.lat
        points[[row - numbers.start for row in self.errors if row in numbers]] = np.nan
        return points

    def where(self, row: int) -> str:
        name = self.table.cell(row, self.name_column) if self.name_column else ""
        return self.table.where(row) + (f" ({quoted(name)[1:-1]})" if name else "")


def area_of(graph: GraphInfo) -> Area | None:
    box = graph.bounds
    return Area(box.south, box.west, box.north, box.east) if graph.HasField("bounds") else None


def read_list(table: Table, area: Area | None, options: ImportOptions) -> PlaceRows:
    table, located = locate(table, area, options, may_be_ids=True)
    free = {table.title(name): name for name in table.unused()}
    likely = [free[title] for title in headers.name_columns(free)]
    if not likely and (
        located.are_addresses or not located.column
    ):  # beside those, any text may be the name
        samples = {name: table.columns[name].rows(slice(100)).tolist() for name in free.values()}
        likely = [name for name, cells in samples.items() if any(map(str.isalpha, "".join(cells)))]
    name, headings = table.take("name", likely), (_headings(table, "heading"),)
    return PlaceRows(
        table,
        (located.values,),
        headings,
        _errors(table, located),
        name,
        None,
        [located.are_addresses],
    )


def rows_of_category(
    name: str, category: Mapping[str, Any], places: Sequence[Mapping[str, Any]]
) -> PlaceRows:
    if not places:
        raise FileError(f"{name}: the graph has no such place")
    own = [
        {key: place[key] for key in ("id", "name", "lat", "lon") if key in place}
        for place in places
    ]
    table = table_of_records(
        name, [place | {"name": place["name"] or place["id"]} for place in own], "place"
    )
    points = np.array([[place.get(axis, np.nan) for axis in ("lat", "lon")] for place in places])
    return PlaceRows(table, (points,), (np.full(len(points), np.nan),), {}, "name", category)


def read_pairs(
    table: Table, area: Area | None, options: ImportOptions, *, is_named: bool = False
) -> PlaceRows:
    finder = PositionFinder(table, area, options)
    chosen = {side: finder.chosen(side) for side in _SIDES}
    found = [
        chosen[side] or (None if side in table.choices.names else finder.named(side))
        for side in _SIDES
    ]
    sides = []
    for side, positions in zip(_SIDES, found, strict=True):
        free = sorted(table.unused(), key=lambda name: _preference(side, name))
        named = (name for name in free if _side_named(table.title(name)) == side)
        column = None if positions else table.take(side, named)
        if column and finder.holds_positions(column, must_fit=True):
            positions = finder.from_one(column)
        elif not column and not positions and any(found):  # lat and lon, beside dest_lat and so on
            positions = finder.named(side, or_no_side=True)
        addresses = None if positions or column else read_addresses(table, side)
        if not (positions or column or addresses):
            raise table.lacking(f"the column {side!r} (or {side}_lat and {side}_lon) is missing")
        sides.append(addresses or read_located(table, positions, column))
    table, sides = without_totals(table, sides, options)
    headings = tuple(_headings(table, f"{side}_heading") for side in _SIDES)
    values, free = tuple(side.values for side in sides), table.unused()
    name = next(iter(headers.name_columns(free)), None) if is_named else None
    name, kinds = name and table.take("name", [name]), [side.are_addresses for side in sides]
    return PlaceRows(table, values, headings, _errors(table, *sides), name, None, kinds)


def _headings(table: Table, role: str) -> Reals:
    """Only from a column that the user names: a vehicle's log has one that is not meant to bind."""
    if not (column := table.take(role, ())):
        return np.broadcast_to(np.nan, len(table))
    degrees = table.numbers(column, optional=True)
    table.refuse(column, (degrees < 0) | (degrees > 360), "is not from 0 to 360 degrees")
    return degrees


def _preference(side: str, name: str) -> tuple[int, int]:
    words = headers.words(name)
    known = headers.SIDES[side]
    return len(words), min((known.index(word) for word in words if word in known), default=0)


def _errors(table: Table, *sides: Located) -> dict[int, str]:
    errors = {}
    for side in reversed(sides):
        for row, (column, cause) in side.faults.items():
            is_plain = not column or cause == "has no value"
            subject = "the cell" if is_plain else quoted(table.cell(row, column))
            errors[row] = f"{column}: {subject} {cause}" if column else f"its geometry {cause}"
    rows = np.searchsorted(table.lines, list(table.misfits)).tolist()
    misfits = zip(rows, table.misfits.values(), strict=True)
    return errors | {row: cause for row, cause in misfits if row < len(table)}
