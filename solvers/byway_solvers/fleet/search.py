"""One run of PyVRP's iterated local search."""

import warnings
from collections.abc import Callable

import numpy as np
import pyvrp
from pyvrp import search
from pyvrp.exceptions import PenaltyBoundWarning

# It advises on a model's scale. Here it only means that not every job fits.
warnings.filterwarnings("ignore", category=PenaltyBoundWarning)

# PyVRP's defaults are for runs of minutes. These did better on the published instances in seconds.
_NEIGHBOURS, _MAX_PERTURBATIONS, _SOLUTIONS_BETWEEN_PENALTY_UPDATES = 20, 15, 100


class Search(pyvrp.IteratedLocalSearchCallbacks):
    best: pyvrp.Solution

    def __init__(self, data: pyvrp.ProblemData, seed: int, max_penalty: float) -> None:
        self._data, self._random = data, pyvrp.RandomNumberGenerator(seed=seed)
        self._local = search.LocalSearch(
            data,
            self._random,
            search.compute_neighbours(data, search.NeighbourhoodParams(num_neighbours=_NEIGHBOURS)),
            search.PerturbationManager(search.PerturbationParams(1, _MAX_PERTURBATIONS)),
        )
        for operator in search.OPERATORS:
            if operator.supports(data):
                self._local.add_operator(operator(data))
        self._params = pyvrp.PenaltyParams(
            _SOLUTIONS_BETWEEN_PENALTY_UPDATES, min_penalty=1e-3, max_penalty=max_penalty
        )
        self.iterations = self.idle = 0
        """All, and those since the best solution was found."""

    def run(
        self, start: pyvrp.Solution | None, is_strict: bool, is_over: Callable[["Search"], bool]
    ) -> pyvrp.Solution:
        """A strict search begins with penalties so high that no prize is worth a broken rule."""
        data, highest = self._data, self._params.max_penalty
        strictest = [highest] * data.num_load_dimensions, highest, highest
        judge = pyvrp.CostEvaluator(*strictest)
        start = start or pyvrp.Solution.make_random(data, self._random)
        self.best = min(self._local(start, judge, exhaustive=True), start, key=judge.cost)
        penalties = strictest if is_strict else self._fair_penalties()
        manager = pyvrp.PenaltyManager(penalties, self._params)
        params = pyvrp.IteratedLocalSearchParams(callbacks=self)
        method = pyvrp.IteratedLocalSearch(data, manager, self._local, self.best, params)
        return method.run(lambda best_cost: is_over(self), collect_stats=False).best

    def _fair_penalties(self) -> tuple[list[float], float, float]:
        """An excess of a tenth of the whole load, or driving time, costs a tenth of the plan."""
        routes, loads = self.best.routes(), np.ones(self._data.num_load_dimensions)
        cost = max(self.best.distance_cost() + self.best.duration_cost(), 1)
        loads += sum(np.add(route.delivery(), route.pickup()) for route in routes)
        driving = 1 + sum(route.travel_duration() for route in routes)
        return (cost / loads).tolist(), cost / driving, 1

    def on_best(self, best: pyvrp.Solution) -> None:
        self.best, self.idle = best, 0

    def on_iteration(self, *solutions: object, **named: object) -> None:
        self.iterations += 1
        self.idle += 1
