"""Reads delimited text, such as CSV, as one table or in pieces."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from byway.errors import FileError
from byway.importers.decoding import read_utf8
from byway.importers.options import ImportOptions
from byway.importers.tables.layout import Layout, find_layout
from byway.importers.tables.table import Table, TableKind

_MAX_LINES_IN_CELL = 1000
_LINE_END = re.compile(b"\n")


def read_delimited(path: Path, kind: TableKind, options: ImportOptions) -> Table:
    text, encoding = read_utf8(path, options.encoding, options.note)
    table = parse_table(str(path), text, kind, options)
    table.encoding = encoding
    return table


def parse_table(
    name: str, text: bytes, kind: TableKind, options: ImportOptions, *, is_sheet: bool = False
) -> Table:
    layout, start = find_layout(name, text, kind, options, is_sheet=is_sheet)
    return _parse_rows(name, text, start, layout, kind, options)


def parse_pieces(
    name: str, text: bytes, kind: TableKind, options: ImportOptions, piece_bytes: int
) -> Iterator[Table]:
    """A table for each run of rows of about that size, so that a large text takes little memory."""
    layout, start = find_layout(name, text, kind, options)
    while True:
        # The pieces are alike in size, so that the last one too shows its decimal mark.
        left = len(text) - start
        piece = text[start : _end_of_row(text, start, start + left // (1 + left // piece_bytes))]
        yield _parse_rows(name, piece, 0, layout, kind, options)
        layout = layout._replace(skipped=layout.skipped + piece.count(b"\n"))
        if (start := start + len(piece)) >= len(text):
            return


def _end_of_row(text: bytes, start: int, least: int) -> int:
    """Where a row ends after the byte `least`. After an odd count of quotes, a cell goes on."""
    quotes, counted = 0, start
    for end in islice(_LINE_END.finditer(text, least), _MAX_LINES_IN_CELL):
        quotes += text.count(b'"', counted, counted := end.end())
        if quotes % 2 == 0:
            break
    return counted if counted > start else len(text)


def _parse_rows(
    name: str, text: bytes, start: int, layout: Layout, kind: TableKind, options: ImportOptions
) -> Table:
    from byway.importers.tables.splitting import split_rows  # Arrow is slow to load

    skipped, separator, titles, *_ = layout
    table = split_rows(name, text, start, layout)
    if table.misfits and not kind.keeps_misfits:
        line, cause = min(table.misfits.items())
        raise FileError(f"{name}, line {line}: {cause}")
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
