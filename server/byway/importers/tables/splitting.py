"""Splits the text below a header into columns, with `pyarrow.csv`, and finds the rows of data."""

import contextlib
import functools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from byway.errors import FileError
from byway.importers.tables.column import Column, ParsedColumn, text_array, to_arrow, to_numpy
from byway.importers.tables.layout import Layout, split_line, without_padding
from byway.importers.tables.table import Table

_MIN_BYTES_FOR_THREADS = 8 << 20
_MAX_ROW_BYTES = 64 << 20
# Short rows are filled up, so under a very wide header a small file could fill any memory.
_MAX_EMPTY_CELLS = 100_000_000


def split_rows(text: bytes, layout: Layout) -> Table:
    """The columns are called 0, 1 and so on."""
    separator, titles = layout.separator, layout.titles or []
    has_quotes = text.find(b'"', layout.start) >= 0
    if separator == " ":
        text, layout = without_padding(text, layout)
    columns, widths = _read(text, layout, has_quotes)
    # Arrow takes a quote after a space for part of the text.
    is_suspect = has_quotes and (
        (widths != layout.usual_width).any() or any(_contains(cells, b'"') for cells in columns)
    )
    if is_suspect and b' "' in text:
        text, layout = without_padding(text, layout)
        columns, widths = _read(text, layout, has_quotes)
    lines = np.arange(layout.skipped + 1, layout.skipped + 1 + len(widths))
    if has_quotes and not layout.is_sheet:
        lines += _lines_within_cells(text, layout, columns, widths)
    numbered = {str(index): Column(cells) for index, cells in enumerate(columns[: layout.width])}
    unit, shown = ("row", ",") if layout.is_sheet else ("line", separator)
    table = Table(layout.name, numbered, lines, unit=unit, separator=shown)
    if any(cells.type == pa.float64() for cells in columns):
        as_text = functools.cache(lambda: _read(text, layout._replace(decimals=()), has_quotes)[0])
        for name in layout.decimals:
            split = functools.partial(lambda index: as_text()[index], int(name))
            numbered[name] = ParsedColumn(numbered[name], layout.usual_mark, split)
        return table  # since each row has its numbers, none is blank, short or a header

    first_lengths = Column(columns[0]).stripped_lengths()
    is_data = ~_rows_that_equal(columns, [""] * len(columns), first_lengths)
    if titles:  # files that were joined repeat their header
        is_data &= ~_rows_that_equal(columns, titles, first_lengths)
    # Under a header, a full row is data even if its first cell begins with #.
    if (is_odd := widths != len(titles)).any():
        first = pc.ascii_trim_whitespace(columns[0])
        is_comment = pc.or_(pc.starts_with(first, "#"), pc.starts_with(first, "%"))
        is_data &= ~(is_odd & to_numpy(is_comment))

    # Empty cells may be missing at the end of a row, or be there in excess.
    width = layout.width
    has_excess = np.zeros(len(widths), dtype=bool)
    for cells in columns[width:]:
        has_excess |= Column(cells).stripped_lengths() > 0
    is_cut = np.zeros(len(widths), dtype=bool)
    is_cut[-1] = not text.endswith(b"\n")
    is_short = (widths < width) & (is_cut | (separator == " " or not titles))
    hint = " (a decimal comma needs quotes)" if separator == "," else ""
    for row in np.flatnonzero(is_data & (has_excess | is_short)).tolist():
        counts = f"has {widths[row]} cells where {width} are expected"
        cause = f"cut off: the last line {counts}" if is_cut[row] else f"it {counts}"
        table.misfits[int(lines[row])] = f"it {counts}{hint}" if has_excess[row] else cause
    return table.rows(is_data)


