"""Checks a query's battery, and fills in what it leaves to a vehicle, a percentage or a mass."""

import itertools
from typing import Any

import numpy as np

from byway import _native
from byway.battery.vehicles import VEHICLES
from byway.errors import InvalidQueryError, LimitError, unknown
from byway.kinds.times import Times, refuse_without_clock
from byway.plugin.problem import Problem
from byway.v1.battery_pb2 import Battery

_MAX_ENTRIES = 100
_MAX_FIGURE, _MIN_AMOUNT = 1e6, 1e-3
_KWH_TO_LIFT_A_KG_BY_A_METRE = 9.81 / 3.6e6
_MOTOR_EFFICIENCY, _RECUPERATION = 0.9, 0.7


def read_battery(problem: Problem, times: Times | None) -> _native.Battery:
    _check_query(problem)
    given = _with_vehicle(problem.query.battery)
    if not given.HasField("capacity_kwh"):
        raise _error("capacity_kwh", f"missing; give it, or a vehicle: {', '.join(VEHICLES)}")
    capacity = _figure(given.capacity_kwh, "capacity_kwh", _MIN_AMOUNT)
    lift = _figure(given.mass_kg, "mass_kg") * _KWH_TO_LIFT_A_KG_BY_A_METRE
    climb = _figure_or(given, "climb_kwh_per_meter", lift / _MOTOR_EFFICIENCY)
    descent = _figure_or(given, "descent_kwh_per_meter", min(climb, lift * _RECUPERATION))
    if descent > climb:
        cause = f"{descent:g} is more than climb_kwh_per_meter ({climb:g})"
        raise _error("descent_kwh_per_meter", cause)
    _figure(given.epsilon, "epsilon")
    return _native.Battery(
        problem.view,
        problem.clock,
        capacity,
        start=_level(given, "start", capacity),
        reserve=_level(given, "reserve", 0),
        end=_level(given, "end", 0),
        consumption=_consumption(given),
        climb=climb,
        descent=descent,
        stop_seconds=_figure(given.stop_seconds, "stop_seconds"),
        curve=_curve(given),
        **_chargers(given, problem, times),
    )


def _error(field: str, cause: str) -> InvalidQueryError:
    return InvalidQueryError(cause, field=f"battery.{field}")


def _check_query(problem: Problem) -> None:
    query, graph = problem.query, problem.graph
    graph._require_costs("battery", time="s", distance="m")
    if (cost := query.cost or graph.costs[0]) != "time":
        cause = f"with a battery the best route ends first, so it must be time, not {cost}"
        raise InvalidQueryError(cause, field="cost")
    cause = "a battery is followed forward from its start"
    if query.arrive_by:
        raise InvalidQueryError(f"{cause}; give depart_at", field="arrive_by")
    if query.isochrone.inbound:
        raise InvalidQueryError(cause, field="isochrone.inbound")
    if query.depart_at and query.preferences:
        raise InvalidQueryError("a battery takes these or depart_at, not both", field="preferences")


def _with_vehicle(given: Battery) -> Battery:
    if not given.vehicle:
        return given
    if given.vehicle not in VEHICLES:
        raise unknown("battery.vehicle", "vehicle", given.vehicle, VEHICLES)
    vehicle = VEHICLES[given.vehicle]
    whole = vehicle.battery(given.capacity_kwh or vehicle.capacity_kwh)
    for field, _ in given.ListFields():
        whole.ClearField(field.name)
    whole.MergeFrom(given)
    return whole


def _figure(value: float, field: str, least: float = 0, most: float = _MAX_FIGURE) -> float:
    if not least <= value <= most:
        raise _error(field, f"{value:g} is not from {least:g} to {most:,.10g}")
    return value


def _figure_or(given: Any, field: str, default: float, most: float = _MAX_FIGURE) -> float:
    return _figure(getattr(given, field), field, 0, most) if given.HasField(field) else default


def _level(given: Any, name: str, default: float) -> float:
    kwh, percent, capacity = f"{name}_kwh", f"{name}_percent", float(given.capacity_kwh)
    if given.HasField(percent):
        if given.HasField(kwh):
            raise _error(percent, f"give either this or {kwh}")
        return min(capacity, _figure_or(given, percent, 0, 100) * capacity / 100)
    if (level := _figure_or(given, kwh, default)) > capacity:
        raise _error(kwh, f"{level:g} is more than the capacity of {capacity:g}")
    return level


def _points(given: Battery, field: str, x: str, y: str, least: float) -> list[tuple[float, float]]:
    """Rising in x."""
    if len(entries := getattr(given, field)) > _MAX_ENTRIES:
        raise LimitError(f"it has at most {_MAX_ENTRIES} entries", field=f"battery.{field}")
    points: list[tuple[float, float]] = []
    for index, entry in enumerate(entries):
        at = _figure(getattr(entry, x), f"{field}[{index}].{x}")
        if points and at <= points[-1][0]:
            raise _error(f"{field}[{index}].{x}", f"{at:g} is not above the one before")
        points.append((at, _figure(getattr(entry, y), f"{field}[{index}].{y}", least)))
    return points


def _consumption(given: Battery) -> list[tuple[float, float]]:
    if not given.consumption:
        raise _error("consumption", "missing; give kwh_per_km for at least one speed")
    return _points(given, "consumption", "kmh", "kwh_per_km", 0)


def _curve(given: Battery) -> list[tuple[float, float]]:
    curve = _points(given, "curve", "from_kwh", "kw", _MIN_AMOUNT)
    if not curve and given.HasField("chargers"):
        raise _error("curve", "missing; charging needs at least one step")
    if curve and curve[0][0]:
        raise _error("curve[0].from_kwh", f"the curve begins at 0, not {curve[0][0]:g}")
    for index, ((_, before), (_, kw)) in enumerate(itertools.pairwise(curve), 1):
        if kw > before:
            raise _error(f"curve[{index}].kw", f"the curve rises, from {before:g} to {kw:g}")
    return curve


def _chargers(given: Battery, problem: Problem, times: Times | None) -> dict[str, Any]:
    if len(given.plugs) > _MAX_ENTRIES:
        raise LimitError(f"it has at most {_MAX_ENTRIES} entries", field="battery.plugs")
    plugs = {name: _figure(kw, f"plugs.{name}", _MIN_AMOUNT) for name, kw in given.plugs.items()}
    if not given.HasField("chargers"):
        return {"chargers": None, "kw": np.empty(0), "hours": None}
    stop, field = given.chargers, "battery.chargers"
    if stop.HasField("prize"):
        raise _error("chargers.prize", "only orienteering has prizes")
    if stop.duration_seconds:
        raise _error("chargers.duration_seconds", "give battery.stop_seconds instead")
    if not times:
        refuse_without_clock(stop, field)
    sites = problem.candidates(stop, field)
    where = {*stop.where, *stop.places.where}
    if chosen := [key.removeprefix("plug:") for key in where if key.startswith("plug:")]:
        plugs = {name: plugs.get(name, 0 if plugs else np.inf) for name in chosen}
    kw = problem.graph._charger_powers(sites, frozenset(plugs.items()))
    return {"chargers": sites, "kw": kw, "hours": times and times.stay_at(stop, sites, field)}
