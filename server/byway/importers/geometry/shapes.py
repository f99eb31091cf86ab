"""The points or lines of a table's rows, from WKT or from Shapely."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from byway.importers.errors import MissingExtraError
from byway.importers.network import Reals

_MAX_COORDINATE = 1e12

_WKT = re.compile(
    r"(?:SRID=(\d{1,9});)?\s*(MULTI)?(POINT|LINESTRING)\s*(?:ZM?\s*|M\s*)?(EMPTY|\(.*\))",
    re.I | re.S,
)
_PARTS = re.compile(r"\(\s*\([^()]*\)(\s*,\s*\([^()]*\))*\s*\)")
_ANY_WKT = re.compile(r"(SRID=\d+;)?\s*(MULTI)?(POINT|LINESTRING|POLYGON)\b", re.I)
_HEX_WKB = re.compile(r"0[01][0-9A-Fa-f]{40,}")


@dataclass(frozen=True)
class Geometry:
    """A row has any number of parts. A part of one position is a point; any other is a line."""

    positions: Reals
    """Rows of x and y."""
    sizes: NDArray[np.intp]
    rows: NDArray[np.intp]
    """Of each part; rising."""
    crs: str = ""
    unreadable: list[int] = field(default_factory=list)
    """The rows that hold something else."""

    @property
    def firsts(self) -> NDArray[np.intp]:
        return np.cumsum(self.sizes) - self.sizes

    def parts(self, is_kept: NDArray[np.bool_]) -> Self:
        positions = self.positions[np.repeat(is_kept, self.sizes)]
        return type(self)(
            positions, self.sizes[is_kept], self.rows[is_kept], self.crs, self.unreadable
        )

    def points(self, count: int) -> Reals:
        """For each of `count` rows; NaN unless it is one point."""
        is_alone = (self.sizes == 1) & (np.bincount(self.rows)[self.rows] == 1)
        points = np.full((count, 2), np.nan)
        points[self.rows[is_alone]] = self.positions[self.firsts[is_alone]]
        return points


class GeometryBuilder:
    def __init__(self) -> None:
        self._numbers: list[float] = []
        self._sizes: list[int] = []
        self._rows: list[int] = []
        self.unreadable: list[int] = []

    def add(self, row: int, parts: Sequence[Sequence[Sequence[Any]]], *, are_lines: bool) -> None:
        """Each position is x and y, as numbers or as text, and maybe more."""
        try:
            numbers = [float(at[axis]) for part in parts for at in part for axis in (0, 1)]
            is_sound = all(len(part) > 1 if are_lines else len(part) == 1 for part in parts)
        except (LookupError, TypeError, ValueError, OverflowError):
            numbers, is_sound = [], False
        if is_sound and sum(map(abs, numbers)) < _MAX_COORDINATE * max(len(numbers), 1):
            self._numbers += numbers
            self._sizes += map(len, parts)
            self._rows += [row] * len(parts)
        else:
            self.unreadable.append(row)

    def finish(self, crs: str) -> Geometry:
        sizes, rows = (np.array(values, np.intp) for values in (self._sizes, self._rows))
        return Geometry(np.reshape(self._numbers, (-1, 2)), sizes, rows, crs, self.unreadable)


def is_geometry(cell: str) -> bool:
    return bool(_ANY_WKT.match(cell) or _HEX_WKB.fullmatch(cell))


def parse_geometry(cells: Sequence[str], source: str) -> Geometry:
    """WKT; or WKB in hexadecimal, as PostGIS writes it."""
    if _HEX_WKB.fullmatch(next(filter(None, cells), "")):
        return geometry_of_wkb([cell or None for cell in cells], "", source)
    builder, crs = GeometryBuilder(), ""
    for row, cell in enumerate(cells):
        if not (found := _WKT.fullmatch(cell)):
            builder.unreadable += [row] * bool(cell)
            continue
        srid, is_several, kind, body = found.groups()
        crs = crs or (f"EPSG:{srid}" if srid else "")
        if body[0] == "(":
            is_nested = is_several and _PARTS.fullmatch(body)
            texts = re.findall(r"\(([^()]*)\)", body) if is_nested else [body[1:-1]]
            parts = [[at.split() for at in text.replace("_", "?").split(",")] for text in texts]
            if len({len(at) for part in parts for at in part}) > 1:  # a comma is missing
                parts = [[]]
            builder.add(row, parts, are_lines=kind.upper() != "POINT")
    return builder.finish(crs)


def geometry_of_wkb(cells: Any, crs: str, source: str) -> Geometry:
    try:
        import shapely
    except ImportError:
        raise MissingExtraError(source, "its geometry", "geo") from None
    given = np.array(cells, dtype=object)
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(given, on_invalid="ignore")
    srid = shapely.get_srid(shapes).max(initial=0)
    geometry = geometry_of_shapes(shapes, crs or (f"EPSG:{srid}" if srid else ""))
    geometry.unreadable.extend(np.flatnonzero(shapely.is_missing(shapes) & given.astype(bool)))
    return geometry


def geometry_of_shapes(shapes: Any, crs: str) -> Geometry:
    """Polygons are passed over, as no geometry is."""
    import shapely

    parts, rows = shapely.get_parts(np.asarray(shapes), return_index=True)
    is_kept = np.isin(shapely.get_type_id(parts), (0, 1, 2)) & ~shapely.is_empty(parts)
    parts, rows = parts[is_kept], rows[is_kept]
    sizes = shapely.get_num_coordinates(parts).astype(np.intp)
    positions = shapely.get_coordinates(parts)
    is_wild = ~(np.abs(positions) < _MAX_COORDINATE).all(axis=1)
    unreadable = np.unique(np.repeat(rows, sizes)[is_wild]).tolist()
    return Geometry(positions, sizes, rows, crs, unreadable).parts(~np.isin(rows, unreadable))
