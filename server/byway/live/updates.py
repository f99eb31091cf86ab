"""Puts editions of a live file in force: whole, and ready before any query meets them."""

import dataclasses
import logging
import re
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

from byway.errors import FileError
from byway.graph import Graph, Live
from byway.importers.options import ImportOptions
from byway.importers.road_rows import unmatched_note
from byway.importers.tables.reading import read_table
from byway.live.feed import POLL_SECONDS, Edition, Feed
from byway.live.rows import LIVE, read_rows

logger = logging.getLogger("byway")


def updated(graph: Graph, edition: Edition) -> Graph:
    """A bad edition leaves the state in force, with its fault. Without a state, it is raised."""
    try:
        live = read_edition(graph, edition)
    except FileError as error:
        if not graph._live:
            raise
        return graph._under(dataclasses.replace(graph._live, fault=str(error)))
    if live.state:
        live.state.prepare()
    return graph._under(live)


def remark(graph: Graph) -> str:
    """What is worth telling of its last update, if anything."""
    if graph._live and graph._live.fault:
        return f"live file refused, so the last good state stays in force: {graph._live.fault}"
    return graph._live.unmatched_note if graph._live else ""


def watch(feed: Feed, graph: Graph, use: Callable[[Graph], object]) -> threading.Event:
    """In a thread, until the event that it returns is set."""

    def follow(present: Graph) -> None:
        while not done.wait(POLL_SECONDS):
            if edition := feed.poll():
                use(present := updated(present, edition))
                if text := remark(present):
                    logger.warning("%s", text)

    done = threading.Event()
    threading.Thread(target=follow, args=(graph,), daemon=True).start()
    return done


def read_edition(graph: Graph, edition: Edition) -> Live:
    if edition.fault:
        raise FileError(edition.fault)
    if not edition.content.strip():
        return Live(None, edition.written_at)
    _require_last_row(edition)
    # Readers take a path, and the real file may have changed again.
    with tempfile.TemporaryDirectory(prefix="byway-") as folder:
        copy = Path(folder, edition.path.name)
        try:
            copy.write_bytes(edition.content)
            table = read_table(copy, LIVE, ImportOptions())
        except (FileError, OSError) as error:
            raise FileError(str(error).replace(str(copy), str(edition.path))) from None
    table.name = str(edition.path)
    state, fits = read_rows(table, graph)
    unmatched = int((~fits).sum())
    return Live(state, edition.written_at, len(table), unmatched, unmatched_note(table, fits))


def _require_last_row(edition: Edition) -> None:
    """A short row is otherwise read as ending in empty cells."""
    text = edition.content
    first, last = text[: text.find(b"\n") + 1][:10_000], text[text.rfind(b"\n") + 1 :][:10_000]
    if not first and not re.search(rb"\d|[^ -~]", text[:10_000]):
        raise FileError(f"{edition.path}: cut off: its header is not whole")
    if last and first.isascii() and last.isascii() and b"\0" not in first + last:
        wanted, found = (len(re.findall(rb"[,;\t]", line)) for line in (first, last))
        if found < wanted:
            raise FileError(f"{edition.path}: cut off: its last row is not whole")
