"""Routes and ranges with a battery. The inner loops are in cpp/solvers/charging.

Source: Baum, Dibbelt, Gemsa, Wagner and Zündorf, "Shortest Feasible Paths with Charging Stops for
Battery Electric Vehicles".
"""

import contextlib
import math
import sys

import numpy as np

from byway.errors import LimitError, TimeLimitError
from byway.plugin import Battery, NoRoute, Problem, Reached, Route, Site, Solution, Solver
from byway_solvers import _loops
from byway_solvers._loops import ChargingEffort, ChargingGap, ChargingOutcome
from byway_solvers.visits import ANY_CLOCK, STOPPED_EARLY

# Unless the solver is named, a proof for a free order of stops, or for an isochrone, is given up
# after a second or two.
_MAX_DEFAULT_STOPS, _MAX_DEFAULT_LABELS = 8, 1_500_000
_FEW_SITES = 100


class Charging(Solver):
    """A search with the battery's level and the choice of how long to charge.

    It begins with the usual solver's answer, which is all there is to a query without a battery.
    """

    kinds = ("route", "sequence", "errands", "tour", "isochrone")
    honours = ("battery", "via", "continue_straight", "precedence", "epsilon", *ANY_CLOCK)

    def solve(self, problem: Problem) -> Reached | Solution | NoRoute:
        battery = problem.battery
        if battery and problem.kind == "isochrone":
            return _range(problem, battery)
        quickest: Solution | NoRoute = problem._solve_without_battery(problem)
        if not battery or isinstance(quickest, NoRoute):
            return quickest
        return _Trip(problem, battery, quickest).solve()


def _sites_of(problem: Problem, route: Route) -> list[Site]:
    visits = () if problem.kind == "route" else route.visits
    stops = (problem.stops[stop][candidate] for stop, candidate in visits)
    return [problem.start, *problem.via, *stops, *filter(None, [problem.end])]


def _pause_may_help(problem: Problem, battery: Battery, sites: list[Site]) -> bool:
    """No turn is made at a charger, so a stop there can be worth making for that alone.

    With few places, it tries a stop between any two; with many, between those of the route.
    """
    chargers, view, budget = battery.chargers, problem.view, problem.budget
    if not chargers or not problem.graph._file.has_section("vertex.node"):
        return False
    lists = [chargers, *problem.stops]
    is_few = len(sites) + sum(map(len, lists)) <= _FEW_SITES
    others = [own[index] for own in lists for index in range(len(own))] if is_few else []
    places = problem.gather(sites + others)
    there, back = view.matrix(places, chargers, budget), view.matrix(chargers, places, budget).T
    if is_few:
        direct, by_one = view.matrix(places, places, budget), there[:, None] + back
    else:
        direct, by_one = view.pairs(places[:-1], places[1:], budget).ravel(), there[:-1] + back[1:]
    return bool(np.any(by_one.min(axis=-1) + battery.stop_seconds < direct - 1e-6))


def _max_labels(problem: Problem) -> int:
    return sys.maxsize if problem.query.solver else _MAX_DEFAULT_LABELS


def _range(problem: Problem, battery: Battery) -> Reached:
    limits, max_labels = problem.request.budgets, _max_labels(problem)
    return Reached(
        **_loops.range_of(battery, problem.starts, limits, max_labels, problem.budget),
        reason="all of it can be reached, but a little more may be, or a little sooner",
    )


