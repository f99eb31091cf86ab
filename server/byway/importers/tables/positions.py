"""Finds the columns in which a table says where its places are, and reads them as degrees.

Headers count first. Values decide where those leave it open: coordinates lie on the graph.
"""

import itertools
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from byway.importers.geometry.angles import read_angle, read_couple
from byway.importers.geometry.crs import Positions, are_in_range, fit_degrees, to_degrees
from byway.importers.geometry.shapes import Geometry, is_geometry, parse_geometry
from byway.importers.network import Reals
from byway.importers.options import ImportOptions
from byway.importers.tables.spelling import NO_VALUE
from byway.importers.tables.table import Table
from byway_common import headers

if TYPE_CHECKING:
    from byway.importers.tables.column import Column

_SAMPLE_ROWS = 200
_MAX_COLUMNS_TRIED = 200
_MARGIN_DEGREES = 0.2
_PRECISE = re.compile(r"[-+]?\d{1,3}[.,]\d{4,}|[1-9]\d{5,6}[.,]\d+")


class Area(NamedTuple):
    """Where the graph lies."""

    south: float
    west: float
    north: float
    east: float

    def holds(self, positions: Reals) -> bool:
        """Whether at least half of these rows of a longitude and a latitude lie in or near it."""
        low, high = np.add((self.west, self.south), -_MARGIN_DEGREES), (self.east, self.north)
        inside = ((positions >= low) & (positions <= np.add(high, _MARGIN_DEGREES))).all(axis=1)
        return bool(2 * inside.sum() >= max(1, (~np.isnan(positions)).any(axis=1).sum()))


def position_faults(table: Table, positions: Positions) -> dict[int, tuple[str, str]]:
    """For each row that is not a position in degrees: a column, and the cause."""
    (lons, lats), names = positions.values.T, positions.columns or [""]
    rows = np.flatnonzero(~are_in_range(positions.values)).tolist()
    may_be_swapped = rows and not (np.abs(lons) > 90).any()
    faults = {}
    for row in rows:
        if not names[1:]:
            name, cause = names[0], "is not a point in degrees"
        elif abs(lats[row]) <= 90:
            name, cause = names[1], "is not a longitude in degrees"
        else:
            hint = "; are lat and lon swapped?" if may_be_swapped and abs(lats[row]) > 90 else ""
            name, cause = names[0], f"is not a latitude in degrees{hint}"
        is_missing = name and table.cell(row, name).lower() in NO_VALUE
        faults[row] = name, "has no value" if is_missing else cause
    return faults


