"""A sheet of an .xlsx workbook. It is laid out as delimited text is, so one reader does both."""

import csv
import dataclasses
import datetime
import io
import itertools
import re
import unicodedata
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from byway.errors import FileError, quoted
from byway.importers.files import refusing_damage
from byway.importers.options import ImportOptions
from byway.importers.tables.delimited import parse_table
from byway.importers.tables.layout import MAX_LINES_ABOVE_HEADER
from byway.importers.tables.table import Table, TableKind

_MAX_ROWS = 1_048_576
_MAX_CELLS = 50_000_000
# A sheet counts days, so 24:00 is the same number as its calendar's first midnight.
_FIRST_DAYS = datetime.timedelta(days=7)


def read_workbook(path: Path, kind: TableKind, options: ImportOptions) -> Table:
    import openpyxl  # slow to load

    mark = options.decimal or "."
    quietly = warnings.catch_warnings(action="ignore")
    # openpyxl lets through whatever a damaged part causes.
    with refusing_damage(path, Exception), path.open("rb") as file, quietly:
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        text = _tab_separated(_choose(book.worksheets, path, kind, options), mark, path)
    reading = dataclasses.replace(options, decimal=mark)
    whole = unicodedata.normalize("NFC", text).encode(errors="replace")
    return parse_table(str(path), whole, kind, reading, is_sheet=True)


def _choose(sheets: list[Any], path: Path, kind: TableKind, options: ImportOptions) -> Any:
    """The one that is named; or the first that is visible and has the best header."""

    def score(sheet: Any) -> tuple[bool, bool, int]:
        head = itertools.islice(_rows(sheet), MAX_LINES_ABOVE_HEADER)
        values = ([cell["value"] for cell in row] for row in head)
        known = (sum(isinstance(v, str) and kind.knows(v) for v in row) for row in values)
        header = min(max(known, default=-1), 2)
        return sheet.title == options.layer, sheet.sheet_state == "visible", header

    chosen = max(sheets, key=score)
    titles = ", ".join(quoted(sheet.title) for sheet in sheets[:50])
    if sheets[1:] and options.layer not in ("", chosen.title):
        raise FileError(f"{path}: it has no sheet {quoted(options.layer)}, only {titles}")
    if sheets[1:] and not options.layer:
        options.note(
            f"{path}: of the sheets {titles}, {quoted(chosen.title)} is read (see --sheet)"
        )
    return chosen


def _rows(sheet: Any) -> Iterator[list[dict[str, Any]]]:
    """The cells that have a value."""
    sheet.reset_dimensions()  # some programs write wrong ones
    # openpyxl would pad each row up to its last styled cell, which may be in column 16,384.
    sheet._get_row = lambda cells, *bounds: cells
    for row in sheet.iter_rows():
        yield [cell for cell in row if cell["value"] is not None]


def _tab_separated(sheet: Any, mark: str, path: Path) -> str:
    rows, width = [], 0
    for row in _rows(sheet):
        rows.append({cell["column"]: text for cell in row if (text := _text(sheet, cell, mark))})
        width = max([width, *rows[-1]])
        if width * len(rows) > _MAX_CELLS or len(rows) > _MAX_ROWS:
            limits = f"{_MAX_ROWS:,} rows or {_MAX_CELLS:,} cells"
            raise FileError(f"{path}: the sheet spans over {limits}; save it as CSV")
    if not width:
        raise FileError(f"{path}: the sheet {quoted(sheet.title)} is empty")
    writer = csv.writer(whole := io.StringIO(), delimiter="\t", lineterminator="\n")
    writer.writerows(map(row.get, range(1, width + 1)) for row in rows)
    return whole.getvalue()


def _text(sheet: Any, cell: dict[str, Any], mark: str) -> str:
    value = cell["value"]
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value).replace(".", mark)
    if isinstance(value, datetime.datetime):
        return _date_and_time(sheet, cell)
    if isinstance(value, datetime.timedelta) and value.days > 0:
        return _hours(value)
    # The format spells control characters so.
    text = re.sub("_x(00[0-1][0-9A-F])_", lambda code: chr(int(code[1], 16)), str(value))
    return text.replace("\r", "").replace("\0", "")


def _date_and_time(sheet: Any, cell: dict[str, Any]) -> str:
    """Only the cell's format tells a date from its midnight, and from a time such as 24:00."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.styles.numbers import STRIP_RE
    from openpyxl.utils.datetime import to_excel

    value: datetime.datetime = cell["value"]
    shown = {*STRIP_RE.sub("", ReadOnlyCell(sheet, **cell).number_format).lower()}
    if not shown & {"h", "s"}:
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if not shown & {"d", "y"} and value - sheet.parent.epoch < _FIRST_DAYS:
        days = to_excel(value, sheet.parent.epoch)
        return _hours(datetime.timedelta(seconds=round(86_400 * days, 3)))
    return value.isoformat(" ")


def _hours(span: datetime.timedelta) -> str:
    """Such as 24:00:00, which Python would write as 1 day, 0:00:00."""
    hours, rest = divmod(span, datetime.timedelta(hours=1))
    return f"{hours}{str(rest)[1:]}"
