"""The live files of a server's graphs: which have changed, and what came of it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

from byway.graph import Graph
from byway.live.feed import Edition, Feed
from byway.live.updates import remark, updated
from byway.service.logs import logger
from byway.service.metrics import Histograms

Editions: TypeAlias = Mapping[int, Sequence[Edition]]
"""By the index of their graph, in the order in which to apply them."""


class Outcome(NamedTuple):
    written_at: float
    rows: int
    unmatched_rows: int
    is_refused: bool
    remark: str


def with_editions(graphs: Sequence[Graph], editions: Editions) -> list[Graph]:
    newer = [*graphs]
    for index, listed in editions.items():
        for edition in listed:
            newer[index] = updated(newer[index], edition)
    return newer


def outcomes_of(graphs: Sequence[Graph]) -> dict[int, Outcome]:
    return {
        index: Outcome(
            live.written_at, live.rows, live.unmatched_rows, bool(live.fault), remark(graph)
        )
        for index, graph in enumerate(graphs)
        if (live := graph._live)
    }


class LiveFiles:
    def __init__(
        self, graphs: Sequence[Path], files: Mapping[int, Path], metrics: Histograms | None
    ) -> None:
        self._names, self._metrics = [graph.stem for graph in graphs], metrics
        self._feeds = {index: Feed(path) for index, path in files.items()}
        self.in_force = {index: [feed.first()] for index, feed in self._feeds.items()}
        """For a graph that is opened anew: the last good edition, and any refused one since."""
        self._remarks: dict[int, str] = {}

    def changed(self) -> Editions:
        return {index: [new] for index, feed in self._feeds.items() if (new := feed.poll())}

    def record(self, editions: Editions, outcomes: Mapping[int, Outcome]) -> None:
        for index in editions.keys() & outcomes.keys():
            outcome = outcomes[index]
            good = self.in_force[index][:1] if outcome.is_refused else []
            self.in_force[index] = [*good, editions[index][-1]]
            if outcome.remark not in ("", self._remarks.get(index)):
                (logger.error if outcome.is_refused else logger.warning)("%s", outcome.remark)
            self._remarks[index] = outcome.remark
            if self._metrics:
                self._metrics.live[self._names[index]] = outcome[:4]
