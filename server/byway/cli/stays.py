"""How long stops last and when they may begin, from flags or from a table's columns."""

import re
from typing import TYPE_CHECKING, Any

from typer import BadParameter

from byway.cli.settings import number

if TYPE_CHECKING:
    from byway.importers.tables.table import Table

_COLUMNS = {
    "earliest": ["earliest", "opens", "open", "window_start", "tw_start", "not before"],
    "latest": ["latest", "closes", "close", "window_end", "tw_end", "deadline"],
    "window": ["window", "time window", "time_window"],
    "opening_hours": ["opening_hours", "opening hours", "hours"],
    "seconds": ["duration_seconds", "service_seconds", "duration (s)", "seconds"],
    "minutes": ["duration_minutes", "service_minutes", "duration (min)", "minutes"],
    "duration": ["duration", "service", "service time", "service_time", "stay"],
}
_TIME = r"\d\d?:\d\d(?::\d\d)?"


def add_flags(stops: list[dict[str, Any]], durations: list[str], windows: list[str]) -> None:
    """Each is INDEX=VALUE."""
    for flag, texts in (("--stay", durations), ("--window", windows)):
        for text in texts:
            index, _, value = text.partition("=")
            if not (re.fullmatch("[0-9]{1,9}", index) and int(index) < len(stops)):
                cause = f"{text!r} does not begin with one of {len(stops)} stops, counted from 0"
                raise BadParameter(cause, param_hint=flag)
            stop = stops[int(index)]
            if flag == "--stay":
                stop["duration_seconds"] = number(value, flag)
            elif window := _window(value):
                stop.setdefault("windows", []).append(window)
            else:
                raise BadParameter(f"{value!r} is not EARLIEST..LATEST", param_hint=flag)


def _window(text: str) -> dict[str, str] | None:
    ends = re.fullmatch(r"(.*)\.\.(.*)", text) or re.fullmatch(
        rf"({_TIME}) ?[-\u2013] ?({_TIME})", text
    )
    return {"earliest": ends[1].strip(), "latest": ends[2].strip()} if ends else None


def take_columns(table: "Table") -> None:
    for role, names in _COLUMNS.items():
        table.take(role, names)


def of_rows(table: "Table", rows: list[int]) -> list[dict[str, Any]]:
    columns = {role: name for name, role in table.used.items() if role in _COLUMNS}
    stays: list[dict[str, Any]] = [{"windows": []} for _ in range(len(table))]
    for role, column in columns.items():
        cells = table.columns[column].tolist()
        amounts = table.numbers(column, optional=True) if role in ("seconds", "minutes") else None
        for row in filter(cells.__getitem__, rows):
            stay, cell = stays[row], cells[row]
            if amounts is not None:
                stay["duration_seconds"] = amounts[row] * (60 if role == "minutes" else 1)
            elif role == "duration":
                if not re.fullmatch(_TIME, cell):
                    cause = "has no unit; write 0:05, or call the column minutes or seconds"
                    raise table.fault(row, column, cause)
                parts = zip(cell.split(":"), (3600, 60, 1), strict=False)
                stay["duration_seconds"] = sum(int(part) * size for part, size in parts)
            elif role == "opening_hours":
                stay[role] = cell
            elif role == "window":
                listed = [_window(part.strip()) for part in re.split("[;,]", cell)]
                if not all(listed):
                    raise table.fault(row, column, "is not like 09:00-12:00")
                stay["windows"] = listed
            else:
                stay.setdefault("own", {})[role] = cell
    for stay in stays:
        stay["windows"] += [stay.pop("own")] if "own" in stay else []
    return [stays[row] for row in rows]
