"""`byway explore`"""

import signal
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from byway_cli.flags.connection import LimitFlags, Listen, Live, Verify
from byway_cli.output.notes import note


def explore(
    limits: LimitFlags,
    graph: Annotated[Path, Argument(help="A graph file with coordinates.")],
    listen: Listen = "127.0.0.1:8080",
    tiles: Annotated[
        str, Option(metavar="URL", help="Offer online tiles; the URL has {z}, {x} and {y}.")
    ] = "",
    credit: Annotated[
        str, Option(metavar="TEXT", help="Whose data it is. OpenStreetMap's is credited anyway.")
    ] = "",
    verify: Verify = True,
    live: Live = None,
) -> None:
    """Try every kind of query on a map, in your browser. It needs no internet.

    Example: byway explore city.byway --listen 127.0.0.1:8080
    """
    from byway.calling.local import open_local
    from byway.service.addresses import is_loopback
    from byway.service.core import ServerOptions, Service
    from byway.service.http.explorer import drawn_graph
    from byway.service.http.server import HttpServer

    is_url = tiles.startswith(("http://", "https://")) and tiles.isascii() and tiles.isprintable()
    if tiles and not (is_url and "{z}" in tiles):
        raise BadParameter("it is not like https://HOST/{z}/{x}/{y}.png", param_hint="--tiles")
    local = open_local(graph, verify, limits, live or (), watches=True, note=note)
    drawn_graph(local.engine)
    is_private = is_loopback(listen)
    files = [str(Path(file).resolve()) for file in (graph, *(live or ()))]
    options = ServerOptions("", http=listen, tiles=tiles, credit=credit, files=files)
    explorer = HttpServer(Service(local.engine, options), options)
    if not is_private:
        note(f"warning: {listen} is open to other machines, without TLS or a token")
    print(f"Open {explorer.url} in a browser. Ctrl-C stops it.", flush=True)
    signal.pause()
