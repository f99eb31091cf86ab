"""What needs the engine in this process. The engine is optional, and found by its entry point."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from byway_client.errors import UnavailableError


def engine(needed_by: str) -> Any:
    from importlib.metadata import entry_points  # slow to load

    for entry in entry_points(group="byway.engine"):
        return entry.load()
    raise UnavailableError(
        f"{needed_by} needs the engine, and only the client is installed; install the package "
        "byway (pip install git+URL, without #subdirectory), or use Planner.connect"
    )


def build(
    edges: Any,
    output: str | os.PathLike[str],
    *,
    costs: Sequence[str] = (),
    nodes: Any = None,
    places: Any = None,
    turns: Any = None,
    speeds: Any = None,
    timezone: str = "",
    undirected: bool = False,
    profile: str = "",
    index: Literal["partition", "labels"] | Sequence[str] | None = None,
    crs: Any = None,
    layer: str = "",
    columns: Mapping[str, str] | None = None,
    changes: Sequence[str | os.PathLike[str]] = (),
    compact: bool = False,
    elevation: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] = (),
    gtfs: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] = (),
) -> Path:
    """As `byway build`, whose notes become warnings. Returns the output's path, for `Planner.open`.

    `edges`, `nodes`, `places`, `turns` and `speeds` are each a file, a data frame or a dict of
    arrays, with the columns of docs/data.md. `edges` may also be a GeoDataFrame of lines, or a
    NetworkX graph. `changes` are OpenStreetMap's change files, for a map. `elevation` is one raster
    of heights, or several; and `gtfs` one feed, or several.
    """
    engine("build").build(
        {"edges": edges, "nodes": nodes, "places": places, "turns": turns, "speeds": speeds},
        Path(output),
        index=index,
        changes=[*map(Path, changes)],
        compact=compact,
        columns=columns or {},
        costs=[costs] if isinstance(costs, str) else costs,
        undirected=undirected,
        profile=profile,
        crs="" if crs is None else str(crs),
        layer=layer,
        timezone=timezone,
        elevation=_paths(elevation),
        feeds=_paths(gtfs),
    )
    return Path(output)


def _paths(given: str | os.PathLike[str] | Sequence[str | os.PathLike[str]]) -> list[Path]:
    return [*map(Path, [given] if isinstance(given, str | os.PathLike) else given)]
