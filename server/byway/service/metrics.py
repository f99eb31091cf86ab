"""Prometheus metrics. Each worker counts into shared memory, and one endpoint sums the workers."""

import bisect
import importlib.metadata
import itertools
import threading
import time
from collections.abc import Callable, Iterator
from multiprocessing.sharedctypes import RawArray
from typing import Any

import numpy as np

from byway.engine.registry import ENTRY_POINT_GROUP
from byway.kinds import KINDS
from byway.service.addresses import binding, split_address
from byway.v1.answer_pb2 import Status

_BUCKETS = (0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, float("inf"))
_WIDTH = len(_BUCKETS) + 1  # and the sum
_LIVE_GAUGES = {
    "age_seconds": "Since the live file that is in force was written.",
    "rows": "Of that file.",
    "unmatched_rows": "Those that fit no edge.",
    "refused": "1 while a newer file stands refused.",
}


class Histograms:
    """Made before any worker starts. Its labels are the engine's names, never a caller's text."""

    def __init__(self, workers: int) -> None:
        solvers = importlib.metadata.entry_points(group=ENTRY_POINT_GROUP).names
        self._series = list(
            itertools.product(["", *KINDS], ["", *sorted(solvers)], Status.values())
        )
        self._cells = RawArray("d", workers * len(self._series) * _WIDTH)
        self.live: dict[str, tuple[float, int, int, bool]] = {}
        """By graph, in the process that serves the metrics: when its state was written, its rows,
        those that fit no edge, and whether a newer file was refused."""

    def observer(self, worker: int) -> Callable[[str, str, int, float], None]:
        """For `Engine.observe`. A restarted worker adds to the counts of the one that died."""
        numbered = enumerate(self._series, worker * len(self._series))
        rows = {series: index * _WIDTH for index, series in numbered}
        cells, lock = self._cells, threading.Lock()

        def observe(kind: str, solver: str, status: int, seconds: float) -> None:
            # A solver that was installed after the server started has no series of its own.
            row = rows.get((kind, solver, status)) or rows[kind, "", status]
            with lock:
                cells[row + bisect.bisect_left(_BUCKETS, seconds)] += 1
                cells[row + len(_BUCKETS)] += seconds

        return observe

    def collect(self) -> Iterator[Any]:
        from prometheus_client.core import GaugeMetricFamily, HistogramMetricFamily
        from prometheus_client.utils import floatToGoString

        family = HistogramMetricFamily(
            "byway_query_seconds", "Time to answer.", labels=("kind", "solver", "status")
        )
        bounds = list(map(floatToGoString, _BUCKETS))
        rows = np.frombuffer(self._cells).reshape(-1, len(self._series), _WIDTH).sum(axis=0)
        for (kind, solver, status), row in zip(self._series, rows, strict=True):
            if row.any():
                labels = kind, solver, Status.Name(status).removeprefix("STATUS_").lower()
                buckets = list(zip(bounds, row[:-1].cumsum(), strict=True))
                family.add_metric(labels, buckets, row[-1])
        yield family
        states = {name: (time.time() - at, *rest) for name, (at, *rest) in [*self.live.items()]}
        for index, (name, text) in enumerate(_LIVE_GAUGES.items() if states else ()):
            gauge = GaugeMetricFamily(f"byway_live_{name}", text, labels=["graph"])
            for graph, figures in states.items():
                gauge.add_metric([graph], figures[index])
            yield gauge

    def serve(self, address: str) -> str:
        """Returns the address, with its port filled in."""
        from prometheus_client import CollectorRegistry, start_http_server

        registry = CollectorRegistry()
        registry.register(self)
        host, port = split_address(address, "--metrics")
        with binding(address):
            server, _ = start_http_server(port, host.strip("[]"), registry)
        return f"{host}:{server.server_port}"
