"""`byway demo`"""

import functools
import json
import signal
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

from typer import Argument, Option

from byway.errors import FileError, UnavailableError
from byway_cli.output.notes import note

_Server = TypeVar("_Server")


def demo(
    source: Annotated[
        Path | None, Argument(metavar="[MAP]", help="Your own map, in place of the town.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Keep the graph file here.")
    ] = None,
    once: Annotated[bool, Option("--once", help="Stop after the first answer.")] = False,
) -> None:
    """Build a small generated town, answer a query, and serve it over gRPC and as a map.

    Example: byway demo --once -o town.byway
    """
    from byway.calling.json_form import query_from_json
    from byway.calling.local import open_local
    from byway.explorer.example import example_query
    from byway.limits import Limits
    from byway.service.core import ServerOptions
    from byway.service.grpc.server import Server
    from byway.service.http.explorer import drawn_graph
    from byway.service.http.server import HttpServer
    from byway_cli.output.report import Report, units_of
    from byway_cli.output.summary import summary
    from byway_client.remote import Remote
    from byway_client.transport import checked

    with tempfile.TemporaryDirectory() as folder:
        engine = open_local(_build(source, output, Path(folder)), True, Limits()).engine
    server = _listen(lambda at: Server(engine, ServerOptions(at)), 0 if once else 50051)
    try:
        text = json.dumps(example_query(engine, *engine.graphs.values())[0])
        query = query_from_json(text)
        answer = checked(Remote(server.address).solve(query))
        report = Report(query, answer, units_of(engine.describe().graphs[0]))
        outcome = summary(report) if answer.routes else f"{answer.reason}\n"
        print(f"A query:\n{text}\n\n{outcome}", flush=True)
        if once:
            return
        print(f"gRPC:     {server.address} (try: byway info --server {server.address})")
        try:
            drawn_graph(engine)
            http = _listen(lambda at: HttpServer(server.service, ServerOptions("", http=at)), 8080)
            print(f"Explorer: {http.url}")
        except FileError as error:
            print(f"No explorer: {error}")
        print("Ctrl-C stops it.", flush=True)
        signal.pause()
    finally:
        server.stop(0)


def _build(source: Path | None, output: Path | None, folder: Path) -> Path:
    from byway.building.builder import IndexOptions, build_graph
    from byway.building.town import TOWN_SPEEDS, TOWN_TERRAIN, town_map
    from byway.building.town_feed import write_town_feed
    from byway.importers.detection import detect_format
    from byway.importers.formats import read_network
    from byway.importers.options import ImportOptions

    options = IndexOptions(quiet=False, note=note) if source else IndexOptions(index="partition")
    reading, speeds = ImportOptions(note=options.note), None
    if not source:
        reading = ImportOptions(elevation=[TOWN_TERRAIN], feeds=[write_town_feed(folder / "town")])
        (speeds := folder / "speeds.csv").write_text(TOWN_SPEEDS)
        (source := folder / "town.osm").write_bytes(town_map())
    elif detect_format(source) == "graph":
        if output:
            raise FileError(f"{source}: it is a graph file already, so leave --output out")
        return source
    output = output or folder / f"{source.name.partition('.')[0] or 'map'}.byway"
    read = functools.partial(read_network, [source], None, (), reading, None, speeds)
    build_graph(read, output, options, [source])
    return output


def _listen(start: Callable[[str], _Server], port: int) -> _Server:
    """On that port if it is free, or else on any."""
    try:
        return start(f"127.0.0.1:{port}")
    except UnavailableError:
        return start("127.0.0.1:0")
