"""Runs one worker in this process, or several that share the port and the mapped files."""

import contextlib
import dataclasses
import multiprocessing
import os
import signal
import tempfile
import time
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from byway.errors import BywayError, UnavailableError
from byway.service.addresses import is_loopback, shared_port
from byway.service.logs import logger, start_logging
from byway.service.metrics import serve_metrics
from byway.service.signals import next_signal, signal_queue
from byway.service.worker import Settings, run_worker

# So that a worker that cannot start is not tried again without a pause.
_RESTART_SECONDS = 1


def serve(settings: Settings, workers: int, metrics: str) -> None:
    start_logging(settings.log_json)
    listen, credentials = settings.server.listen, settings.server.credentials
    if not is_loopback(listen) and not (credentials.certificate or credentials.tokens):
        logger.warning("%s is open to other machines, without TLS or a token", listen)
    with contextlib.ExitStack() as held:
        if metrics:
            folder = held.enter_context(tempfile.TemporaryDirectory(prefix="byway-metrics-"))
            logger.info("metrics on http://%s/metrics", serve_metrics(metrics, folder))
        if workers == 1:
            run_worker(settings, lambda address: logger.info("listening on %s", address))
        else:
            shared = dataclasses.replace(
                settings.server, listen=held.enter_context(shared_port(listen)), shares_port=True
            )
            _supervise(dataclasses.replace(settings, server=shared), workers)


def _work(settings: Settings, report: Connection) -> None:
    start_logging(settings.log_json)
    parent = multiprocessing.parent_process()
    try:
        run_worker(
            settings, lambda address: report.send(""), lambda: bool(parent and parent.is_alive())
        )
    except BywayError as error:
        report.send(str(error))
    os._exit(0)  # threads may still be unwinding cancelled searches


def _start(settings: Settings) -> BaseProcess:
    """Returns once the worker is serving. Spawned, since gRPC does not survive a fork."""
    context = multiprocessing.get_context("spawn")
    reports, report = context.Pipe(duplex=False)
    worker = context.Process(target=_work, args=(settings, report))
    worker.start()
    report.close()
    with reports:
        try:
            failure = reports.recv()
        except EOFError:
            failure = "a worker died as it started"
    if failure:
        worker.join()
        raise UnavailableError(failure)
    logger.info("worker %s started", worker.pid)
    return worker


def _supervise(settings: Settings, count: int) -> None:
    signals = signal_queue()
    workers: list[BaseProcess] = []
    try:
        for _ in range(count):
            workers.append(_start(settings))
        logger.info("listening on %s", settings.server.listen)
        while (number := next_signal(signals)) in (None, signal.SIGHUP):
            for index, worker in enumerate(workers):
                if not worker.is_alive():
                    workers[index] = _replace(worker, settings)
                elif number and worker.pid:
                    os.kill(worker.pid, number)
    finally:
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.join()


def _replace(dead: BaseProcess, settings: Settings) -> BaseProcess:
    logger.error("worker %s ended with code %s", dead.pid, dead.exitcode)
    try:
        return _start(settings)
    except UnavailableError as error:
        logger.error("its replacement failed: %s", error)
        time.sleep(_RESTART_SECONDS)
        return dead
