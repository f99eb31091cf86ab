"""The life of one serving process: open the graphs, serve, reload, stop."""

import contextlib
import os
import signal
import time
from collections.abc import Iterator, Sequence
from ctypes import c_uint64
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from pathlib import Path

from byway.engine.engine import Engine
from byway.errors import BywayError, FileError
from byway.graph import Graph
from byway.limits import Limits
from byway.live.feed import POLL_SECONDS
from byway.service.core import ServerOptions
from byway.service.grpc.server import Server
from byway.service.live_files import LiveFile, LiveFiles, outcomes_of, with_editions
from byway.service.logs import logger, start_logging
from byway.service.metrics import Histograms
from byway.service.named_views import adopt_views, make_views
from byway.service.resources import manage_memory
from byway.service.signals import next_signal, signal_queue
from byway.snapshots import Snapshot
from byway.v1.query_pb2 import Restrictions

RELOAD_REFUSED = "reload refused, so the old graphs serve on: %s"


@dataclass(frozen=True)
class Settings:
    graphs: Sequence[Path]
    verify: bool
    limits: Limits
    server: ServerOptions
    grace_seconds: float
    log_json: bool
    live: Sequence[LiveFile]
    """By the index of its graph."""
    views: Sequence[Restrictions]

    @property
    def poll_seconds(self) -> float:
        return POLL_SECONDS if self.live else 0.1

    def open(self, files: Sequence[Path | Snapshot], *, verify: bool) -> list[Graph]:
        cache = self.limits.view_cache << 20
        return [Graph(file, verify=verify, view_cache_bytes=cache) for file in files]


@contextlib.contextmanager
def _serving(
    engine: Engine, settings: Settings, metrics: Histograms | None, index: int
) -> Iterator[Server]:
    manage_memory()
    engine.observe = metrics.observer(index) if metrics else None
    server = Server(engine, settings.server)
    http = None
    if settings.server.http:
        from byway.service.http.server import HttpServer  # slow to load

        http = HttpServer(server.service, settings.server)
        if index == 0:
            logger.info("HTTP on %s", http.url)
    yield server
    logger.info("stopping")
    deadline = time.monotonic() + settings.grace_seconds
    server.stop(settings.grace_seconds)
    if http:
        http.stop(deadline)


def serve_alone(settings: Settings, metrics: Histograms | None) -> None:
    def opened() -> list[Graph]:
        graphs = settings.open(settings.graphs, verify=settings.verify)
        adopt_views(graphs, make_views(graphs, settings.views))
        graphs = with_editions(graphs, live.in_force)
        live.record(live.in_force, outcomes_of(graphs))
        return graphs

    signals, live = signal_queue(), LiveFiles(settings.graphs, settings.live, metrics)
    engine = Engine(opened(), settings.limits)
    with _serving(engine, settings, metrics, 0) as server:
        logger.info("listening on %s", server.address)
        while (number := next_signal(signals, settings.poll_seconds)) in (None, signal.SIGHUP):
            if number:
                try:
                    engine.replace_graphs(opened())
                    live.retry_refused()
                    logger.info("reloaded")
                except FileError as error:
                    logger.error(RELOAD_REFUSED, error)
            if editions := live.changed():
                engine.replace_graphs(with_editions([*engine.graphs.values()], editions))
                live.record(editions, outcomes_of([*engine.graphs.values()]))


def serve_under_supervisor(
    settings: Settings, metrics: Histograms | None, index: int, line: Connection, epoch: c_uint64
) -> None:
    """The supervisor sends how many checked snapshots follow, and live editions, down `line`. It
    gets their outcomes back, or a failure as text.

    Later ones come into force when it raises `epoch`: for all workers in the same instant. It
    then says whether it did.
    """

    def receive(graphs: list[Graph]) -> list[Graph]:
        count, editions = line.recv()
        if count:
            paths = [*settings.graphs, *settings.graphs][:count]  # the graphs, then their views
            files = [Snapshot(path, os.fdopen(recv_handle(line), "rb")) for path in paths]
            graphs = settings.open(files[: len(settings.graphs)], verify=False)
            adopt_views(graphs, files[len(graphs) :])
        return with_editions(graphs, editions)

    def change_over() -> None:
        present, before = epoch.value, [*engine.graphs.values()]
        graphs = receive(before)
        engine.replace_graphs(graphs, lambda: epoch.value > present)
        line.send(outcomes_of(graphs))
        engine.replace_graphs(graphs if line.recv() else before)

    start_logging(settings.log_json)
    signals = signal_queue()
    try:
        engine = Engine(receive([]), settings.limits)
        # The line ends if the supervisor dies.
        with _serving(engine, settings, metrics, index), contextlib.suppress(EOFError, OSError):
            line.send(outcomes_of([*engine.graphs.values()]))
            while next_signal(signals, 0) in (None, signal.SIGHUP):
                if line.poll(0.1):
                    change_over()
    except BywayError as error:
        line.send(str(error))
    os._exit(0)  # threads may still be unwinding cancelled searches
