"""A method for each kind of query, written once for both planners and for `queries`."""

import abc
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import Any, Generic, Literal, TypeAlias, TypeVar, Unpack

from google.protobuf.message import Message
from numpy.typing import ArrayLike

from byway.v1.query_pb2 import Query, Restrictions
from byway_client.arrays import Category, Heading, PlaceLike, PlacesLike, read_list
from byway_client.arrays import place as one_place
from byway_client.closures import avoid_areas, closed_edges
from byway_client.errors import InvalidQueryError, quoted
from byway_client.frames import read_places
from byway_client.result_shapes import ResultShape
from byway_client.settings import Settings

One = TypeVar("One")
Many = TypeVar("Many")
Costs = TypeVar("Costs")
Whole = TypeVar("Whole")
Area = TypeVar("Area")
Listed = TypeVar("Listed")

_CLOSURES = {"closed_edges": closed_edges, "avoid_areas": avoid_areas}

Windows: TypeAlias = Iterable[tuple[str | datetime | time | None, str | datetime | time | None]]
"""The earliest and the latest beginning; a time alone is on the day of the query's clock."""


@dataclass(frozen=True)
class Stop:
    """A stop at one of some places: a category's name or a list, with conditions on it."""

    candidates: str | PlacesLike
    where: Mapping[str, str] = field(default_factory=dict)
    prize: float | None = None
    duration_seconds: float = 0
    windows: Windows = ()
    opening_hours: Iterable[str] = ()
    """One for each of a list of places."""
    ignore_case: bool = False
    """Whether the values of `where` match in any letter case."""


@dataclass(frozen=True)
class Stay:
    """How long one visit of a tour lasts, and when it may begin."""

    duration_seconds: float = 0
    windows: Windows = ()
    opening_hours: str = ""


Stops: TypeAlias = Iterable[str | Stop | PlacesLike]
Precedence: TypeAlias = Iterable[tuple[int, int]]


class Kinds(abc.ABC, Generic[One, Many, Costs, Whole, Area, Listed]):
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
        budgets = _budgets(budgets)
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
        budgets = _budgets(budgets)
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
            if name in _LISTS_OF_PLACES:
                lists[path], fields[name] = read_list(given, path)
            elif name not in ("self", "settings"):
                fields[name] = _READERS[name](given, path) if name in _READERS else given
        query = new_query(kind, fields, arguments["settings"])
        return self._ask(query, ResultShape(part, lists, arguments.get("budgets", ())))


class _Queries(Kinds[Query, Query, Query, Query, Query, Query]):
    def _ask(self, query: Query, shape: ResultShape) -> Query:
        return query


queries = _Queries()
"""Has a planner's methods, but returns each query unsolved, for `solve` and `stream`."""


def _listed(given: Any) -> Any:
    """A lone name is one entry, not a list of letters."""
    return [given] if isinstance(given, str | Stop | Stay | Heading | Category) else given


def _budgets(given: float | Iterable[float]) -> list[float]:
    return [*_listed(given)] if isinstance(given, Iterable) else [given]


def _each(given: Any, path: str, convert: Callable[[Any, str], Any]) -> list[Any]:
    """`convert` gets each entry with its path, and one that does not fit is named by that."""
    converted, at_fault = [], (given, path)
    try:
        for index, entry in enumerate(list(_listed(given))):
            at_fault = entry, f"{path}[{index}]"
            converted.append(convert(*at_fault))
    except (TypeError, ValueError, AttributeError) as error:
        raise _misfit(*at_fault, error) from None
    return converted


def _via(given: Any, path: str) -> list[Any] | None:
    is_absent = isinstance(given, tuple) and not given
    return None if is_absent else _each(read_places(given, path).values, path, one_place)


def _rule(rule: tuple[int, int], path: str) -> dict[str, int]:
    before, after = rule
    return {"before": before, "after": after}


