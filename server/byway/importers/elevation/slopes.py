"""What slopes cost: the metres climbed, and the time of a walker or a cyclist.

A function of a relief returns a row for each road: towards its higher node, and back.
"""

from collections.abc import Callable

import numpy as np

from byway.importers.network import Indexes, Reals, Relief

PERCENTS = np.arange(-50.0, 51)
"""The slopes at which costs are tabulated. A steeper one counts as the steepest of these."""
CLIMB = np.maximum(PERCENTS, 0)

# Tobler's hiking function, as a multiple of the time on level ground.
_WALKING = np.exp(3.5 * (np.abs(PERCENTS / 100 + 0.05) - 0.05))

# A rider with a bicycle: their weight in newtons, the rolling resistance, and the drag in newtons
# at one metre a second.
_WEIGHT, _ROLLING, _DRAG = 90 * 9.81, 0.008, 0.3
_FULL_EFFORT_PERCENT = 6  # from here on, the rider works twice as hard as on level ground
_PUSHING_KMH, _TOP_KMH = 4.5, 35
_FREEWHEELING_KMH = 8, 16  # a descent helps not at all on a way as slow as the first


def _steps(relief: Relief) -> tuple[Reals, Reals]:
    """After each height: the rise to the next and its slope. Both are 0 at a road's end."""
    rise = np.nan_to_num(np.diff(relief.heights, append=0))
    rise[relief.first[1:] - 1] = 0
    sizes = np.diff(relief.first)
    step = np.repeat(relief.metres / (sizes - 1), sizes)
    return rise, 100 * rise / np.where(step > 0, step, np.inf)


def _sums(relief: Relief, values: Reals, convert: Callable[[Reals], Reals]) -> Reals:
    return np.column_stack(
        [np.add.reduceat(convert(v), relief.first[:-1]) for v in (values, -values)]
    )


def _means(relief: Relief, table: Reals) -> Reals:
    """Of a table that is 0 on level ground."""
    sums = _sums(relief, _steps(relief)[1], lambda slope: np.interp(slope, PERCENTS, table))
    return np.asarray(sums / (np.diff(relief.first) - 1)[:, None])


def ascent(relief: Relief) -> Reals:
    return np.round(_sums(relief, _steps(relief)[0], lambda rise: np.maximum(rise, 0)), 3)


def steepest(relief: Relief) -> Reals:
    """In percent, up or down; one figure for each road."""
    return np.asarray(np.maximum.reduceat(np.abs(_steps(relief)[1]), relief.first[:-1]))


def paces(mode: str, usual_kmh: float) -> Reals:
    """At each of `PERCENTS`, the time of a street as a multiple of that on level ground."""
    if mode == "walking":
        return _WALKING
    level = usual_kmh / 3.6
    power = (_WEIGHT * _ROLLING + _DRAG * level**2) * level
    power *= 1 + np.clip(PERCENTS / _FULL_EFFORT_PERCENT, 0, 1)
    resistance = _WEIGHT * (_ROLLING + np.sin(np.arctan(PERCENTS / 100)))
    roots = (
        np.roots([_DRAG, 0, force, -watts]) for force, watts in zip(resistance, power, strict=True)
    )
    riding = 3.6 * np.array([found.real.max() for found in roots])
    pushing = min(_PUSHING_KMH, usual_kmh) / np.maximum(_WALKING, 1)
    return np.asarray(usual_kmh / np.clip(riding, pushing, max(_TOP_KMH, usual_kmh)))


def time_factors(
    relief: Relief, mode: str, usual_kmh: float, roads: Indexes, back: Indexes, kmh: Reals
) -> Reals:
    """For links, given by their road, whether they lead back, and their speed on level ground."""
    change = paces(mode, usual_kmh) - 1
    change[PERCENTS == 0] = 0
    if mode == "walking":
        return np.asarray(1 + _means(relief, change)[roads, back])
    # A climb takes a cyclist as much longer on a rough way as on a street.
    lost = _means(relief, np.maximum(change, 0))[roads, back] * kmh / usual_kmh
    gained = _means(relief, np.minimum(change, 0))[roads, back]
    return np.asarray(1 + lost + gained * np.interp(kmh, _FREEWHEELING_KMH, [0, 1]))
