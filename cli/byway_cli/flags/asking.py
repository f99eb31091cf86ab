"""What the commands for single queries share: whom they ask, and where the result goes."""

import contextlib
import copy
import dataclasses
import functools
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO, NoReturn

from typer import Argument, BadParameter, Context, Exit, Option

from byway.building.outputs import refuse_to_overwrite, writing_whole
from byway.limits import Limits
from byway_cli.flags import connection
from byway_cli.flags.shared import with_shared_flags
from byway_cli.output.notes import note
from byway_cli.output.table_formats import TABLE_WRITERS, OutputTable
from byway_common.credentials import Credentials

if TYPE_CHECKING:
    from byway.v1.answer_pb2 import Answer, Statistics
    from byway.v1.planner_pb2 import GraphInfo
    from byway.v1.query_pb2 import Query
    from byway_client.transport import Transport


@dataclasses.dataclass(frozen=True)
class Asker:
    transport: "Transport"
    settings: "Query"
    """A query that holds the flags, and has no kind yet."""
    output: Path | None
    efforts: list["Statistics"] = dataclasses.field(default_factory=list)
    """The statistics of each answer so far, with --statistics."""

    @functools.cached_property
    def graph(self) -> "GraphInfo":
        """Empty if it is not clear which is meant; the query will then say so."""
        from byway.v1.planner_pb2 import GraphInfo

        held = [g for g in self.transport.describe().graphs if self.settings.graph in ("", g.name)]
        return held[0] if len(held) == 1 else GraphInfo()

    def query(self, **fields: Any) -> "Query":
        from byway.v1.query_pb2 import Query

        query = Query(**fields)
        query.MergeFrom(self.settings)
        return query

    def solve(self, query: "Query") -> "Answer":
        """An error answer is raised."""
        from byway_client.transport import checked

        return checked(self.recorded(self.transport.solve(query)))

    def recorded(self, answer: "Answer") -> "Answer":
        if answer.HasField("statistics"):
            self.efforts.append(copy.copy(answer.statistics))  # a copy lets a large answer go
        return answer

    def note_statistics(self) -> None:
        counts = Counter[str]()
        for effort in self.efforts:
            counts.update(dict(effort.counts))
        if self.efforts:
            seconds = sum(effort.solving_seconds for effort in self.efforts)
            listed = ", ".join(f"{name} {count:,}" for name, count in sorted(counts.items()))
            note(f"solved in {1000 * seconds:,.3f} ms; {listed}")

    def refuse_to_overwrite(self, *inputs: Path | None) -> None:
        refuse_to_overwrite(self.output, inputs)

    def writing(self) -> contextlib.AbstractContextManager[BinaryIO]:
        if self.output:
            return writing_whole(self.output)
        return contextlib.nullcontext(sys.stdout.buffer)

    def write_text(self, text: str) -> None:
        with self.writing() as file:
            file.write(text.encode())

    def write_table(self, form: str, table: OutputTable) -> None:
        with self.writing() as file:
            TABLE_WRITERS[form](file, table, str(self.output or "output"))


def exit_without_route(answer: "Answer") -> NoReturn:
    note(f"no route: {answer.reason}")
    raise Exit(1)


@with_shared_flags
def read_asker(
    context: Context,
    settings: "Query",
    limits: Limits,
    credentials: Credentials,
    graph: Annotated[
        Path | None,
        Argument(help="A graph file. With --server: one of its graphs, if it has several."),
    ] = None,
    server: connection.Server = "",
    output: Annotated[Path | None, Option("--output", "-o", help="A file, not stdout.")] = None,
    verify: connection.Verify = True,
    live: connection.Live = None,
) -> Asker:
    if limits.time_limit != Limits().time_limit:
        if not limits.time_limit > 0:
            raise BadParameter("it must be above 0", param_hint="--time-limit")
        settings.time_limit_seconds = limits.time_limit
        limits = dataclasses.replace(limits, time_limit=Limits().time_limit)
    if server and graph:
        settings.graph, graph = graph.name.removesuffix(".byway"), None
    refuse_to_overwrite(output, [graph, live, *map(Path, context.params["avoid_area"] or ())])
    transport = connection.connect(graph, server, verify, limits, credentials, live)
    asker = Asker(transport, settings, output)
    context.call_on_close(asker.note_statistics)
    return asker
