"""How long stops last and when they may begin, from flags or from a table's columns."""

import re
from typing import TYPE_CHECKING, Any

from typer import BadParameter

from byway_cli.flags.words import number
from byway_common.headers import COLUMNS
from byway_common.stay_columns import TIME, read_stays, read_window, take_stay_columns

if TYPE_CHECKING:
    from byway.importers.tables.table import Table

_COLUMNS = COLUMNS["visits"]
# Titles that may also be those of a truth or an amount.
_VAGUE_TITLES = {"open", "close", "hours"}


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
            elif window := read_window(value):
                stop.setdefault("windows", []).append(window)
            else:
                raise BadParameter(f"{value!r} is not EARLIEST..LATEST", param_hint=flag)


def take_columns(table: "Table") -> None:
    take_stay_columns(table)


def refuse_windows(table: "Table") -> None:
    """For a tour without a clock, which would break them unseen."""
    for role in ("earliest", "latest", "window", "opening_hours"):
        if column := table.take(role, _COLUMNS[role]):
            is_given = table.is_given(column)
            if column in _VAGUE_TITLES:
                is_given &= [bool(re.search(TIME, cell)) for cell in table[column].tolist()]
            cause = (
                "needs --depart-at or --arrive-by; to plan without such times, rename the column"
            )
            table.refuse(column, is_given, cause)
            del table.used[column]


def of_rows(table: "Table", rows: list[int]) -> list[dict[str, Any]]:
    columns = {role: column for role, column in table.taken().items() if role in _COLUMNS}
    return read_stays(table, columns, rows)
