import enum
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from byway.plugin import Budget, Clock, Route, Site, Sites, View

Pairs: TypeAlias = Sequence[tuple[int, int]]

MAX_COSTS: int
MAX_LESS_STOPS: int
MAX_PRODUCT_STOPS: int
MAX_HELD_KARP_STOPS: int
MAX_EXPANDED_STOPS: int

def count_stages(stops: int, precedence: Pairs, most: int) -> int: ...

class Outcome:
    visits: list[tuple[int, int]] | None
    """The stops with their candidates, if a route was found."""
    lower_bound: float
    is_proven: bool
    missed: int | None
    """Without a route: a stop that cannot be made in time."""
    def __init__(self, visits: Pairs | None, lower_bound: float, is_proven: bool) -> None: ...

class Gap:
    """Two sites of a tour such that the first must come before the second, and cannot."""

    first: int
    second: int
    is_mutual: bool

class Errands:
    def __init__(
        self,
        view: View,
        start: Site,
        end: Site | None,
        stops: Sequence[Sites],
        precedence: Pairs,
        is_sequence: bool,
        prizes: Sequence[float] | None,
        cost_limit: float,
    ) -> None: ...
    def gsp(self, budget: Budget, epsilon: float = 0, prunes: bool = True) -> Outcome: ...
    def product_dijkstra(
        self, budget: Budget, epsilon: float = 0, prunes: bool = True
    ) -> Outcome: ...
    def corridor(self, budget: Budget, epsilon: float) -> Outcome: ...
    def less(
        self, budget: Budget, epsilon: float = 0, prunes: bool = True, beam: int = 0
    ) -> Outcome: ...
    def local_search(self, budget: Budget, effort: float) -> Outcome: ...
    def timed_product(self, clock: Clock, budget: Budget, uses_potentials: bool) -> Outcome: ...
    def timed_orders(
        self, clock: Clock, budget: Budget, effort: float, max_work: float
    ) -> Outcome: ...

class Tour:
    def __init__(
        self,
        view: View,
        start: Site,
        end: Site | None,
        stops: Sequence[Sites],
        precedence: Pairs,
        budget: Budget,
    ) -> None: ...
    def find_gap(self, budget: Budget) -> Gap | None: ...
    def held_karp(self, budget: Budget) -> Outcome: ...
    def expand_permutations(
        self, budget: Budget, cache: bool, filter: bool, bound: bool
    ) -> Outcome: ...
    def spanning_tree(self, budget: Budget) -> Outcome: ...
    def local_search(self, budget: Budget, effort: float) -> Outcome: ...

class Curvature(enum.Enum):
    any = ...
    convex = ...
    linear = ...

class Operation(enum.Enum):
    """Each is named as in a score's steps, such as `+` or `max`."""

    number = ...

class Instruction:
    def __init__(self, operation: Operation, operand: float) -> None: ...

class Scored:
    route: Route | None
    lower_bound: float
    overflows: bool

class Front:
    routes: list[Route]
    is_whole: bool

class AlternativesMethod(enum.Enum):
    KSP_DML = ...
    SSVP_DML = ...
    KSP_GREEDY = ...
    SSVP_GREEDY = ...
    PLATEAUS = ...

class Similarity(enum.Enum):
    JACCARD = ...
    SHORTER = ...
    LONGER = ...

class Alternatives:
    routes: list[Route]
    similarities: NDArray[np.float64]
    is_optimal: bool
    collective_bound: float
    is_exhausted: bool
    was_stopped: bool

class Isochrone:
    nodes: NDArray[np.uint32]
    costs: NDArray[np.float64]
    origins: NDArray[np.uint32]
    areas: list[str]

def isochrone(
    view: View,
    clock: Clock | None,
    places: Sites,
    cost_limits: Sequence[float],
    is_inbound: bool,
    budget: Budget,
) -> Isochrone: ...
def nearest(
    view: View,
    clock: Clock | None,
    place: Site,
    candidates: Sites,
    k: int,
    cost_limit: float,
    is_inbound: bool,
    max_settled: int,
    budget: Budget,
) -> list[Route] | None: ...

class Matched:
    routes: list[Route]
    confidences: list[float]
    parts: NDArray[np.int32]
    lats: NDArray[np.float64]
    lons: NDArray[np.float64]
    metres: NDArray[np.float64]

def match(
    view: View,
    lats: Sequence[float],
    lons: Sequence[float],
    seconds: Sequence[float],
    accuracy: float,
    length_cost: int | None,
    has_leg_per_fix: bool,
    budget: Budget,
) -> Matched: ...
def has_partition_index(view: View) -> bool: ...
def lowest_score(
    view: View,
    start: Site,
    end: Site,
    costs: Sequence[int],
    program: Sequence[Instruction],
    curvature: Curvature,
    cost_limits: Sequence[float],
    uses_partition: bool,
    budget: Budget,
) -> Scored: ...
def pareto(
    view: View, start: Site, end: Site, costs: Sequence[int], epsilon: float, budget: Budget
) -> Front: ...
def alternatives(
    view: View,
    start: Site,
    end: Site,
    method: AlternativesMethod,
    k: int,
    theta: float,
    similarity: Similarity,
    max_stretch: float,
    budget: Budget,
) -> Alternatives: ...
