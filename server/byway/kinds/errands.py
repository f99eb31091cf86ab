"""The cheapest route that makes some stops, in the best order."""

from byway.kinds.base import require_amount
from byway.kinds.stops import StopsKind
from byway.limits import Limits


class Errands(StopsKind):
    optional = ("precedence", "epsilon")

    def check_settings(self) -> None:
        require_amount(self.request.epsilon, "errands.epsilon")

    def read(self, limits: Limits) -> None:
        super().read(limits)
        self.read_precedence()


KIND = Errands
