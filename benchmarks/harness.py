"""Builds, servers, timers and tables for the suites."""

import contextlib
import functools
import json
import os
import re
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import grpc

from byway.v1.answer_pb2 import STATUS_ERROR, Answer
from byway.v1.planner_pb2 import SolveStreamRequest
from byway.v1.planner_pb2_grpc import PlannerServiceStub
from byway.v1.query_pb2 import Query

ROOT = Path(__file__).resolve().parent.parent
SCRATCH = ROOT / "build" / "bench"
BYWAY = Path(sys.executable).with_name("byway")

Result = TypeVar("Result")


def data(name: str) -> Path:
    return Path(os.environ["BYWAY_DATA"], name).resolve()


def require(holds: object, otherwise: str) -> None:
    if not holds:
        sys.exit(f"the answers disagree: {otherwise}")


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The median time, and the last result."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), result


def _family_memory(pid: int) -> int:
    """The resident bytes of a process and its children."""
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0
    return pages * resource.getpagesize() + sum(_family_memory(int(child)) for child in children)


def measured(*command: object) -> tuple[float, float, int]:
    """Its seconds, its CPU seconds, and the peak of all its processes' memory, every 10 ms."""
    before, began, peak = os.times(), time.perf_counter(), 0
    with subprocess.Popen(list(map(str, command))) as process:
        while process.poll() is None:
            peak = max(peak, _family_memory(process.pid))
            time.sleep(0.01)
    if process.returncode:
        sys.exit(f"{command[0]} failed")
    return time.perf_counter() - began, sum(os.times()[2:4]) - sum(before[2:4]), peak


@dataclass(frozen=True)
class Build:
    path: Path
    seconds: float
    cpu_seconds: float
    peak_bytes: int

    @property
    def size(self) -> int:
        return self.path.stat().st_size


@functools.cache
def build(name: str, *words: object) -> Build:
    SCRATCH.mkdir(parents=True, exist_ok=True)
    path = SCRATCH / f"{name}.byway"
    return Build(path, *measured(BYWAY, "build", "-q", *words, "-o", path))


class Client:
    def __init__(self, channel: grpc.Channel, address: str, pid: int) -> None:
        self.channel, self.address, self.pid = channel, address, pid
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
            require(answer.status != STATUS_ERROR or answer.error.code == 4, answer.error.message)
        return seconds / len(messages), answers

    def each(self, queries: Iterable[dict[str, Any]]) -> tuple[list[float], list[Answer]]:
        """One at a time, so that each has the core to itself. The answer is its last part."""
        outcomes = [self.time([query]) for query in queries]
        return [seconds for seconds, _ in outcomes], [parts[-1] for _, parts in outcomes]

    def costs(self, query: dict[str, Any], repeats: int = 1) -> tuple[float, list[float]]:
        seconds, parts = self.time([query], repeats)
        return seconds, [cost for part in parts for cost in part.table.costs]


def serving(
    graph: Build, *flags: object, one_core: bool = True
) -> contextlib.AbstractContextManager[Client]:
    return running([BYWAY, "serve", graph.path, "--listen", "127.0.0.1:0", *flags], one_core)


@contextlib.contextmanager
def running(command: Sequence[object], one_core: bool) -> Iterator[Client]:
    cores = sorted(os.sched_getaffinity(0))[: 1 if one_core else None]
    with subprocess.Popen(
        list(map(str, command)),
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: os.sched_setaffinity(0, cores),
    ) as server:
        try:
            found = (re.search(r"listening on (\S+)", line) for line in server.stderr or ())
            address = next(filter(None, found))[1]
            with grpc.insecure_channel(address) as channel:
                yield Client(channel, address, server.pid)
        finally:
            server.terminate()


def private_memory(pid: int) -> int:
    """The bytes that a process has in memory and not from a file."""
    return 1024 * int(re.findall(r"RssAnon:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0])


def run_peer(script: str, package: str, request: object, python: str = sys.executable) -> Any:
    """Run a peer whose requirements clash with ours, in an environment of its own."""
    environment = SCRATCH / package
    if not (environment / "ready").exists():
        subprocess.run([python, "-m", "venv", environment], check=True)
        subprocess.run([environment / "bin" / "pip", "install", "--quiet", package], check=True)
        (environment / "ready").touch()
    command = [environment / "bin" / "python", Path(__file__).with_name("peers") / script]
    ran = subprocess.run(
        command, input=json.dumps(request), text=True, check=True, stdout=subprocess.PIPE
    )
    return json.loads(ran.stdout.splitlines()[-1])  # some peers log to standard output


def duration(seconds: float) -> str:
    unit, size = ("µs", 1e-6) if seconds < 1e-3 else ("ms", 1e-3) if seconds < 1 else ("s", 1)
    return f"{seconds / size:.3g} {unit}"


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


class Targets:
    """A table of figures. Their targets go to standard error, since the page is for users."""

    def __init__(self) -> None:
        self._rows: list[list[object]] = []

    def add(
        self,
        work: str,
        ours: str,
        theirs: str,
        figure: float,
        must: float,
        aim: float | None = None,
    ) -> None:
        verdict = "MISSED" if figure > must else "aim met" if aim and figure <= aim else "met"
        wanted = f"must reach {must:.3g}" + (f", aim {aim:.3g}" if aim else "")
        print(f"{work}: {figure:.3g}; {wanted}: {verdict}", file=sys.stderr)
        self._rows.append([work, ours, theirs, f"**{figure:.3g}**"])

    def time(
        self,
        work: str,
        ours: float,
        theirs: float,
        peer: str,
        must: float,
        aim: float | None = None,
    ) -> None:
        self.add(work, duration(ours), f"{peer}: {duration(theirs)}", ours / theirs, must, aim)

    def __str__(self) -> str:
        return table(["work", "Byway", "against", "figure"], self._rows)
