"""The kinds that make stops: `sequence`, `errands`, `orienteering` and `tour`."""

import graphlib

from byway._native import Stay
from byway.errors import InvalidQueryError
from byway.kinds.base import Kind, require_amount
from byway.kinds.times import Times, refuse_without_clock
from byway.limits import Limits
from byway.v1 import place_pb2
from byway.v1.place_pb2 import Stop


class StopsKind(Kind):
    def check_settings(self) -> None:
        """Check the fields other than the places."""
        require_amount(self.request.epsilon, f"{self.kind}.epsilon")

    def check_prize(self, stop: Stop, field: str) -> None:
        raise InvalidQueryError("only orienteering has prizes", field=field)

    def read(self, limits: Limits) -> None:
        limits.require("max_stops", len(self.request.stops), f"{self.kind}.stops", "stops")
        self.check_settings()
        self.read_ends(may_be_open=True)
        self.stops = stops = []
        for index, stop in enumerate(self.request.stops):
            field = f"{self.kind}.stops[{index}]"
            if stop.HasField("prize"):
                self.check_prize(stop, f"{field}.prize")
            if not self.has_clock:
                refuse_without_clock(stop, field)
            self.budget.check()
            stops.append(self.candidates(stop, field))

    def read_stays(self, times: Times) -> list[Stay]:
        return [
            times.stay_at(stop, sites, f"{self.kind}.stops[{index}]")
            for index, (stop, sites) in enumerate(zip(self.request.stops, self.stops, strict=True))
        ]

    def read_precedence(self) -> None:
        if not self.request.precedence:
            return
        field, count = f"{self.kind}.precedence", len(self.stops)
        order: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
        for index, rule in enumerate(self.request.precedence):
            if (last := max(rule.before, rule.after)) >= count:
                raise InvalidQueryError(
                    f"there is no stop {last} among {count}", field=field, index=index
                )
            order.add(rule.after, rule.before)
        try:
            order.prepare()
        except graphlib.CycleError as error:
            cycle = " before ".join(map(str, error.args[1][:50]))
            raise InvalidQueryError(f"it has a cycle: {cycle}", field=field) from None
        self.precedence = [(rule.before, rule.after) for rule in self.request.precedence]


class Sequence(StopsKind):
    optional = ("epsilon",)


class Errands(StopsKind):
    optional = ("precedence", "epsilon")

    def read(self, limits: Limits) -> None:
        super().read(limits)
        self.read_precedence()


class Orienteering(StopsKind):
    def check_settings(self) -> None:
        if not self.request.HasField("budget"):
            raise self.error("budget", "missing")
        require_amount(self.request.budget, "orienteering.budget", may_be_infinite=True)

    def check_prize(self, stop: Stop, field: str) -> None:
        require_amount(stop.prize, field)
        if stop.prize > 1e15:
            raise InvalidQueryError(f"{stop.prize:g} is above 1e15", field=field)


class Tour(StopsKind):
    optional = ("precedence",)

    def read(self, limits: Limits) -> None:
        limits.require(
            "max_stops", self._count(self.request.visit, "tour.visit"), "tour.visit", "places"
        )
        self.read_ends(may_be_open=True)
        visit = self.sites(self.request.visit, "tour.visit")
        self.stops = [visit[index : index + 1] for index in range(len(visit))]
        self.read_precedence()
        if (stays := self.request.stays) and len(stays) != len(visit):
            cause = f"there are {len(stays)} for {len(visit)} places to visit"
            raise self.error("stays", cause)
        for index, stay in enumerate(() if self.has_clock else stays):
            refuse_without_clock(stay, f"tour.stays[{index}]")

    def read_stays(self, times: Times) -> list[Stay]:
        stays = self.request.stays or [place_pb2.Stay()] * len(self.stops)
        return [
            times.stay(stay, times.hours_of(site, stay.opening_hours), f"tour.stays[{index}]")
            for index, (stay, site) in enumerate(zip(stays, self.stops, strict=True))
        ]
