"""The flags that hold for any kind of query: its cost, its restrictions and its solver."""

import inspect
import json
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast, get_args, get_origin

from byway.errors import FileError, InvalidQueryError
from byway_cli.flags.battery import BatteryFlags
from byway_cli.flags.groups import flag, panel, signed
from byway_cli.flags.transit import TransitFlags
from byway_cli.flags.words import named, named_numbers
from byway_client.settings import Flag, Settings

if TYPE_CHECKING:
    from byway.v1.query_pb2 import Query

_FLAGS: dict[str, tuple[Any, Flag]] = {
    name: (hint.__origin__, hint.__metadata__[0])
    for name, hint in Settings.__annotations__.items()
    if hasattr(hint, "__metadata__")
}
_SHORTHANDS = {"height": "metres", "weight": "tonnes"}
_SPEED_FLAGS = {
    "kmh": Flag("speed", "KMH", "Of a walker or a cyclist, on a level street."),
    "factor": Flag("speed_factor", "NUMBER", "Travel at this times the usual speed."),
    "max_kmh": Flag("max_speed", "KMH", "Travel no faster than this."),
}
_option = panel("Query")


def _option_value(text: str) -> object:
    try:
        value = json.loads(text)
    except ValueError:
        return text
    return value if isinstance(value, bool | int | float) else text


def _read_areas(file: str) -> object:
    from byway.importers.decoding import read_text
    from byway_client.closures import avoid_areas

    try:
        return avoid_areas(json.loads(read_text(Path(file))))["avoid_areas"]
    except InvalidQueryError as error:
        raise FileError(f"{file}: {error.cause}") from None
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise FileError(f"{file}: not GeoJSON of polygons: {error}") from None


def _flags() -> Iterable[inspect.Parameter]:
    for name, unit in _SHORTHANDS.items():
        option = _option(metavar="NUMBER", help=f"Of the vehicle; {unit} on a map.")
        yield flag(name, float | None, None, option)
    for name, metavar, text in _SPEED_FLAGS.values():
        yield flag(name, float | None, None, _option(metavar=metavar, help=text))
    for kind, (name, metavar, text) in _FLAGS.values():
        if kind is bool:
            yield flag(name, bool, False, _option("--" + name.replace("_", "-"), help=text))
        else:
            typed = str if kind == str | datetime else list[str] if get_origin(kind) else kind
            yield flag(name, typed | None, None, _option(metavar=metavar, help=text))
    yield inspect.Parameter("electric", inspect.Parameter.KEYWORD_ONLY, annotation=BatteryFlags)
    yield inspect.Parameter("public", inspect.Parameter.KEYWORD_ONLY, annotation=TransitFlags)


def _read_settings(**given: Any) -> "Query":
    """A query with no kind yet."""
    from byway_client.arguments import new_query

    figures = [f"{name}={given[name]}" for name in _SHORTHANDS if given[name] is not None]
    given["vehicle"] = figures + (given["vehicle"] or [])
    given["avoid_area"] = [*map(_read_areas, given["avoid_area"] or ())]
    speed = {
        key: given[word] for key, (word, *_) in _SPEED_FLAGS.items() if given[word] is not None
    }
    settings: dict[str, Any] = {"speed": speed} if speed else {}
    settings |= {"battery": given["electric"]} if given["electric"] else {}
    settings |= {"transit": given["public"]}
    for name, (kind, (word, *_)) in _FLAGS.items():
        value = given[word]
        if get_origin(kind) is Mapping and get_args(kind)[1] is float:
            value = named_numbers(value, f"--{word}")
        elif get_origin(kind) is Mapping:
            value = {key: _option_value(text) for key, text in named(value, f"--{word}").items()}
        if value:
            settings[name] = value
    return new_query("", {}, cast(Settings, settings))


QueryFlags = Annotated["Query", signed(_read_settings, _flags())]
