"""A route to each of the k cheapest candidates of a stop."""

from byway._native import SnapRole, Stay
from byway.kinds.base import Kind, require_amount
from byway.kinds.times import Times
from byway.limits import Limits


class Nearest(Kind):
    def read(self, limits: Limits) -> None:
        request = self.request
        self.check_k(limits)
        require_amount(request.budget, "nearest.budget", may_be_infinite=True)
        role = SnapRole.END if request.inbound else SnapRole.START
        self.start = self._site(request.place, "nearest.place", role)
        self.read_lone_stop()

    def read_stays(self, times: Times) -> list[Stay]:
        return [times.stay_at(self.request.stop, self.stops[0], "nearest.stop")]
