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
    live: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None,
) -> Local:
    files = [live] if isinstance(live, str | os.PathLike) else live or ()
    return open_local(path, verify, Limits(**limits), files, watches=True, note=warn)


def build(
    tables: Mapping[str, Any],
    output: Path,
    index: str | Sequence[str] | None,
    columns: Mapping[str, str],
    changes: Sequence[Path],
    compact: bool,
    **reading: Any,
) -> None:
    from byway.building.builder import IndexOptions, build_graph
    from byway.importers.formats import read_network
    from byway.importers.network import Network
    from byway.importers.options import ColumnChoices, ImportOptions
    from byway.importers.tables.frames import table_of_columns

    report = logging.getLogger("byway").info
    options = ImportOptions(columns=ColumnChoices(columns), note=warn, report=report, **reading)

    files = {
        name: Path(given) for name, given in tables.items() if isinstance(given, str | os.PathLike)
    }

    def source(name: str) -> Any:
        given = tables[name]
        is_networkx = name == "edges" and hasattr(given, "is_directed")
        if is_networkx or (given is None and name != "edges"):
            return given
        return files.get(name) or table_of_columns(name, given)

    def read() -> Network:
        edges, nodes, places, turns, speeds = map(source, tables)
        listed = [] if places is None else [places]
        return read_network([edges, *changes], nodes, listed, options, turns, speeds)

    inputs = [*files.values(), *changes, *options.own_files]
    build_graph(read, output, IndexOptions(index=index, note=warn, compact=compact), inputs)
