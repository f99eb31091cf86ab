"""A sheet of an .xlsx workbook. It is laid out as delimited text is, so one reader does both."""

import csv
import dataclasses
import datetime
import io
import itertools
import re
import unicodedata
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from byway.errors import FileError, quoted
from byway.importers.errors import damaged
from byway.importers.options import ImportOptions
from byway.importers.tables.delimited import MOST_LINES_ABOVE_HEADER, parse_table
from byway.importers.tables.table import Table, TableKind

_MOST_ROWS = 1_048_576
_MOST_CELLS = 50_000_000


def read_workbook(path: Path, kind: TableKind, options: ImportOptions) -> Table:
    import openpyxl  # slow to load

    mark = options.decimal or "."
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheet = _choose(book.worksheets, path, kind, options)
            rows = _texts(sheet.iter_rows(values_only=True), mark, path)
    except FileError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        raise damaged(path, error) from None
    width = max(map(len, rows), default=0)
    if width * len(rows) > _MOST_CELLS:
        raise FileError(f"{path}: the sheet spans over {_MOST_CELLS:,} cells; save it as CSV")
    if not width:
        raise FileError(f"{path}: the sheet {quoted(sheet.title)} is empty")
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) for row in rows)
    reading = dataclasses.replace(options, decimal=mark)
    whole = memoryview(unicodedata.normalize("NFC", text.getvalue()).encode(errors="replace"))
    return parse_table(str(path), whole, kind, reading, is_sheet=True)


def _choose(sheets: list[Any], path: Path, kind: TableKind, options: ImportOptions) -> Any:
    """The one that is named; or the first that is visible and has the best header."""

    def score(sheet: Any) -> tuple[bool, bool, int]:
        sheet.reset_dimensions()  # some programs write wrong ones
        head = itertools.islice(sheet.iter_rows(values_only=True), MOST_LINES_ABOVE_HEADER)
        known = (sum(isinstance(c, str) and kind.knows(c) for c in row) for row in head)
        return (
            sheet.title == options.layer,
            sheet.sheet_state == "visible",
            min(max(known, default=-1), 2),
        )

    chosen = max(sheets, key=score)
    titles = ", ".join(quoted(sheet.title) for sheet in sheets[:50])
    if sheets[1:] and options.layer not in ("", chosen.title):
        raise FileError(f"{path}: it has no sheet {quoted(options.layer)}, only {titles}")
    if sheets[1:] and not options.layer:
        options.note(
            f"{path}: of the sheets {titles}, {quoted(chosen.title)} is read (see --sheet)"
        )
    return chosen


def _texts(rows: Iterable[tuple[Any, ...]], mark: str, path: Path) -> list[list[str]]:
    texts: list[list[str]] = []
    count = 0
    for row in rows:
        count += len(row)
        if count > _MOST_CELLS or len(texts) == _MOST_ROWS:
            raise FileError(f"{path}: the sheet spans too many rows or cells; save it as CSV")
        texts.append(cells := [_text(value, mark) for value in row])
        while cells and not cells[-1]:
            cells.pop()
    return texts


def _text(value: object, mark: str) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value).replace(".", mark)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    # The format spells control characters so.
    text = re.sub("_x(00[0-1][0-9A-F])_", lambda code: chr(int(code[1], 16)), str(value))
    return "" if value is None else text.replace("\r", "").replace("\0", "")
