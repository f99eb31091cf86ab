"""`byway batch`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter

from byway.errors import UnavailableError
from byway_cli.flags.connection import Connection, LimitFlags, message_pool
from byway_cli.flags.groups import panel
from byway_cli.flags.settings import QueryFlags
from byway_cli.output.notes import tally

if TYPE_CHECKING:
    from byway_client.transport import Transport

_cluster = panel("On a Dask cluster")
GraphAndQueries = Annotated[
    list[Path] | None,
    Argument(metavar="[GRAPH] [FILE]", help="The graph, unless --server; the queries, or stdin."),
]


def graph_and_queries(files: list[Path] | None, server: str) -> tuple[Path | None, Path | None]:
    paths = list(files or ())
    graph = paths.pop(0) if paths and not server else None
    if len(paths) > 1:
        raise BadParameter("give at most one file of queries")
    return graph, paths[0] if paths and str(paths[0]) != "-" else None


def batch(
    limits: LimitFlags,
    connection: Connection,
    settings: QueryFlags,
    files: GraphAndQueries = None,
    scheduler: Annotated[str, _cluster(metavar="ADDRESS", help="Its workers open GRAPH.")] = "",
    output: Annotated[
        Path | None, _cluster("--output", "-o", help="A new folder for the parts.")
    ] = None,
    part_size: Annotated[
        int | None, _cluster(min=1, help="By default 1,000 queries or 100,000 pairs.")
    ] = None,
) -> None:
    """Answer one JSON query a line with one JSON answer a line, in the same order.

    On a cluster, FILE may be a Parquet table of pairs, to which the flags under Query apply.

    Example: echo '{"route": {"start": {"node": 1}, "end": {"node": 9}}}' | byway batch city.byway
    """
    from byway.importers.detection import is_parquet
    from byway.live.feed import Feed

    graph, source = graph_and_queries(files, connection.server)
    if settings.statistics:
        raise BadParameter('put "statistics": true in each JSON query', param_hint="--statistics")
    has_pairs = bool(source and is_parquet(source))
    if has_pairs and not (scheduler and output):
        raise BadParameter("a table of pairs needs --scheduler and --output; or use `byway pairs`")
    if settings.ByteSize() and not has_pairs:
        raise BadParameter("a JSON query holds its own cost, restrictions and solver")
    if not scheduler:
        if output or part_size:
            raise BadParameter("--output and --part-size need --scheduler")
        _stream(connection.open(graph, limits), source)
    elif graph:
        try:
            from byway_cli.bulk.cluster import spread
            from byway_cli.bulk.tasks import Job
        except ImportError as error:
            raise UnavailableError(f"--scheduler needs the extra byway[dask]: {error}") from None
        editions = [Feed(path).first() for path in connection.live or ()]
        job = Job(graph.absolute(), connection.verify, limits, editions)
        spread(scheduler, job, source, settings if has_pairs else None, output, part_size)
    else:
        raise BadParameter("--scheduler needs a graph file, not --server")


def _stream(transport: "Transport", source: Path | None) -> None:
    from byway.calling.json_form import to_json
    from byway.calling.query_lines import read_lines, read_queries
    from byway_client.batch import answer_in_order
    from byway_client.snaps import doubts

    is_counted = source and source.is_file() and sys.stderr.isatty()  # a pipe can be read only once
    total = sum(1 for _ in read_lines(source)) if is_counted else None
    pool = message_pool(transport)
    with tally("queries", total, writes_stdout=True) as count:
        for answer in answer_in_order(transport, read_queries(source, pool)):
            sys.stdout.buffer.write(to_json(answer, pool).encode() + b"\n")
            sys.stdout.buffer.flush()
            snaps = doubts(answer) if answer.snaps else ()
            count(1, answer.HasField("error"), [f"query {answer.id}: {far}" for far in snaps])