class PositionFinder:
    def __init__(self, table: Table, area: Area | None, options: ImportOptions) -> None:
        self._table, self._area, self._options = table, area, options
        self._sample = np.unique(np.linspace(0, len(table) - 1, _SAMPLE_ROWS).astype(np.intp))

    def chosen(self, side: str = "") -> Positions | None:
        """The columns that the user has named. In a table of pairs, `side` is start or end."""
        lat_role, lon_role, role = _roles(side)
        table = self._table
        lat, lon, both = (table.take(one, ()) for one in (lat_role, lon_role, role))
        if bool(lat) != bool(lon):
            raise table.error(f"name both {lat_role} and {lon_role} with --column")
        if lat and lon:
            return self._from_two(lat, lon, is_plane=True)
        return self.from_one(both) if both else None

    def named(self, side: str = "", *, or_no_side: bool = False) -> Positions | None:
        """The positions that the table's own geometry or its headers show."""
        table = self._table
        if table.geometry and not side:
            return self._from_geometry(table.geometry)
        free = {table.title(name): name for name in table.unused()}
        found = [
            pair._replace(lat=free[pair.lat], lon=free[pair.lon])
            for pair in headers.coordinate_columns(free)
            if not side or pair.side == ("" if or_no_side else side)
        ]
        found = [p for p in found if p.certainty != headers.DOUBTFUL or self._fits(p.lat, p.lon)]
        sound = [pair for pair in found if _are_degrees(self._angles(pair.lon, pair.lat))]
        cells = [name for title, name in free.items() if self._is_position(title, name, side)]
        if found := sound or ([] if cells else found):
            rivals = [(pair.lat, pair.lon) for pair in found if pair.rank == found[0].rank]
            return self._take(rivals, side, is_plane=found[0].certainty == headers.PLANE)
        return self._take([(name,) for name in cells], side) if cells else None

    def evident(self) -> Positions | None:
        """The columns whose values lie on the graph, whatever their headers say."""
        free = self._table.unused()[:_MAX_COLUMNS_TRIED]
        fractional = [name for name in free if (self._angles(name) % 1 > 0).any()]
        found: list[tuple[str, ...]] = [
            pair for pair in itertools.permutations(fractional, 2) if self._fits(*pair)
        ]
        found += [(name,) for name in free if self.holds_positions(name, must_fit=True)]
        return self._take(found, "") if found else None

    def suspects_position(self) -> bool:
        """Whether unused columns suggest a position, though none could be read from them."""
        free = self._table.unused()[:_MAX_COLUMNS_TRIED]
        samples = (self._sampled(name).tolist() for name in free)
        shares = [np.mean([bool(_PRECISE.fullmatch(cell)) for cell in cells]) for cells in samples]
        return sum(1 for share in shares if share > 0.5) > 1 or any(
            headers.is_address(title := self._table.title(name))
            or headers.is_degrees(title)
            or self.holds_positions(name, must_fit=False)
            for name in free
        )

    def _take(
        self, rivals: Sequence[tuple[str, ...]], side: str, *, is_plane: bool = False
    ) -> Positions:
        table, (lat_role, lon_role, role) = self._table, _roles(side)
        if rivals[1:]:
            listed = "; or ".join(" and ".join(map(repr, names)) for names in rivals[:4])
            raise table.error(
                f"the position may be in {listed}. Say which: "
                f"--column {lat_role}=HEADER --column {lon_role}=HEADER, or --column {role}=HEADER"
            )
        (names,) = rivals
        table.used |= dict(zip(names, (lat_role, lon_role) if names[1:] else (role,), strict=True))
        return self._from_two(*names, is_plane=is_plane) if names[1:] else self.from_one(*names)

    def _sampled(self, name: str) -> "Column":
        return self._table.columns[name].rows(self._sample)

    def _angles(self, *names: str) -> Reals:
        return np.column_stack([_angles(self._sampled(name), "NSEW") for name in names])

    def _is_position(self, title: str, name: str, side: str) -> bool:
        says_so = headers.is_position(title)
        may_be = headers.side_of(headers.words(title)) == side if side else says_so
        return may_be and self.holds_positions(name, must_fit=not says_so)

    def _fits(self, lat: str, lon: str) -> bool:
        return bool(self._area and self._area.holds(self._angles(lon, lat)))

    def holds_positions(self, name: str, *, must_fit: bool) -> bool:
        cells = [cell for cell in self._sampled(name).tolist() if cell]
        if any(map(is_geometry, cells)):
            return True
        couples = _couples(self._sampled(name))[0]
        if must_fit:
            area = self._area
            return bool(area and (area.holds(couples) or area.holds(couples[:, ::-1])))
        return bool(2 * np.isfinite(couples).all(axis=1).sum() >= max(1, len(cells)))

    def _from_two(self, lat: str, lon: str, *, is_plane: bool) -> Positions:
        table, options = self._table, self._options
        values = np.array([_angles(table.columns[lon], "EW"), _angles(table.columns[lat], "NS")]).T
        if not is_plane and not (options.crs and not fit_degrees(values)):
            return Positions(values, (lat, lon))
        if not _are_degrees(values):  # large numbers may have thousands marks
            values = np.column_stack([table.numbers(name, optional=True) for name in (lon, lat)])
        return to_degrees(values, "", table.name, options)._replace(columns=(lat, lon))

    def from_one(self, name: str) -> Positions:
        table = self._table
        if any(map(is_geometry, self._sampled(name).tolist())):
            return self._from_geometry(parse_geometry(table.columns[name].tolist()), name)
        couples, is_lettered = _couples(table.columns[name])
        is_lon_first = headers.is_lon_first(table.title(name))
        usual, area = couples[self._sample, :: 1 if is_lon_first else -1], self._area
        if area and not area.holds(usual) and area.holds(usual[:, ::-1]) and not is_lettered.all():
            is_lon_first = not is_lon_first
            first = "longitude" if is_lon_first else "latitude"
            self._options.note(f"{table.name}: {name} has the {first} first, to judge by the graph")
        if is_lon_first:
            couples[~is_lettered] = couples[~is_lettered, ::-1]
        return Positions(couples[:, ::-1], (name,))

    def _from_geometry(self, geometry: Geometry, *columns: str) -> Positions:
        points = geometry.points(len(self._table))
        positions = to_degrees(points, geometry.crs, self._table.name, self._options)
        return positions._replace(columns=columns)


def _are_degrees(values: Reals) -> bool:
    return bool(np.isfinite(values).all(axis=1).any()) and fit_degrees(values)


def _roles(side: str) -> tuple[str, str, str]:
    prefix = f"{side}_" if side else ""
    return f"{prefix}lat", f"{prefix}lon", f"{prefix}position"


def _angles(column: "Column", letters: str) -> Reals:
    """Degrees have no thousands, so either mark is the decimal one."""
    values = column.plain_numbers(".,")
    if len(odd := np.flatnonzero(np.isnan(values))):
        values[odd] = [_angle(cell, letters) for cell in column.rows(odd).tolist()]
    return values


def _angle(cell: str, letters: str) -> float:
    is_plain = re.fullmatch(r"[-+]?\d{0,20}\.?\d{1,30}([eE][-+]?\d\d?)?", cell)
    return float(cell) if is_plain else read_angle(cell, letters)


def _couples(column: "Column") -> tuple[Reals, np.ndarray]:
    """The two angles of each cell, and whether its letters have put the latitude first."""
    couples = column.plain_couples()
    firsts, seconds = couples.T
    is_lettered = np.zeros(len(couples), dtype=bool)
    odd = np.flatnonzero(np.isnan(firsts + seconds) | (firsts == np.rint(firsts)))
    for row, cell in zip(odd.tolist(), column.rows(odd).tolist(), strict=True):
        firsts[row], seconds[row], is_lettered[row] = read_couple(cell)
    return couples, is_lettered
