"""Turns coordinates of any system into degrees of WGS 84."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError, quoted
from byway.importers.network import Reals
from byway.importers.options import ImportOptions

# These datums lie within two metres of WGS 84, and so need no library.
_DEGREES = re.compile(
    r"(.*EPSG\W++([\d.]+[:/])?)?(4326|4979|4258|4269|4283|4167|4171|4617|4674|6668|7844)"
    r"|.*CRS:?84|\+proj=(longlat|latlong)( \+(ellps|datum)=WGS84| \+no_defs| \+type=crs)*",
    re.I,
)


class UnknownSystemError(FileError):
    """Or pyproj, which knows the systems, is not installed."""


class Positions(NamedTuple):
    values: Reals
    """Rows of a longitude and a latitude; NaN where they cannot be read."""
    columns: Sequence[str] = ()
    """One for both, or the latitude's and the longitude's; none for a layer's own geometry."""
    are_degrees: bool = True
    """Whether the file says so, rather than their range alone."""
    are_projected: bool = False
    """And nobody says how, so the values are still x and y."""

    def degrees(self, source: str) -> Reals:
        if self.are_projected:
            what = " and ".join(self.columns) or "its coordinates"
            raise FileError(f"{source}: {what} are projected, not degrees; give their --crs")
        return self.values


def are_in_range(positions: Reals) -> NDArray[np.bool_]:
    """Which rows are a longitude and a latitude."""
    lons, lats = positions.T  # all() along so short an axis is slow
    return np.asarray((lons >= -180) & (lons <= 180) & (lats >= -90) & (lats <= 90))


def fit_degrees(positions: Reals) -> bool:
    """Whether most rows of x and y are degrees. One mistyped place does not make a projection."""
    is_known = ~np.isnan(positions).any(axis=1)
    is_off = (np.abs(positions) > (180, 90)).any(axis=1)
    return bool(2 * is_off.sum() <= is_known.sum())


def to_degrees(positions: Reals, named: str, source: str, options: ImportOptions) -> Positions:
    """`named` is the coordinate system that the file itself names, if any."""
    as_given = Positions(positions, are_degrees=bool(named or options.crs))
    projected = Positions(positions, are_degrees=False, are_projected=True)
    fits = fit_degrees(positions)
    is_mislabelled = _DEGREES.fullmatch(named[:300]) and not fits
    crs = options.crs if is_mislabelled or not named else named
    if options.crs and crs != options.crs:
        options.note(f"{source}: it names its own coordinate system, which counts, not --crs")
    if not crs or _DEGREES.fullmatch(crs[:300]):
        return as_given if fits else projected
    try:
        import pyproj
    except ImportError:
        cause = f"the coordinate system {quoted(crs)} needs the extra byway[geo]"
        raise UnknownSystemError(f"{source}: {cause}") from None
    try:
        system = pyproj.CRS.from_user_input(crs)
        if system.is_engineering:
            return projected
        if fits and system.is_projected and crs != named:  # the flag is meant for another file
            return as_given
        transformer = pyproj.Transformer.from_crs(system, 4326, always_xy=True)
    except (pyproj.exceptions.ProjError, ValueError):
        raise UnknownSystemError(f"{source}: unknown coordinate system {quoted(crs)}") from None
    degrees = np.column_stack(transformer.transform(*positions.T.tolist()))
    if not fit_degrees(degrees):
        raise FileError(f"{source}: its coordinates do not fit the system {quoted(system.name)}")
    options.inform(f"{source}: converted from {system.name}")
    return Positions(degrees)
