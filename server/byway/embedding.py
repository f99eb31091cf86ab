"""The engine's side of `Planner.open` and `byway_client.build`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from byway.calling.local import Local, open_local
from byway.limits import Limits


def open_graph(path: str | os.PathLike[str], verify: bool, limits: dict[str, Any]) -> Local:
    return open_local(path, verify, Limits(**limits))


def build(
    edges: Any,
    output: Path,
    costs: Sequence[str],
    nodes: Any,
    places: Any,
    undirected: bool,
    profile: str,
    index: str | None,
) -> None:
    from byway.building.builder import IndexOptions, build_graph
    from byway.errors import FileError
    from byway.importers.edge_table import read_edges
    from byway.importers.formats import read_network, with_nodes_and_places
    from byway.importers.graphml import read_networkx
    from byway.importers.network import Network
    from byway.importers.options import ImportOptions
    from byway.importers.table import Table, table_of_columns

    options = ImportOptions([costs] if isinstance(costs, str) else costs, undirected, profile)

    def source(name: str, given: Any) -> Path | Table:
        return (
            Path(given) if isinstance(given, str | os.PathLike) else table_of_columns(name, given)
        )

    def read() -> Network:
        of_nodes = None if nodes is None else source("nodes", nodes)
        of_places = [] if places is None else [source("places", places)]
        if isinstance(edges, str | os.PathLike):
            return read_network([Path(edges)], of_nodes, of_places, options)
        if profile:
            raise FileError("profile: it is for OpenStreetMap files only")
        if hasattr(edges, "is_directed"):
            network = read_networkx(edges, options)
        else:
            network = read_edges(table_of_columns("edges", edges), options)
        return with_nodes_and_places(network, of_nodes, of_places, options)

    inputs = [
        Path(given) for given in (edges, nodes, places) if isinstance(given, str | os.PathLike)
    ]
    build_graph(read, output, IndexOptions(index=index), inputs)
