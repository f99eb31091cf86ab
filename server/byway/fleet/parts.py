"""The parts of a fleet's problem and of its plan. Times are seconds after the query's departure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from byway._native import Route, View

Load: TypeAlias = tuple[float, ...]


class Stop(NamedTuple):
    """A job's call, an end of a shipment, or a reload. Its number is also that of its site."""

    duration: float
    windows: Sequence[tuple[float, float]]
    """When it may begin, rising and apart. Opening hours have been cut into them."""


class Job(NamedTuple):
    """A job, or a shipment."""

    stops: tuple[int, ...]
    """One; or a shipment's pickup and delivery."""
    delivery: Load
    pickup: Load
    """A shipment has its amount as both."""
    skills: frozenset[str]
    priority: int
    off_road: str
    """If it has a point that lies near no road: a sentence that says so."""


@dataclass(frozen=True)
class Vehicle:
    """Those that are alike compare equal."""

    view: View
    """The query's cost, under the vehicle's own restrictions and speed."""
    time_view: View | None
    """With a clock: the same roads, by true time."""
    start: int | None
    end: int | None
    """Indexes into the fleet's `sites`."""
    capacity: Load
    skills: frozenset[str]
    fixed_cost: float
    earliest: float
    latest: float
    max_working: float
    max_cost: float
    reloads: tuple[int, ...]
    """The stops at which it may reload."""
    max_reloads: float

    def holds(self, load: Sequence[float]) -> bool:
        """Loads such as 0.1 do not add up exactly."""
        return all(a <= b * (1 + 1e-12) for a, b in zip(load, self.capacity, strict=True))


class Assignment(NamedTuple):
    """One vehicle's stops, in order."""

    vehicle: int
    stops: tuple[int, ...]
    after: float = 0
    """It leaves no sooner than this, nor than its shift; and then as late as ends no later."""


@dataclass(frozen=True)
class Driven:
    """An assignment on the real roads."""

    assignment: Assignment
    fault: str = ""
    """The rule that it breaks, in words. If it has one, only `culprit` and `late` are known."""
    culprit: int | None = None
    """The stop at which that happens, if it is not the route as a whole."""
    late: float = 0
    """By how many seconds a window, the shift or the working time is missed."""
    cost: float = math.inf
    """Without the vehicle's fixed cost."""
    departure: float = 0
    times: Sequence[tuple[float, float, float]] = ()
    """With a clock: the arrival, the beginning and the end of each stop, and of the end."""
    loads: Sequence[Load] = ()
    """On setting out, and on leaving each stop."""
    route: Route | None = None
