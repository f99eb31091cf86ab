"""`byway batch`"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter

from byway.cli import connection
from byway.cli.flags import with_shared_flags
from byway.credentials import Credentials
from byway.limits import Limits


@with_shared_flags
def batch(
    limits: Limits,
    credentials: Credentials,
    files: Annotated[
        list[Path] | None,
        Argument(
            metavar="[GRAPH] [FILE]", help="The graph, unless --server; the queries, or stdin."
        ),
    ] = None,
    server: connection.Server = "",
    verify: connection.Verify = True,
) -> None:
    """Answer one JSON query a line with one JSON answer a line, in the same order.

    Example: echo '{"route": {"start": {"node": 1}, "end": {"node": 9}}}' | byway batch city.byway
    """
    from byway.calling.batch import answer_in_order
    from byway.calling.json_form import to_json
    from byway.cli.query_lines import read_queries

    paths = list(files or ())
    graph = paths.pop(0) if paths and not server else None
    if len(paths) > 1:
        raise BadParameter("give at most one file of queries")
    transport = connection.connect(graph, server, verify, limits, credentials)
    source = paths[0] if paths and str(paths[0]) != "-" else None
    for answer in answer_in_order(transport, read_queries(source)):
        sys.stdout.buffer.write(to_json(answer).encode() + b"\n")
        sys.stdout.buffer.flush()
