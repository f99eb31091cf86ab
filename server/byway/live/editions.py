"""Reads one edition of a live file, and refuses one that is blank, cut off or too large."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from itertools import accumulate
from pathlib import Path

from byway.errors import FileError, quoted
from byway.graph import Graph, Live
from byway.importers.decoding import read_utf8
from byway.importers.detection import detect_format
from byway.importers.files import open_unpacked
from byway.importers.options import ImportOptions
from byway.importers.tables.delimited import parse_pieces
from byway.importers.tables.reading import read_table
from byway.importers.tables.table import Table
from byway.live.feed import MAX_BYTES, TOO_LARGE, Edition
from byway.live.rows import LIVE, read_rows
from byway.snapshots import restore_temporary_folder

# Parsing takes about 15 times the memory of its text, so a large file is parsed a piece at a time.
_PIECE_BYTES = 4 << 20
_MAX_LINE_BYTES = 10_000
_OSRM_START = re.compile(rb"(?:\s|#[^\n]*+)*+\d++ *+, *+\d++ *+, *+[\d.]++ *+(?:[,\n]|\Z)")
# A message begins with its header, and that with a version such as "2.0".
_REALTIME_START = re.compile(rb"\n[\x80-\xff]?[\0-\x7f]\n[\x01-\x08][0-9]")
_RATE_AND_COMMENT = re.compile(rb"^((?:[^,\n]*+,){2}[^,\n]*+),.*+", re.M)
_CELL_BYTES = bytes({*range(256)} - {*b",\n"})


def read_edition(graph: Graph, edition: Edition, *, prepares: bool = False) -> Live:
    """Whatever goes wrong is a `FileError`, so that it does no more than refuse this edition."""
    if edition.fault:
        raise FileError(edition.fault)
    before = graph._live.get(edition.path)
    if not edition.content or edition.content.isspace():
        if before:
            cause = "it is empty; to clear all live costs, leave its header"
            raise FileError(f"{edition.path}: {cause}")
        return Live(None, edition.written_at)
    try:
        if _REALTIME_START.match(edition.content):
            return _read_trip_updates(graph, edition)
        if before and before.trips is not None:
            raise FileError(f"{edition.path}: unlike the file before, it is not GTFS-Realtime")
        for other in (
            path for path, live in graph._live.items() if live.state and live is not before
        ):
            raise FileError(
                f"{edition.path}: a graph takes one table of live costs, and has {other}"
            )
        tables, last_line = _read_tables(edition)
        live = read_rows(tables, graph, edition.written_at, last_line)
        if last_line and not last_line.endswith(b"\n"):
            _require_whole(edition.path, live, before)
        if prepares and live.state:
            live.state.prepare()
    except FileError:
        raise
    except Exception as error:
        cause = "out of memory" if isinstance(error, MemoryError) else str(error) or repr(error)
        raise FileError(f"{edition.path}: it could not be applied: {cause[:500]}") from None
    return live


def _read_trip_updates(graph: Graph, edition: Edition) -> Live:
    from byway.transit.updates import TripUpdates  # its schema takes a while to load

    if not graph.has_timetable:
        raise FileError(f"{edition.path}: trip updates need a graph that was built with --gtfs")
    updates, note = TripUpdates(str(edition.path), edition.content, graph._timetable()), ""
    if unmatched := updates.unmatched:
        counts = f"{len(unmatched):,} of {updates.count:,} trip updates"
        note = f"{edition.path}: {counts} fit no trip, such as {quoted(unmatched[0])}"
    return Live(
        None, edition.written_at, updates.count, len(unmatched), note, trips=updates.changes
    )


def _read_tables(edition: Edition) -> tuple[Iterable[Table], bytes]:
    """Its rows in pieces; and if it is text, its last line."""
    restore_temporary_folder()
    name, options = str(edition.path), ImportOptions()
    # Readers take a path, and the real file may have changed again.
    with tempfile.TemporaryDirectory(prefix="byway-", ignore_cleanup_errors=True) as folder:
        copy = Path(folder, edition.path.name)
        copy.write_bytes(edition.content)
        try:
            if detect_format(copy) not in ("text", "dimacs"):
                table = read_table(copy, LIVE, options)
                table.name = name
                return [table], b""
            with open_unpacked(copy) as file:
                sizes = map(len, iter(lambda: file.read(_PIECE_BYTES), b""))
                if any(size > MAX_BYTES for size in accumulate(sizes)):
                    raise FileError(f"{name}: {TOO_LARGE} when unpacked")
            text, _ = read_utf8(copy, options.encoding, options.note)
        except FileError as error:
            raise FileError(str(error).replace(str(copy), name)) from None
    end = text[-_MAX_LINE_BYTES:]
    last_line = end[end.rfind(b"\n", 0, -1) + 1 :]
    if _OSRM_START.match(text):
        text = b"".join(_speeds_alone(text))
    return parse_pieces(name, text, LIVE, options, _PIECE_BYTES), last_line


def _speeds_alone(text: bytes) -> Iterator[bytes]:
    """In OSRM's format any row may go on with a rate, and then with a comment of any text."""
    start = 0
    while start < len(text):
        piece = text[start : (start := text.find(b"\n", start + _PIECE_BYTES) + 1 or len(text))]
        has_more = b",,," in piece.translate(None, _CELL_BYTES)  # far quicker than the pattern
        yield _RATE_AND_COMMENT.sub(rb"\1", piece) if has_more else piece


def _require_whole(path: Path, live: Live, before: Live | None) -> None:
    """Refuses text that seems cut off. A missing last line break alone does not show that."""
    if not live.rows:
        raise FileError(f"{path}: cut off: it ends in its header, without a line break")
    if not (before and before.rows and before.last_line.endswith(b"\n")):
        return
    is_shortened = before.last_line[:-2].startswith(live.last_line)
    if live.rows < before.rows or is_shortened or live.last_line[-1:] in b",;\t|":
        raise FileError(f"{path}: cut off: unlike the file before, it ends without a line break")
