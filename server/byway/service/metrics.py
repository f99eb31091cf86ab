"""Prometheus metrics. Each worker counts into files of one folder, and one endpoint sums them."""

import functools
import os
from collections.abc import Callable

from byway.errors import UnavailableError
from byway.service.addresses import split_address
from byway.v1.answer_pb2 import Status

_BUCKETS = (0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)


def serve_metrics(address: str, folder: str) -> str:
    """Call this before any worker starts. Returns the address, with its port filled in."""
    # The library looks at this as it is imported, here and in the workers.
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = folder
    from prometheus_client import CollectorRegistry, multiprocess, start_http_server

    registry = CollectorRegistry()
    multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    host, port = split_address(address, "--metrics")
    try:
        server, _ = start_http_server(port, host.strip("[]"), registry)
    except OSError as error:
        raise UnavailableError(f"cannot listen on {address}: {error.strerror}") from None
    return f"{host}:{server.server_port}"


def query_observer() -> Callable[[str, str, int, float], None]:
    """For `Engine.observe`. Its labels are the engine's own names, never a caller's text."""
    from prometheus_client import Histogram

    labels = ("kind", "solver", "status")
    seconds = Histogram(
        "byway_query_seconds", "Time to answer.", labels, buckets=_BUCKETS, registry=None
    )

    @functools.cache
    def series(kind: str, solver: str, status: int) -> Histogram:
        return seconds.labels(kind, solver, Status.Name(status).removeprefix("STATUS_").lower())

    return lambda kind, solver, status, took: series(kind, solver, status).observe(took)
