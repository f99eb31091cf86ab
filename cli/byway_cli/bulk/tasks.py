"""What a Dask worker runs: one part of a job, on its own mapping of the graph."""

import contextlib
import threading
import weakref
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from uuid import UUID, uuid4

import numpy as np
import pyarrow
import pyarrow.parquet

from byway.bulk.places import area_of, read_pairs
from byway.calling.json_form import to_json
from byway.calling.local import open_local
from byway.calling.query_lines import parse_line
from byway.engine.engine import Engine
from byway.importers.options import ImportOptions
from byway.importers.tables.parquet import table_of_arrow
from byway.limits import Limits
from byway.live.feed import Edition
from byway.live.updates import updated
from byway.v1.query_pb2 import Query
from byway_cli.bulk.pairs import ask_rows, refuse_result_columns
from byway_client.snaps import doubts
from byway_client.transport import checked

_LINGER_SECONDS = 1


@dataclass(frozen=True)
class Job:
    graph: Path
    verify: bool
    limits: Limits
    live: Sequence[Edition] = field(compare=False)
    """It travels with the job, so that all parts see one state."""
    token: UUID = field(default_factory=uuid4)
    """New for each job, since the file may have been replaced since the last."""


class Result(NamedTuple):
    content: bytes
    size: int
    errors: int
    far_places: list[str]


_engines = weakref.WeakValueDictionary[Job, Engine]()
_opening = threading.Lock()


@contextlib.contextmanager
def _engine_of(job: Job) -> Iterator[Engine]:
    """Keeps the graph open from one part to the next, and no longer.

    Dask counts a mapping as the worker's memory, and gives no work to one that holds too much.
    """
    with _opening:
        if (engine := _engines.get(job)) is None:
            engine = open_local(job.graph, job.verify, job.limits).engine
            engine.replace_graphs([updated(graph, *job.live) for graph in engine.graphs.values()])
            _engines[job] = engine
    try:
        yield engine
    finally:
        threading.Timer(_LINGER_SECONDS, lambda: engine).start()  # it only holds the reference


def answer_lines(job: Job, done: int, lines: list[tuple[int, str]]) -> Result:
    """`done` queries precede these lines."""
    written, errors = [], 0
    notes: list[str] = []
    with _engine_of(job) as engine:
        for number, line in enumerate(lines, done + 1):
            item = parse_line(*line)
            item.id = item.id or str(number)
            answer = engine.solve(item) if isinstance(item, Query) else item
            written.append(to_json(answer) + "\n")
            errors += answer.HasField("error")
            notes += (f"query {answer.id}: {far}" for far in doubts(answer))
    return Result("".join(written).encode(), len(lines), errors, notes)


def answer_pairs(job: Job, done: int, rows: pyarrow.Table, name: str, settings: Query) -> Result:
    """A Parquet file of the rows, with the columns `cost` and `error` added."""
    size, table = len(rows), table_of_arrow(rows, name, done + 1)
    refuse_result_columns(table)
    with _engine_of(job) as engine:
        (graph,) = engine.graphs.values()
        places = read_pairs(table, area_of(graph.describe()), ImportOptions())
        blocks = list(ask_rows(lambda query: checked(engine.solve(query)), settings, places))
    costs = np.concatenate([block.costs for block in blocks])
    rows = rows[: len(costs)].append_column("cost", pyarrow.array(costs, from_pandas=True))
    messages = [message or None for block in blocks for message in block.messages()]
    notes = [text for block in blocks for text in block.far_places]
    rows = rows.append_column("error", pyarrow.array(messages, pyarrow.string()))
    written = pyarrow.BufferOutputStream()
    pyarrow.parquet.write_table(rows, written)
    return Result(bytes(written.getvalue()), size, sum(map(bool, messages)), notes)
