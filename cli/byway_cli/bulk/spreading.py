"""`byway batch --scheduler`. It needs the extra byway[dask]."""

import sys
import uuid
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from byway.limits import Limits
from byway.live.feed import Feed
from byway.v1.query_pb2 import Query
from byway_cli.bulk import cluster, tasks
from byway_cli.output.notes import Listing, note_errors
from byway_cli.output.progress import progress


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
        parts, what = cluster.parts_of_pairs(source, part_size, pair_settings), "pairs"
    else:
        parts, what = cluster.parts_of_lines(source, part_size), "queries"
    finished = cluster.run_parts(scheduler, job, parts, in_order=not output)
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
            cluster.write_parts(output, ".parquet" if what == "pairs" else ".jsonl", results())
        else:
            sys.stdout.buffer.writelines(content for _, content in results())
    note_errors(errors, count, what)
