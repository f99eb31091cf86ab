"""Puts editions of a live file in force: whole, and ready before any query meets them."""

import dataclasses
import logging
import os
import threading
import time
from collections.abc import Callable

from byway.errors import FileError
from byway.graph import Graph
from byway.live.editions import read_edition
from byway.live.feed import POLL_SECONDS, Edition, Feed

logger = logging.getLogger("byway")


def updated(graph: Graph, edition: Edition) -> Graph:
    """A bad edition leaves the state in force, with its fault. Without a state, it is raised."""
    try:
        return graph._under(read_edition(graph, edition, prepares=True))
    except FileError as error:
        if not graph._live:
            raise
        return graph._under(dataclasses.replace(graph._live, fault=str(error)))


def remark(graph: Graph) -> str:
    """The warning to log about the graph's last live update, or nothing."""
    if graph._live and graph._live.fault:
        return f"live file refused, so the last good state stays in force: {graph._live.fault}"
    return graph._live.unmatched_note if graph._live else ""


def watch(feed: Feed, graph: Graph, use: Callable[[Graph], object]) -> threading.Event:
    """Applies each new version of the live file in a thread, until the returned event is set.

    A forked child goes on watching too.
    """
    done = threading.Event()

    def follow() -> None:
        nonlocal graph
        # Not `done.wait`: a fork could copy the event's lock while that holds it.
        while not done.is_set():
            with _updating:
                if edition := feed.poll():
                    use(graph := updated(graph, edition))
            if edition and (text := remark(graph)):
                logger.warning("%s", text)
            del edition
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
