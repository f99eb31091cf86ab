"""The cheapest route through every one of some places."""

from byway._native import Stay
from byway.errors import InvalidQueryError
from byway.kinds.stops import StopsKind
from byway.kinds.times import Times, refuse_without_clock
from byway.limits import Limits
from byway.v1 import place_pb2
from byway_common.wire import count_places


class Tour(StopsKind):
    optional = ("precedence",)

    def read(self, limits: Limits) -> None:
        limits.require("max_stops", count_places(self.request.visit), "tour.visit", "places")
        self.read_ends(may_be_open=True)
        visit = self.sites(self.request.visit, "tour.visit")
        self.stops = [visit[index : index + 1] for index in range(len(visit))]
        self.read_precedence()
        if (stays := self.request.stays) and len(stays) != len(visit):
            cause = f"there are {len(stays)} for {len(visit)} places to visit"
            raise InvalidQueryError(cause, field="tour.stays")
        for index, stay in enumerate(() if self.query.depart_at else stays):
            refuse_without_clock(stay, f"tour.stays[{index}]")

    def read_stays(self, times: Times) -> list[Stay]:
        stays = self.request.stays or [place_pb2.Stay()] * len(self.stops)
        return [
            times.stay(stay, times.opening_hours([stay.opening_hours]), f"tour.stays[{index}]")
            for index, stay in enumerate(stays)
        ]


KIND = Tour
