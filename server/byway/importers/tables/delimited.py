"""Reads delimited text, such as CSV, as one table or in pieces."""

import re
from collections.abc import Iterator
from itertools import islice

from byway.errors import FileError
from byway.importers.options import ImportOptions
from byway.importers.tables.layout import Layout, find_layout
from byway.importers.tables.table import Table, TableKind

_MAX_LINES_IN_CELL = 1000
_LINE_END = re.compile(b"\n")


def parse_table(
    name: str, text: bytes, kind: TableKind, options: ImportOptions, *, is_sheet: bool = False
) -> Table:
    return _parse_rows(text, find_layout(name, text, kind, options, is_sheet), kind, options)


def parse_pieces(
    name: str, text: bytes, kind: TableKind, options: ImportOptions, piece_bytes: int
) -> Iterator[Table]:
    """A table for each run of rows of about that size, so that a large text takes little memory."""
    layout = find_layout(name, text, kind, options)
    start = layout.start
    while True:
        # The pieces are alike in size, so that the last one too shows its decimal mark.
        left = len(text) - start
        piece = text[start : _end_of_row(text, start, start + left // (1 + left // piece_bytes))]
        yield _parse_rows(piece, layout._replace(start=0), kind, options)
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


def _parse_rows(text: bytes, layout: Layout, kind: TableKind, options: ImportOptions) -> Table:
    from byway.importers.tables.splitting import split_rows  # Arrow is slow to load

    table = split_rows(text, layout)
    if table.misfits and not kind.keeps_misfits:
        line, cause = min(table.misfits.items())
        raise FileError(f"{table.name}, line {line}: {cause}")
    table.decimal = options.decimal
    if not kind.holds_places and table.ends_with_total():
        table = table.without_totals(options)
    if not len(table) and not (kind.may_be_empty and layout.titles):
        raise table.error("the table is empty: it has no rows")
    if not (titles := layout.titles or kind.name_columns(table)):
        advice = f"add a line that names them, such as {kind.example}"
        raise table.error(f"{len(table.columns)} columns and no header; {advice}")
    columns, table.columns = table.columns, {}
    for title, column in zip(titles, columns.values(), strict=True):
        table.add(title, column, f"{table.name}, line {layout.skipped}")
    return table
