"""What the planners return."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from byway.v1 import answer_pb2
from byway_client.errors import BywayError
from byway_client.transport import checked
from byway_common.geometry import (
    feature,
    levels_along,
    metres_along,
    positions,
    route_feature,
    value_of,
)

Costs: TypeAlias = NDArray[np.float64] | Any
"""An array; or for places from pandas, a data frame or a series."""
Listing: TypeAlias = list[dict[str, Any]]
"""Places, as records from which pandas makes a data frame."""


class NoRouteError(BywayError):
    """It is proven that no route exists. `answer.message.blockers` lists what closes the way."""

    code = 5
    answer: "Answer"


class Stretch(NamedTuple):
    """A part of a route, from one of its `points` to a later one."""

    first: int
    last: int
    length_meters: float
    value: float | str | bool | None
    """None where the map does not say."""


@dataclass(frozen=True, repr=False)
class Route:
    message: answer_pb2.Route
    answer: "Answer"

    @property
    def cost(self) -> float:
        """The total in the query's cost; in `multi_cost`, the score."""
        return self.message.cost

    @property
    def totals(self) -> dict[str, float]:
        return dict(sorted(self.message.totals.items()))

    @property
    def nodes(self) -> list[int] | list[str]:
        return list(self.message.names) or list(self.message.nodes)

    @property
    def edges(self) -> list[int] | list[str]:
        return list(self.message.edge_names) or list(self.message.edges)

    @property
    def visits(self) -> Sequence[answer_pb2.Visit]:
        return self.message.visits

    @property
    def legs(self) -> Sequence[answer_pb2.Leg]:
        return self.message.legs

    @property
    def steps(self) -> list[answer_pb2.Step]:
        """Of all legs, if they were asked for."""
        return [step for leg in self.legs for step in leg.steps]

    @property
    def depart_at(self) -> datetime | None:
        """With a clock."""
        return datetime.fromisoformat(text) if (text := self.message.depart_at) else None

    @property
    def arrive_at(self) -> datetime | None:
        return datetime.fromisoformat(text) if (text := self.message.arrive_at) else None

    @property
    def rides(self) -> Sequence[answer_pb2.Ride]:
        """With transit, in order."""
        return self.message.rides

    @property
    def waits(self) -> Sequence[answer_pb2.Wait]:
        return self.message.waits

    @property
    def points(self) -> NDArray[np.float64]:
        """Rows of a latitude and a longitude."""
        return positions(self.message)

    @property
    def heights(self) -> NDArray[np.float64]:
        """In metres, for each of `points`; NaN where unknown. Empty if the graph has no heights."""
        return np.array(self.message.heights_meters, np.float64)

    @property
    def profile(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The metres since the start and the heights, as in `pyplot.plot(*route.profile)`."""
        if not (self.message.heights_meters and self.message.geometry):
            raise ValueError("a profile needs a graph with heights and coordinates, and the path")
        return metres_along(self.points), self.heights

    @property
    def charges(self) -> Sequence[answer_pb2.Charge]:
        """With a battery: the stops at chargers, in order."""
        return self.message.charges

    @property
    def end_kwh(self) -> float | None:
        return self.message.end_kwh if self.message.HasField("end_kwh") else None

    @property
    def levels(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The metres since the start and the kWh there, as in `pyplot.plot(*route.levels)`."""
        if not (self.message.levels_kwh and self.message.geometry):
            raise ValueError("levels need a battery, a graph with coordinates, and the path")
        return levels_along(self.message)

    @property
    def details(self) -> dict[str, list[Stretch]]:
        """The stretches of each detail that was asked for."""
        return {
            detail.name: [
                Stretch(part.first, part.last, part.length_meters, value_of(part))
                for part in detail.stretches
            ]
            for detail in self.message.details
        }

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return route_feature(self.message)

    def __repr__(self) -> str:
        return f"Route(cost={self.cost}, totals={self.totals}, optimal={self.answer.optimal})"


@dataclass(frozen=True, repr=False)
class Isochrone:
    """GeoPandas reads it: `GeoDataFrame.from_features(isochrone, crs=4326)`."""

    message: answer_pb2.Isochrone
    budgets: Sequence[float]
    optimal: bool = True
    """With a battery it may be False: all of this can be reached, but so may a little more."""

    @property
    def nodes(self) -> NDArray[Any]:
        names = self.message.names
        return np.array(names) if names else np.array(self.message.nodes, np.int64)

    @property
    def costs(self) -> NDArray[np.float64]:
        return np.array(self.message.costs, np.float64)

    @property
    def places(self) -> NDArray[np.uint32]:
        """The index of the one that is nearest to each node."""
        return np.array(self.message.places or [0] * len(self.message.costs), np.uint32)

    @property
    def areas(self) -> list[dict[str, Any]]:
        """A GeoJSON geometry for each budget; none without coordinates."""
        return [*map(json.loads, self.message.areas)]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        features = [
            feature(area, {"budget": budget if budget < np.inf else None})
            for area, budget in zip(self.areas, self.budgets, strict=False)
        ]
        return {"type": "FeatureCollection", "features": features}

    def __repr__(self) -> str:
        return f"Isochrone(budgets={[*self.budgets]}, {len(self.message.costs)} nodes)"


@dataclass(frozen=True, repr=False)
class Answer:
    """If the query failed, or has no route, `route`, `routes` and `table` raise its error."""

    message: answer_pb2.Answer

    @property
    def id(self) -> str:
        return self.message.id

    @property
    def optimal(self) -> bool:
        """If not, `message.reason` says why, and `message.lower_bound` holds what was proven."""
        return self.message.status == answer_pb2.STATUS_OPTIMAL

    @property
    def statistics(self) -> answer_pb2.Statistics | None:
        """`solving_seconds` and `counts`, if the query set `statistics=True`."""
        return self.message.statistics if self.message.HasField("statistics") else None

    @property
    def routes(self) -> list[Route]:
        if checked(self.message).status == answer_pb2.STATUS_NO_ROUTE:
            error = NoRouteError(self.message.reason)
            error.answer = self
            raise error
        return [Route(route, self) for route in self.message.routes]

    @property
    def route(self) -> Route:
        """The cheapest."""
        if not (routes := self.routes):
            raise ValueError("this kind of query has no routes")
        return routes[0]

    @property
    def table(self) -> NDArray[np.float64]:
        """A row for each start, with infinity where there is no route. Pairs have one column."""
        if not checked(self.message).HasField("table"):
            raise ValueError("this kind of query has no table")
        table = self.message.table
        return np.array(table.costs, dtype=np.float64).reshape(table.rows, table.columns)

    @property
    def totals(self) -> dict[str, NDArray[np.float64]]:
        """The other costs of a table's routes, each laid out as `table`."""
        table = checked(self.message).table
        return {
            name: np.array(other.costs, dtype=np.float64).reshape(table.rows, table.columns)
            for name, other in sorted(table.totals.items())
        }

    @property
    def addresses(self) -> Sequence[answer_pb2.FoundAddress]:
        """What each address of the query was taken for."""
        return self.message.addresses

    @property
    def places(self) -> Listing:
        """The result of `places`; or the places of each list of the query that was a category."""
        records = []
        for place in checked(self.message).places:
            own: dict[str, Any] = {"id": place.id, "name": place.name}
            if place.HasField("point"):
                own |= {"lat": place.point.lat, "lon": place.point.lon}
            records.append(own | dict(sorted(place.attributes.items())) | own)
        return records

    def __repr__(self) -> str:
        return f"Answer(id={self.id!r}, {answer_pb2.Status.Name(self.message.status)})"
