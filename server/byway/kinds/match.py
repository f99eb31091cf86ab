"""The roads that a GPS trace followed."""

from collections.abc import Iterable, Iterator

import numpy as np

from byway.errors import LimitError
from byway.kinds.base import Kind, Piece
from byway.limits import Limits
from byway.plugin.solver import Matched, Result
from byway.v1 import answer_pb2
from byway_common.wire import framed

_MAX_FIXES = 5_000_000
_FIXES_IN_A_PIECE = 100_000
_Message = answer_pb2.Match


class Match(Kind):
    optional = ("leg_per_fix",)
    sorts_routes = False

    def read(self, limits: Limits) -> None:
        request, points = self.request, self.request.points
        if len(points.lats) > _MAX_FIXES:
            raise LimitError(f"a trace has at most {_MAX_FIXES:,} fixes", field="match.points")
        cause = ""
        if not self.graph.has_coordinates:
            cause = "this graph has no coordinates"
        elif (
            points.nodes
            or points.names
            or points.stops
            or points.addresses
            or points.category
            or points.where
            or not 2 <= len(points.lats) == len(points.lons)
        ):
            cause = "give two or more lats, and as many lons"
        elif points.headings_degrees or points.sides:
            cause = "a trace takes no headings or sides"
        if cause:
            raise self.error("points", cause)
        is_sound = (np.abs(points.lats) <= 90) & (np.abs(points.lons) <= 180)
        if not is_sound.all():
            cause = "it is not in degrees (lat ±90, lon ±180)"
            raise self.error("points", cause, int(is_sound.argmin()))
        times = np.asarray(request.times_seconds)
        if len(times) not in (0, len(points.lats)):
            cause = f"there are {len(times)} for {len(points.lats)} fixes"
            raise self.error("times_seconds", cause)
        if (is_wrong := np.isinf(times) | (times < np.fmax.accumulate(times))).any():
            cause = "it is infinite, or before an earlier one"
            raise self.error("times_seconds", cause, int(is_wrong.argmax()))
        if not (request.accuracy_meters == 0 or 0.01 <= request.accuracy_meters <= 1000):
            cause = f"{request.accuracy_meters:g} is not from 0.01 to 1,000"
            raise self.error("accuracy_meters", cause)

    def write(self, found: Result, head: answer_pb2.Answer) -> Iterable[Piece]:
        if not isinstance(found, Matched):
            raise TypeError(f"it returned {type(found).__name__}, not Matched")
        return (framed(answer_pb2.Answer.MATCH_FIELD_NUMBER, piece) for piece in _pieces(found))


def _pieces(found: Matched) -> Iterator[bytes]:
    columns = {
        _Message.ROUTES_FIELD_NUMBER: np.asarray(found.parts, np.int32),
        _Message.LATS_FIELD_NUMBER: np.asarray(found.lats, float),
        _Message.LONS_FIELD_NUMBER: np.asarray(found.lons, float),
        _Message.DISTANCES_METERS_FIELD_NUMBER: np.asarray(found.distances_meters, float),
        _Message.CONFIDENCES_FIELD_NUMBER: np.asarray(found.confidences, float),
    }
    for first in range(0, len(found.parts), _FIXES_IN_A_PIECE):
        rows = slice(first, first + _FIXES_IN_A_PIECE)
        yield b"".join(framed(number, values[rows].tobytes()) for number, values in columns.items())
