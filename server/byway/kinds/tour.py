"""The cheapest route through every one of some places."""

from byway.kinds.stops import StopsKind
from byway.limits import Limits
from byway_client.sizes import count_places


class Tour(StopsKind):
    optional = ("precedence",)

    def read(self, limits: Limits) -> None:
        limits.require("max_stops", count_places(self.request.visit), "tour.visit", "places")
        self.read_ends(may_be_open=True)
        visit = self.sites(self.request.visit, "tour.visit")
        self.stops = [visit[index : index + 1] for index in range(len(visit))]
        self.read_precedence()


KIND = Tour
