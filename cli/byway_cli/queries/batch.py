"""`byway batch`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Option

from byway.errors import UnavailableError
from byway.limits import Limits
from byway_cli.flags import connection
from byway_cli.flags.shared import with_shared_flags
from byway_cli.output.notes import Listing, note_errors
from byway_cli.output.progress import progress
from byway_common.credentials import Credentials

if TYPE_CHECKING:
    from byway.v1.query_pb2 import Query
    from byway_client.transport import Transport

_CLUSTER = "On a Dask cluster"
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


@with_shared_flags
def batch(
    limits: Limits,
    credentials: Credentials,
    settings: "Query",
    files: GraphAndQueries = None,
    server: connection.Server = "",
    verify: connection.Verify = True,
    live: connection.Live = None,
    scheduler: Annotated[
        str,
        Option(metavar="ADDRESS", help="Its workers open GRAPH.", rich_help_panel=_CLUSTER),
    ] = "",
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="A new folder for the parts.", rich_help_panel=_CLUSTER),
    ] = None,
    part_size: Annotated[
        int | None,
        Option(min=1, help="By default 1,000 queries or 100,000 pairs.", rich_help_panel=_CLUSTER),
    ] = None,
) -> None:
    """Answer one JSON query a line with one JSON answer a line, in the same order.

    On a cluster, FILE may be a Parquet table of pairs, to which the flags under Query apply.

    Example: echo '{"route": {"start": {"node": 1}, "end": {"node": 9}}}' | byway batch city.byway
    """
    from byway.importers.detection import is_parquet

    graph, source = graph_and_queries(files, server)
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
        _stream(connection.connect(graph, server, verify, limits, credentials, live), source)
    elif graph:
        try:
            from byway_cli.bulk.cluster import new_job, spread
        except ImportError as error:
            raise UnavailableError(f"--scheduler needs the extra byway[dask]: {error}") from None
        job = new_job(graph, verify, limits, live)
        spread(scheduler, job, source, settings if has_pairs else None, output, part_size)
    else:
        raise BadParameter("--scheduler needs a graph file, not --server")


def _stream(transport: "Transport", source: Path | None) -> None:
    from byway.calling.json_form import to_json
    from byway.calling.query_lines import count_lines, read_queries
    from byway_client.batch import answer_in_order
    from byway_client.snaps import far_snaps

    total = count_lines(source) if sys.stderr.isatty() else None
    pool = connection.message_pool(transport)
    count = errors = 0
    far_places = Listing("far places")
    with progress("queries", total, writes_stdout=True) as advance:
        for answer in answer_in_order(transport, read_queries(source, pool)):
            sys.stdout.buffer.write(to_json(answer, pool).encode() + b"\n")
            sys.stdout.buffer.flush()
            count, errors = count + 1, errors + answer.HasField("error")
            for far in far_snaps(answer) if answer.snaps else ():
                far_places.add(f"query {answer.id}: {far}")
            advance(1)
    note_errors(errors, count, "queries")
