"""The life of one serving process: open the graphs, serve, reload, stop."""

import signal
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from byway._native import keep_freed_memory
from byway.engine.engine import Engine
from byway.errors import FileError
from byway.graph import Graph
from byway.limits import Limits
from byway.service.logs import logger
from byway.service.metrics import query_observer
from byway.service.server import Server, ServerOptions
from byway.service.signals import next_signal, signal_queue


@dataclass(frozen=True)
class Settings:
    graphs: Sequence[Path]
    verify: bool
    limits: Limits
    server: ServerOptions
    grace_seconds: float
    has_metrics: bool
    log_json: bool

    def open_graphs(self) -> list[Graph]:
        cache = self.limits.view_cache << 20
        return [Graph(path, verify=self.verify, view_cache_bytes=cache) for path in self.graphs]


def run_worker(
    settings: Settings,
    on_ready: Callable[[str], None],
    is_wanted: Callable[[], bool] = lambda: True,
) -> None:
    signals = signal_queue()
    keep_freed_memory()
    engine = Engine(settings.open_graphs(), settings.limits)
    if settings.has_metrics:
        engine.observe = query_observer()
    server = Server(engine, settings.server)
    on_ready(server.address)
    while is_wanted() and (number := next_signal(signals)) in (None, signal.SIGHUP):
        if number:
            try:
                engine.replace_graphs(settings.open_graphs())
                logger.info("reloaded")
            except FileError as error:
                logger.error("reload refused, so the old graphs serve on: %s", error)
    logger.info("stopping")
    server.stop(settings.grace_seconds)
