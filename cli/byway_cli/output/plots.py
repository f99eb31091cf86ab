"""A picture of an answer's routes: heights, a battery's level, and how a front's costs trade."""

from pathlib import Path
from typing import Any

from byway.errors import FileError, InvalidQueryError
from byway.v1.answer_pb2 import Route
from byway_cli.output.files import writing
from byway_cli.output.report import Report
from byway_common.geometry import levels_along, metres_along, positions

_SHOWN_IN = {"s": (60, "min")}


def write_plot(output: Path | None, form: str, report: Report) -> None:
    try:
        from matplotlib import colormaps
        from matplotlib.figure import Figure
    except ImportError:
        raise FileError(f"{output or 'output'}: a picture needs the extra byway[plot]") from None
    routes = report.answer.routes
    trades = _trade_offs(report)
    has_heights = all(route.heights_meters and route.geometry for route in routes)
    has_levels = bool(routes[0].levels_kwh and routes[0].geometry)
    has_profile = has_heights or has_levels
    if not (has_profile or trades):
        cause = "draws heights or levels, so it needs a graph with --elevation, or a --battery"
        raise InvalidQueryError(f"--format: {form} {cause}")
    colours = [colormaps["viridis"](0.85 * i / max(len(routes) - 1, 1)) for i in range(len(routes))]
    figure = Figure(figsize=(9 if has_profile else 4.5, 3.6), layout="constrained")
    widths = [1] * bool(trades) + [2] * has_profile
    panels = figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]
    if trades:
        _draw_front(panels[0], report, trades, colours)
    if has_heights:
        for route, colour in zip(routes, colours, strict=True):
            kilometres = metres_along(positions(route)) / 1000
            panels[-1].plot(kilometres, route.heights_meters, color=colour, linewidth=1)
        panels[-1].set(xlabel="distance (km)", ylabel="height (m)")
    if has_levels:
        _draw_levels(panels[-1].twinx() if has_heights else panels[-1], routes[0])
    with writing(output) as file:
        figure.savefig(file, format=form)


def _draw_levels(panel: Any, route: Route) -> None:
    metres, levels = levels_along(route)
    panel.plot(metres / 1000, levels, color="tab:green", linewidth=2)
    panel.set(xlabel="distance (km)", ylim=(0, None))
    panel.set_ylabel("battery (kWh)", color="tab:green")


def _trade_offs(report: Report) -> list[str]:
    """The first two costs of a front."""
    usual = [name for name in report.units if name != "ascent"]
    costs = [*(report.query.pareto.costs or usual)]
    return costs[:2] if report.query.HasField("pareto") and costs[1:] else []


def _draw_front(panel: Any, report: Report, costs: list[str], colours: list[Any]) -> None:
    figures = []
    for name, axis in zip(costs, (panel.xaxis, panel.yaxis), strict=True):
        size, unit = _SHOWN_IN.get(report.units[name], (1, report.units[name]))
        figures.append([route.totals[name] / size for route in report.answer.routes])
        axis.set_label_text(f"{name} ({unit})" if unit else name, parse_math=False)
    panel.scatter(*figures, c=colours, s=18)
