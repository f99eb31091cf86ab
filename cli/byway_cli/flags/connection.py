"""The flags by which a command reaches a graph file or a server."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

from byway.limits import Limits
from byway_cli.output.notes import note
from byway_common.credentials import Credentials

if TYPE_CHECKING:
    from byway_client.transport import Transport

Server = Annotated[str, Option(metavar="HOST:PORT", help="Ask this server, not a graph file.")]
Listen = Annotated[str, Option(metavar="HOST:PORT", help="Port 0 picks a free one.")]
Verify = Annotated[bool, Option(help="Check the whole graph file before the first query.")]
Live = Annotated[Path | None, Option(metavar="FILE", help="A table of live costs and closures.")]


def connect(
    graph: Path | None,
    server: str,
    verify: bool,
    limits: Limits,
    credentials: Credentials,
    live: Path | None,
) -> "Transport":
    if bool(graph) == bool(server):
        raise BadParameter("give either a graph file or --server HOST:PORT")
    if graph:
        from byway._native import keep_freed_memory
        from byway.calling.local import open_local

        keep_freed_memory()
        return open_local(graph, verify, limits, live, note=note)
    if live:
        raise BadParameter("a server has its own; give it to `byway serve`", param_hint="--live")
    if limits != Limits():
        raise BadParameter("a server has limits of its own; give them to `byway serve`")
    from byway_client.remote import Remote

    return Remote(server, credentials)


def message_pool(transport: Any) -> Any:
    """Asks a server for its plugins' messages as they are needed. A local engine's are loaded."""
    from byway_client.remote import Remote

    if not isinstance(transport, Remote):
        return None
    from google.protobuf.descriptor_pool import DescriptorPool
    from grpc_reflection.v1alpha import proto_reflection_descriptor_database as reflection

    channel: Any = transport
    return DescriptorPool(reflection.ProtoReflectionDescriptorDatabase(channel))
