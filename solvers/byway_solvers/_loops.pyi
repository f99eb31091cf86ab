from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from byway.plugin import Budget, Route, Site, Sites, View

Pairs: TypeAlias = Sequence[tuple[int, int]]
Outcome: TypeAlias = tuple[list[tuple[int, int]] | None, float, bool]
"""The stops with their candidates, if a route was found; the lower bound; whether it is proven."""

MOST_COSTS: int
MOST_LESS_STOPS: int
MOST_PRODUCT_STOPS: int
MOST_HELD_KARP_STOPS: int
MOST_EXPANDED_STOPS: int

def count_stages(stops: int, precedence: Pairs, most: int) -> int: ...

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
        allowance: float,
    ) -> None: ...
    def gsp(self, epsilon: float, prunes: bool, budget: Budget) -> Outcome: ...
    def product_dijkstra(self, epsilon: float, prunes: bool, budget: Budget) -> Outcome: ...
    def corridor(self, epsilon: float, prunes: bool, budget: Budget) -> Outcome: ...
    def less(self, epsilon: float, prunes: bool, beam: int, budget: Budget) -> Outcome: ...
    def local_search(self, effort: float, budget: Budget) -> Outcome: ...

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
    def find_gap(self, budget: Budget) -> tuple[int, int, bool] | None: ...
    def held_karp(self, budget: Budget) -> Outcome: ...
    def expand_permutations(
        self, cache: bool, filter: bool, bound: bool, budget: Budget
    ) -> Outcome: ...
    def spanning_tree(self, budget: Budget) -> Outcome: ...
    def local_search(self, effort: float, budget: Budget) -> Outcome: ...

def has_partition_index(view: View) -> bool: ...
def lowest_score(
    view: View,
    start: Site,
    end: Site,
    costs: Sequence[int],
    program: Sequence[tuple[int, float]],
    is_convex: bool,
    budgets: Sequence[float],
    uses_partition: bool,
    budget: Budget,
) -> tuple[Route | None, float, bool, float]: ...
def pareto(
    view: View, start: Site, end: Site, costs: Sequence[int], epsilon: float, budget: Budget
) -> tuple[list[Route], bool]: ...
def alternatives(
    view: View,
    start: Site,
    end: Site,
    method: int,
    k: int,
    theta: float,
    similarity: int,
    max_stretch: float,
    budget: Budget,
) -> tuple[list[Route], NDArray[np.float64], bool, bool, bool]: ...
