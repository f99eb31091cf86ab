"""A fleet's vehicles, jobs and shipments, from the columns of tables or data frames."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from byway_common import headers
from byway_common.stay_columns import (
    Cells,
    read_stays,
    read_windows,
    take_stay_columns,
    take_vague_times,
)

Fields: TypeAlias = dict[str, Any]

_CAPACITY = {"capacity", "payload", "max", "kapazitat", "capacite", "capacidad", "capacidade"}
_DELIVERY = {"delivery", "deliveries", "deliver", "demand", "load", "quantity", "qty", "amount"}
_DELIVERY |= {"menge", "lieferung", "anzahl", "quantite", "cantidad", "quantidade"}
_PICKUP = {"pickup", "pickups", "pick", "up", "collect", "returns", "empties", "abholung"}
_GOODS = {"crates", "boxes", "parcels", "packages", "pallets", "units", "items", "cases", "bags"}
_GOODS |= {"kg", "weight", "volume", "m", "3", "l", "litres", "liters", "passengers", "seats"}
_GOODS |= {"kisten", "pakete", "paletten", "gewicht", "volumen", "colis", "cajas", "caixas"}
_FILLERS = {"number", "no", "of", "in", "to", "total"}
_SIZES = ("height", "width", "length", "weight", "axle_load")
_WORKING_SECONDS = {"max_hours": 3600, "max_minutes": 60, "max_seconds": 1}
_SPEEDS = {"speed_factor": "factor", "max_speed": "max_kmh", "speed": "kmh"}
_YES, _NO = ("yes", "y", "true", "1", "x", "ja"), ("no", "n", "false", "0", "nein")
_MAX_COUNT = 1000


def _words(table: Cells, column: str) -> set[str]:
    return {*headers.words(table.title(column))} - _FILLERS


def _listed(cell: str) -> list[str]:
    return [word for part in re.split("[,;|]", cell) if (word := part.strip())]


def _amounts(table: Cells, column: str | None, blank: float) -> list[float]:
    if not column:
        return [blank] * len(table)
    values = [blank if math.isnan(v) else float(v) for v in table.numbers(column, optional=True)]
    for row in (row for row, value in enumerate(values) if value < 0):
        raise table.fault(row, column, "is negative")
    return values


class Figure(NamedTuple):
    """One of the figures in which loads are counted."""

    column: str
    """That of its capacity."""
    goods: frozenset[str]
    """What that column's title says of it, such as kg. It may say nothing."""


class VehicleColumns:
    def __init__(self, table: Cells) -> None:
        self._table = table
        self._columns = {
            role: column
            for role, names in headers.COLUMNS["vehicles"].items()
            if (column := table.take(role, names))
        }
        ends = {"earliest": "shift_start", "latest": "shift_end"}
        self._columns |= take_vague_times(
            table, {k: v for k, v in ends.items() if v not in self._columns}
        )
        self.figures: list[Figure] = []
        for column in filter(None, [table.take("capacity", ()), *table.unused()]):
            words = _words(table, column)
            is_named = not self.figures and column not in table.unused()
            if (
                is_named
                or words & (_CAPACITY - {"max"})
                or (words & _GOODS and words <= _GOODS | _CAPACITY)
            ):
                if not is_named:
                    table.take(
                        f"capacity {len(self.figures) + 1}" if self.figures else "capacity",
                        [column],
                    )
                self.figures.append(Figure(column, frozenset(words - _CAPACITY)))
        self._places: dict[str, tuple[str, ...]] = {}
        titles = {table.title(column): column for column in table.unused()}
        for pair in headers.coordinate_columns(titles):
            side = pair.side or "start"
            if side not in self._places and pair.certainty == headers.DEGREES:
                self._places[side] = titles[pair.lat], titles[pair.lon]
                table.take(f"{side}_lat", [titles[pair.lat]])
                table.take(f"{side}_lon", [titles[pair.lon]])
        for side, names in (("start", ("start", "from", "depot", "node")), ("end", ("end", "to"))):
            if side not in self._places and (column := table.take(side, names)):
                self._places[side] = (column,)

    def first_shift_start(self) -> str:
        """Empty unless every vehicle has a shift that begins."""
        starts = [self._shift(row).get("earliest", "") for row in range(len(self._table))]
        return min(starts, key=lambda text: text.rjust(5, "0") if len(text) < 5 else text)

    def read(self, find: Callable[[str], Any]) -> Iterator[tuple[int, str, Fields]]:
        """The row, the name and the fields of each vehicle. `find` turns a cell into a place.

        Where the table has no such column, a vehicle has no key `start`, or `end`.
        """
        table, columns = self._table, self._columns
        numeric = (
            "count",
            "fixed_cost",
            "max_cost",
            "reload_minutes",
            *_SIZES,
            *_WORKING_SECONDS,
            *_SPEEDS,
        )
        numbers = {role: _amounts(table, columns.get(role), math.nan) for role in numeric}
        capacities = [_amounts(table, figure.column, math.inf) for figure in self.figures]
        degrees = {
            column: table.numbers(column, optional=True)
            for pair in self._places.values()
            for column in (pair if pair[1:] else ())
        }
        made = 0
        for row in range(len(table)):
            given = {role: own[row] for role, own in numbers.items() if not math.isnan(own[row])}
            fields = self._fields(row, given) | {"capacity": [own[row] for own in capacities]}
            for side, (first, *second) in self._places.items():
                if not (cell := table.cell(row, first)):
                    fields[side] = None
                elif second:
                    fields[side] = {
                        "point": {"lat": degrees[first][row], "lon": degrees[second[0]][row]}
                    }
                else:
                    fields[side] = find(cell)
            if not ((count := given.get("count", 1.0)).is_integer() and count <= _MAX_COUNT):
                raise table.fault(row, columns["count"], f"is not a count up to {_MAX_COUNT:,}")
            for copy in range(1, int(count) + 1):
                made += 1
                name = self._cell(row, "vehicle")
                yield (
                    row,
                    f"{name} {copy}" if name and count > 1 else name or f"Vehicle {made}",
                    fields,
                )

    def _cell(self, row: int, role: str) -> str:
        return self._table.cell(row, self._columns[role]) if role in self._columns else ""

    def _shift(self, row: int) -> dict[str, str]:
        if not self._cell(row, "shift"):
            ends = {
                "earliest": self._cell(row, "shift_start"),
                "latest": self._cell(row, "shift_end"),
            }
            return {name: text for name, text in ends.items() if text}
        first, *others = read_windows(self._table, row, self._columns["shift"])
        if others:
            raise self._table.fault(row, self._columns["shift"], "has several; give each a row")
        return first

    def _fields(self, row: int, given: Mapping[str, float]) -> Fields:
        sizes = {name: given[name] for name in _SIZES if name in given}
        working = [given[role] * size for role, size in _WORKING_SECONDS.items() if role in given]
        if (reloads := self._cell(row, "reload").lower()) not in ("", *_YES, *_NO):
            raise self._table.fault(row, self._columns["reload"], "is neither yes nor no")
        may_reload = reloads in _YES if reloads else "reload_minutes" in given
        return {
            "skills": _listed(self._cell(row, "skills").casefold()),
            "fixed_cost": given.get("fixed_cost"),
            "max_cost": given.get("max_cost"),
            "shift": self._shift(row) or None,
            "restrictions": {"avoid": _listed(self._cell(row, "avoid")), "vehicle": sizes},
            "speed": {name: given[role] for role, name in _SPEEDS.items() if role in given},
            "max_working_seconds": min(working, default=None),
            "reload": {"duration_seconds": 60 * given.get("reload_minutes", 0)}
            if may_reload
            else None,
        }


