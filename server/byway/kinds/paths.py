"""The kinds that go from a start to an end: `route`, `alternatives`, `multi_cost` and `pareto`."""

from byway.errors import unknown
from byway.kinds.base import Kind, require_amount
from byway.limits import Limits
from byway.v1.query_pb2 import Similarity


class Route(Kind):
    optional = ("via", "continue_straight")
    is_quick = True

    def read(self, limits: Limits) -> None:
        self.read_ends()
        if via := self.request.via:
            limits.require("max_stops", len(via), "route.via", "places")
            self.via = [self.site(place, f"route.via[{i}]") for i, place in enumerate(via)]


class Alternatives(Kind):
    optional = ("max_stretch",)

    def read(self, limits: Limits) -> None:
        request = self.request
        self.check_k(limits)
        if request.HasField("theta") and not 0 < request.theta <= 1:
            raise self.error("theta", f"{request.theta:g} is not in (0, 1]")
        if request.similarity not in Similarity.values():
            raise unknown(
                "alternatives.similarity", "value", str(request.similarity), Similarity.keys()
            )
        if request.HasField("max_stretch") and not request.max_stretch >= 1:
            raise self.error("max_stretch", f"{request.max_stretch:g} is below 1")
        self.read_ends()


class MultiCost(Kind):
    optional = ("budgets",)

    def read(self, limits: Limits) -> None:
        request = self.request
        if not request.score.strip():
            raise self.error("score", "missing")
        limits.require("max_score_length", len(request.score), "multi_cost.score", "characters")
        self.check_cost_names("budgets")
        for name, limit in request.budgets.items():
            require_amount(limit, f"multi_cost.budgets.{name}", may_be_infinite=True)
        self.read_ends()


class Pareto(Kind):
    optional = ("epsilon",)

    def read(self, limits: Limits) -> None:
        self.check_cost_names("costs")
        require_amount(self.request.epsilon, "pareto.epsilon")
        self.read_ends()
