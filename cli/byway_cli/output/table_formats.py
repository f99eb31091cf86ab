"""Writes a table as CSV, a workbook or Parquet. No text becomes a spreadsheet's formula."""

import codecs
import csv
import functools
import io
import itertools
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO, TypeAlias

from byway.errors import FileError

Columns: TypeAlias = Sequence[Sequence[Any]]
"""Some rows of a table, by column. NaN is an empty cell."""

_FORMULA = re.compile(r"\s*[-+=@]|[\t\r\n]")
_NUMBER = re.compile(r"[-+]?([0-9]++[.,]?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LETTERS = 1_048_576, 16_384, 32_767


@dataclass(frozen=True)
class Style:
    separator: str = ","
    decimal: str = "."
    encoding: str = "utf-8"


@dataclass(frozen=True)
class OutputTable:
    header: Sequence[str]
    row_count: int
    blocks: Iterable[Columns]
    style: Style = Style()
    title: str = "Byway"
    more_sheets: Sequence["OutputTable"] = ()
    """Only a workbook has room for them."""
    widths: Sequence[float] = ()
    """Of the columns of a sheet that is meant for print, in letters."""


def _csv(file: BinaryIO, table: OutputTable, name: str, separator: str = "") -> None:
    style = table.style

    def cell(value: object) -> object:
        if isinstance(value, float):
            if value.is_integer():
                return int(value)
            return "" if value != value else repr(value).replace(".", style.decimal)
        if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
            return "'" + value
        return value

    encode = codecs.getincrementalencoder(style.encoding)().encode
    header = [table.header]
    for columns in table.blocks:  # nothing is written until the first block has come
        text = io.StringIO()
        rows = (map(cell, row) for row in (*header, *zip(*columns, strict=True)))
        csv.writer(text, delimiter=separator or style.separator).writerows(rows)
        file.write(encode(text.getvalue()))
        header = []


def _workbook(file: BinaryIO, table: OutputTable, name: str) -> None:
    import openpyxl

    if table.row_count >= _SHEET_ROWS or len(table.header) > _SHEET_COLUMNS:
        most = f"{_SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns"
        raise FileError(f"{name}: a sheet holds {most}; write CSV or Parquet")
    book = openpyxl.Workbook(write_only=True)
    try:
        for one in (table, *table.more_sheets):
            _fill_sheet(book.create_sheet(_sheet_title(one.title, book.sheetnames)), one, name)
    finally:
        book.save(file)  # which alone removes openpyxl's scratch files


def _sheet_title(wanted: str, taken: Sequence[str]) -> str:
    """Excel allows 31 letters, bans some, and tells no letter cases apart."""
    plain = re.sub(r"[][\\/*?:\0-\x1f\ufffe\uffff]", " ", wanted)[:25].strip("' ") or "Sheet"
    titles = (f"{plain} ({number})" if number > 1 else plain for number in itertools.count(1))
    return next(t for t in titles if t.casefold() not in ("history", *map(str.casefold, taken)))


def _fill_sheet(sheet: Any, table: OutputTable, name: str) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    for index, width in enumerate(table.widths, 1):
        sheet.column_dimensions[get_column_letter(index)].width = width
    if table.widths:
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True

    def cell(value: object) -> object:
        if isinstance(value, float) and not math.isinf(value):
            return None if value != value else value
        if isinstance(value, int) and abs(value) < 10**15:  # a sheet would round longer ids
            return value
        # The format spells control characters as _x001B_.
        odd = r"[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"
        text = re.sub(odd, lambda found: f"_x{ord(found[0]):04X}_", str(value))
        if len(text) > _CELL_LETTERS:
            raise FileError(f"{name}: a cell holds {_CELL_LETTERS:,} letters; write CSV")
        written = WriteOnlyCell(sheet, text)
        written.data_type = "s"
        written.quotePrefix = bool(_FORMULA.match(text))  # so that editing it keeps it text
        return written if text else None

    sheet.append(list(map(cell, table.header)))
    for columns in table.blocks:
        for row in zip(*columns, strict=True):
            sheet.append(list(map(cell, row)))


def _parquet(file: BinaryIO, table: OutputTable, name: str) -> None:
    import pyarrow.parquet  # slow to load

    if len({*table.header}) < len(table.header):
        raise FileError(f"{name}: two columns would have the same name; use --long")
    writer = None
    for columns in table.blocks:
        if table.row_count and not columns[0]:  # its columns would have no types
            continue
        block = pyarrow.table(list(columns), names=table.header)
        writer = writer or pyarrow.parquet.ParquetWriter(file, block.schema)
        writer.write_table(block)
    if writer:
        writer.close()


TABLE_WRITERS: dict[str, Callable[[BinaryIO, OutputTable, str], None]] = {
    "csv": _csv,
    "tsv": functools.partial(_csv, separator="\t"),
    "xlsx": _workbook,
    "parquet": _parquet,
}
"""Each also takes what its messages call the file."""


def as_numbers(cells: list[str], mark: str) -> Sequence[Any]:
    """For a format with types: a column whose cells all read back from numbers as written."""
    number = re.compile(rf"-?(0|[1-9]\d{{0,13}})([{mark}]\d+)?|")
    if not all(len(cell) <= 20 and number.fullmatch(cell) for cell in cells):
        return cells
    if all(cells) and not any(mark in cell for cell in cells):
        return [*map(int, cells)]
    return [float(cell.replace(mark, ".") or "nan") for cell in cells]
