"""Delimited text as people save it: finds the separator and the header, and splits the rows."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway._native import Cells
from byway.errors import FileError, quoted
from byway.importers.files import read_utf8
from byway.importers.options import ImportOptions, column_name
from byway.importers.tables.column import Column, SplitColumn
from byway.importers.tables.spelling import NUMERIC
from byway.importers.tables.table import Table, TableKind

MAX_LINES_ABOVE_HEADER = 100

_SEPARATORS = ",;\t| "
_MAX_HEAD_BYTES = 1 << 20
_MAX_LINES_IN_CELL = 1000
_QUOTED_CELL = re.compile(r'(?<![^,;\t|\n])"(?:[^"\n]|"")*(?:\n(?:[^"\n]|"")*){1,9}"(?![^,;\t|\n])')
_LINE_END = re.compile(b"\n")
_POSITION = re.compile(r"\d[.,]\d\d+\D+\d+[.,]\d\d")


class _Layout(NamedTuple):
    skipped: int
    """How many lines precede the rows."""
    separator: str
    titles: list[str] | None


def read_delimited(path: Path, kind: TableKind, options: ImportOptions) -> Table:
    text, encoding = read_utf8(path, options.encoding, options.note)
    table = parse_table(str(path), text, kind, options)
    table.encoding = encoding
    return table


def parse_table(
    name: str, text: memoryview, kind: TableKind, options: ImportOptions, *, is_sheet: bool = False
) -> Table:
    layout, rows = _find_layout(name, text, kind, options, is_sheet)
    return _parse_rows(name, rows, layout, kind, options, is_sheet)


def parse_pieces(
    name: str, text: memoryview, kind: TableKind, options: ImportOptions, piece_bytes: int
) -> Iterator[Table]:
    """A table for each run of rows of about that size, so that a large text takes little memory."""
    layout, rows = _find_layout(name, text, kind, options, False)
    while True:
        # The pieces are alike in size, so that the last one too shows its decimal mark.
        size = _whole_rows(rows, len(rows) // (1 + len(rows) // piece_bytes))
        yield _parse_rows(name, rows[:size], layout, kind, options, False)
        layout = layout._replace(skipped=layout.skipped + _count(rows[:size], "\n"))
        if not (rows := rows[size:]):
            return


def _whole_rows(text: memoryview, least: int) -> int:
    """Where a row ends after so many bytes. After an odd count of quotes, a cell goes on."""
    quotes = counted = 0
    for end in islice(_LINE_END.finditer(text, least), _MAX_LINES_IN_CELL):
        quotes += _count(text[counted : (counted := end.end())], '"')
        if quotes % 2 == 0:
            break
    return counted or len(text)


def _count(text: memoryview, letter: str) -> int:
    return int(np.count_nonzero(np.asarray(text) == ord(letter)))


def _find_layout(
    name: str, text: memoryview, kind: TableKind, options: ImportOptions, is_sheet: bool
) -> tuple[_Layout, memoryview]:
    """With the text below the header."""
    top = str(text[:_MAX_HEAD_BYTES], "utf-8", "ignore")
    head = "\n".join(top.split("\n", 300)[:300])
    head = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), head)
    lines = head.split("\n")[:MAX_LINES_ABOVE_HEADER]
    named = {*map(column_name, options.costs), *options.columns.names.values()}
    skipped, separator, titles = _find_header(
        lines, lambda title: column_name(title) in named or kind.knows(title), is_sheet
    )
    above = [line.strip() for line in lines[: skipped - bool(titles)]]
    if above := [line for line in above if line[:1] not in "#%"]:
        options.note(f"{name}: {len(above)} lines above the table are left out: {quoted(above[0])}")
    start = sum(len(line) + 1 for line in lines[:skipped])
    layout = _Layout(skipped if is_sheet else top.count("\n", 0, start), separator, titles)
    return layout, text[len(top[:start].encode()) :]


def _parse_rows(
    name: str,
    text: memoryview,
    layout: _Layout,
    kind: TableKind,
    options: ImportOptions,
    is_sheet: bool,
) -> Table:
    skipped, separator, titles = layout
    table = _Rows(name, text, layout, is_sheet).table(kind)
    table.decimal = options.decimal
    if not kind.holds_places and table.ends_with_total():
        table = table.without_totals(options)
    if not len(table) and not (kind.may_be_empty and titles):
        raise FileError(f"{name}: the table is empty: it has no rows")
    columns, table.columns = table.columns, {}
    numbered = Table(name, columns, table.lines, decimal=table.decimal, separator=separator)
    for title, column in zip(titles or kind.name_columns(numbered), columns.values(), strict=True):
        table.add(title, column, f"{name}, line {skipped}")
    return table


def _split(line: str, separator: str) -> list[str]:
    return Cells(line.encode(), separator).row(0) if line else []


def _numeric(cells: list[str]) -> list[bool]:
    return [bool(NUMERIC.fullmatch(cell)) for cell in cells]


def _find_header(lines: list[str], knows: Callable[[str], bool], is_sheet: bool) -> _Layout:
    """It is the line with the most titles that are known."""
    separators = "\t" if is_sheet else _SEPARATORS
    best: _Layout | None = None
    best_score = 0
    for number, line in enumerate(lines):
        if best and _POSITION.search(line):
            break
        possible = separators.strip(" ") if ", " in line else separators
        splits = {separator: _split(line, separator) for separator in possible}
        is_comment = line.lstrip().startswith(("#", "%"))
        following = next((later for later in lines[number + 1 :] if later.strip()), "")
        for separator, cells in splits.items():
            titles = cells[1:] if is_comment and not column_name(cells[0]) else cells
            distinct = {title for title in titles[:1000] if not re.search(r"[,;\t|]", title)}
            score = sum(map(knows, distinct))
            below = _split(following, separator)
            is_like_below = _numeric(cells) == _numeric(below) == [False, False, True]
            if is_like_below and score < 2 and not is_comment and not best:
                return _Layout(number, separator, None)  # two text ids and a cost
            # A title such as "Links from north to south" is not a header.
            fits = len(below) == len(titles) if separator == " " else len(below) > 1 or is_sheet
            is_doubtful = score == 1 and (is_comment or _POSITION.search(line))
            if (fits or not following) and score > best_score and not is_doubtful:
                best, best_score = _Layout(number + 1, separator, titles), score
        numeric = [s for s in ";\t| ," if sum(_numeric(splits.get(s, []))) >= 2]
        if numeric and not is_comment:
            return best or _above_numbers(lines, number, numeric[0])
    if best:
        return best
    number, line = next((i, line) for i, line in enumerate([*lines, "?"]) if line.strip())
    separator = max(separators.strip(" "), key=line.count)
    return _Layout(number + 1, separator, _split(line, separator))


def _above_numbers(lines: list[str], number: int, separator: str) -> _Layout:
    """A line of words just above the numbers is a header, though we know none of its titles."""
    above = _split(lines[number - 1], separator) if number else []
    is_header = len(above) == len(_split(lines[number], separator)) and any(above)
    return _Layout(
        number, separator, above if is_header and above[0][:1] not in ("#", "%") else None
    )


class _Rows:
    """The text below the header. Each step is on arrays; only odd rows are looked at one by one."""

    def __init__(self, name: str, text: memoryview, layout: _Layout, is_sheet: bool) -> None:
        self._name, self._text = name, text
        skipped, self._separator, self._titles = layout
        self._cells = Cells(text, self._separator)
        self._first, self._widths = self._cells.first_cell[:-1], np.diff(self._cells.first_cell)
        self._unit = "row" if is_sheet else "line"
        offsets = np.arange(len(self._first)) if is_sheet else self._cells.first_line[:-1]
        self._lines = skipped + 1 + offsets

    def table(self, kind: TableKind) -> Table:
        if self._unit == "line":
            self._require_closed_quotes()
        rows = self._data_rows()
        width = len(self._titles or ()) or (int(self._widths[rows[0]]) if len(rows) else 0)
        faults = self._misfits(rows[(self._widths != width)[rows]], width)
        if faults and not kind.forgives:
            line, cause = min(faults.items())
            raise FileError(f"{self._name}, line {line}: {cause}")
        columns: dict[str, Column] = {
            str(i): SplitColumn(self._cells, rows, i) for i in range(width)
        }
        separator = "," if self._unit == "row" else self._separator
        return Table(self._name, columns, self._lines[rows], {}, self._unit, "", separator, faults)

    def _require_closed_quotes(self) -> None:
        """A cell of several lines may really be the rows between two stray quotes."""
        if self._cells.first_line[-1] == len(self._first):
            return
        spanning = np.flatnonzero(np.diff(self._cells.first_line) > 1).tolist()
        bare = re.compile(re.escape(self._separator) + "(?! )")
        is_unbalanced = _count(self._text, '"') % 2
        for row in spanning:
            inner = (line for cell in self._cells.row(row) for line in cell.split("\n")[1:])
            holds_a_row = any(
                len(bare.findall(line)) >= self._widths[row] - 1 > 0 for line in inner
            )
            if holds_a_row or is_unbalanced:
                raise FileError(f"{self._name}, line {self._lines[row]}: a quote is never closed")

    def _data_rows(self) -> NDArray[np.intp]:
        """All but blank rows, comments, and the headers of files that were joined."""
        sizes = np.diff(self._cells.first_byte[self._cells.first_cell])
        is_data = sizes > 0
        titles = [title.lower() for title in self._titles or ()]
        # Under a header, a full row is data even if its first cell begins with #.
        odd = np.flatnonzero(is_data & (self._widths != len(titles)))
        is_data[odd] = [cell[:1] not in ("#", "%") for cell in self._cells.texts(odd, 0)]
        alike = np.flatnonzero(sizes == len("".join(titles).encode()))
        last = len(self._cells.first_byte) - 2
        for index, title in enumerate(titles):
            begins = self._cells.first_byte[
                np.add(np.minimum(self._first[alike] + index, last), [[0], [1]])
            ]
            alike = alike[begins[1] - begins[0] == len(title.encode())]
            cells = self._cells.texts(alike, index)
            alike = alike[np.array([cell.lower() == title for cell in cells], dtype=bool)]
        is_data[alike] = False
        return np.flatnonzero(is_data)

    def _misfits(self, rows: NDArray[np.intp], width: int) -> dict[int, str]:
        """By line. Empty cells may be missing at the end of a row, or be there in excess."""
        first, widths, first_byte = self._first[rows], self._widths[rows], self._cells.first_byte
        has_excess = first_byte[first + widths] > first_byte[first + np.minimum(widths, width)]
        is_cut = (rows == len(self._first) - 1) & (bytes(self._text[-1:]) != b"\n")
        is_short = (widths < width) & (is_cut | (self._separator == " " or not self._titles))
        hint = " (a decimal comma needs quotes)" if self._separator == "," else ""
        faults = {}
        for at in np.flatnonzero(has_excess | is_short).tolist():
            counts = f"has {widths[at]} cells where {width} are expected"
            cause = f"cut off: the last line {counts}" if is_cut[at] else f"it {counts}"
            faults[int(self._lines[rows[at]])] = f"it {counts}{hint}" if has_excess[at] else cause
        return faults
