"""`byway serve`"""

import signal
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from byway.cli import connection
from byway.cli.limits import with_limit_flags
from byway.limits import Limits


@with_limit_flags
def serve(
    limits: Limits,
    graphs: Annotated[list[Path], Argument(help="Graph files; queries name one by its stem.")],
    listen: Annotated[
        str, Option(metavar="HOST:PORT", help="Port 0 picks a free one.")
    ] = "127.0.0.1:50051",
    verify: connection.Verify = True,
    max_calls: Annotated[
        int, Option(min=1, max=10_000, help="Calls at once.", rich_help_panel="Limits")
    ] = 128,
    max_message: Annotated[
        int, Option(min=1, max=2047, help="MiB in one request.", rich_help_panel="Limits")
    ] = 256,
) -> None:
    """Serve graphs over gRPC.

    Example: byway serve city.byway --listen 127.0.0.1:50051
    """
    from byway.service.server import Server, ServerOptions

    engine = connection.open_engine(graphs, verify, limits)
    server = Server(engine, ServerOptions(listen, max_calls, max_message))
    print(f"listening on {server.address}", file=sys.stderr)
    try:
        signal.pause()
    finally:
        server.stop(5)
