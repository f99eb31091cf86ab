"""Byway and OSRM behind the same HTTP API, each on one core."""

import contextlib
import http.client
import json
import socket
import subprocess
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import osrm_maps
import portos
from harness import BYWAY, Build, on_one_core


class Api:
    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=300)

    def text(self, service: str, points: Iterable[Sequence[float]], options: str = "") -> bytes:
        listed = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in points)
        url = f"/{service}/v1/car/{listed}?{options}".removesuffix("?")
        try:
            return self.get(url)
        except ConnectionError:  # an idle connection was closed
            self._connection.close()
            return self.get(url)

    def get(self, url: str) -> bytes:
        self._connection.request("GET", url)
        return self._connection.getresponse().read()

    def ask(self, service: str, points: Iterable[Sequence[float]], options: str = "") -> Any:
        return json.loads(self.text(service, points, options))


@contextlib.contextmanager
def _started(command: Sequence[object], port: int) -> Iterator[Api]:
    quiet = subprocess.DEVNULL
    with on_one_core():
        server = subprocess.Popen([*map(str, command)], stdout=quiet, stderr=quiet)
    with server:
        try:
            while server.poll() is None:
                with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            yield Api(port)
        finally:
            server.kill()


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def serving_http(graph: Build) -> contextlib.AbstractContextManager[Api]:
    port = _free_port()
    return _started(
        [BYWAY, "serve", graph.path, "--listen=127.0.0.1:0", f"--http=127.0.0.1:{port}"], port
    )


@contextlib.contextmanager
def both(source: Path) -> Iterator[tuple[Api, Api]]:
    """Byway, and then OSRM."""
    osrm: list[object] = [
        osrm_maps.tool("routed"),
        osrm_maps.prepared(source),
        "-t1",
        "-i127.0.0.1",
    ]
    osrm += ["--max-table-size=2000", "--max-matching-size=10000", "-lERROR"]
    theirs = _free_port()
    with (
        serving_http(portos.built(source)) as byway,
        _started([*osrm, f"-p{theirs}"], theirs) as peer,
    ):
        yield byway, peer
