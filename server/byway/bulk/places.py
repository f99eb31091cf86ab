"""Reads places out of a table: a column of node ids, or a latitude and a longitude."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from byway.errors import FileError
from byway.importers.network import TEXT, Ids, Reals, Texts
from byway.importers.node_table import LAT, LON, NODE, X, Y, read_coordinates
from byway.importers.table import Table
from byway.importers.table_files import TableKind
from byway.v1.place_pb2 import PlaceList
from byway_client.arrays import place_list

_START = ("start", "from", "source", "origin")
_END = ("end", "to", "target", "destination", "dest")
_LABEL = ("name", "label", "id")


@dataclass(frozen=True)
class PlaceColumn:
    values: Ids | Reals
    """Node ids, or rows of a latitude and a longitude."""

    def packed(self, first: int = 0, last: int | None = None) -> PlaceList:
        return place_list(self.values[first:last], "places")


def _joined(sides: Sequence[str], parts: Sequence[str]) -> list[str]:
    pairs = [(side, part) for side in sides for part in parts]
    return [gap.join(pair[::way]) for way in (1, -1) for gap in ("_", " ", "") for pair in pairs]


def _name_pair_columns(table: Table) -> list[str]:
    if len(table.columns) != 2:
        raise FileError(f"{table.name}: no header; add a line such as start,end")
    return ["start", "end"]


def _name_list_columns(table: Table) -> list[str]:
    raise FileError(f"{table.name}: no header; add a line such as name,lat,lon or node")


PAIRS = TableKind(
    {*_START, *_END, *_joined(_START + _END, [*LAT, *LON, "node", "id"])}, _name_pair_columns
)
LIST = TableKind({*NODE, *LAT, *LON, *X, *Y, *_LABEL}, _name_list_columns)


@dataclass(frozen=True)
class Pairs:
    errors: Texts
    """For each row of the table: why it is no pair, or nothing."""
    starts: PlaceColumn
    ends: PlaceColumn
    """Of the rows that have no error."""


def read_pairs(table: Table) -> Pairs:
    def columns(sides: Sequence[str]) -> list[str]:
        if lat := table.take("lat", _joined(sides, LAT + Y)):
            return [lat, table.require("lon", _joined(sides, LON + X))]
        names = [sides[0], f"{sides[0]}_lat", *sides[1:], *_joined(sides, ["node", "id"])]
        return [table.require(sides[0], names)]

    def read(names: list[str]) -> PlaceColumn:
        if names[1:]:
            return PlaceColumn(np.column_stack([whole.numbers(name) for name in names]))
        return PlaceColumn(whole.ids(*names)[0])

    starts, ends = columns(_START), columns(_END)
    errors = np.full(len(table), "", TEXT)
    for name in reversed(starts + ends):
        errors[table.lacks_value(name)] = f"{name}: the cell has no value"
    whole = table.rows(errors == "")
    return Pairs(errors, read(starts), read(ends))


def read_list(table: Table) -> tuple[PlaceColumn, Texts]:
    """The places, and what to call each."""
    column = table.take("node", NODE)
    if not column and any(name in table.columns for name in LAT + Y):
        values = np.column_stack(read_coordinates(table, optional=False)[:2])
        labels = np.array([f"{lat},{lon}" for lat, lon in values.tolist()])
    else:
        column = column or table.require("node", ["node", "lat", "id", "name"])
        values = labels = table.ids(column)[0]
    if label := table.take("label", _LABEL):
        given = table.columns[label].astype(TEXT)
        labels = np.where(given == "", labels.astype(TEXT), given)
    return PlaceColumn(values), labels
