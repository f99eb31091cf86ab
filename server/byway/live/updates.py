"""Puts editions of a live file in force: whole, and ready before any query meets them."""

import dataclasses
import logging
import os
import threading
import time
from collections.abc import Callable

from byway.errors import FileError
from byway.graph import Graph, Live
from byway.live.editions import failure, read_edition
from byway.live.feed import POLL_SECONDS, Edition, Feed

logger = logging.getLogger("byway")


def updated(graph: Graph, edition: Edition) -> Graph:
    """A bad edition leaves the state in force, with its fault. Without a state, it is raised."""
    try:
        return graph._under(_prepared(graph, edition))
    except FileError as error:
        if not graph._live:
            raise
        return graph._under(dataclasses.replace(graph._live, fault=str(error)))


def _prepared(graph: Graph, edition: Edition) -> Live:
    live = read_edition(graph, edition)
    try:
        if live.state:
            live.state.prepare()
    except Exception as error:
        raise failure(edition, error) from None
    return live


def remark(graph: Graph) -> str:
    """The warning to log about the graph's last live update, or nothing."""
    if graph._live and graph._live.fault:
        return f"live file refused, so the last good state stays in force: {graph._live.fault}"
    return graph._live.unmatched_note if graph._live else ""


def watch(feed: Feed, graph: Graph, use: Callable[[Graph], object]) -> threading.Event:
    """Applies each new version of the live file in a thread, until the returned event is set.

    A forked child goes on watching too.
    """
    watcher = _Watcher(feed, graph, use)
    watcher.start()
    return watcher.done


class _Watcher:
    def __init__(self, feed: Feed, graph: Graph, use: Callable[[Graph], object]) -> None:
        self._feed, self._graph, self._use = feed, graph, use
        self.done = threading.Event()

    def start(self) -> None:
        _watchers.add(self)
        threading.Thread(target=self._follow, daemon=True).start()

    def _follow(self) -> None:
        # Not `done.wait`: a fork could copy the event's lock while that holds it.
        while not self.done.is_set():
            with _updating:
                if edition := self._feed.poll():
                    self._graph = updated(self._graph, edition)
                    self._use(self._graph)
            if edition and (text := remark(self._graph)):
                logger.warning("%s", text)
            del edition
            time.sleep(POLL_SECONDS)
        _watchers.discard(self)


def _watch_in_child() -> None:
    _updating.release()
    for watcher in [*_watchers]:
        watcher.start()


_watchers: set[_Watcher] = set()
# A fork waits for an update to end, or the child would inherit half of one, and the locks it holds.
_updating = threading.Lock()
os.register_at_fork(
    before=_updating.acquire, after_in_parent=_updating.release, after_in_child=_watch_in_child
)
