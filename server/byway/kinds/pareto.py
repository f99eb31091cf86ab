"""One path for each undominated vector of costs."""

from byway.errors import InvalidQueryError, unknown
from byway.kinds.base import Kind, require_amount
from byway.limits import Limits


class Pareto(Kind):
    optional = ("epsilon",)
    takes_preferences = False

    def read(self, limits: Limits) -> None:
        request = self.request
        for index, name in enumerate(request.costs):
            if name not in self.graph.costs:
                raise unknown("pareto.costs", "cost", name, self.graph.costs)
            if name in request.costs[:index]:
                raise InvalidQueryError(f"{name} is listed twice", field="pareto.costs")
        require_amount(request.epsilon, "pareto.epsilon")
        self.read_ends()


KIND = Pareto
