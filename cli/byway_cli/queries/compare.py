"""`byway compare`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from byway.building.outputs import refuse_to_overwrite
from byway.errors import FileError, unknown
from byway_cli.flags.connection import Connection, LimitFlags, message_pool
from byway_cli.output.files import format_named, write_table
from byway_cli.output.notes import Listing, progress
from byway_cli.output.table_formats import TABLE_WRITERS
from byway_cli.queries.batch import GraphAndQueries, graph_and_queries


def compare(
    limits: LimitFlags,
    connection: Connection,
    files: GraphAndQueries = None,
    solver: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Repeatable; by default every solver that takes the kind."),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="A table with a row for each query and solver.")
    ] = None,
) -> None:
    """Run a file of JSON queries under several solvers, and tabulate their cost and effort.

    Example: byway compare city.byway queries.jsonl --solver dijkstra --solver ch -o runs.csv
    """
    from byway.calling.query_lines import read_queries
    from byway.v1.query_pb2 import Query
    from byway_cli.output.comparison import runs_of, runs_table, summary

    graph, source = graph_and_queries(files, connection.server)
    form = format_named(output, TABLE_WRITERS, "csv")
    refuse_to_overwrite(output, [graph, source, *(connection.live or ())])
    transport = connection.open(graph, limits)
    installed = {info.name: info.kinds for info in transport.describe().solvers}
    for name in solver or ():
        if name not in installed:
            raise unknown("--solver", "solver", name, installed)
    runs, refusals = [], Listing("errors")
    with progress("queries", None, writes_stdout=False) as advance:
        for number, query in enumerate(read_queries(source, message_pool(transport)), 1):
            if isinstance(query, Query):
                kind, query.statistics = query.custom.TypeName() or query.WhichOneof("kind"), True
                takers = [name for name, kinds in installed.items() if kind in kinds]
                answers = {}
                # One at a time, so that no solver competes for the processor. Without a solver
                # that takes the kind, the engine is still asked, and says what is wrong.
                for query.solver in dict.fromkeys(solver or takers or [""]):
                    answers[query.solver] = transport.solve(query)
                # Solvers for public transport take no other query, and the others none of theirs.
                fitting = {name: a for name, a in answers.items() if a.error.field != "transit"}
                answers = answers if solver else fitting or answers
            else:
                kind, answers = None, {"": query}
            for run in runs_of(query.id or str(number), kind or "", answers):
                runs.append(run)
                if run.error:
                    refusals.add(f"query {run.query}, {run.solver or 'any solver'}: {run.error}")
            advance(1)
    if not runs:
        raise FileError(f"{source or 'standard input'}: it holds no query")
    print(summary(runs), end="")
    if output:
        write_table(output, form, runs_table(runs))