class _Trip:
    def __init__(self, problem: Problem, battery: Battery, quickest: Solution) -> None:
        self._problem, self._battery, self._quickest = problem, battery, quickest
        self._sites = _sites_of(problem, quickest.routes[0])
        self._epsilon = max(problem.query.battery.epsilon, getattr(problem.request, "epsilon", 0))
        self._has_free_order = problem.kind in ("errands", "tour") and len(problem.stops) > 1
        self._has_choices = self._has_free_order or any(len(stop) > 1 for stop in problem.stops)
        self._lower_bound = 0.0

    def solve(self) -> Solution | NoRoute:
        problem, quickest = self._problem, self._quickest
        if not _pause_may_help(problem, self._battery, self._sites):
            if route := self._battery.without_charging(quickest.routes[0]):
                quickest.routes = [route]
                return quickest
            is_best = quickest.optimal
            self._lower_bound = quickest.routes[0].cost if is_best else quickest.lower_bound
        first = self._by_the_same_stops()
        if not self._has_choices:
            return self._solution(first.route, first)
        most = _MAX_DEFAULT_STOPS
        if problem.query.solver or not first.route:
            most = _loops.MAX_PRODUCT_STOPS
        if not self._has_free_order or len(problem.stops) <= most:
            with contextlib.suppress(*(TimeLimitError, LimitError) * bool(first.route)):
                whole = self._by_any_stops(first.cost)
                return self._solution(whole.route or first.route, whole, first.cost)
        return self._solution(first.route, None, first.cost)

    def _effort(self, to_beat: float, max_labels: int) -> ChargingEffort:
        return ChargingEffort(self._quickest.routes[0].cost, self._epsilon, to_beat, max_labels)

    def _by_the_same_stops(self) -> ChargingOutcome:
        """As the quickest route makes."""
        problem, is_route = self._problem, self._problem.kind == "route"
        visits = self._quickest.routes[0].visits
        stops, passes = [] if is_route else visits, is_route and problem.request.continue_straight
        effort = self._effort(math.inf, _max_labels(problem) if self._has_choices else sys.maxsize)
        budget = problem.budget.share(0.6 if self._has_choices else 0.95)
        found = _loops.charge_through(self._battery, self._sites, stops, passes, effort, budget)
        if found.route:
            found.route.visits = visits
        return found

    def _by_any_stops(self, to_beat: float) -> ChargingOutcome:
        problem, is_free = self._problem, self._has_free_order
        stops = problem.start, problem.end, problem.stops, problem.precedence, not is_free
        effort = self._effort(to_beat, _max_labels(problem) if is_free else sys.maxsize)
        return _loops.charge_among_stops(self._battery, *stops, effort, problem.budget.share(0.95))

    def _solution(
        self, route: Route | None, proof: ChargingOutcome | None, cost: float = math.inf
    ) -> Solution | NoRoute:
        """`proof` is of a search among all the routes."""
        if not route:
            if not (proof and proof.is_proven):
                raise LimitError("no route was found, though one may exist", field="battery")
            return NoRoute(self._why_not(proof.gap))
        cost = min(cost, proof.cost if proof else cost)
        gap = cost - max(self._lower_bound, proof.lower_bound if proof else 0)
        reason = STOPPED_EARLY
        if gap <= self._epsilon * (cost - gap) + 1e-3:
            reason = "it is within 1 + epsilon of the best"
        elif self._problem.clock:
            reason = "the traffic changes on the way, or a limit was reached before a proof"
        elif self._has_free_order:
            reason = "there are too many orders of stops and charges to try them all"
        return Solution([route], gap <= 1e-6, max(0, route.cost - gap), reason)

    def _why_not(self, gap: ChargingGap | None) -> str:
        if not gap:
            clock = " in time for its stops and chargers" * bool(self._problem.clock)
            return f"the battery lasts on no route{clock}"
        first, last = gap.ends
        stretch = f"from {self._name(first, 'the start')} to {self._name(last, 'the end')}"
        text = f"the battery does not last the {gap.metres / 1000:.1f} km {stretch}"
        text += f", which need {gap.needs_kwh:.2f} kWh where it has {gap.has_kwh:.2f}; "
        if gap.lasts_metres >= gap.metres:
            text += "it gets there, but with less than it must have at the end"
        else:
            text += f"it gets {gap.lasts_metres / 1000:.1f} km of the way"
            text += ", to {:.5f},{:.5f}".format(*gap.last_point) if gap.last_point else ""
        return text + "; battery.chargers is not set" * (self._battery.chargers is None)

    def _name(self, charger: int | None, otherwise: str) -> str:
        if charger is None or (chargers := self._battery.chargers) is None:
            return otherwise
        own, graph = chargers[charger : charger + 1], self._problem.graph
        names = graph._texts("place.names", own) + graph._texts("place.ids", own)
        return f"the charger {next(filter(None, names), f'places[{charger}]')}"
