"""`byway batch --scheduler`: spreads a job over a Dask cluster. It needs the extra byway[dask].

Only the graph must be on the workers' disks: this process reads the input and writes the parts.
If a worker dies, Dask runs its part again elsewhere.
"""

import contextlib
import itertools
import logging
from collections.abc import Callable, Generator, Iterator, Sized
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any, TypeAlias

import distributed
import pyarrow.parquet

from byway.calling.query_lines import read_lines
from byway.errors import BywayError, FileError, UnavailableError
from byway.importers.files import damaged
from byway.v1.query_pb2 import Query
from byway_cli.bulk import tasks
from byway_cli.output.files import writing
from byway_cli.output.notes import tally

_LINES_PER_PART = 1000
_PAIRS_PER_PART = 100_000
_PARTS_PER_THREAD = 3
_WAIT_SECONDS = 30


Part: TypeAlias = tuple[Callable[..., tasks.Result], Sized, *tuple[Any, ...]]
"""A task, the queries or pairs that it answers, and its other arguments."""


def _parts(source: Path | None, pair_settings: Query | None, size: int | None) -> Iterator[Part]:
    if source is None or pair_settings is None:
        lines = read_lines(source)
        while chunk := list(itertools.islice(lines, size or _LINES_PER_PART)):
            yield tasks.answer_lines, chunk
        return
    try:
        for rows in pyarrow.parquet.ParquetFile(source).iter_batches(size or _PAIRS_PER_PART):
            yield tasks.answer_pairs, pyarrow.table(rows), str(source), pair_settings
    except (pyarrow.ArrowException, OSError) as error:
        raise damaged(source, error) from None


def _run_parts(
    scheduler: str, job: tasks.Job, parts: Iterator[Part], *, in_order: bool
) -> Generator[tuple[int, tasks.Result], None, None]:
    """The index and result of each part. Only a few parts for each thread are read ahead."""
    running: dict[Any, int] = {}

    def take_finished() -> Iterator[tuple[int, tasks.Result]]:
        wanted = list(running)[: 1 if in_order else None]
        for future in distributed.wait(wanted, return_when="FIRST_COMPLETED").done:
            yield running.pop(future), future.result()

    with _connected(scheduler) as client:
        done = 0
        for index, (task, items, *arguments) in enumerate(parts):
            running[client.submit(task, job, done, items, *arguments, pure=False)] = index
            done += len(items)
            while len(running) >= _PARTS_PER_THREAD * max(1, sum(client.nthreads().values())):
                yield from take_finished()
        while running:
            yield from take_finished()


@contextlib.contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with distributed.Client(scheduler, timeout=10, set_as_default=True) as client:
            client.wait_for_workers(1, _WAIT_SECONDS)
            yield client
    except BywayError:
        raise
    except distributed.KilledWorker:
        raise BywayError("--scheduler: one part killed each worker that ran it") from None
    except (Exception, CancelledError) as error:
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise UnavailableError(f"--scheduler {scheduler}: {cause}") from None


def spread(
    scheduler: str,
    job: tasks.Job,
    source: Path | None,
    pair_settings: Query | None,
    output: Path | None,
    part_size: int | None,
) -> None:
    """With `pair_settings` the source is a table of pairs; without, lines of queries.

    In the folder `output`, a part is there whole or not at all, and `_SUCCESS` once all are.
    """
    what, suffix = ("queries", "jsonl") if pair_settings is None else ("pairs", "parquet")
    if output:
        output.mkdir(parents=True, exist_ok=True)
        if any(output.iterdir()):
            raise FileError(f"{output}: it is not empty, and the parts of two jobs would mix")
    parts = _parts(source, pair_settings, part_size)
    finished = _run_parts(scheduler, job, parts, in_order=not output)
    with tally(what, None, writes_stdout=not output) as count, contextlib.closing(finished):
        for index, result in finished:
            with writing(output and output / f"part-{index:06}.{suffix}") as file:
                file.write(result.content)
            count(result.size, result.errors, result.far_places)
    if output:
        (output / "_SUCCESS").touch()
