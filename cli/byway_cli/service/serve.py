"""`byway serve`"""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from byway_cli.flags.connection import LimitFlags, Listen, Verify
from byway_cli.flags.credentials import CredentialFlags
from byway_cli.flags.groups import panel
from byway_cli.flags.words import named_numbers

_limit = panel("Limits", min=1)


def serve(
    limits: LimitFlags,
    credentials: CredentialFlags,
    graphs: Annotated[list[Path], Argument(help="Graph files; queries name one by its stem.")],
    listen: Listen = "127.0.0.1:50051",
    http: Annotated[
        str, Option(metavar="HOST:PORT", help="Also serve OSRM's API, /solve and the explorer.")
    ] = "",
    allow_origin: Annotated[
        list[str] | None,
        Option(metavar="ORIGIN", help="A site whose pages may ask, or *. Repeatable."),
    ] = None,
    workers: Annotated[int, Option(min=1, max=1024, help="Processes that share the port.")] = 1,
    view: Annotated[
        list[str] | None,
        Option(
            metavar="RESTRICTIONS",
            help="Such as toll,height=3.8: made once, for all workers. Repeatable.",
        ),
    ] = None,
    metrics: Annotated[
        str, Option(metavar="HOST:PORT", help="Serve Prometheus metrics here.")
    ] = "",
    log_json: Annotated[bool, Option("--log-json", help="Log one JSON object a line.")] = False,
    grace: Annotated[float, Option(min=0, help="Seconds that running calls get on SIGTERM.")] = 60,
    verify: Verify = True,
    live: Annotated[
        list[str] | None,
        Option(
            metavar="FILE",
            help="Live costs or trip updates. Repeatable. With several graphs, NAME=FILE.",
        ),
    ] = None,
    max_calls: Annotated[int, _limit(max=10_000, help="Calls at work, for each worker.")] = 128,
    max_idle_streams: Annotated[int, _limit(max=10_000, help="Open calls beside those.")] = 2000,
    max_message: Annotated[int, _limit(max=2047, help="MiB in one request.")] = 256,
) -> None:
    """Serve graphs over gRPC. SIGHUP opens the files again; SIGTERM finishes running calls.

    Example: byway serve city.byway --listen 127.0.0.1:50051 --workers 4
    """
    from byway.service import supervisor
    from byway.service.addresses import split_address
    from byway.service.core import ServerOptions
    from byway.service.worker import Settings
    from byway.v1.query_pb2 import Restrictions

    if http:
        split_address(http, "--http")
    for origin in allow_origin or ():
        if not http or not re.fullmatch(r"\*|https?://[\w.:\[\]-]+", origin, re.ASCII):
            raise BadParameter(
                "it needs --http, and is * or like https://HOST", param_hint="--allow-origin"
            )
    server = ServerOptions(
        listen,
        max_calls,
        max_idle_streams,
        max_message,
        credentials,
        http=http,
        origins=allow_origin or (),
    )
    live_files = _live_files(graphs, live)
    views = [Restrictions(**_restrictions(text)) for text in view or ()]
    settings = Settings(graphs, verify, limits, server, grace, log_json, live_files, views)
    supervisor.serve(settings, workers, metrics)


def _restrictions(text: str) -> dict[str, Any]:
    parts = [part.strip() for part in text.split(",")]
    vehicle = named_numbers([part for part in parts if "=" in part], "--view")
    return {"avoid": [part for part in parts if "=" not in part], "vehicle": vehicle}


def _live_files(graphs: list[Path], texts: list[str] | None) -> list[tuple[int, Path]]:
    names, files = [graph.stem for graph in graphs], []
    for text in texts or ():
        name, _, file = text.partition("=")
        if not (file and name in names):
            if names[1:]:
                raise BadParameter(
                    f"give NAME=FILE, for one of {', '.join(names)}", param_hint="--live"
                )
            name, file = names[0], text
        files.append((names.index(name), Path(file)))
    return files
