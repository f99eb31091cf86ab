"""A route to each of the k cheapest candidates of a stop."""

from byway._native import SnapRole, Stay
from byway.errors import InvalidQueryError
from byway.kinds.base import Kind, require_amount
from byway.kinds.times import Times, refuse_without_clock
from byway.limits import Limits


class Nearest(Kind):
    def read(self, limits: Limits) -> None:
        request = self.request
        if request.HasField("k") and request.k == 0:
            raise InvalidQueryError("it must be at least 1", field="nearest.k")
        limits.require("max_k", request.k, "nearest.k", "routes")
        require_amount(request.budget, "nearest.budget", may_be_infinite=True)
        if request.stop.HasField("prize"):
            raise InvalidQueryError("only orienteering has prizes", field="nearest.stop.prize")
        if not self.query.depart_at:
            refuse_without_clock(request.stop, "nearest.stop")
        self.refuse_inbound_clock()
        role = SnapRole.END if request.inbound else SnapRole.START
        self.start = self._site(request.place, "nearest.place", role)
        self.stops = [self.candidates(request.stop, "nearest.stop")]

    def read_stays(self, times: Times) -> list[Stay]:
        return [times.stay_at(self.request.stop, self.stops[0], "nearest.stop")]


KIND = Nearest
