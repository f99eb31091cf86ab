"""The path with the lowest score over several costs."""

from byway.errors import InvalidQueryError, unknown
from byway.kinds.base import Kind, require_amount
from byway.limits import Limits


class MultiCost(Kind):
    optional = ("budgets",)
    takes_preferences = False

    def read(self, limits: Limits) -> None:
        request = self.request
        if not request.score.strip():
            raise InvalidQueryError("missing", field="multi_cost.score")
        limits.require("max_score_length", len(request.score), "multi_cost.score", "characters")
        for name, most in request.budgets.items():
            if name not in self.graph.costs:
                raise unknown("multi_cost.budgets", "cost", name, self.graph.costs)
            require_amount(most, f"multi_cost.budgets.{name}", may_be_infinite=True)
        self.read_ends()


KIND = MultiCost
