"""Turns the arguments of a planner's methods into the fields of a query."""

import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import Any, TypeAlias

from google.protobuf.message import Message

from byway.v1.query_pb2 import Query, Restrictions
from byway_client.arrays import Category, Heading, PlacesLike, read_list
from byway_client.arrays import place as one_place
from byway_client.closures import avoid_areas, closed_edges
from byway_client.errors import InvalidQueryError, quoted
from byway_client.frames import read_places
from byway_client.settings import Settings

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


def listed(given: Any) -> Any:
    """A lone name is one entry, not a list of letters."""
    return [given] if isinstance(given, str | Stop | Stay | Heading | Category) else given


def read_budgets(given: float | Iterable[float]) -> list[float]:
    return [*listed(given)] if isinstance(given, Iterable) else [given]


def each(given: Any, path: str, convert: Callable[[Any, str], Any]) -> list[Any]:
    """`convert` gets each entry with its path, and one that does not fit is named by that."""
    converted, at_fault = [], (given, path)
    try:
        for index, entry in enumerate(list(listed(given))):
            at_fault = entry, f"{path}[{index}]"
            converted.append(convert(*at_fault))
    except (TypeError, ValueError, AttributeError) as error:
        raise _misfit(*at_fault, error) from None
    return converted


def _via(given: Any, path: str) -> list[Any] | None:
    is_absent = isinstance(given, tuple) and not given
    return None if is_absent else each(read_places(given, path).values, path, one_place)


def _rule(rule: tuple[int, int], path: str) -> dict[str, int]:
    before, after = rule
    return {"before": before, "after": after}


def _spelled(moment: object) -> object:
    return moment.isoformat() if isinstance(moment, datetime | time) else moment


def read_window(window: tuple[object, object], path: str) -> dict[str, object]:
    earliest, latest = map(_spelled, window)
    return {"earliest": earliest, "latest": latest}


def _stay(stay: Stop | Stay, path: str) -> dict[str, Any]:
    hours = stay.opening_hours
    return {
        "duration_seconds": stay.duration_seconds,
        "windows": each(stay.windows, f"{path}.windows", read_window),
        "opening_hours": hours if isinstance(stay, Stay) else listed(hours),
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


LISTS_OF_PLACES = {"starts", "ends", "visit", "places", "points"}
READERS: dict[str, Callable[[Any, str], Any]] = {
    "start": one_place,
    "end": lambda given, path: None if given is None else one_place(given, path),
    "place": one_place,
    "via": _via,
    "continue_straight": lambda given, path: given or None,
    "stop": _stop,
    "stops": lambda given, path: each(given, path, _stop),
    "precedence": lambda given, path: each(given, path, _rule),
    "stays": lambda given, path: each(given, path, _stay),
    "costs": lambda given, path: listed(given),
    "totals": lambda given, path: listed(given),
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
        if name == "side" and isinstance(value, str):
            value = f"SIDE_{value}".upper()
        if name == "battery":
            value = _battery(value)
        if name == "transit" and isinstance(value, bool):
            value = {} if value else None
        owner = query.restrictions if name in Restrictions.DESCRIPTOR.fields_by_name else query
        is_list = owner.DESCRIPTOR.fields_by_name[name].is_repeated
        _set(owner, name, listed(value) if is_list else _spelled(value), name)
    return query


def _set(message: Message, name: str, value: object, path: str) -> None:
    try:
        if value is not None:
            message.MergeFrom(type(message)(**{name: value}))
    except (TypeError, ValueError, AttributeError) as error:
        raise _misfit(value, path, error) from None


def _misfit(value: object, path: str, error: Exception) -> InvalidQueryError:
    return InvalidQueryError(f"{quoted(str(value))} does not fit: {error}", field=path)
