"""The cheapest path, by way of some places in order."""

from byway.kinds.base import Kind
from byway.limits import Limits


class Route(Kind):
    optional = ("via", "continue_straight")
    is_quick = True

    def read(self, limits: Limits) -> None:
        self.read_ends()
        if via := self.request.via:
            limits.require("max_stops", len(via), "route.via", "places")
            self.via = [self.site(place, f"route.via[{i}]") for i, place in enumerate(via)]


KIND = Route
