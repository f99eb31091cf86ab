"""Finds the separator and the header of delimited text, as people save it."""

import csv
import re
import statistics
from collections.abc import Callable, Sequence
from typing import NamedTuple

from byway.errors import quoted
from byway.importers.options import ImportOptions, column_name
from byway.importers.tables.spelling import NUMERIC
from byway.importers.tables.table import TableKind
from byway_common import headers

MAX_LINES_ABOVE_HEADER = 100

_SEPARATORS = ",;\t| "
_MAX_HEAD_BYTES = 1 << 20
_QUOTED_CELL = re.compile(r'(?<![^,;\t|\n])"(?:[^"\n]|"")*(?:\n(?:[^"\n]|"")*){1,9}"(?![^,;\t|\n])')
_POSITION = re.compile(r"\d[.,]\d\d+\D+\d+[.,]\d\d")
_QUOTED = rb'("(?:[^"]++|"")*+"?)'

csv.field_size_limit(2**31 - 1)  # a cell may hold a long geometry


class Layout(NamedTuple):
    skipped: int
    """How many lines precede the rows."""
    separator: str
    """A space stands for any run of spaces and tabs."""
    titles: list[str] | None
    usual_width: int = 0
    """How many cells most rows have. Without a header, the first row decides."""
    is_sheet: bool = False
    name: str = ""
    start: int = 0
    """The byte at which the rows begin."""
    decimals: Sequence[str] = ()
    """The columns, by number, that begin and end with a decimal that has the `usual_mark`."""

    @property
    def width(self) -> int:
        return len(self.titles or ()) or self.usual_width

    @property
    def usual_mark(self) -> str:
        return "," if self.separator == ";" else "."


def find_layout(
    name: str, text: bytes, kind: TableKind, options: ImportOptions, is_sheet: bool = False
) -> Layout:
    top = text[:_MAX_HEAD_BYTES].decode(errors="ignore")
    head = "\n".join(top.split("\n", 300)[:300])
    head = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), head)
    lines = head.split("\n")
    named = {*map(column_name, options.costs), *options.columns.names.values()}
    skipped, separator, titles, *_ = _find_header(
        lines[:MAX_LINES_ABOVE_HEADER],
        lambda title: column_name(title) in named or kind.knows(title),
        is_sheet,
    )
    above = [line.strip() for line in lines[: skipped - bool(titles)]]
    if above := [line for line in above if line[:1] not in "#%"]:
        options.note(f"{name}: {len(above)} lines above the table are left out: {quoted(above[0])}")
    start = sum(len(line) + 1 for line in lines[:skipped])
    first_lines = [line for line in lines[skipped:] if line.strip()][: 20 if titles else 1]
    rows = [split_line(line, separator) for line in first_lines] or [[""]]
    skipped = skipped if is_sheet else top.count("\n", 0, start)
    width, start = statistics.mode(map(len, rows)), len(top[:start].encode())
    layout = Layout(skipped, separator, titles, width, is_sheet, name, start)
    if not titles or len(titles) != width or any(_numeric(titles)):
        return layout
    last_line = text[-_MAX_HEAD_BYTES:].removesuffix(b"\n").rpartition(b"\n")[2]
    ends = zip(rows[0], split_line(last_line.decode(errors="ignore"), separator), strict=False)
    is_decimal = re.compile(rf"-?\d+[{layout.usual_mark}]\d+").fullmatch
    # The first column stays text, since it is read to find a row of totals.
    decimals = [str(i) for i, cells in enumerate(ends) if i and all(map(is_decimal, cells))]
    return layout._replace(decimals=decimals)


def without_padding(text: bytes, layout: Layout) -> tuple[bytes, Layout]:
    """Drops the spaces that Arrow would misread: those before a quote, and those that align."""
    text = text[layout.start :]
    if layout.separator != " ":
        text = re.sub(rb"(?<![^%b\n]) *+%b" % (layout.separator.encode(), _QUOTED), rb"\1", text)
    else:
        text = text.replace(b"\t", b" ")
        if text != text.strip(b" ") or any(gap in text for gap in (b"  ", b" \n", b"\n ")):
            text = re.sub(rb"(?<![^ \n])%b|(?<![^\n]) ++| +(?![^ \n])" % _QUOTED, rb"\1", text)
    return text, layout._replace(start=0)


def split_line(line: str, separator: str, *, strip: bool = True) -> list[str]:
    if separator == " " and strip:
        line = line.replace("\t", " ").strip(" ")
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells] if strip else cells


def _numeric(cells: list[str]) -> list[bool]:
    return [bool(NUMERIC.fullmatch(cell)) for cell in cells]


def _find_header(lines: list[str], knows: Callable[[str], bool], is_sheet: bool) -> Layout:
    """The header is the line that has the most known titles."""
    separators = "\t" if is_sheet else _SEPARATORS
    # In a lone column of addresses, commas and spaces are text.
    title = lines[0].strip().strip('"')
    if not re.search(r"[,;\t|]", title) and headers.address_columns([title]) and knows(title):
        return Layout(1, "\t", [title])
    best: Layout | None = None
    best_score = 0
    for number, line in enumerate(lines):
        if best and _POSITION.search(line):
            break
        possible = separators.strip(" ") if ", " in line else separators
        splits = {separator: split_line(line, separator) for separator in possible}
        is_comment = line.lstrip().startswith(("#", "%"))
        following = next((later for later in lines[number + 1 :] if later.strip()), "")
        for separator, cells in splits.items():
            titles = cells[1:] if is_comment and not column_name(cells[0]) else cells
            distinct = {title for title in titles[:1000] if not re.search(r"[,;\t|]", title)}
            score = sum(map(knows, distinct))
            below = split_line(following, separator)
            is_like_below = _numeric(cells) == _numeric(below) == [False, False, True]
            if is_like_below and score < 2 and not is_comment and not best:
                return Layout(number, separator, None)  # two text ids and a cost
            # A title such as "Links from north to south" is not a header.
            fits = len(below) == len(titles) if separator == " " else len(below) > 1 or is_sheet
            is_doubtful = score == 1 and (is_comment or _POSITION.search(line))
            if (fits or not following) and score > best_score and not is_doubtful:
                best, best_score = Layout(number + 1, separator, titles), score
        numeric = [s for s in ";\t| ," if sum(_numeric(splits.get(s, []))) >= 2]
        if numeric and not is_comment:
            return best or _above_numbers(lines, number, numeric[0])
    if best:
        return best
    number, line = next((i, line) for i, line in enumerate([*lines, "?"]) if line.strip())
    separator = max(separators.strip(" "), key=line.count)
    return Layout(number + 1, separator, split_line(line, separator))


def _above_numbers(lines: list[str], number: int, separator: str) -> Layout:
    """A line of words just above the numbers is a header, though we know none of its titles."""
    above = split_line(lines[number - 1], separator) if number else []
    is_header = len(above) == len(split_line(lines[number], separator)) and any(above)
    is_header = is_header and above[0][:1] not in ("#", "%")
    return Layout(number, separator, above if is_header else None)
