"""The height of the ground at given positions, from SRTM tiles and GeoTIFFs, through rasterio."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError
from byway.importers.files import archive_members, refusing_damage
from byway.importers.network import MAX_HEIGHT, Reals
from byway.importers.options import Terrain

MAX_CELLS = 1 << 26
"""Of one raster, over the map. A finer raster is read more coarsely."""

_METRES_IN_A_DEGREE = 111_195
_METRES_IN_A_FOOT = 0.3048
# A void is filled from its edges, this far in. What lies further has no height.
_MAX_VOID_METRES = 2000
# Other drivers read files that name further files, or addresses.
_DRIVERS = {".hgt": "SRTMHGT", ".tif": "GTiff", ".tiff": "GTiff"}


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError:
        raise FileError(f"{path}: reading heights needs the extra byway[elevation]") from None
    signs = rasterio.errors.RasterioError, rasterio._err.CPLE_BaseError, OSError, ValueError
    with refusing_damage(path, *signs), warnings.catch_warnings(action="ignore"):
        source, driver = _source(path)
        with rasterio.Env(), rasterio.io.DatasetReader(source, driver=driver) as raster:
            if not raster.crs or raster.transform.is_identity:
                raise FileError(f"{path}: it does not say where on the globe it lies")
            if raster.count != 1:
                raise FileError(
                    f"{path}: it has {raster.count} bands, so it is a picture, not heights"
                )
            yield raster


def _source(path: Path) -> tuple[str, str]:
    """What GDAL calls the file, and its driver."""
    with path.open("rb") as file:
        if file.read(4) in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
            return str(path.absolute()), "GTiff"
    members = {f"/vsizip/{{{path.absolute()}}}/{name}": name for name in archive_members(path)}
    named = (members or {str(path.absolute()): path.name}).items()
    found = [
        (source, _DRIVERS[kind])
        for source, name in named
        if (kind := Path(name).suffix.lower()) in _DRIVERS
    ]
    if len(found) != 1:
        wanted = "a GeoTIFF, or an SRTM tile with a name like N42E001.hgt"
        raise FileError(f"{path}: give {wanted}, or a zip that holds one")
    return found[0]


def _cell_metres(raster: Any) -> float:
    unit = _METRES_IN_A_DEGREE if raster.crs.is_geographic else raster.crs.units_factor[1]
    return float(raster.res[1] * unit)


def cell_metres(paths: Sequence[Path | Terrain]) -> float:
    """The coarsest of them, from north to south."""
    sizes = []
    for path in paths:
        if isinstance(path, Terrain):
            return path.cell_metres
        with _opened(path) as raster:
            sizes.append(_cell_metres(raster))
    return max(sizes)


def ground_heights(
    paths: Sequence[Path | Terrain], degrees: Reals
) -> tuple[Reals, NDArray[np.bool_]]:
    """For rows of a latitude and a longitude: the height or NaN, and whether it lies in a void.

    The first raster that has measured a spot counts.
    """
    heights, is_void = np.full(len(degrees), np.nan), np.ones(len(degrees), bool)
    for path in paths:
        if isinstance(path, Terrain):
            return path.heights(*degrees.T), ~is_void
        wanted = np.flatnonzero(is_void & ~np.isnan(degrees[:, 0]))
        with _opened(path) as raster:
            inside, found, is_filled = _sample(raster, degrees[wanted])
        is_better = ~np.isnan(found) & (~is_filled | np.isnan(heights[wanted[inside]]))
        taken = wanted[inside][is_better]
        heights[taken], is_void[taken] = found[is_better], is_filled[is_better]
    return heights, is_void


def _sample(raster: Any, degrees: Reals) -> tuple[NDArray[np.intp], Reals, NDArray[np.bool_]]:
    """Which positions lie on the raster; their heights, and whether those are of a filled void."""
    import rasterio.fill
    import rasterio.warp

    x, y = degrees.T[::-1]
    if raster.crs.to_epsg() != 4326 and len(x):
        x, y = np.array(rasterio.warp.transform("EPSG:4326", raster.crs, x, y))
    a, b, c, d, e, f = (~raster.transform)[:6]
    at = np.array([d * x + e * y + f, a * x + b * y + c])  # rows and columns
    shape = np.array(raster.shape)[:, None]
    inside = np.flatnonzero(((at >= 0) & (at <= shape)).all(axis=0))
    if not len(inside):
        return inside, np.empty(0), np.empty(0, bool)
    at, reach = at[:, inside], math.ceil(_MAX_VOID_METRES / _cell_metres(raster))
    first = np.maximum(at.min(axis=1, keepdims=True).astype(int) - reach - 1, 0)
    size = np.minimum(at.max(axis=1, keepdims=True).astype(int) + reach + 2, shape) - first
    coarser = math.ceil(math.sqrt(math.prod(size.ravel().tolist()) / MAX_CELLS))
    cells = raster.read(
        1,
        window=tuple(map(tuple, np.hstack([first, first + size]).tolist())),
        out_shape=tuple(np.maximum(size // coarser, 1).ravel().tolist()),
        out_dtype=np.float32,
        masked=True,
    ).filled(np.nan)
    is_feet = (raster.units[0] or "").lower() in ("ft", "foot", "feet", "us survey foot")
    cells = (cells * raster.scales[0] + raster.offsets[0]) * (_METRES_IN_A_FOOT if is_feet else 1)
    cells[~(np.abs(cells) <= MAX_HEIGHT)] = np.nan
    at = (at - first) * np.array(cells.shape)[:, None] / size - 0.5
    heights = _bilinear(cells, at)
    if (is_void := np.isnan(heights)).any():
        cells = rasterio.fill.fillnodata(cells, ~np.isnan(cells), reach / coarser)
        heights[is_void] = _bilinear(cells, at[:, is_void])
    return inside, heights, is_void


def _bilinear(cells: NDArray[np.float32], at: Reals) -> Reals:
    """`at` counts rows and columns from the middle of the first cell."""
    last = np.array(cells.shape)[:, None] - 1
    at = np.clip(at, 0, last)
    top, left = before = at.astype(np.intp)
    (bottom, right), (down, across) = np.minimum(before + 1, last), at - before
    upper = cells[top, left] * (1 - across) + cells[top, right] * across
    lower = cells[bottom, left] * (1 - across) + cells[bottom, right] * across
    return np.asarray(upper * (1 - down) + lower * down)
