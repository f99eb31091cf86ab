"""`byway batch --scheduler`: spreads a job over a Dask cluster. It needs the extra byway[dask].

Only the graph must be on the workers' disks: this process reads the input and writes the parts.
If a worker dies, Dask runs its part again elsewhere.
"""

import contextlib
import itertools
import logging
import sys
import uuid
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import closing
from pathlib import Path
from typing import Any, TypeAlias

import distributed
import pyarrow.parquet

from byway.building.outputs import writing_whole
from byway.calling.query_lines import read_lines
from byway.errors import BywayError, FileError, UnavailableError
from byway.importers.files import damaged
from byway.limits import Limits
from byway.live.feed import Feed
from byway.v1.query_pb2 import Query
from byway_cli.bulk import tasks
from byway_cli.output.notes import Listing, note_errors
from byway_cli.output.progress import progress

_LINES_PER_PART = 1000
_PAIRS_PER_PART = 100_000
_PARTS_PER_THREAD = 3
_WAIT_SECONDS = 30


Part: TypeAlias = tuple[int, Callable[..., tasks.Result], tuple[Any, ...]]
"""How many queries or pairs it has, the task that answers them, and the task's own arguments."""


def parts_of_lines(path: Path | None, size: int | None) -> Iterator[Part]:
    lines = read_lines(path)
    while chunk := list(itertools.islice(lines, size or _LINES_PER_PART)):
        yield len(chunk), tasks.answer_lines, (chunk,)


def parts_of_pairs(path: Path, size: int | None, settings: Query) -> Iterator[Part]:
    try:
        for rows in pyarrow.parquet.ParquetFile(path).iter_batches(size or _PAIRS_PER_PART):
            arguments = (pyarrow.table(rows), str(path), settings.SerializeToString())
            yield len(rows), tasks.answer_pairs, arguments
    except (pyarrow.ArrowException, OSError) as error:
        raise damaged(path, error) from None


def run_parts(
    scheduler: str, job: tasks.Job, parts: Iterator[Part], *, in_order: bool
) -> Generator[tuple[int, int, tasks.Result], None, None]:
    """The index, size and result of each part. Only a few parts for each thread are read ahead."""
    running: dict[Any, tuple[int, int]] = {}
    with _connected(scheduler) as client:

        def take_finished() -> Iterator[tuple[int, int, tasks.Result]]:
            wanted = list(running)[: 1 if in_order else None]
            for future in distributed.wait(wanted, return_when="FIRST_COMPLETED").done:
                yield *running.pop(future), future.result()

        done = 0
        for index, (size, task, arguments) in enumerate(parts):
            future = client.submit(task, job, done, *arguments, pure=False)
            running[future] = index, size
            done += size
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


def write_parts(folder: Path, suffix: str, results: Iterator[tuple[int, bytes]]) -> None:
    """A part is there whole or not at all, and `_SUCCESS` once all are."""
    folder.mkdir(parents=True, exist_ok=True)
    if any(folder.iterdir()):
        raise FileError(f"{folder}: it is not empty, and the parts of two jobs would mix")
    for index, content in results:
        with writing_whole(folder / f"part-{index:06}{suffix}") as file:
            file.write(content)
    (folder / "_SUCCESS").touch()


def new_job(graph: Path, verify: bool, limits: Limits, live: Path | None) -> tasks.Job:
    edition = Feed(live).first() if live else None
    return tasks.Job(graph.absolute(), verify, limits, uuid.uuid4().hex, edition)


def spread(
    scheduler: str,
    job: tasks.Job,
    source: Path | None,
    pair_settings: Query | None,
    output: Path | None,
    part_size: int | None,
) -> None:
    """With `pair_settings` the source is a table of pairs; without, lines of queries."""
    if source and pair_settings is not None:
        parts, what = parts_of_pairs(source, part_size, pair_settings), "pairs"
    else:
        parts, what = parts_of_lines(source, part_size), "queries"
    finished = run_parts(scheduler, job, parts, in_order=not output)
    count = errors = 0
    far_places = Listing("far places")
    with progress(what, None, writes_stdout=not output) as advance, closing(finished):

        def results() -> Iterator[tuple[int, bytes]]:
            nonlocal count, errors
            for index, size, result in finished:
                yield index, result.content
                count, errors = count + size, errors + result.errors
                for text in result.notes:
                    far_places.add(text)
                advance(size)

        if output:
            write_parts(output, ".parquet" if what == "pairs" else ".jsonl", results())
        else:
            sys.stdout.buffer.writelines(content for _, content in results())
    note_errors(errors, count, what)
