"""A plan as its people read it: a summary, a sheet for each driver, and what is left out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from byway.importers.units import METRES
from byway.v1.answer_pb2 import Route
from byway_cli.output.report import Report, visit_name
from byway_cli.output.table_formats import OutputTable

Row: TypeAlias = dict[str, Any]

_MAX_WIDTH = 50


def _clock_time(moment: str, day: str) -> str:
    """With its date, if that is not the day of the plan."""
    return moment[11:16] if moment[:10] == day else moment[:16].replace("T", " ")


def _day(report: Report) -> str:
    return min((route.depart_at[:10] for route in report.answer.routes), default="")


def _kilometres(report: Report, totals: Mapping[str, float]) -> Row:
    """Nothing, if no cost is known to be a distance."""
    for name in ("distance", "length"):
        if metres := name in report.units and METRES.get(report.units[name] or "m"):
            return {"km": round(totals.get(name, 0) * metres / 1000, 1)}
    return {}


def _loads(report: Report, load: Sequence[float], word: str) -> Row:
    titles = (f"{title} {word}" for title in report.load_titles)
    return {title: round(figure, 6) for title, figure in zip(titles, load, strict=False)}


def _with_cells(row: Row, cells: Mapping[str, Any]) -> Row:
    """The column `name` is there already. Another that clashes is renamed."""
    own = {title: cell for title, cell in cells.items() if title.casefold() != "name"}
    return row | {f"{title}_" if title in row else title: cell for title, cell in own.items()}


def driver_rows(report: Report, route: Route) -> Iterator[Row]:
    day, driver = _day(report), report.driver(route)

    def row(
        key: int | str, number: Any, name: str, times: Sequence[str], at: Any, wait: float = 0
    ) -> Row:
        fields: Row = {"stop": number, "name": name}
        if route.depart_at:
            fields |= {"arrive": _clock_time(times[0], day), "leave": _clock_time(times[1], day)}
            fields["wait (min)"] = round(wait / 60) or math.nan
        fields |= _kilometres(report, {} if key == "start" else at.totals)
        fields |= _loads(report, () if key == "end" else at.load, "on board")
        return _with_cells(fields, report.own_cells.get(key, {}))

    yield row("start", "start", driver.start, ("", route.depart_at), route)
    for number, visit in enumerate(route.visits, 1):
        name, times = visit_name(report.query, visit), (visit.arrive_at, visit.leave_at)
        yield row(visit.stop, number, name, times, visit, visit.wait_seconds)
    if len(route.legs) > len(route.visits):
        yield row("end", "end", driver.end, (route.arrive_at, ""), route)


def _title(report: Report, route: Route, number: int) -> str:
    return report.driver(route).name or (
        "Route" if len(report.answer.routes) == 1 else f"Route {number}"
    )


def summary_rows(report: Report) -> Iterator[Row]:
    day, rows = _day(report), []
    for number, route in enumerate(report.answer.routes, 1):
        row: Row = {"vehicle": _title(report, route, number)}
        row["stops"] = sum(not visit.is_reload for visit in route.visits)
        if route.depart_at:
            row |= {"date": day, "leave": _clock_time(route.depart_at, day)}
            row |= {
                "end": _clock_time(route.arrive_at, day),
                "hours": round(route.totals["time"] / 3600, 1),
            }
        rows.append(row | _kilometres(report, route.totals) | _loads(report, route.load, "loaded"))
    yield from rows
    if rows[1:]:
        summed = (title for title, cell in rows[0].items() if not isinstance(cell, str))
        yield {"vehicle": "Total"} | {t: round(sum(row[t] for row in rows), 6) for t in summed}
    if left_out := report.left_out():
        yield {"vehicle": "Left out", "stops": len(left_out)}


def _sheet(title: str, rows: Sequence[Row]) -> OutputTable:
    header = [*dict.fromkeys(key for row in rows for key in row)]
    columns = [[row.get(key, math.nan) for row in rows] for key in header]
    widths = [
        min(2 + max(map(len, map(str, (key, *cells)))), _MAX_WIDTH)
        for key, cells in zip(header, columns, strict=True)
    ]
    return OutputTable(header, len(rows), [columns], title=title, widths=widths)


def sheets(report: Report) -> list[OutputTable]:
    found = [_sheet("Summary", [*summary_rows(report)])]
    for number, route in enumerate(report.answer.routes, 1):
        found.append(_sheet(_title(report, route, number), [*driver_rows(report, route)]))
    rows = [
        _with_cells({"name": name, "reason": reason}, cells)
        for name, reason, cells in report.left_out()
    ]
    return found + [_sheet("Left out", rows)] * bool(rows)


def stop_table(report: Report) -> OutputTable:
    """All the drivers' sheets as one table, in which a job that is left out has no vehicle."""
    rows = [
        {"vehicle": report.driver(route).name} | row | {"stop": str(row["stop"])}
        for route in report.answer.routes
        for row in driver_rows(report, route)
    ]
    rows += [
        _with_cells({"vehicle": "", "name": name, "left out": reason}, cells)
        for name, reason, cells in report.left_out()
    ]
    table = _sheet("Stops", rows)
    # Parquet gives each column one type.
    columns = [
        ["" if cell != cell else str(cell) for cell in cells] if str in map(type, cells) else cells
        for cells in next(iter(table.blocks))
    ]
    return replace(table, blocks=[columns], style=report.style)
