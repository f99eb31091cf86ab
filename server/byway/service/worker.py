"""The life of one serving process: open the graphs, serve, reload, stop."""

import contextlib
import os
import signal
from collections.abc import Iterator, Sequence
from ctypes import c_uint64
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from pathlib import Path

from byway._native import keep_freed_memory
from byway.engine.engine import Engine
from byway.errors import BywayError, FileError
from byway.graph import Graph
from byway.limits import Limits
from byway.service.core import ServerOptions
from byway.service.grpc.server import Server
from byway.service.logs import logger, start_logging
from byway.service.metrics import Histograms
from byway.service.signals import next_signal, signal_queue
from byway.snapshots import Snapshot

RELOAD_REFUSED = "reload refused, so the old graphs serve on: %s"


@dataclass(frozen=True)
class Settings:
    graphs: Sequence[Path]
    verify: bool
    limits: Limits
    server: ServerOptions
    grace_seconds: float
    log_json: bool

    def open(self, files: Sequence[Path | Snapshot], *, verify: bool) -> list[Graph]:
        cache = self.limits.view_cache << 20
        return [Graph(file, verify=verify, view_cache_bytes=cache) for file in files]


@contextlib.contextmanager
def _serving(
    engine: Engine, settings: Settings, metrics: Histograms | None, index: int
) -> Iterator[Server]:
    keep_freed_memory()
    engine.observe = metrics.observer(index) if metrics else None
    server = Server(engine, settings.server)
    yield server
    logger.info("stopping")
    server.stop(settings.grace_seconds)


def serve_alone(settings: Settings, metrics: Histograms | None) -> None:
    signals = signal_queue()
    engine = Engine(settings.open(settings.graphs, verify=settings.verify), settings.limits)
    with _serving(engine, settings, metrics, 0) as server:
        logger.info("listening on %s", server.address)
        while (number := next_signal(signals)) in (None, signal.SIGHUP):
            if number:
                try:
                    engine.replace_graphs(settings.open(settings.graphs, verify=settings.verify))
                    logger.info("reloaded")
                except FileError as error:
                    logger.error(RELOAD_REFUSED, error)


def serve_under_supervisor(
    settings: Settings, metrics: Histograms | None, index: int, line: Connection, epoch: c_uint64
) -> None:
    """The supervisor sends checked snapshots down `line`, and gets "" or a failure back.

    Later snapshots come into force when it raises `epoch`: for all workers in the same instant.
    """

    def receive() -> list[Graph]:
        snapshots = [Snapshot(path, os.fdopen(recv_handle(line), "rb")) for path in settings.graphs]
        return settings.open(snapshots, verify=False)

    def change_over() -> None:
        present, graphs = epoch.value, receive()
        engine.replace_graphs(graphs, lambda: epoch.value > present)
        line.send("")
        line.recv()
        engine.replace_graphs(graphs)

    start_logging(settings.log_json)
    signals = signal_queue()
    try:
        engine = Engine(receive(), settings.limits)
        # The line ends if the supervisor dies.
        with _serving(engine, settings, metrics, index), contextlib.suppress(EOFError, OSError):
            line.send("")
            while next_signal(signals) in (None, signal.SIGHUP):
                if line.poll():
                    change_over()
    except BywayError as error:
        line.send(str(error))
    os._exit(0)  # threads may still be unwinding cancelled searches
