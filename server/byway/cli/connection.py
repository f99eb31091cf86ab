"""The flags by which a command reaches a graph file or a server."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import BadParameter, Option

if TYPE_CHECKING:
    from byway.calling.transport import Transport

Server = Annotated[str, Option(metavar="HOST:PORT", help="Ask this server, not a graph file.")]
Verify = Annotated[bool, Option(help="Check the whole graph file before the first query.")]


def connect(graph: Path | None, server: str, verify: bool = True) -> "Transport":
    if bool(graph) == bool(server):
        raise BadParameter("give either a graph file or --server HOST:PORT")
    if not graph:
        from byway.calling.remote import Remote

        return Remote(server)
    from byway.calling.local import Local
    from byway.engine.engine import Engine
    from byway.graph import Graph

    return Local(Engine([Graph(graph, verify=verify)]))
