"""`byway serve`"""

import signal
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from byway.cli import connection


def serve(
    graphs: Annotated[list[Path], Argument(help="Graph files; queries name one by its stem.")],
    listen: Annotated[
        str, Option(metavar="HOST:PORT", help="Port 0 picks a free one.")
    ] = "127.0.0.1:50051",
    verify: connection.Verify = True,
) -> None:
    """Serve graphs over gRPC.

    Example: byway serve city.byway --listen 127.0.0.1:50051
    """
    from byway.engine.engine import Engine
    from byway.graph import Graph
    from byway.service.server import Server, ServerOptions

    server = Server(Engine([Graph(path, verify=verify) for path in graphs]), ServerOptions(listen))
    print(f"listening on {server.address}", file=sys.stderr)
    try:
        signal.pause()
    finally:
        server.stop(5)
