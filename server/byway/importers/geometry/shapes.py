"""The points or lines of a table's rows, from WKT, WKB or Shapely.

Shapely is slow to load, so each function imports it.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import Reals

_MAX_COORDINATE = 1e12

_WKT = re.compile(
    r"(?:SRID=(\d{1,9});)?\s*((?:MULTI)?(?:POINT|LINESTRING))\s*Z?M?(.*)", re.I | re.S
)
_ANY_WKT = re.compile(r"(SRID=\d+;)?\s*(MULTI)?(POINT|LINESTRING|POLYGON)\b", re.I)
_HEX_WKB = re.compile(r"0[01][0-9A-Fa-f]{40,}")


class Geometry(NamedTuple):
    """A row has any number of parts. A part of one position is a point; any other is a line."""

    positions: Reals
    """Rows of x and y."""
    sizes: NDArray[np.intp]
    rows: NDArray[np.intp]
    """Of each part; rising."""
    crs: str
    unreadable: list[int]
    """The rows that hold something else."""

    @property
    def firsts(self) -> NDArray[np.intp]:
        return np.cumsum(self.sizes) - self.sizes

    def parts(self, is_kept: NDArray[np.bool_]) -> "Geometry":
        kept = self.positions[np.repeat(is_kept, self.sizes)]
        return self._replace(positions=kept, sizes=self.sizes[is_kept], rows=self.rows[is_kept])

    def points(self, count: int) -> Reals:
        """For each of `count` rows; NaN unless it is one point."""
        is_alone = (self.sizes == 1) & (np.bincount(self.rows)[self.rows] == 1)
        points = np.full((count, 2), np.nan)
        points[self.rows[is_alone]] = self.positions[self.firsts[is_alone]]
        return points


def geometry_of_lists(listed: Iterable[tuple[Any, bool]], crs: str) -> Geometry:
    """From each row's parts or None, and whether they are lines. A position may hold text."""
    numbers, sizes, rows, unreadable = list[float](), list[int](), list[int](), list[int]()
    for row, (parts, are_lines) in enumerate(listed):
        try:
            own = [float(at[axis]) for part in parts for at in part for axis in (0, 1)]
            is_sound = all(len(part) > 1 if are_lines else len(part) == 1 for part in parts)
        except (LookupError, TypeError, ValueError, OverflowError):
            own, is_sound = [], False
        if is_sound and sum(map(abs, own)) < _MAX_COORDINATE * max(len(own), 1):
            numbers += own
            sizes += map(len, parts)
            rows += [row] * len(parts)
        elif parts is not None:
            unreadable.append(row)
    positions = np.reshape(numbers, (-1, 2))
    return Geometry(positions, np.array(sizes, np.intp), np.array(rows, np.intp), crs, unreadable)


def is_geometry(cell: str) -> bool:
    return bool(_ANY_WKT.match(cell) or _HEX_WKB.fullmatch(cell))


def parse_geometry(cells: Sequence[str]) -> Geometry:
    """WKT of points and lines; or WKB in hexadecimal. PostGIS may add an SRID to either."""
    import shapely

    if _HEX_WKB.fullmatch(next(filter(None, cells), "")):
        return geometry_of_wkb([cell or None for cell in cells], "")
    matches = [_WKT.fullmatch(cell) for cell in cells]
    texts = np.array([found and f"{found[2]} {found[3]}" for found in matches], dtype=object)
    with np.errstate(invalid="ignore", over="ignore"):
        shapes = shapely.from_wkt(texts, on_invalid="ignore")
    crs = next((f"EPSG:{found[1]}" for found in matches if found and found[1]), "")
    return geometry_of_shapes(shapes, crs, cells)


def geometry_of_wkb(cells: Any, crs: str) -> Geometry:
    import shapely

    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(np.array(cells, dtype=object), on_invalid="ignore")
    srid = shapely.get_srid(shapes).max(initial=0)
    return geometry_of_shapes(shapes, crs or (f"EPSG:{srid}" if srid else ""), cells)


def geometry_of_shapes(shapes: Any, crs: str, cells: Iterable[object] = ()) -> Geometry:
    """Polygons are passed over, as no geometry is. A cell that gave no shape is unreadable."""
    import shapely

    parts, rows = shapely.get_parts(np.asarray(shapes), return_index=True)
    is_kept = np.isin(shapely.get_type_id(parts), (0, 1, 2)) & ~shapely.is_empty(parts)
    parts, rows = parts[is_kept], rows[is_kept]
    sizes = shapely.get_num_coordinates(parts).astype(np.intp)
    positions = shapely.get_coordinates(parts)
    is_wild = ~(np.abs(positions) < _MAX_COORDINATE).all(axis=1)
    unparsed = (row for row, cell in enumerate(cells) if cell and shapes[row] is None)
    unreadable = sorted({*np.repeat(rows, sizes)[is_wild].tolist(), *unparsed})
    return Geometry(positions, sizes, rows, crs, unreadable).parts(~np.isin(rows, unreadable))
