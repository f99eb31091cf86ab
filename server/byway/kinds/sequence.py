"""The cheapest route that makes some stops in the order given."""

from byway.kinds.base import require_amount
from byway.kinds.stops import StopsKind


class Sequence(StopsKind):
    optional = ("epsilon",)

    def check_settings(self) -> None:
        require_amount(self.request.epsilon, "sequence.epsilon")


KIND = Sequence
