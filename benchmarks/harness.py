"""Builds, servers, peers and timers for the suites."""

import contextlib
import functools
import json
import os
import re
import resource
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, TypeVar

import grpc

from byway.v1.answer_pb2 import STATUS_ERROR, Answer
from byway.v1.planner_pb2 import SolveStreamRequest
from byway.v1.planner_pb2_grpc import PlannerServiceStub
from byway.v1.query_pb2 import Query

ROOT = Path(__file__).resolve().parent.parent
SCRATCH = ROOT / "build" / "bench"
PEERS = Path(__file__).with_name("peers")
BYWAY = Path(sys.executable).with_name("byway")

_NEED_PYTHON_3_12 = ("osrm-bindings", "pyvalhalla")
_DEADLINE_EXCEEDED = 4

Result = TypeVar("Result")


def data(name: str) -> Path:
    return Path(os.environ["BYWAY_DATA"], name).resolve()


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise RuntimeError(f"a check failed: {otherwise}")


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The median time, and the last result."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), result


def in_turn(rounds: int, *measures: Callable[[], float]) -> list[float]:
    """The median of each. They take turns, so that the machine's drift falls on all alike."""
    taken = [[measure() for measure in measures] for _ in range(rounds)]
    return [*map(statistics.median, zip(*taken, strict=True))]


def children(pid: int) -> list[int]:
    return [*map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())]


def private_memory(pid: int) -> int:
    """The bytes that a process has in memory and not from a file."""
    return 1024 * int(re.findall(r"RssAnon:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0])


def settled_memory(pid: int) -> int:
    """The same, once an idle server has had the ten seconds in which it gives freed memory back."""
    time.sleep(10)
    return private_memory(pid)


def _family_memory(pid: int) -> int:
    """The resident bytes of a process and its children."""
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        return pages * resource.getpagesize() + sum(map(_family_memory, children(pid)))
    except OSError:
        return 0


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    """Of all its processes, sampled every 10 ms."""


def measured(*command: object) -> Usage:
    before, began, peak = os.times(), time.perf_counter(), 0
    with subprocess.Popen([*map(str, command)], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, _family_memory(process.pid))
            time.sleep(0.01)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return Usage(time.perf_counter() - began, sum(os.times()[2:4]) - sum(before[2:4]), peak)


@dataclass(frozen=True)
class Build(Usage):
    path: Path

    @property
    def size(self) -> int:
        return self.path.stat().st_size


@functools.cache
def build(name: str, *words: object) -> Build:
    """Once in a run, however many suites ask."""
    path = SCRATCH / f"{name}.byway"
    return Build(**vars(measured(BYWAY, "build", "-q", *words, "-o", path)), path=path)


class Client:
    def __init__(self, channel: grpc.Channel, address: str, pid: int) -> None:
        self.address, self.pid = address, pid
        self.stub = PlannerServiceStub(channel)

    def time(
        self, queries: Iterable[dict[str, Any]], repeats: int = 1
    ) -> tuple[float, list[Answer]]:
        """The seconds for each query, sent 1,000 to a message; the answers' parts, in order."""
        messages = [Query(**fields) for fields in queries]
        requests = [
            SolveStreamRequest(queries=messages[i : i + 1000])
            for i in range(0, len(messages), 1000)
        ]
        seconds, replies = timed(lambda: list(self.stub.SolveStream(iter(requests))), repeats)
        answers = sorted((a for reply in replies for a in reply.answers), key=lambda a: int(a.id))
        for answer in answers:
            if answer.status == STATUS_ERROR:
                require(answer.error.code == _DEADLINE_EXCEEDED, answer.error.message)
        return seconds / len(messages), answers

    def ask(self, query: dict[str, Any]) -> Answer:
        """It may be an error answer."""
        (reply,) = self.stub.SolveStream(iter([SolveStreamRequest(queries=[Query(**query)])]))
        return reply.answers[0]

    def each(self, queries: Iterable[dict[str, Any]]) -> tuple[list[float], list[Answer]]:
        """One at a time, so that each has the core to itself. The answer is its last part."""
        outcomes = [self.time([query]) for query in queries]
        return [seconds for seconds, _ in outcomes], [parts[-1] for _, parts in outcomes]

    def costs(self, query: dict[str, Any], repeats: int = 1) -> tuple[float, list[float]]:
        seconds, parts = self.time([query], repeats)
        return seconds, [cost for part in parts for cost in part.table.costs]


def was_stopped(answer: Answer) -> bool:
    return "limit" in answer.reason + answer.error.message


@contextlib.contextmanager
def on_one_core() -> Iterator[None]:
    """Holds this thread to it for now, and for good the processes that it starts meanwhile."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def serving(
    graph: Build, *flags: object, one_core: bool = True
) -> contextlib.AbstractContextManager[Client]:
    return running([BYWAY, "serve", graph.path, "--listen", "127.0.0.1:0", *flags], one_core)


@contextlib.contextmanager
def running(command: Sequence[object], one_core: bool) -> Iterator[Client]:
    with on_one_core() if one_core else contextlib.nullcontext():
        server = subprocess.Popen([*map(str, command)], stderr=subprocess.PIPE, text=True)
    with server:
        assert server.stderr
        try:
            address = _address(server.stderr)
            # A server whose pipe is full would stand still.
            threading.Thread(target=server.stderr.read, daemon=True).start()
            with grpc.insecure_channel(address) as channel:
                yield Client(channel, address, server.pid)
        finally:
            server.terminate()


def _address(log: IO[str]) -> str:
    said = ""
    for line in log:
        if found := re.search(r"listening on (\S+)", line):
            return found[1]
        said += line
    raise RuntimeError(f"a server did not start:\n{said}")


def environment_of(package: str) -> Path:
    """A peer whose requirements clash with ours gets one of its own."""
    folder, python = SCRATCH / package, sys.executable
    if package in _NEED_PYTHON_3_12:
        python = os.environ.get("PEER_PYTHON", "python3.12")
    if not (folder / "ready").exists():
        subprocess.run([python, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin" / "pip", "install", "--quiet", package], check=True)
        (folder / "ready").touch()
    return folder


def installed(package: str, name: str) -> Path:
    """One of a peer's files."""
    return next(environment_of(package).glob(f"lib/*/site-packages/{name}"))


def run_peer(script: str, package: str, request: object) -> Any:
    command = [environment_of(package) / "bin" / "python", PEERS / script]
    output = subprocess.check_output(command, input=json.dumps(request), text=True)
    return json.loads(output.splitlines()[-1])  # some peers log to standard output
