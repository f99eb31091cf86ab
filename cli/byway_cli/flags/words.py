"""Numbers, places, stops and rules as they are typed on the command line."""

import math
import re
from typing import Any

from typer import BadParameter

_DEGREES = r"\s*([-+]?\d++\.?\d*|[-+]?\.\d+)\s*"


def named(texts: list[str] | None, flag: str) -> dict[str, str]:
    """The values of a flag that is repeated with NAME=VALUE, by name."""
    values: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not (name and equals) or name in values:
            cause = "is given twice" if name in values else "is not NAME=VALUE"
            raise BadParameter(f"{text!r} {cause}", param_hint=flag)
        values[name] = value
    return values


def number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise BadParameter(f"{text!r} is not a number", param_hint=flag) from None


def named_numbers(texts: list[str] | None, flag: str) -> dict[str, float]:
    return {name: number(text, flag) for name, text in named(texts, flag).items()}


def place(text: str) -> dict[str, Any]:
    """`49.41,8.69` is a point; all else is a node's id, or an address."""
    if point := re.fullmatch(f"{_DEGREES},{_DEGREES}", text):
        return {"point": {"lat": float(point[1]), "lon": float(point[2])}}
    return {"node": int(text)} if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) else {"name": text}


def ends(start: str, end: str | None) -> dict[str, Any]:
    return {"start": place(start), "end": None if end is None else place(end)}


def place_list(texts: list[str], flag: str) -> dict[str, Any]:
    points = [found["point"] for text in texts if "point" in (found := place(text))]
    if not points:
        return {"names": texts}
    if len(points) < len(texts):
        raise BadParameter(
            "give all its places as points, or all as nodes or addresses", param_hint=flag
        )
    return {"lats": [p["lat"] for p in points], "lons": [p["lon"] for p in points]}


def take_headings(
    headings: dict[str, float], count: int, usual: float = math.nan
) -> dict[str, list[float]]:
    """Removes those that are numbered below `count`, and returns them as a field of a list."""
    taken = [headings.pop(str(index), usual) for index in range(count)]
    return {} if all(map(math.isnan, taken)) else {"headings_degrees": taken}


def refuse_headings(headings: dict[str, float]) -> None:
    """For those that no place has taken."""
    for name in headings:
        raise BadParameter(f"this query has no place {name!r}", param_hint="--heading")


def stop(text: str) -> dict[str, Any]:
    """`fuel`, `fuel,brand=Aral`, or `@PLACE`, with more of those for a choice of places."""
    if text.startswith("@"):
        return {"places": place_list(text.split("@")[1:], "--stop")}
    category, *conditions = re.split(r",(?=[^,=]+=)", text)
    return {"category": category, "where": named(conditions, "--stop")}


def rules(texts: list[str] | None) -> list[dict[str, int]]:
    found = []
    for text in texts or ():
        if not (rule := re.fullmatch(r"([0-9]{1,9}):([0-9]{1,9})", text)):
            raise BadParameter(f"{text!r} is not two indexes, such as 0:2", param_hint="--before")
        found.append({"before": int(rule[1]), "after": int(rule[2])})
    return found
