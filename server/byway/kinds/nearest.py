"""A route to each of the k cheapest candidates of a stop."""

from byway._native import SnapRole, Stay
from byway.kinds.base import Kind, require_amount
from byway.kinds.times import Times, refuse_without_clock
from byway.limits import Limits


class Nearest(Kind):
    def read(self, limits: Limits) -> None:
        request = self.request
        self.check_k(limits)
        require_amount(request.budget, "nearest.budget", may_be_infinite=True)
        if request.stop.HasField("prize"):
            raise self.error("stop.prize", "only orienteering has prizes")
        if not self.has_clock:
            refuse_without_clock(request.stop, "nearest.stop")
        role = SnapRole.END if request.inbound else SnapRole.START
        self.start = self._site(request.place, "nearest.place", role)
        self.stops = [self.candidates(request.stop, "nearest.stop")]

    def read_stays(self, times: Times) -> list[Stay]:
        return [times.stay_at(self.request.stop, self.stops[0], "nearest.stop")]
