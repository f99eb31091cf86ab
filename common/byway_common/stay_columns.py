"""How long stops last and when they may begin, from the columns of a table or a data frame."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

from byway_common.headers import COLUMNS, GAPS

TIME = r"\d\d?:\d\d(?::\d\d)?"
_SECONDS = {"seconds": 1, "minutes": 60}
# Such a column may as well hold a place, so its cells decide.
_VAGUE_TITLES = {
    "earliest": ("from", "start", "after", "von", "ab", "window from", "time from", "window_from"),
    "latest": ("to", "until", "end", "before", "by", "bis", "window to", "time to", "window_to"),
}


class Cells(Protocol):
    """A table whose columns are taken for roles."""

    def __len__(self) -> int: ...
    def unused(self) -> list[str]: ...
    def take(self, role: str, names: Iterable[str]) -> str | None: ...
    def title(self, column: str) -> str: ...
    def cell(self, row: int, column: str) -> str: ...
    def numbers(self, column: str, *, optional: bool = False) -> Any: ...
    def fault(self, row: int, column: str, cause: str) -> Exception: ...
    def error(self, cause: str) -> Exception: ...


def take_stay_columns(table: Cells, prefix: str = "") -> dict[str, str]:
    """The column of each role. With a prefix, such as pickup, those that begin with it."""
    found = {}
    for role, names in COLUMNS["visits"].items():
        spelled = [prefix + gap + name for name in names for gap in GAPS] if prefix else names
        if column := table.take(f"{prefix}_{role}" if prefix else role, spelled):
            found[role] = column
    return found


def take_vague_times(table: Cells, roles: Mapping[str, str]) -> dict[str, str]:
    """Columns such as `from` and `to`, if they hold times. `roles` renames earliest and latest."""

    def holds_times(column: str) -> bool:
        cells = [cell for row in range(len(table)) if (cell := table.cell(row, column))]
        return bool(cells) and all(re.search(TIME, cell) for cell in cells)

    found = {}
    for usual, role in roles.items():
        titles = (title for title in _VAGUE_TITLES[usual] if title in table.unused())
        if column := table.take(role, filter(holds_times, titles)):
            found[role] = column
    return found


def read_window(text: str) -> dict[str, str] | None:
    ends = re.fullmatch(r"(?>(.*)\.\.)(.*)", text) or re.fullmatch(
        rf"({TIME}) ?[-\u2013] ?({TIME})", text
    )
    return {"earliest": ends[1].strip(), "latest": ends[2].strip()} if ends else None


def read_windows(table: Cells, row: int, column: str) -> list[dict[str, str]]:
    parts = re.split("[;,]", table.cell(row, column))
    if len(windows := [*filter(None, map(read_window, map(str.strip, parts)))]) < len(parts):
        raise table.fault(row, column, "is not like 09:00-12:00")
    return windows


def read_stays(
    table: Cells, columns: Mapping[str, str], rows: Sequence[int]
) -> list[dict[str, Any]]:
    """For each row, the fields of a `Stay`."""
    stays: dict[int, dict[str, Any]] = {row: {"windows": []} for row in rows}
    own_windows: dict[int, dict[str, str]] = {}
    for role, column in columns.items():
        amounts = table.numbers(column, optional=True) if role in _SECONDS else None
        for row in rows:
            if not (cell := table.cell(row, column)):
                continue
            if amounts is not None:
                if not math.isnan(amounts[row]):
                    stays[row]["duration_seconds"] = amounts[row] * _SECONDS[role]
            elif role == "duration":
                stays[row]["duration_seconds"] = _duration(table, row, column)
            elif role == "window":
                stays[row]["windows"] = read_windows(table, row, column)
            elif role == "opening_hours":
                stays[row][role] = cell
            else:
                own_windows.setdefault(row, {})[role] = cell
    for row, window in own_windows.items():
        stays[row]["windows"].append(window)
    return [*stays.values()]


def _duration(table: Cells, row: int, column: str) -> int:
    if not re.fullmatch(TIME, cell := table.cell(row, column)):
        cause = "has no unit; write 0:05, or call the column minutes or seconds"
        raise table.fault(row, column, cause)
    return sum(int(part) * size for part, size in zip(cell.split(":"), (3600, 60, 1), strict=False))