def _read(text: bytes, layout: Layout, has_quotes: bool) -> tuple[list[Any], NDArray[np.int32]]:
    """At least as many columns as the table has, and how many cells each row was written with."""
    width = max(layout.width, layout.usual_width)
    if width > 100 and width * text.count(b"\n") > len(text) + _MAX_EMPTY_CELLS:
        raise FileError(f"{layout.name}: its rows lack over {_MAX_EMPTY_CELLS:,} cells")
    body = pa.py_buffer(memoryview(text)[layout.start :] or b"\n")
    names, mark = [*map(str, range(layout.usual_width))], layout.usual_mark
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    def parse(decimals: Sequence[str], handler: Any = None, **reading: object) -> list[Any]:
        types = {name: pa.float64() if name in decimals else pa.string() for name in names}
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(column_names=names, **reading),
            pyarrow.csv.ParseOptions(
                delimiter=layout.separator,
                quote_char=has_quotes and '"',
                newlines_in_values=has_quotes,
                ignore_empty_lines=False,
                invalid_row_handler=handler,
            ),
            pyarrow.csv.ConvertOptions(
                check_utf8=False, column_types=types, null_values=[], decimal_point=mark
            ),
        )
        return [*table.columns]

    columns = None
    # With several threads, Arrow cannot tell the number of a row that has another length.
    if len(body) > _MIN_BYTES_FOR_THREADS:
        # Parsing numbers in the same pass is quickest, but fails if any cell is no number.
        for decimals in [layout.decimals, ()] if layout.decimals else [()]:
            with contextlib.suppress(pa.ArrowInvalid):
                columns = columns or parse(decimals)
    try:
        columns = columns or parse((), set_aside, use_threads=False, block_size=_MAX_ROW_BYTES)
    except pa.ArrowInvalid:
        cause = f"a row is over {_MAX_ROW_BYTES >> 20} MiB long, or a quote is never closed"
        raise FileError(f"{layout.name}: {cause}") from None

    count = len(columns[0])
    widths = np.full(count + len(odd), layout.usual_width, np.int32)
    if missing := width + bool(odd) - len(columns):
        columns += [pa.chunked_array([text_array([""] * count)])] * missing
    if not odd:
        return columns, widths
    # Arrow has set aside the rows of another length. One more column takes all their excess.
    rows = [split_line(row, layout.separator, strip=False) for row in odd.values()]
    widths[[*odd]] = [*map(len, rows)]
    order = to_arrow(
        np.insert(np.arange(count), [*odd] - np.arange(len(odd)), np.arange(count, len(widths)))
    )
    for index, cells in enumerate(columns):
        end = index + 1 if index < width else None
        added = text_array("".join(row[index:end]) for row in rows)
        columns[index] = pa.chunked_array([*cells.cast(added.type).chunks, added]).take(order)
    return columns, widths


def _lines_within_cells(
    text: bytes, layout: Layout, columns: list[Any], widths: NDArray[np.int32]
) -> NDArray[np.int64]:
    """For each row, how many line breaks lie within the cells of the rows before it."""
    breaks = np.zeros(len(widths), np.int64)
    for cells in columns:
        if _contains(cells, b"\n"):
            breaks += to_numpy(pc.count_substring(cells, "\n"))
    if not breaks.any():
        return breaks
    before = np.cumsum(breaks) - breaks
    # A cell of several lines may really be the rows between two stray quotes.
    bare = re.compile(re.escape(layout.separator) + "(?! )")
    is_unbalanced = text.count(b'"', layout.start) % 2
    spanning = zip(*(Column(cells).rows(breaks > 0).tolist() for cells in columns), strict=True)
    for row, cells in zip(np.flatnonzero(breaks).tolist(), spanning, strict=True):
        inner = (line for cell in cells for line in cell.split("\n")[1:])
        if is_unbalanced or any(len(bare.findall(line)) >= widths[row] - 1 > 0 for line in inner):
            line = layout.skipped + 1 + row + before[row]
            raise FileError(f"{layout.name}, line {line}: a quote is never closed")
    return before


def _contains(cells: Any, letter: bytes) -> bool:
    return any(letter in bytes(text or b"") for one in cells.chunks for text in one.buffers()[2:])


def _rows_that_equal(
    columns: list[Any], wanted: list[str], first_lengths: NDArray[np.int32]
) -> NDArray[np.bool_]:
    """Which rows begin with these cells, in any letter case. Each column narrows them down."""
    is_equal = first_lengths == len(wanted[0].encode())
    for column, text in zip(columns, wanted, strict=False):
        if not is_equal.any():
            break
        cells = pc.utf8_lower(pc.ascii_trim_whitespace(column.filter(to_arrow(is_equal))))
        is_equal[is_equal.copy()] = to_numpy(pc.is_in(cells, text_array([text.lower()])))
    return np.asarray(is_equal)
