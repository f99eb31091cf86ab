"""The live files of a server's graphs: which have changed, and what came of it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

from byway.graph import Graph
from byway.live.feed import Edition, Feed
from byway.live.updates import remark, updated
from byway.service.logs import logger
from byway.service.metrics import Histograms

LiveFile: TypeAlias = tuple[int, Path]
"""With the index of its graph."""
Editions: TypeAlias = Mapping[LiveFile, Sequence[Edition]]
"""In the order in which to apply them."""


class Outcome(NamedTuple):
    written_at: float
    rows: int
    unmatched_rows: int
    fault: str
    """Why the edition was refused, if it was."""
    remark: str


def with_editions(graphs: Sequence[Graph], editions: Editions) -> list[Graph]:
    newer = [*graphs]
    for (index, _), listed in editions.items():
        newer[index] = updated(newer[index], *listed)
    return newer


def refused(edition: Edition, fault: str) -> Edition:
    """A stand-in for a bad edition, which every worker refuses without reading it again."""
    return Edition(edition.path, fault=fault)


def outcomes_of(graphs: Sequence[Graph]) -> dict[LiveFile, Outcome]:
    return {
        (index, path): Outcome(
            live.written_at, live.rows, live.unmatched_rows, live.fault, remark(live)
        )
        for index, graph in enumerate(graphs)
        for path, live in graph._live.items()
    }


class LiveFiles:
    def __init__(
        self, graphs: Sequence[Path], files: Sequence[LiveFile], metrics: Histograms | None
    ) -> None:
        self._names, self._metrics = [graph.stem for graph in graphs], metrics
        self._feeds = {file: Feed(file[1]) for file in files}
        self.in_force = {file: [feed.first()] for file, feed in self._feeds.items()}
        """For a graph that is opened anew: the last good edition, and a refused or untried one."""
        self._remarks: dict[LiveFile, str] = {}

    def changed(self) -> Editions:
        return {file: [new] for file, feed in self._feeds.items() if (new := feed.poll())}

    def retry_refused(self) -> None:
        """After a reload, a file that was refused may fit the new graph."""
        for file, feed in self._feeds.items():
            if self.in_force[file][1:]:
                feed.read_again()

    def record(self, editions: Editions, outcomes: Mapping[LiveFile, Outcome]) -> None:
        for file, (*_, edition) in editions.items():
            good = self.in_force[file][0]
            if not (outcome := outcomes.get(file)):
                # Every worker died, so their replacements try it.
                self.in_force[file] = [good] if edition is good else [good, edition]
                continue
            fault = outcome.fault
            self.in_force[file] = [good, refused(edition, fault)] if fault else [edition]
            if outcome.remark not in ("", self._remarks.get(file)):
                (logger.error if fault else logger.warning)("%s", outcome.remark)
            self._remarks[file] = outcome.remark
            if self._metrics:
                own = (one for other, one in outcomes.items() if other[0] == file[0])
                written, rows, unmatched, faults, _ = zip(*own, strict=True)
                figures = min(written), sum(rows), sum(unmatched), any(faults)
                self._metrics.live[self._names[file[0]]] = figures

    def refuse_untried(self, cause: str) -> None:
        """A replacement has failed too, so such an edition may be what ends the workers."""
        for listed in self.in_force.values():
            if listed[1:] and not listed[1].fault:
                listed[1] = refused(
                    listed[1], f"{listed[1].path}: it could not be applied: {cause}"
                )
