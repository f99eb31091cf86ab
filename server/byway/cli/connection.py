"""The flags by which a command reaches a graph file or a server."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import BadParameter, Option

from byway.limits import Limits

if TYPE_CHECKING:
    from byway.calling.transport import Transport
    from byway.engine.engine import Engine

Server = Annotated[str, Option(metavar="HOST:PORT", help="Ask this server, not a graph file.")]
Verify = Annotated[bool, Option(help="Check the whole graph file before the first query.")]


def open_engine(graphs: Sequence[Path], verify: bool, limits: Limits) -> "Engine":
    from byway._native import keep_freed_memory
    from byway.engine.engine import Engine
    from byway.graph import Graph

    keep_freed_memory()
    cache = limits.view_cache << 20
    return Engine([Graph(path, verify=verify, view_cache_bytes=cache) for path in graphs], limits)


def connect(graph: Path | None, server: str, verify: bool, limits: Limits) -> "Transport":
    if bool(graph) == bool(server):
        raise BadParameter("give either a graph file or --server HOST:PORT")
    if graph:
        from byway.calling.local import Local

        return Local(open_engine([graph], verify, limits))
    if limits != Limits():
        raise BadParameter("a server has limits of its own; give them to `byway serve`")
    from byway.calling.remote import Remote

    return Remote(server)
