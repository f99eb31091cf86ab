"""The times of a trace's fixes, in seconds. One that is missing is NaN."""

import contextlib
import math
import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime

import numpy as np

from byway.errors import FileError, quoted
from byway.importers.network import Reals
from byway.importers.options import ImportOptions
from byway.importers.tables.spelling import NO_VALUE, NUMERIC
from byway.importers.tables.table import Table

_DATES = ("%d.%m.%Y", "%Y/%m/%d", "%Y-%m-%d", "%d %b %Y")
_SLASHED_DATES = ("%d/%m/%Y", "%m/%d/%Y")
_CLOCKS = ("%H:%M:%S", "%H:%M:%S.%f", "%H:%M", "%I:%M:%S %p", "%I:%M %p")
_NUMBER = re.compile(r"(\d+['\u2019\s](?=\d{3}\b))*" + NUMERIC.pattern)
# A time of day, or one since the start as Python and pandas write it: 1 day, 0:00:15.
_ELAPSED = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,5}):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)")
_END_OF_DAY = re.compile(r"(?<=[T ])24(?=:00(?::00(?:\.0+)?)?(?:$|[Z+-]))")

_YEARS_2000_TO_2099 = 946_684_800, 4_102_444_800
_TICKS_IN_A_SECOND = 1e3, 1e6, 1e9
_SPREADSHEETS_1970 = 25_569
_MIN_SECONDS_BETWEEN_FIXES = 0.004


def times_of_column(table: Table, column: str, options: ImportOptions) -> Reals:
    cells, source = table.columns[column].tolist(), f"{table.name}, column {column}"
    if all(_NUMBER.fullmatch(cell) or cell.lower() in NO_VALUE for cell in cells):
        return _in_seconds(table.numbers(column, optional=True), source, options)
    return _read(cells, lambda row, cause: table.fault(row, column, cause))


def times_of_values(values: Sequence[object], source: str, options: ImportOptions) -> Reals:
    texts = [str(value).strip() for value in values]
    times = _read(texts, lambda fix, cause: FileError(f"{source}: {quoted(texts[fix])} {cause}"))
    return _in_seconds(times, source, options)


def _read(texts: list[str], fault: Callable[[int, str], FileError]) -> Reals:
    """In 03/04/2026 the day may come first or second, which matters only if the date changes."""
    readings, furthest = [], 0
    for slashed in _SLASHED_DATES if any("/" in text for text in texts) else _SLASHED_DATES[:1]:
        forms = [f"{date} {clock}" for date in (slashed, *_DATES) for clock in _CLOCKS]
        forms.append("%I:%M:%S %p")
        times: list[float] = []
        try:
            times.extend(_seconds(text, forms) for text in texts)
            readings.append(np.array(times))
        except ValueError:
            furthest = max(furthest, len(times))
    if not readings:
        raise fault(furthest, "is neither seconds nor an ISO time")
    given = np.flatnonzero(np.isfinite(readings[0]))
    shifts = readings[-1][given] - readings[0][given]
    for fix in given[np.abs(shifts - shifts[:1]) > 1].tolist():
        raise fault(fix, "may have its day or its month first; write dates as 2026-03-14")
    return readings[0]


def _seconds(text: str, forms: list[str]) -> float:
    if text.lower() in NO_VALUE or text == "NaT":
        return math.nan
    with contextlib.suppress(ValueError):
        return float(text)
    if elapsed := _ELAPSED.fullmatch(text):
        days, hours, minutes, seconds = (float(n.replace(",", ".")) for n in elapsed.groups("0"))
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    text, later_days = _END_OF_DAY.subn("00", text)
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = _in_any_form(text.replace(", ", " ").replace(",", "."), forms)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() + 86_400 * later_days


def _in_any_form(text: str, forms: list[str]) -> datetime:
    """The form that fits is moved to the front, as the next fix will have it too."""
    for index, form in enumerate(forms):
        with contextlib.suppress(ValueError):
            moment = datetime.strptime(text, form)
            forms.insert(0, forms.pop(index))
            return moment
    raise ValueError(text)


def _in_seconds(numbers: Reals, source: str, options: ImportOptions) -> Reals:
    """Numbers are seconds, unless they are dates of this century in another usual unit."""
    for ticks in _TICKS_IN_A_SECOND:
        if _are_dates(seconds := numbers / ticks):
            return seconds
    steps = np.abs(np.diff(numbers))
    steps = steps[steps > 0]
    are_too_close = len(steps) and np.median(steps) < _MIN_SECONDS_BETWEEN_FIXES
    if are_too_close and _are_dates(seconds := (numbers - _SPREADSHEETS_1970) * 86_400):
        options.note(f"{source}: it counts days, as a spreadsheet's dates do")
        return np.round(seconds, 3)
    return numbers


def _are_dates(seconds: Reals) -> bool:
    given, (first, last) = seconds[~np.isnan(seconds)], _YEARS_2000_TO_2099
    return bool(len(given) and first <= given.min() and given.max() < last)
