"""How long stops last and when they may begin, from flags or from a table's columns."""

import math
import re
from typing import TYPE_CHECKING, Any

from typer import BadParameter

from byway_cli.flags.words import number
from byway_common.headers import COLUMNS

if TYPE_CHECKING:
    from byway.importers.tables.table import Table

_COLUMNS = COLUMNS["visits"]
_SECONDS = {"seconds": 1, "minutes": 60}
# Titles that may also be those of a truth or an amount.
_VAGUE_TITLES = {"open", "close", "hours"}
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
    ends = re.fullmatch(r"(?>(.*)\.\.)(.*)", text) or re.fullmatch(
        rf"({_TIME}) ?[-\u2013] ?({_TIME})", text
    )
    return {"earliest": ends[1].strip(), "latest": ends[2].strip()} if ends else None


def take_columns(table: "Table") -> None:
    for role, names in _COLUMNS.items():
        table.take(role, names)


def refuse_windows(table: "Table") -> None:
    """For a tour without a clock, which would break them unseen."""
    for role in ("earliest", "latest", "window", "opening_hours"):
        if column := table.take(role, _COLUMNS[role]):
            is_given = table.is_given(column)
            if column in _VAGUE_TITLES:
                is_given &= [bool(re.search(_TIME, cell)) for cell in table[column].tolist()]
            cause = (
                "needs --depart-at or --arrive-by; to plan without such times, rename the column"
            )
            table.refuse(column, is_given, cause)
            del table.used[column]


def of_rows(table: "Table", rows: list[int]) -> list[dict[str, Any]]:
    stays: dict[int, dict[str, Any]] = {row: {"windows": []} for row in rows}
    own_windows: dict[int, dict[str, str]] = {}
    for role, column in table.taken().items():
        if role not in _COLUMNS:
            continue
        cells = table.columns[column].tolist()
        amounts = table.numbers(column, optional=True) if role in _SECONDS else None
        for row in filter(cells.__getitem__, rows):
            if amounts is not None:
                if not math.isnan(amounts[row]):
                    stays[row]["duration_seconds"] = amounts[row] * _SECONDS[role]
            elif role == "duration":
                stays[row]["duration_seconds"] = _duration(table, row, column)
            elif role == "window":
                stays[row]["windows"] = _windows(table, row, column)
            elif role == "opening_hours":
                stays[row][role] = cells[row]
            else:
                own_windows.setdefault(row, {})[role] = cells[row]
    for row, window in own_windows.items():
        stays[row]["windows"].append(window)
    return [*stays.values()]


def _duration(table: "Table", row: int, column: str) -> int:
    if not re.fullmatch(_TIME, cell := table.cell(row, column)):
        cause = "has no unit; write 0:05, or call the column minutes or seconds"
        raise table.fault(row, column, cause)
    return sum(int(part) * size for part, size in zip(cell.split(":"), (3600, 60, 1), strict=False))


def _windows(table: "Table", row: int, column: str) -> list[dict[str, str] | None]:
    windows = [_window(part.strip()) for part in re.split("[;,]", table.cell(row, column))]
    if not all(windows):
        raise table.fault(row, column, "is not like 09:00-12:00")
    return windows
