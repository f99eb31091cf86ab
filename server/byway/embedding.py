"""The engine's side of `Planner.open` and `byway_client.build`."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from byway.calling.local import Local, open_local
from byway.errors import warn
from byway.limits import Limits


def open_graph(
    path: str | os.PathLike[str],
    verify: bool,
    limits: dict[str, Any],
    live: str | os.PathLike[str] | None,
) -> Local:
    return open_local(path, verify, Limits(**limits), live, watches=True, note=warn)


def build(
    edges: Any,
    output: Path,
    *,
    nodes: Any,
    places: Any,
    turns: Any,
    speeds: Any,
    index: str | Sequence[str] | None,
    columns: Mapping[str, str],
    **reading: Any,
) -> None:
    from byway.building.builder import IndexOptions, build_graph
    from byway.importers.formats import Source, read_network
    from byway.importers.network import Network
    from byway.importers.options import ColumnChoices, ImportOptions
    from byway.importers.tables.frames import table_of_columns

    report = logging.getLogger("byway").info
    options = ImportOptions(columns=ColumnChoices(columns), note=warn, report=report, **reading)

    def source(name: str, given: Any) -> Source:
        return (
            Path(given) if isinstance(given, str | os.PathLike) else table_of_columns(name, given)
        )

    def read() -> Network:
        return read_network(
            [edges if hasattr(edges, "is_directed") else source("edges", edges)],
            None if nodes is None else source("nodes", nodes),
            [] if places is None else [source("places", places)],
            options,
            None if turns is None else source("turns", turns),
            None if speeds is None else source("speeds", speeds),
        )

    inputs = [
        Path(one)
        for one in (edges, nodes, places, turns, speeds)
        if isinstance(one, str | os.PathLike)
    ]
    build_graph(read, output, IndexOptions(index=index, note=warn), [*inputs, *options.own_files])
