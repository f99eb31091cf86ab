"""The times of a trace's fixes, in seconds. One that is missing is NaN."""

import contextlib
import math
import re
from datetime import UTC, datetime

import numpy as np

from byway.errors import FileError, quoted
from byway.importers.network import Reals
from byway.importers.options import ImportOptions
from byway.importers.tables.spelling import NO_VALUE, NUMERIC
from byway.importers.tables.table import Table

# 03/04/2026 is left out: its day may come first or second.
_DATES = (
    re.compile(r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4}),? (?P<time>.+)"),
    re.compile(r"(?P<year>\d{4})/(?P<month>\d\d?)/(?P<day>\d\d?) (?P<time>.+)"),
)
# A spreadsheet's dates count days; these are the years 2000 to 2099.
_FIRST_DAY, _LAST_DAY, _DAY_OF_1970 = 36_526, 73_051, 25_569
_LEAST_SECONDS_BETWEEN_FIXES = 0.004


def read_time(value: object, where: str) -> float:
    text = str(value).strip()
    if text.lower() in NO_VALUE:
        return math.nan
    with contextlib.suppress(ValueError):
        return float(text)
    try:
        moment = datetime.fromisoformat(_as_iso(text))
    except ValueError:
        raise FileError(f"{where}: {quoted(text)} is neither seconds nor an ISO time") from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _as_iso(text: str) -> str:
    for form in _DATES:
        if date := form.fullmatch(text):
            return "{year}-{month:0>2}-{day:0>2}T{time}".format(**date.groupdict())
    return text


def read_times(table: Table, column: str, options: ImportOptions) -> Reals:
    cells = table.columns[column].tolist()
    if not all(NUMERIC.fullmatch(cell) or cell.lower() in NO_VALUE for cell in cells):
        return np.array([read_time(cell, table.where(row)) for row, cell in enumerate(cells)])
    numbers = table.numbers(column, optional=True)
    if not _are_days(numbers):
        return numbers
    options.note(f"{table.name}: {column} counts days, as a spreadsheet's dates do")
    return np.round((numbers - _DAY_OF_1970) * 86_400, 3)


def _are_days(numbers: Reals) -> bool:
    """As seconds they would be closer together than any receiver's fixes."""
    if ((numbers < _FIRST_DAY) | (numbers >= _LAST_DAY)).any():
        return False
    steps = np.abs(np.diff(numbers))
    steps = steps[steps > 0]
    return bool(len(steps) and np.median(steps) < _LEAST_SECONDS_BETWEEN_FIXES)
