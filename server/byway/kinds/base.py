"""The base class of the kinds of query, with the checks that several share."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from byway._native import RouteParts, SnapRole, Stay
from byway.errors import InvalidQueryError, LimitError, unknown
from byway.kinds.times import Times, refuse_without_clock
from byway.languages import language
from byway.limits import MAX_PART_BYTES, Limits
from byway.plugin.problem import Problem
from byway.plugin.solver import Result, Solution
from byway.v1.answer_pb2 import Answer
from byway_common.wire import framed

_MAX_BUDGETS = 32
_route_parts = functools.lru_cache(256)(RouteParts)


class Kind(Problem):
    """The problem of one kind. It declares the fields that `read` gives it."""

    optional: ClassVar[tuple[str, ...]] = ()
    """The fields of its request that a solver must name in `honours`."""
    is_quick: ClassVar[bool] = False
    """Whether it is so quick that a stream should not queue it behind slower kinds."""
    fills_its_time: ClassVar[bool] = False
    """Whether its answer improves until the time limit, so a stream should give it a whole core."""
    sorts_routes: ClassVar[bool] = True

    @property
    def has_clock(self) -> bool:
        return bool(self.query.depart_at or self.query.arrive_by)

    def read(self, limits: Limits) -> None:
        """Check the request, and find its places."""

    def read_stays(self, times: Times) -> list[Stay]:
        """With a clock, after `read`: one for each of `stops`."""
        return []

    def write(self, found: Result, head: Answer) -> Iterable["Piece"]:
        """Add the kind's own small fields to `head`, and return its large ones, serialised.

        Each piece must fit a reply. A `Solution` lets a solver of any kind set those written here.
        """
        if not isinstance(found, Solution):
            return ()
        if found.prize or found.exhausted:
            head.prize, head.exhausted = found.prize, found.exhausted
        if found.custom is not None:
            head.custom.Pack(found.custom)
        if len(found.similarities):
            return _in_pieces(
                Answer.SIMILARITIES_FIELD_NUMBER, np.asarray(found.similarities, float)
            )
        return ()

    def route_parts(self) -> RouteParts:
        """What the query wants to be told of each route."""
        query, words = self.query, language(self.query.language) if self.query.steps else None
        has_path = not query.omit_paths
        return _route_parts(has_path, words, query.intersections, query.segments, (*query.details,))

    def read_ends(self, *, may_be_open: bool = False) -> None:
        request = self.request
        start_role, end_role = snap_roles(request.start.point, request.end.point)
        self.start = self._site(request.start, f"{self.kind}.start", start_role)
        if not may_be_open or request.HasField("end"):
            self.end = self._site(request.end, f"{self.kind}.end", end_role)

    def error(self, field: str, cause: str, index: int | None = None) -> InvalidQueryError:
        """The error for one of the request's own fields."""
        return InvalidQueryError(cause, field=f"{self.kind}.{field}", index=index)

    def check_k(self, limits: Limits) -> None:
        if self.request.HasField("k") and self.request.k == 0:
            raise self.error("k", "it must be at least 1")
        limits.require("max_k", self.request.k, f"{self.kind}.k", "routes")

    def check_budgets(self) -> None:
        budgets, field = self.request.budgets, f"{self.kind}.budgets"
        if len(budgets) > _MAX_BUDGETS:
            raise LimitError(f"there are at most {_MAX_BUDGETS}", field=field)
        for budget in budgets:
            require_amount(budget, field, may_be_infinite=True)
        if any(a >= b for a, b in itertools.pairwise(budgets)):
            raise self.error("budgets", "give one or more, rising")

    def read_lone_stop(self) -> None:
        stop, field = self.request.stop, f"{self.kind}.stop"
        if stop.HasField("prize"):
            raise self.error("stop.prize", "only orienteering has prizes")
        if not self.has_clock:
            refuse_without_clock(stop, field)
        self.stops = [self.candidates(stop, field)]

    def check_cost_names(self, field: str) -> None:
        known = self.graph.costs
        if self.query.HasField("transit"):
            known = ("rides",) if field == "totals" else ("time", "rides")
        for index, name in enumerate(names := [*getattr(self.request, field)]):
            if name not in known:
                raise unknown(f"{self.kind}.{field}", "cost", name, known)
            if name in names[:index]:
                raise self.error(field, f"{name} is listed twice")


class Block(NamedTuple):
    """A piece that must not share a reply with another, since protobuf would merge the two."""

    written: bytes


Piece: TypeAlias = bytes | Block


def snap_roles(starts: object, ends: object) -> tuple[SnapRole, SnapRole]:
    """Points that are both the starts and the ends must snap alike, so both ways must be open."""
    return (SnapRole.STOP, SnapRole.STOP) if starts == ends else (SnapRole.START, SnapRole.END)


def require_amount(value: float, field: str, *, may_be_infinite: bool = False) -> None:
    if value < 0:
        raise InvalidQueryError(f"{value:g} is negative", field=field)
    if math.isnan(value) or (math.isinf(value) and not may_be_infinite):
        raise InvalidQueryError(f"{value:g} is not a finite number", field=field)


def _in_pieces(number: int, values: NDArray[np.float64]) -> Iterator[bytes]:
    for first in range(0, len(values), most := MAX_PART_BYTES // 8):
        yield framed(number, values[first : first + most].tobytes())
