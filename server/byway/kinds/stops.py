"""What the kinds that make stops share."""

import graphlib

from byway._native import Stay
from byway.errors import InvalidQueryError
from byway.kinds.base import Kind
from byway.kinds.times import Times, refuse_without_clock
from byway.limits import Limits
from byway.v1.place_pb2 import Stop


class StopsKind(Kind):
    def check_settings(self) -> None:
        """The fields beside the places."""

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
            if not self.query.depart_at:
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