class JobColumns:
    """Those of a table of jobs, or of shipments. Their places are read elsewhere."""

    def __init__(
        self, table: Cells, figures: Sequence[Figure], *, of_shipments: bool = False
    ) -> None:
        self._table = table
        self._ends = {end: take_stay_columns(table, end) for end in ("pickup", "delivery")}
        self._stays = take_stay_columns(table)
        if not of_shipments:
            self._stays = self._ends["delivery"] | self._ends["pickup"] | self._stays
            missing = {role: role for role in ("earliest", "latest") if role not in self._stays}
            self._stays |= take_vague_times(table, missing)
        self._columns = {
            role: table.take(role, names) for role, names in headers.COLUMNS["jobs"].items()
        }
        self._loads = [
            self._take_loads(figure, figures.index(figure), len(figures)) for figure in figures
        ]

    @property
    def load_titles(self) -> list[str]:
        return [self._table.title(delivery or pickup or "") for delivery, pickup in self._loads]

    def _take_loads(self, figure: Figure, index: int, count: int) -> tuple[str | None, str | None]:
        table, found = self._table, []
        for role, own, other in ("delivery", _DELIVERY, _PICKUP), ("pickup", _PICKUP, set[str]()):
            titles = {column: _words(table, column) for column in table.unused()}
            titles = {
                column: words
                for column, words in titles.items()
                if words and not words & other and (role == "delivery" or words & own)
            }
            known = own | _GOODS | figure.goods
            likely = [column for column, words in titles.items() if words <= known]
            fitting = [
                column for column in likely if figure.goods and figure.goods <= titles[column]
            ]
            role += f" {index + 1}" * (index > 0)
            fitting = fitting or (likely if count == 1 else [])
            if not (column := table.take(role, ())) and fitting[1:]:
                names = " or ".join(map(repr, fitting))
                raise table.error(f"the capacity may be of {names}; call its column capacity_NAME")
            found.append(column or table.take(role, fitting))
        if not any(found):
            cause = f"no column holds the loads for the vehicles' {figure.column!r}"
            raise table.error(
                f"{cause}; call it delivery, or call the other capacity_NAME after it"
            )
        return found[0], found[1]

    def jobs(self, rows: Sequence[int]) -> list[Fields]:
        stays = read_stays(self._table, self._stays, rows)
        return [fields | stay for fields, stay in zip(self._shared(rows), stays, strict=True)]

    def shipments(self, rows: Sequence[int]) -> list[Fields]:
        """Columns with no prefix hold for both ends."""
        listed = self._shared(rows)
        for fields in listed:
            fields["amount"] = [*map(max, fields.pop("delivery"), fields.pop("pickup"))]
        for end, own in self._ends.items():
            for fields, stay in zip(
                listed, read_stays(self._table, self._stays | own, rows), strict=True
            ):
                fields[end] = stay
        return listed

    def _shared(self, rows: Sequence[int]) -> list[Fields]:
        table, skills, priority = self._table, self._columns["skills"], self._columns["priority"]
        loads = [[_amounts(table, column, 0) for column in both] for both in self._loads]
        priorities = _amounts(table, priority, 0)
        for row in (row for row in rows if priorities[row] not in range(101)):
            raise table.fault(row, priority or "", "is not a whole number from 0 to 100")
        return [
            {
                "delivery": [delivery[row] for delivery, _ in loads],
                "pickup": [pickup[row] for _, pickup in loads],
                "skills": _listed(table.cell(row, skills).casefold()) if skills else [],
                "priority": int(priorities[row]),
            }
            for row in rows
        ]


def is_depot(name: str) -> bool:
    return any(word in ("depot", "warehouse", "lager", "base") for word in headers.words(name))