def _spelled(moment: object) -> object:
    return moment.isoformat() if isinstance(moment, datetime | time) else moment


def _window(window: tuple[object, object], path: str) -> dict[str, object]:
    earliest, latest = map(_spelled, window)
    return {"earliest": earliest, "latest": latest}


def _stay(stay: Stop | Stay, path: str) -> dict[str, Any]:
    hours = stay.opening_hours
    return {
        "duration_seconds": stay.duration_seconds,
        "windows": _each(stay.windows, f"{path}.windows", _window),
        "opening_hours": hours if isinstance(stay, Stay) else _listed(hours),
    }


def _stop(given: str | Stop | PlacesLike, path: str) -> dict[str, Any]:
    stop = given if isinstance(given, Stop) else Stop(given)
    fields: dict[str, Any] = {
        "where": stop.where,
        "ignore_case": stop.ignore_case,
        "prize": stop.prize,
    }
    fields |= _stay(stop, path)
    if isinstance(stop.candidates, str):
        return fields | {"category": stop.candidates}
    return fields | {"places": read_list(stop.candidates, path)[1]}


def _battery(given: Any) -> Any:
    if isinstance(given, str):
        return {"vehicle": given}
    chargers = given.get("chargers") if isinstance(given, Mapping) else None
    if chargers is None or isinstance(chargers, Mapping):
        return given
    return {**given, "chargers": _stop(chargers, "battery.chargers")}


_LISTS_OF_PLACES = {"starts", "ends", "visit", "places", "points"}
_READERS: dict[str, Callable[[Any, str], Any]] = {
    "start": one_place,
    "end": lambda given, path: None if given is None else one_place(given, path),
    "place": one_place,
    "via": _via,
    "continue_straight": lambda given, path: given or None,
    "stop": _stop,
    "stops": lambda given, path: _each(given, path, _stop),
    "precedence": lambda given, path: _each(given, path, _rule),
    "stays": lambda given, path: _each(given, path, _stay),
    "costs": lambda given, path: _listed(given),
    "totals": lambda given, path: _listed(given),
    "similarity": lambda given, path: f"SIMILARITY_{given}".upper(),
}
"""For each argument that protobuf cannot take as it is given: what makes the field's value."""


def new_query(kind: str, fields: dict[str, Any], settings: Settings) -> Query:
    """Without a kind, it holds the settings alone."""
    given: dict[str, Any] = {kind: fields} if kind else {}
    try:
        query = Query(**given)
    except (TypeError, ValueError, AttributeError):
        for name, value in fields.items():  # to name the one that does not fit
            _set(getattr(Query(), kind), name, value, f"{kind}.{name}")
        raise
    for name, value in settings.items():
        if name not in Settings.__annotations__:
            known = ", ".join(Settings.__annotations__)
            raise TypeError(f"{kind}() has no argument {name!r}; the settings are {known}")
        if name in _CLOSURES and value is not None:
            try:
                query.restrictions.MergeFrom(Restrictions(**_CLOSURES[name](value)))
            except (TypeError, ValueError, LookupError) as error:
                raise _misfit(value, name, error) from None
            continue
        if name == "speed" and isinstance(value, numbers.Real):
            value = {"kmh": value}
        if name == "battery":
            value = _battery(value)
        owner = query.restrictions if name in Restrictions.DESCRIPTOR.fields_by_name else query
        is_list = owner.DESCRIPTOR.fields_by_name[name].is_repeated
        _set(owner, name, _listed(value) if is_list else _spelled(value), name)
    return query


def _set(message: Message, name: str, value: object, path: str) -> None:
    try:
        if value is not None:
            message.MergeFrom(type(message)(**{name: value}))
    except (TypeError, ValueError, AttributeError) as error:
        raise _misfit(value, path, error) from None


def _misfit(value: object, path: str, error: Exception) -> InvalidQueryError:
    return InvalidQueryError(f"{quoted(str(value))} does not fit: {error}", field=path)
