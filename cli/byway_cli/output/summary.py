"""An answer's routes and costs in words, as a driver would say them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from byway.importers.units import METRES, SECONDS
from byway.v1.answer_pb2 import STATUS_OPTIMAL, Charge, Detail, Leg, Route, Visit
from byway_cli.output.notes import for_terminal
from byway_cli.output.report import Report, charger_name, legs
from byway_common.geometry import value_of

_MAX_STREETS = 6
_MAX_VALUES = 8
_DETAIL_UNITS = {"max_speed": " km/h", "speed": " km/h", "slope": "%"}
_DETAIL_WORDS: dict[object, str] = {None: "unknown", "": "none", True: "yes", False: "no"}


def summary(report: Report) -> str:
    answer, lines = report.answer, list[str]()
    for number, route in enumerate(answer.routes, 1):
        title = f"Route {number}" if len(answer.routes) > 1 else "Route"
        lines += _route_lines(report, route, report.driver(route).name or title)
    if report.vehicles:
        lines += (f"Left out: {name}: {reason}" for name, reason, _ in report.left_out())
    if report.query.HasField("orienteering"):
        lines.append(f"Prize: {figure(answer.prize)}")
    is_proven = answer.status == STATUS_OPTIMAL
    verdict = "Proven best" if is_proven else f"Not proven best: {answer.reason}"
    lines.append(f"{verdict} ({answer.solver}).")
    return "".join(f"{for_terminal(line)}\n" for line in lines)


def _route_lines(report: Report, route: Route, title: str) -> Iterator[str]:
    start = f" from {start}" if (start := report.driver(route).start) else ""
    score = f"score {figure(route.cost)}; " if report.query.HasField("multi_cost") else ""
    yield f"{title}{start}: {score}{amounts(route.totals, report.units)}"
    if route.depart_at:
        yield f"  leave {_when(route.depart_at)}, arrive {_when(route.arrive_at, route)}"
    for index, (name, visit, leg) in enumerate(legs(report, route)):
        if len(route.legs) > 1 or route.visits or report.end:
            times = _visit_times(visit, route) if visit and visit.arrive_at else ""
            yield f"  to {name} ({amounts(leg.totals, report.units)}){times}"
        for wait in (wait for wait in route.waits if wait.leg == index):
            length, begin = amount(wait.seconds, "s"), _when(wait.begin_at, route)
            yield f"    wait {length} at {begin}, on edge {wait.edge}"
        yield from (_charge_line(route, c) for c in route.charges if c.leg == index)
        if report.query.HasField("transit") and not leg.steps:
            yield from _journey_lines(report, route, index)
        elif leg.steps or not report.vehicles:
            yield from _directions(report, leg)
    if route.HasField("end_kwh"):
        yield f"  {route.end_kwh:.1f} kWh left at the end"
    yield from map(_detail_line, route.details)


def _journey_lines(report: Report, route: Route, leg: int) -> Iterator[str]:
    """As a timetable app shows them."""

    def walk_lines(walk: Route) -> Iterator[str]:
        if walk.cost:
            shown = [amount(walk.cost, "s")]
            if "distance" in walk.totals:
                shown.append(amount(walk.totals["distance"], report.units.get("distance", "")))
            yield f"    {_when(walk.depart_at, route)} walk {', '.join(shown)}"

    def stop(name: str, platform: str) -> str:
        return name + f", platform {platform}" * bool(platform)

    for ride in (ride for ride in route.rides if ride.leg == leg):
        yield from walk_lines(ride.walk)
        delay = f" ({ride.delay_seconds / 60:+.0f} min)" * (abs(ride.delay_seconds) >= 30)
        vehicle = f"{ride.mode.replace('_', ' ')} {ride.line} towards {ride.headsign}"
        on, off = stop(ride.from_name, ride.from_platform), stop(ride.to_name, ride.to_platform)
        yield f"    {_when(ride.depart_at, route)}{delay} {vehicle}, from {on}"
        yield f"    {_when(ride.arrive_at, route)} get off at {off}"
    yield from walk_lines(route.legs[leg].walk)


def _charge_line(route: Route, charge: Charge) -> str:
    after = amount(charge.at.totals["distance"], "m")
    levels = f"from {charge.arrive_kwh:.1f} to {charge.leave_kwh:.1f} kWh"
    times = f",{_visit_times(charge.at, route)}" if charge.at.arrive_at else ""
    length = amount(charge.seconds, "s")
    return f"    after {after}, charge {levels} in {length} at {charger_name(charge)}{times}"


def _directions(report: Report, leg: Leg) -> Iterator[str]:
    """Its steps, or else its streets."""
    for step in leg.steps:
        length = "" if step.maneuver == "arrive" else f" ({amounts(step.totals, report.units)})"
        valid = [str(number) for number, lane in enumerate(step.lanes, 1) if lane.valid]
        lanes = f"; lane {', '.join(valid)} of {len(step.lanes)}" * (len(valid) < len(step.lanes))
        yield f"    {step.instruction}{length}{lanes}"
    streets = [] if leg.steps else list(leg.streets)
    if len(streets) > _MAX_STREETS:
        streets[_MAX_STREETS // 2 : -_MAX_STREETS // 2] = ["..."]
    if streets:
        yield f"    by {', '.join(streets)}"


def _detail_line(detail: Detail) -> str:
    """How far each value holds, the furthest first."""
    metres: defaultdict[str, float] = defaultdict(float)
    for stretch in detail.stretches:
        value = value_of(stretch)
        if isinstance(value, float):
            value = "none" if math.isinf(value) else f"{value:.0f}{_DETAIL_UNITS[detail.name]}"
        metres[_DETAIL_WORDS.get(value) or str(value)] += stretch.length_meters
    ranked = sorted(metres, key=metres.__getitem__, reverse=True)
    parts = [
        f"{value} for {amount(metres[value], 'm')}" if metres[value] else value for value in ranked
    ]
    return (
        f"  {detail.name}: {', '.join(parts[:_MAX_VALUES] + ['...'] * bool(parts[_MAX_VALUES:]))}"
    )


def _when(moment: str, route: Route | None = None) -> str:
    """Without its date, if that is the day on which the route leaves."""
    is_same_day = route and moment[:10] == route.depart_at[:10]
    return moment[11:16] if is_same_day else moment[:16].replace("T", " ")


def _visit_times(visit: Visit, route: Route) -> str:
    text = f" at {_when(visit.arrive_at, route)}"
    text += f", wait {amount(visit.wait_seconds, 's')}" * (visit.wait_seconds > 0.5)
    text += f", until {_when(visit.leave_at, route)}" * (
        visit.leave_at[:19] != visit.arrive_at[:19]
    )
    return text + "; its hours are unknown" * visit.hours_unknown


def figure(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def amounts(totals: Mapping[str, float], units: Mapping[str, str]) -> str:
    def spelled(name: str) -> str:
        unit = units.get(name, "")
        is_climb = (name, unit) == ("ascent", "m")  # which nobody gives in kilometres
        return f"{totals[name]:,.0f} m" if is_climb else amount(totals[name], unit)

    return ", ".join(f"{name} {spelled(name)}" for name in sorted(totals))


def amount(value: float, unit: str) -> str:
    if unit in ("m", "km"):  # miles stay miles
        metres = round(value * METRES[unit])
        return f"{metres} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
    if unit not in SECONDS:
        return f"{figure(value)} {unit}".strip()
    seconds = value * SECONDS[unit]
    if round(seconds) < 60:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes} min" if hours else f"{seconds / 60:.1f} min"
