"""What the commands for single queries share: whom they ask, and where the result goes."""

import contextlib
import dataclasses
import functools
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

from typer import Argument, BadParameter, Option

from byway.cli import connection
from byway.cli.flags import with_shared_flags
from byway.errors import FileError
from byway.limits import Limits
from byway_client.credentials import Credentials

if TYPE_CHECKING:
    from byway.v1.planner_pb2 import GraphInfo
    from byway.v1.query_pb2 import Query
    from byway_client.transport import Transport


@dataclasses.dataclass(frozen=True)
class Asker:
    transport: "Transport"
    settings: "Query"
    """With no kind yet."""
    output: Path | None

    @functools.cached_property
    def graph(self) -> "GraphInfo":
        """Empty if it is not clear which is meant; the query will then say so."""
        from byway.v1.planner_pb2 import GraphInfo

        held = [g for g in self.transport.describe().graphs if self.settings.graph in ("", g.name)]
        return held[0] if len(held) == 1 else GraphInfo()

    def refuse_to_overwrite(self, *inputs: Path | None) -> None:
        output = self.output
        if (
            output
            and output.exists()
            and any(p and p.exists() and p.samefile(output) for p in inputs)
        ):
            raise FileError(f"{output}: the output would overwrite an input")

    @contextlib.contextmanager
    def writing(self) -> Iterator[BinaryIO]:
        """A file appears whole or not at all."""
        if not self.output:
            yield sys.stdout.buffer
        elif self.output.exists() and not self.output.is_file():
            with self.output.open("wb") as device:
                yield device
        else:
            target = self.output.resolve()
            try:
                scratch = tempfile.TemporaryDirectory(prefix=".byway-", dir=target.parent)
            except OSError as error:
                raise FileError(f"{self.output}: cannot be written: {error.strerror}") from None
            with scratch as folder:
                with (draft := Path(folder, "draft")).open("wb") as file:
                    yield file
                if target.exists():
                    shutil.copymode(target, draft)
                draft.replace(target)


@with_shared_flags
def read_asker(
    settings: "Query",
    limits: Limits,
    credentials: Credentials,
    graph: Annotated[
        Path | None,
        Argument(help="A graph file. With --server: one of its graphs, if it has several."),
    ] = None,
    server: connection.Server = "",
    output: Annotated[Path | None, Option("--output", "-o", help="A file, not stdout.")] = None,
    verify: connection.Verify = True,
    live: connection.Live = None,
) -> Asker:
    if limits.time_limit != Limits().time_limit:
        if not limits.time_limit > 0:
            raise BadParameter("it must be above 0", param_hint="--time-limit")
        settings.time_limit_seconds = limits.time_limit
        limits = dataclasses.replace(limits, time_limit=Limits().time_limit)
    if server and graph:
        settings.graph, graph = graph.name.removesuffix(".byway"), None
    asker = Asker(
        connection.connect(graph, server, verify, limits, credentials, live), settings, output
    )
    asker.refuse_to_overwrite(graph, live)
    return asker
