"""A battery from an entry of open-ev-data, which is Chargeprice's list of electric vehicles."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from byway_client.errors import InvalidQueryError, quoted

_PLUGS = {"ccs": "type2_combo", "tesla_suc": "tesla_supercharger"}
_PLUGS["tesla_ccs"] = "tesla_supercharger_ccs"
_OF_MEAN_CONSUMPTION = {30: 0.8, 50: 0.82, 90: 1.05, 130: 1.55}  # by km/h
_KG_WITHOUT_BATTERY, _KG_OF_A_KWH = {"car": 1300, "motorbike": 220}, 9
_STEPS, _STOP_SECONDS, _MAX_NAMED = 10, 180, 8


def open_ev_battery(data: Mapping[str, Any], model: str) -> dict[str, Any]:
    """The fields of `battery`, for the vehicle with this id, or with these words in its name.

    `data` is the whole file, as `json.load` gives it.
    """
    try:
        return _battery(_find(data["data"], model))
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        cause = f"not as open-ev-data has it: {type(error).__name__} {quoted(str(error))}"
        raise InvalidQueryError(cause, field="data") from None


def _name(entry: Mapping[str, Any]) -> str:
    parts = (entry.get(key) for key in ("brand", "model", "variant", "release_year"))
    return " ".join(" ".join(str(part) for part in parts if part).split())


def _find(entries: list[Mapping[str, Any]], model: str) -> Mapping[str, Any]:
    words = model.casefold().split()
    named = [(entry, _name(entry).casefold().split()) for entry in entries]
    found = [entry for entry, name in named if name == words or entry.get("id") == model]
    found = found or [entry for entry, name in named if {*words} <= {*name}]
    if len(found) == 1:
        return found[0]
    listed = "; ".join(f"{_name(one)} ({one.get('id')})" for one in found[:_MAX_NAMED])
    cause = f"{len(found)} vehicles fit {quoted(model)}, such as {listed}"
    raise InvalidQueryError(cause if found else f"no vehicle fits {quoted(model)}", field="model")


def _battery(entry: Mapping[str, Any]) -> dict[str, Any]:
    capacity = float(entry["usable_battery_size"])
    mean = entry["energy_consumption"]["average_consumption"] / 100
    chargers = [*filter(None, (entry.get("ac_charger"), entry.get("dc_charger")))]
    best = max(chargers, key=lambda charger: charger["max_power"])
    points = best.get("charging_curve") or [{"percentage": 0, "power": best["max_power"]}]
    return {
        "capacity_kwh": capacity,
        "mass_kg": _KG_WITHOUT_BATTERY.get(entry.get("vehicle_type", "car"), 1300)
        + _KG_OF_A_KWH * capacity,
        "consumption": [
            {"kmh": kmh, "kwh_per_km": mean * share} for kmh, share in _OF_MEAN_CONSUMPTION.items()
        ],
        "curve": _falling_steps(sorted((p["percentage"], p["power"]) for p in points), capacity),
        "stop_seconds": _STOP_SECONDS,
        "plugs": {
            _PLUGS.get(port, port): charger["max_power"]
            for charger in chargers
            for port in charger["ports"]
        },
    }


def _falling_steps(points: list[tuple[float, float]], capacity: float) -> list[dict[str, float]]:
    """Each step takes as long as the curve does over it. Where that rises, steps are merged."""
    powers = np.interp(np.arange(100) + 0.5, *np.array(points, float).T).clip(min=0.1)
    steps: list[list[float]] = []  # each holds the hours for a kWh of its tenths
    for hours in (1 / powers).reshape(_STEPS, -1).mean(axis=1).tolist():
        steps.append([hours])
        while steps[1:] and np.mean(steps[-1]) <= np.mean(steps[-2]) * (1 + 1e-9):
            steps[-2:] = [steps[-2] + steps[-1]]
    firsts = np.cumsum([0, *map(len, steps[:-1])]) * capacity / _STEPS
    return [
        {"from_kwh": first, "kw": float(1 / np.mean(step))}
        for first, step in zip(firsts.tolist(), steps, strict=True)
    ]
