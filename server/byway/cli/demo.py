"""`byway demo`"""

import json
import signal
import sys
import tempfile
from pathlib import Path
from typing import Annotated

from typer import Option


def demo(
    listen: Annotated[
        str, Option(metavar="HOST:PORT", help="Port 0 picks a free one.")
    ] = "127.0.0.1:50051",
    keep_serving: Annotated[
        bool | None, Option(help="Serve on until Ctrl-C; by default only on a terminal.")
    ] = None,
) -> None:
    """Build a small generated town, serve it, and answer a query through gRPC.

    Example: byway demo --listen 127.0.0.1:0
    """
    from byway.building import town
    from byway.building.builder import IndexOptions, build_graph
    from byway.calling.json_form import query_from_json, to_json
    from byway.calling.remote import Remote
    from byway.engine.engine import Engine
    from byway.graph import Graph
    from byway.importers.formats import read_network
    from byway.importers.options import ImportOptions
    from byway.service.server import Server, ServerOptions

    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "town.osm"), Path(folder, "town.byway")
        source.write_bytes(town.town_map())
        build_graph(
            lambda: read_network([source], None, (), ImportOptions()),
            output,
            IndexOptions(index="partition"),
        )
        server = Server(Engine([Graph(output)]), ServerOptions(listen))

    query = json.dumps(
        {
            "restrictions": {"avoid": ["toll"], "vehicle": {"height": 3.8}},
            "errands": {
                "start": {"node": town.node_id(9, 1)},
                "end": {"node": town.node_id(8, town.COLUMNS - 2)},
                "stops": [{"category": name} for name in ("fuel", "atm", "pharmacy")],
            },
        }
    )
    print(f"Fuel, a cash machine and a pharmacy, in a 3.8 m truck, without tolls:\n{query}\n")
    print(to_json(Remote(server.address).solve(query_from_json(query))), flush=True)
    try:
        if sys.stdout.isatty() if keep_serving is None else keep_serving:
            print(f"\nServing until Ctrl-C. Try: byway info --server {server.address}", flush=True)
            signal.pause()
    finally:
        server.stop(0)
