"""`byway info`"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from byway.limits import Limits
from byway_cli.flags.connection import Connection

if TYPE_CHECKING:
    from byway.v1.planner_pb2 import GraphInfo

# As much of a list as fits 120 columns beside the titles, broken between entries only.
_LINE = re.compile(r"(.{1,104}|.+?)(?:, |\Z)", re.DOTALL)


def info(
    connection: Connection,
    graph: Annotated[Path | None, Argument(help="A graph file, unless --server is given.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print a DescribeResponse as JSON.")] = False,
) -> None:
    """Show a graph's sizes, costs, labels, limits and categories, and the solvers.

    Example: byway info city.byway --json
    """
    from byway.calling.json_form import to_json

    described = connection.open(graph, Limits()).describe()
    if as_json:
        print(to_json(described, indent=2))
        return
    for held in described.graphs:
        print(held.name)
        for title, text in _rows(held).items():
            lines = _LINE.findall(text) if title == "categories" else [text]
            print(f"  {title:<12}", (",\n" + " " * 15).join(lines) or "none")
    print("solvers")
    for solver in described.solvers:
        options = f"; options: {', '.join(sorted(solver.options))}" if solver.options else ""
        print(f"  {solver.name:<22} {', '.join(solver.kinds)}{options}")
    for failure in described.plugin_failures:
        print(f"  failed to load: {failure}")


def _rows(graph: "GraphInfo") -> dict[str, str]:
    indexes = ", ".join(graph.indexes)
    if graph.slow_restrictions:
        indexes += "; no restricted hierarchy, so restricted queries are slow"
    if graph.slow_changes:
        indexes += "; no small separators,"
        indexes += " so live costs, closures and preferences take a plain search"
    rows = {
        "size": f"{graph.node_count:,} nodes, {graph.edge_count:,} edges "
        f"({graph.vertex_count:,} vertices, {graph.arc_count:,} arcs)",
        "file": f"{graph.file_bytes:,} bytes, format version {graph.format_version}",
        "costs": ", ".join(
            f"{c.name}{c.unit and ' in '}{c.unit} "
            f"({'rounded to' if c.rounded else 'exact, resolution'} {c.resolution:g})"
            for c in graph.costs
        ),
        "labels": ", ".join(graph.labels),
        "limits": ", ".join(graph.limits),
        "categories": ", ".join(f"{name} ({n:,})" for name, n in sorted(graph.categories.items())),
        "coordinates": "yes" if graph.has_coordinates else "no",
        "indexes": indexes,
    }
    if graph.details:
        rows["details"] = ", ".join(graph.details)
    if graph.has_heights:
        rows["heights"] = "yes"
    if graph.usual_kmh:
        rows["usual speed"] = f"{graph.usual_kmh:g} km/h"
    if graph.map_date:
        rows["map date"] = graph.map_date
    clock = [graph.timezone, "some roads depend on the time" * graph.has_schedules]
    if any(clock):
        rows["clock"] = "; ".join(filter(None, clock))
    for number, feed in enumerate(graph.feeds, 1):
        counts = f"{feed.stop_count:,} stops, {feed.trip_count:,} trips by {', '.join(feed.modes)}"
        rows[f"timetable {number}"] = (
            f"{feed.name}: {counts}; {feed.first_date} to {feed.last_date}"
        )
    if graph.HasField("live"):
        live = graph.live
        rows["live"] = f"{live.rows:,} rows, {live.age_seconds:,.0f} s old; "
        rows["live"] += f"{live.unmatched_rows:,} fit no edge{' or trip' * bool(graph.feeds)}"
        rows["live"] += live.error and f"; a newer file was refused: {live.error}"
    return rows
