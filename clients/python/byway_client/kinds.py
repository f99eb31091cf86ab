"""A method for each kind of query, written once for both planners and for `queries`."""

import abc
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, Literal, TypeAlias, TypeVar, Unpack

from google.protobuf.message import Message
from numpy.typing import ArrayLike

from byway.v1.answer_pb2 import Progress
from byway.v1.query_pb2 import Query
from byway_client.arguments import LISTS_OF_PLACES, READERS, Stay, Stop, new_query, read_budgets
from byway_client.arrays import PlaceLike, PlacesLike, read_list
from byway_client.fleets import FleetInput
from byway_client.result_shapes import ResultShape
from byway_client.settings import Settings

One = TypeVar("One")
Many = TypeVar("Many")
Costs = TypeVar("Costs")
Whole = TypeVar("Whole")
Area = TypeVar("Area")
Listed = TypeVar("Listed")
Planned = TypeVar("Planned")

Stops: TypeAlias = Iterable[str | Stop | PlacesLike]
Precedence: TypeAlias = Iterable[tuple[int, int]]


class Kinds(abc.ABC, Generic[One, Many, Costs, Whole, Area, Listed, Planned]):
    """A place is a node's id, or a latitude and a longitude. Without an `end`, a route with stops
    ends at the last of them.
    """

    @abc.abstractmethod
    def _ask(self, query: Query, shape: ResultShape) -> Any: ...

    def route(
        self,
        start: PlaceLike,
        end: PlaceLike,
        via: Iterable[PlaceLike] = (),
        *,
        continue_straight: bool = False,
        **settings: Unpack[Settings],
    ) -> One:
        """The cheapest path. With `continue_straight`, it does not turn round at a `via`."""
        return self._request("route", "route", locals())

    def pairs(
        self,
        starts: PlacesLike,
        ends: PlacesLike,
        *,
        totals: Iterable[str] = (),
        **settings: Unpack[Settings],
    ) -> Costs:
        """The cost from each start to the end of the same index; infinite without a route.

        With `totals`, a dict of such tables: "cost", and each of those.
        """
        return self._request("pairs", "pairs", locals())

    def matrix(
        self,
        starts: PlacesLike,
        ends: PlacesLike | None = None,
        *,
        totals: Iterable[str] = (),
        **settings: Unpack[Settings],
    ) -> Costs:
        """The cost from each start to each end; without `ends`, to each start."""
        ends = starts if ends is None else ends
        return self._request("matrix", "matrix", locals())

    def sequence(
        self,
        start: PlaceLike,
        end: PlaceLike | None,
        stops: Stops,
        *,
        epsilon: float = 0,
        **settings: Unpack[Settings],
    ) -> One:
        """The cheapest route that makes the stops in order."""
        return self._request("sequence", "route", locals())

    def errands(
        self,
        start: PlaceLike,
        end: PlaceLike | None,
        stops: Stops,
        *,
        precedence: Precedence = (),
        epsilon: float = 0,
        **settings: Unpack[Settings],
    ) -> One:
        """The cheapest route that makes the stops, in the best order."""
        return self._request("errands", "route", locals())

    def orienteering(
        self,
        start: PlaceLike,
        end: PlaceLike | None,
        stops: Stops,
        budget: float,
        **settings: Unpack[Settings],
    ) -> One:
        """The most prize within the budget, and then the lowest cost."""
        return self._request("orienteering", "route", locals())

    def tour(
        self,
        start: PlaceLike,
        end: PlaceLike | None,
        visit: PlacesLike,
        *,
        precedence: Precedence = (),
        stays: Iterable[Stay] = (),
        **settings: Unpack[Settings],
    ) -> One:
        """The cheapest route through all of the places. `stays` has one entry for each, or none."""
        return self._request("tour", "route", locals())

    def multi_cost(
        self,
        start: PlaceLike,
        end: PlaceLike,
        score: str,
        *,
        budgets: Mapping[str, float] | None = None,
        **settings: Unpack[Settings],
    ) -> One:
        """The path with the lowest score, such as "time^2 + 4*distance^2"."""
        return self._request("multi_cost", "route", locals())

    def pareto(
        self,
        start: PlaceLike,
        end: PlaceLike,
        costs: Iterable[str] = (),
        *,
        epsilon: float = 0,
        **settings: Unpack[Settings],
    ) -> Many:
        """One path for each undominated vector of costs; by default of all the graph's."""
        return self._request("pareto", "routes", locals())

    def alternatives(
        self,
        start: PlaceLike,
        end: PlaceLike,
        k: int = 3,
        *,
        theta: float = 0.5,
        similarity: Literal["jaccard", "shorter", "longer"] = "jaccard",
        max_stretch: float | None = None,
        **settings: Unpack[Settings],
    ) -> Many:
        """Up to k simple paths, each pair less similar than theta."""
        return self._request("alternatives", "routes", locals())

    def isochrone(
        self,
        places: PlacesLike,
        budgets: float | Iterable[float],
        *,
        inbound: bool = False,
        **settings: Unpack[Settings],
    ) -> Area:
        """All that lies within each budget of the nearest of a list of places."""
        budgets = read_budgets(budgets)
        return self._request("isochrone", "isochrone", locals())

    def nearest(
        self,
        place: PlaceLike,
        stop: str | Stop | PlacesLike,
        k: int = 1,
        *,
        budget: float | None = None,
        inbound: bool = False,
        **settings: Unpack[Settings],
    ) -> Many:
        """A route to each of the k cheapest candidates, or with `inbound` from each."""
        return self._request("nearest", "routes", locals())

    def access(
        self,
        places: PlacesLike,
        stop: str | Stop | PlacesLike,
        k: int = 1,
        budgets: float | Iterable[float] = (),
        *,
        sum: str = "",
        amounts: Iterable[float] = (),
        inbound: bool = False,
        **settings: Unpack[Settings],
    ) -> Costs:
        """For each place: the costs of its k nearest candidates, and how many are in each budget.

        `sum` adds up an attribute of a category instead, and `amounts` a figure for each of a list.
        """
        budgets = read_budgets(budgets)
        return self._request("access", "access", locals())

    def places(
        self,
        category: str,
        where: Mapping[str, str] | None = None,
        *,
        ignore_case: bool = False,
        **settings: Unpack[Settings],
    ) -> Listed:
        """The places of a category: a dict for each, of its id, name, lat, lon and attributes."""
        return self._request("places", "places", locals())

    def match(
        self,
        points: ArrayLike,
        times_seconds: Iterable[float] = (),
        *,
        accuracy_meters: float = 0,
        leg_per_fix: bool = False,
        **settings: Unpack[Settings],
    ) -> Whole:
        """The roads that a trace followed, as the answer's `routes` and `message.match`."""
        return self._request("match", "", locals())

    def fleet(
        self,
        vehicles: Any,
        jobs: Any = (),
        shipments: Iterable[Any] = (),
        *,
        depot: PlaceLike | None = None,
        count_only_driving: bool = False,
        ignore_rush_hours: bool = False,
        progress: Callable[[Progress], object] | None = None,
        **settings: Unpack[Settings],
    ) -> Planned:
        """Which vehicle serves which jobs, and in what order.

        `vehicles` and `jobs` are data frames, or lists of dicts with the schema's fields. A vehicle
        that names no start leaves from `depot`. `progress` is called every two seconds.
        """
        given = FleetInput.read(vehicles, jobs, shipments, depot)
        flags = {"count_only_driving": count_only_driving, "ignore_rush_hours": ignore_rush_hours}
        fields = given.fields | flags | {"report_progress": bool(progress)}
        shape = ResultShape(fleet=given, progress=progress)
        return self._ask(new_query("fleet", fields, settings), shape)

    def custom(self, request: Message, **settings: Unpack[Settings]) -> Whole:
        """A plugin's own kind of query. Its result is in the answer's `message.custom`."""
        query = new_query("custom", {}, settings)
        query.custom.Pack(request)
        return self._ask(query, ResultShape())

    def _request(self, kind: str, part: str, arguments: dict[str, Any]) -> Any:
        """`arguments` are a method's own, each named after its field of the kind's message."""
        fields, lists = {}, {}
        for name, given in arguments.items():
            path = f"{kind}.{name}"
            if name in LISTS_OF_PLACES:
                lists[path], fields[name] = read_list(given, path)
            elif name not in ("self", "settings"):
                fields[name] = READERS[name](given, path) if name in READERS else given
        query = new_query(kind, fields, arguments["settings"])
        return self._ask(query, ResultShape(part, lists, arguments.get("budgets", ())))


class _Queries(Kinds[Query, Query, Query, Query, Query, Query, Query]):
    def _ask(self, query: Query, shape: ResultShape) -> Query:
        return query


queries = _Queries()
"""Has a planner's methods, but returns each query unsolved, for `solve` and `stream`."""
