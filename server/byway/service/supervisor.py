"""Runs one worker in this process, or several that share the port and one copy of each graph."""

import contextlib
import ctypes
import dataclasses
import multiprocessing
import signal
import time
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from multiprocessing.reduction import send_handle
from multiprocessing.sharedctypes import RawValue
from typing import NamedTuple

from byway.engine.engine import by_name
from byway.errors import FileError, UnavailableError
from byway.live.editions import read_edition
from byway.service.addresses import is_loopback, shared_port
from byway.service.live_files import Editions, LiveFile, LiveFiles, Outcome, refused
from byway.service.logs import logger, start_logging
from byway.service.metrics import Histograms
from byway.service.named_views import make_views
from byway.service.signals import next_signal, signal_queue
from byway.service.worker import RELOAD_REFUSED, Settings, serve_alone, serve_under_supervisor
from byway.snapshots import Snapshot, take_snapshot

# So that a worker that cannot start is not tried again without a pause.
_RESTART_SECONDS = 1
# With live costs, a worker first dissects its graph, which takes minutes for a country.
_REPLY_SECONDS = 1800


def serve(settings: Settings, workers: int, metrics_address: str) -> None:
    start_logging(settings.log_json)
    options, credentials = settings.server, settings.server.credentials
    for address in filter(None, (options.listen, options.http)):
        if not is_loopback(address) and not (credentials.certificate or credentials.tokens):
            logger.warning("%s is open to other machines, without TLS or a token", address)
    metrics = Histograms(workers) if metrics_address else None
    if metrics:
        logger.info("metrics on http://%s/metrics", metrics.serve(metrics_address))
    if workers == 1:
        serve_alone(settings, metrics)
        return
    with contextlib.ExitStack() as ports:
        listen, http = (
            a and ports.enter_context(shared_port(a)) for a in (options.listen, options.http)
        )
        shared = dataclasses.replace(options, listen=listen, http=http, shares_port=True)
        _Supervisor(dataclasses.replace(settings, server=shared), metrics).run(workers)


class _Worker(NamedTuple):
    process: BaseProcess
    line: Connection

    def hand_over(self, snapshots: list[Snapshot], editions: Editions) -> None:
        with contextlib.suppress(OSError):
            self.line.send((len(snapshots), editions))
            for snapshot in snapshots:
                send_handle(self.line, snapshot.copy.fileno(), self.process.pid)

    def outcomes(self) -> dict[LiveFile, Outcome]:
        """Returns once it has taken what was handed over. A worker that fails in this is ended."""
        try:
            reply = self.line.recv() if self.line.poll(_REPLY_SECONDS) else "a worker hung"
        except (EOFError, OSError):
            reply = "a worker died"
        if isinstance(reply, str):
            self.process.kill()
            self.process.join()
            raise UnavailableError(reply)
        return dict(reply)


class _Supervisor:
    def __init__(self, settings: Settings, metrics: Histograms | None) -> None:
        self._settings, self._metrics = settings, metrics
        self._signals = signal_queue()
        self._live = LiveFiles(settings.graphs, settings.live, metrics)
        self._snapshots = self._checked_snapshots()
        self._epoch = RawValue(ctypes.c_uint64)
        self._workers: list[_Worker] = []

    def run(self, count: int) -> None:
        try:
            for index in range(count):
                self._workers.append(self._start(index))
            logger.info("listening on %s", self._settings.server.listen)
            seconds = self._settings.poll_seconds
            while (number := next_signal(self._signals, seconds)) in (None, signal.SIGHUP):
                if number:
                    self._reload()
                if editions := self._live.changed():
                    self._change_over([], editions)
                self._replace_the_dead()
        finally:
            for worker in self._workers:
                worker.process.terminate()
            for worker in self._workers:
                worker.process.join()

    def _checked_snapshots(self) -> list[Snapshot]:
        snapshots = [take_snapshot(path) for path in self._settings.graphs]
        by_name(graphs := self._settings.open(snapshots, verify=self._settings.verify))
        tried = [*graphs]
        for (index, path), (good, *_) in self._live.in_force.items():
            graph = tried[index]
            tried[index] = graph._under({**graph._live, path: read_edition(graph, good)})
        for snapshot, graph in zip(snapshots, graphs, strict=True):
            if graph._file.is_expanded:  # once for all workers, which then share the result
                snapshot.replace_copy(graph._file.write_expanded)
        return snapshots + make_views(graphs, self._settings.views)

    def _start(self, index: int) -> _Worker:
        """Returns once the worker is serving. Spawned, since gRPC does not survive a fork."""
        context = multiprocessing.get_context("spawn")
        line, far_end = context.Pipe()
        arguments = (self._settings, self._metrics, index, far_end, self._epoch)
        worker = _Worker(context.Process(target=serve_under_supervisor, args=arguments), line)
        with far_end:
            worker.process.start()
        worker.hand_over(self._snapshots, self._live.in_force)
        self._live.record(self._live.in_force, worker.outcomes())
        logger.info("worker %s started", worker.process.pid)
        return worker

    def _reload(self) -> None:
        try:
            self._snapshots = self._checked_snapshots()
        except FileError as error:
            logger.error(RELOAD_REFUSED, error)
            return
        self._change_over(self._snapshots, self._live.in_force)
        self._live.retry_refused()
        logger.info("reloaded")

    def _change_over(self, snapshots: list[Snapshot], editions: Editions) -> None:
        for worker in self._workers:
            worker.hand_over(snapshots, editions)
        replies = []
        for worker in self._workers:
            with contextlib.suppress(UnavailableError):
                replies.append(worker.outcomes())
        # One worker may refuse what the others take, as for want of memory. Then all refuse it.
        disputed = {
            file: [refused(editions[file][-1], max(faults))]
            for file in (() if snapshots else editions)
            if any(faults := [reply[file].fault for reply in replies]) and not all(faults)
        }
        self._epoch.value += not disputed
        for worker in self._workers:
            with contextlib.suppress(OSError):
                worker.line.send(not disputed)
        if disputed:
            self._change_over([], {**editions, **disputed})
        else:
            self._live.record(editions, replies[-1] if replies else {})

    def _replace_the_dead(self) -> None:
        for index, (process, _) in enumerate(self._workers):
            if not process.is_alive():
                logger.error("worker %s ended with code %s", process.pid, process.exitcode)
                try:
                    self._workers[index] = self._start(index)
                except UnavailableError as error:
                    logger.error("its replacement failed: %s", error)
                    self._live.refuse_untried(str(error))
                    time.sleep(_RESTART_SECONDS)
