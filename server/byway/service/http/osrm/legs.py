"""Reshapes a route's legs and lines, for OSRM's `waypoints` and `overview=simplified`."""

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from byway._native import encode_polyline
from byway.v1.answer_pb2 import Leg, Route, Step
from byway_common.geometry import positions

# The line may stray by about a pixel, on a map of this many that shows the whole route.
_PIXELS = 500
_STRAIGHT_ON, _U_TURN = 50, 165  # degrees


def _points(line: str) -> np.ndarray:
    return positions(Route(geometry=line))


def _joined(lines: Iterable[str]) -> str:
    return encode_polyline(np.concatenate([*map(_points, lines)]))


def simplified(route: Route) -> str:
    """It keeps the ends of the legs, which must have their segments."""
    import shapely  # slow to load

    whole = positions(route)
    scale = 1, math.cos(math.radians(whole[0, 0]))
    lines = [_points(leg.segments.geometry) * scale for leg in route.legs]
    shapes = [shapely.linestrings(np.vstack([line, line[-1:]])) for line in lines]
    tolerance = np.ptp(whole * scale, axis=0).max() / _PIXELS
    return encode_polyline(
        shapely.get_coordinates(shapely.simplify(shapes, tolerance, False)) / scale
    )


def with_legs_ending_at(route: Route, ends: Sequence[int]) -> Route:
    """`ends` count the route's places from its start, which is the first of them."""
    if 1 < len(ends) <= len(route.legs):
        for first, last in reversed([*itertools.pairwise(ends)]):
            leg, *others = route.legs[first:last]
            for other in others:
                _append(leg, other)
            leg.segments.geometry = _joined(one.segments.geometry for one in (leg, *others))
            del route.legs[first + 1 : last]
    return route


def _add_totals(whole: Leg | Step, part: Leg | Step) -> None:
    for name, amount in part.totals.items():
        whole.totals[name] += amount


def _append(leg: Leg, other: Leg) -> None:
    _add_totals(leg, other)
    leg.segments.lengths_meters.extend(other.segments.lengths_meters)
    leg.segments.durations_seconds.extend(other.segments.durations_seconds)
    leg.segments.nodes.extend(other.segments.nodes[bool(leg.segments.nodes) :])
    if not leg.steps:
        return
    arrival, (onward, *rest) = leg.steps.pop(), other.steps
    turn = math.remainder(onward.bearing_after_degrees - arrival.bearing_before_degrees, 360)
    if abs(turn) < _STRAIGHT_ON or not any(onward.totals.values()):
        last = leg.steps[-1]
        _add_totals(last, onward)
        last.geometry = _joined([last.geometry, onward.geometry])
        last.intersections.extend(onward.intersections[1:])
    else:
        onward.maneuver, onward.modifier = "turn", "right" if turn > 0 else "left"
        if abs(turn) > _U_TURN:
            onward.maneuver, onward.modifier = "continue", "uturn"
        onward.bearing_before_degrees = arrival.bearing_before_degrees
        at, back = onward.intersections[0], arrival.intersections[0].bearings_degrees[0]
        at.coming = int(back > at.bearings_degrees[0])
        at.leaving = 1 - at.coming
        at.bearings_degrees.insert(at.coming, back)
        at.may_enter.insert(at.coming, False)
        leg.steps.append(onward)
    leg.steps.extend(rest)
