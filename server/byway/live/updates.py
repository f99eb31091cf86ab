"""Puts editions of a live file in force: whole, and ready before any query meets them."""

import dataclasses
import logging
import os
import threading
import time
from collections.abc import Callable, Sequence

from byway.errors import FileError
from byway.graph import Graph, Live
from byway.live.editions import read_edition
from byway.live.feed import POLL_SECONDS, Edition, Feed

logger = logging.getLogger("byway")


def updated(graph: Graph, *editions: Edition) -> Graph:
    """A bad edition leaves the state in force, with its fault. Without a state, it is raised."""
    for edition in editions:
        try:
            live = read_edition(graph, edition, prepares=True)
        except FileError as error:
            if edition.path not in graph._live:
                raise
            live = dataclasses.replace(graph._live[edition.path], fault=str(error))
        graph = graph._under({**graph._live, edition.path: live})
    return graph


def remark(live: Live) -> str:
    """The warning to log about a live file's last update, or nothing."""
    if live.fault:
        return f"live file refused, so the last good state stays in force: {live.fault}"
    return live.unmatched_note


def watch(feeds: Sequence[Feed], graph: Graph, use: Callable[[Graph], object]) -> threading.Event:
    """Applies each new version of the live files in a thread, until the returned event is set.

    A forked child goes on watching too.
    """
    done = threading.Event()

    def follow() -> None:
        nonlocal graph
        # Not `done.wait`: a fork could copy the event's lock while that holds it.
        while not done.is_set():
            with _updating:
                if editions := [edition for feed in feeds if (edition := feed.poll())]:
                    use(graph := updated(graph, *editions))
            for text in filter(None, [remark(graph._live[edition.path]) for edition in editions]):
                logger.warning("%s", text)
            del editions
            time.sleep(POLL_SECONDS)
        del _watchers[done]

    _watchers[done] = follow
    threading.Thread(target=follow, daemon=True).start()
    return done


def _watch_in_child() -> None:
    _updating.release()
    for follow in [*_watchers.values()]:
        threading.Thread(target=follow, daemon=True).start()


_watchers: dict[threading.Event, Callable[[], None]] = {}
# A fork waits for an update to end, or the child would inherit half of one, and the locks it holds.
_updating = threading.Lock()
os.register_at_fork(
    before=_updating.acquire, after_in_parent=_updating.release, after_in_child=_watch_in_child
)
