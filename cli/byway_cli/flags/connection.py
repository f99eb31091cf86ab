"""The flags by which a command reaches a graph file or a server."""

import inspect
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

from typer import BadParameter, Option

from byway.limits import Limits
from byway_cli.flags.credentials import CredentialFlags
from byway_cli.flags.groups import flag, panel, signed
from byway_cli.output.notes import note

if TYPE_CHECKING:
    from byway_client.transport import Transport

Listen = Annotated[str, Option(metavar="HOST:PORT", help="Port 0 picks a free one.")]
Verify = Annotated[bool, Option(help="Check the whole graph file before the first query.")]
Live = Annotated[
    list[Path] | None,
    Option(metavar="FILE", help="Live costs and closures, or trip updates. Repeatable."),
]


def _checked_limit(value: float) -> float:
    if not 0 <= value <= 1e12:
        raise BadParameter("it must be from 0 to 1e12")
    return value


def _limit_flags() -> Iterator[inspect.Parameter]:
    limit_option = panel("Limits", callback=_checked_limit, metavar="NUMBER")
    for limit in fields(Limits):
        kind, text = get_args(limit.type)
        yield flag(limit.name, kind, limit.default, limit_option(help=text))


LimitFlags = Annotated[Limits, signed(lambda **given: Limits(**given), _limit_flags())]


@dataclass(frozen=True)
class Connection:
    credentials: CredentialFlags
    server: Annotated[
        str, Option(metavar="HOST:PORT", help="Ask this server, not a graph file.")
    ] = ""
    verify: Verify = True
    live: Live = None

    def open(self, graph: Path | None, limits: Limits) -> "Transport":
        if bool(graph) == bool(self.server):
            raise BadParameter("give either a graph file or --server HOST:PORT")
        if graph:
            from byway._native import keep_freed_memory
            from byway.calling.local import open_local

            keep_freed_memory()
            return open_local(graph, self.verify, limits, self.live or (), note=note)
        if self.live:
            raise BadParameter(
                "a server has its own; give it to `byway serve`", param_hint="--live"
            )
        if limits != Limits():
            raise BadParameter("a server has limits of its own; give them to `byway serve`")
        from byway_client.remote import Remote

        return Remote(self.server, self.credentials)


def message_pool(transport: Any) -> Any:
    """Asks a server for its plugins' messages as they are needed. A local engine's are loaded."""
    from byway_client.remote import Remote

    if not isinstance(transport, Remote):
        return None
    from google.protobuf.descriptor_pool import DescriptorPool
    from grpc_reflection.v1alpha import proto_reflection_descriptor_database as reflection

    channel: Any = transport
    return DescriptorPool(reflection.ProtoReflectionDescriptorDatabase(channel))
