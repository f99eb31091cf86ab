"""The flags that make a vehicle electric."""

import json
import re
import tomllib
from pathlib import Path
from typing import Annotated, Any

from typer import BadParameter

from byway.errors import FileError, InvalidQueryError
from byway_cli.flags import words
from byway_cli.flags.groups import panel

_MAX_FILE_BYTES = 32 << 20
_option = panel("Battery")
_VEHICLES = "small-car, family-car, large-car, van, truck, or a vehicle file."
_LEVEL = "Such as 30% or 12kWh."


def _read_flags(
    battery: Annotated[str | None, _option(metavar="VEHICLE", help=_VEHICLES)] = None,
    model: Annotated[
        str | None, _option(metavar="WORDS", help="Which vehicle of an open-ev-data file.")
    ] = None,
    start_charge: Annotated[str | None, _option(metavar="LEVEL", help=_LEVEL)] = None,
    reserve: Annotated[str | None, _option(metavar="LEVEL", help="Never go below it.")] = None,
    end_charge: Annotated[str | None, _option(metavar="LEVEL", help="Arrive with it.")] = None,
    mass: Annotated[float | None, _option(metavar="KG", help="With the load, for hills.")] = None,
    chargers: Annotated[
        str | None, _option(metavar="STOP", help="Or none; by default charging_station.")
    ] = None,
    charging_epsilon: Annotated[
        float | None, _option(metavar="NUMBER", help="Accept a route this share slower.")
    ] = None,
) -> dict[str, Any] | None:
    """The fields of a `Battery`."""
    levels = {"start": start_charge, "reserve": reserve, "end": end_charge}
    figures = {"mass_kg": mass, "epsilon": charging_epsilon}
    if battery is None:
        if any(v is not None for v in (model, chargers, *levels.values(), *figures.values())):
            raise BadParameter("missing; its other flags need it", param_hint="--battery")
        return None
    is_file = Path(battery).is_file() or re.search(r"[./\\]", battery)
    if model and not is_file:
        raise BadParameter("it needs a file of open-ev-data as --battery", param_hint="--model")
    fields: dict[str, Any] = _read_file(Path(battery), model) if is_file else {"vehicle": battery}
    for name, text in levels.items():
        if text is not None:
            fields |= {f"{name}_kwh": None, f"{name}_percent": None} | _level(name, text)
    fields |= {name: value for name, value in figures.items() if value is not None}
    if chargers or "chargers" not in fields:
        fields["chargers"] = (
            None if chargers == "none" else words.stop(chargers or "charging_station")
        )
    return fields


def _level(name: str, text: str) -> dict[str, float]:
    flag = "--reserve" if name == "reserve" else f"--{name}-charge"
    if not (found := re.fullmatch(r"([\d.,]++) *+(%|kwh)", text.strip().lower())):
        raise BadParameter(f"{text!r} is no level, such as 30% or 12kWh", param_hint=flag)
    unit = "percent" if found[2] == "%" else "kwh"
    return {f"{name}_{unit}": words.number(found[1].replace(",", "."), flag)}


def _read_file(path: Path, model: str | None) -> dict[str, Any]:
    from google.protobuf.json_format import MessageToDict, ParseDict, ParseError

    from byway.importers.decoding import read_text
    from byway.v1.battery_pb2 import Battery
    from byway_client.vehicles import open_ev_battery

    text = read_text(path, max_bytes=_MAX_FILE_BYTES)
    is_json = text.lstrip().startswith("{")
    try:
        given = json.loads(text) if is_json else tomllib.loads(text)
        if model or "data" in given:
            if not model:
                raise FileError(f"{path}: it lists many vehicles; name one with --model")
            given = open_ev_battery(given, model)
        if isinstance(given.get("chargers"), str):
            given["chargers"] = words.stop(given["chargers"])
        fields = MessageToDict(ParseDict(given, Battery()), preserving_proto_field_name=True)
        if not fields:
            raise FileError(f"{path}: it describes no vehicle")
    except InvalidQueryError as error:
        raise FileError(f"{path}: {error.cause}") from None
    except ParseError as error:
        raise FileError(f"{path}: {' '.join(str(error).split())[:600]}") from None
    except (ValueError, RecursionError) as error:
        raise FileError(f"{path}: not {'JSON' if is_json else 'TOML'}: {error}") from None
    return fields


BatteryFlags = Annotated[dict[str, Any] | None, _read_flags]
