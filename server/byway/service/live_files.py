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
    fault: str
    """Why the edition was refused, if it was."""
    remark: str


def with_editions(graphs: Sequence[Graph], editions: Editions) -> list[Graph]:
    newer = [*graphs]
    for index, listed in editions.items():
        for edition in listed:
            newer[index] = updated(newer[index], edition)
    return newer


def refused(edition: Edition, fault: str) -> Edition:
    """A stand-in for a bad edition, which every worker refuses without reading it again."""
    return Edition(edition.path, fault=fault)


def outcomes_of(graphs: Sequence[Graph]) -> dict[int, Outcome]:
    return {
        index: Outcome(live.written_at, live.rows, live.unmatched_rows, live.fault, remark(graph))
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
        """For a graph that is opened anew: the last good edition, and a refused or untried one."""
        self._remarks: dict[int, str] = {}

    def changed(self) -> Editions:
        return {index: [new] for index, feed in self._feeds.items() if (new := feed.poll())}

    def retry_refused(self) -> None:
        """After a reload, a file that was refused may fit the new graph."""
        for index, feed in self._feeds.items():
            if self.in_force[index][1:]:
                feed.read_again()

    def record(self, editions: Editions, outcomes: Mapping[int, Outcome]) -> None:
        for index, (*_, edition) in editions.items():
            good = self.in_force[index][0]
            if not (outcome := outcomes.get(index)):
                # Every worker died, so their replacements try it.
                self.in_force[index] = [good] if edition is good else [good, edition]
                continue
            fault = outcome.fault
            self.in_force[index] = [good, refused(edition, fault)] if fault else [edition]
            if outcome.remark not in ("", self._remarks.get(index)):
                (logger.error if fault else logger.warning)("%s", outcome.remark)
            self._remarks[index] = outcome.remark
            if self._metrics:
                self._metrics.live[self._names[index]] = (*outcome[:3], bool(fault))

    def refuse_untried(self, cause: str) -> None:
        """A replacement has failed too, so such an edition may be what ends the workers."""
        for listed in self.in_force.values():
            if listed[1:] and not listed[1].fault:
                listed[1] = refused(
                    listed[1], f"{listed[1].path}: it could not be applied: {cause}"
                )
