"""A solver, and what it returns."""

import abc
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from google.protobuf.message import Message
from numpy.typing import NDArray

from byway._native import Route, Site, Trips
from byway.fleet.parts import Assignment
from byway.plugin.problem import Option, Problem


@dataclass(slots=True)
class Result:
    """What any solver found, which is all that the engine reads. A kind may add to it."""

    routes: Sequence[Route] = ()
    optimal: bool = True
    """Whether the result is proven best. A heuristic must set it to False."""
    lower_bound: float = 0
    """What was proven, if not `optimal`."""
    reason: str = ""
    """Why it is not `optimal`."""
    counts: Mapping[str, int] = field(default_factory=dict, kw_only=True)
    """The solver's own counts, such as labels made, for a query that sets `statistics`."""


@dataclass(slots=True)
class Solution(Result):
    """A result with the fields of every kind that needs no class of its own."""

    table: Iterable[NDArray[np.float64]] | None = None
    """For `pairs`, `matrix` and `access`: blocks of whole rows. A generator keeps memory bounded.

    With `totals`, a block is a stack: the costs, and then each total.
    """
    similarities: Sequence[float] | NDArray[np.float64] = ()
    exhausted: bool = False
    prize: float = 0
    custom: Message | None = None


@dataclass(slots=True)
class Reached(Result):
    """The result of an `isochrone`."""

    nodes: Sequence[int] | NDArray[np.uint32] = ()
    """Indexes into the graph's `node_ids`."""
    costs: Sequence[float] | NDArray[np.float64] = ()
    places: Sequence[int] | NDArray[np.uint32] = ()
    """With several places: the nearest to each node."""
    areas: Sequence[str] = ()


@dataclass(slots=True)
class Matched(Result):
    """The result of a `match`, with its routes in the order of the trace."""

    confidences: Sequence[float] = ()
    parts: Sequence[int] | NDArray[np.int32] = ()
    """For each fix, the index of its route, or -1; and below, where it landed."""
    lats: Sequence[float] | NDArray[np.float64] = ()
    lons: Sequence[float] | NDArray[np.float64] = ()
    distances_meters: Sequence[float] | NDArray[np.float64] = ()


@dataclass(slots=True)
class Plan(Result):
    """The result of a `fleet`. The engine drives each assignment, and refuses one with a fault."""

    assignments: Sequence[Assignment] = ()


@dataclass(slots=True)
class NoRoute:
    """Proof that the query has no answer."""

    reason: str = "there is no route from the start to the end"
    between: tuple[Site, Site] | None = None
    """The sites that cannot be joined, if not start and end. The engine names what blocks them."""
    counts: Mapping[str, int] = field(default_factory=dict, kw_only=True)


class Solver(abc.ABC):
    """Register a subclass under the entry-point group `byway.solvers`, by the solver's name.

    One instance answers all queries, from several threads at once. The first line of its
    docstring is its summary in `byway info`.
    """

    kinds: ClassVar[Sequence[str | type[Message]]]
    """Kinds of query by name, such as "route", or a message class for a `custom` query."""

    options: ClassVar[Mapping[str, Option]] = {}
    """Its options, each with a default that also fixes its type."""

    honours: ClassVar[Sequence[str]] = ()
    """The optional fields that it heeds, such as via, precedence, depart_at and battery.

    `priced_clock` stands for depart_at with preferences, or with a cost other than time. A solver
    that lists `only_transit` beside `transit` gets no query without it.
    """

    def suitability(self, problem: Problem) -> float:
        """With no solver named, the highest answers. The built-in defaults lie from 1 to 10."""
        return 0

    @abc.abstractmethod
    def solve(self, problem: Problem) -> Result | NoRoute:
        """Raise `byway.errors.InvalidQueryError` to refuse the query."""

    def solve_trips(self, problem: Problem, trips: Trips) -> Sequence[Route | float | None]:
        """Optional: many simple `route` or one-pair `pairs` queries of a stream, in one call.

        `problem` is the first of them. Return the best route of each, or for `pairs` its cost. A
        trip that gets None is given to `solve`.
        """
        return [None] * len(trips)
