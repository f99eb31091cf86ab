"""The most prize within a budget."""

from byway.errors import InvalidQueryError
from byway.kinds.base import require_amount
from byway.kinds.stops import StopsKind
from byway.v1.place_pb2 import Stop


class Orienteering(StopsKind):
    def check_settings(self) -> None:
        if not self.request.HasField("budget"):
            raise InvalidQueryError("missing", field="orienteering.budget")
        require_amount(self.request.budget, "orienteering.budget", may_be_infinite=True)

    def check_prize(self, stop: Stop, field: str) -> None:
        require_amount(stop.prize, field)
        if stop.prize > 1e15:
            raise InvalidQueryError(f"{stop.prize:g} is above 1e15", field=field)


KIND = Orienteering
