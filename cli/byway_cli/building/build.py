"""`byway build`"""

import dataclasses
import functools
import gc
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from byway.errors import FileError
from byway_cli.flags.groups import panel
from byway_cli.flags.reading import ReadingFlags
from byway_cli.output.files import format_named

_index_flag = panel("Indexes")


def build(
    reading: ReadingFlags,
    files: Annotated[list[Path], Argument(help="The network; for DIMACS, its .gr and .co files.")],
    output: Annotated[Path, Option("--output", "-o", help="The graph file to write.")],
    cost: Annotated[
        list[str] | None,
        Option(help="A column, or a name for each .gr file. Repeatable; the first is the default."),
    ] = None,
    nodes: Annotated[Path | None, Option(help="A table of the nodes' coordinates.")] = None,
    places: Annotated[
        list[Path] | None,
        Option(help="A table: category, then node or lat and lon, then attributes."),
    ] = None,
    turns: Annotated[
        Path | None,
        Option(
            help="A table: from_edge, to_edge, then forbidden or costs. Also GMNS and pgRouting."
        ),
    ] = None,
    speeds: Annotated[
        Path | None, Option(help="A table: edge or label, when (Mo-Fr 07:00-09:30) and share.")
    ] = None,
    elevation: Annotated[
        list[Path] | None,
        Option(help="Heights: an SRTM tile (.hgt, or zipped) or a GeoTIFF. Repeatable."),
    ] = None,
    gtfs: Annotated[
        list[Path] | None, Option(metavar="FEED", help="Timetables: a zip or a folder. Repeatable.")
    ] = None,
    timezone: Annotated[
        str, Option(metavar="NAME", help="Such as Europe/Berlin; by default from the coordinates.")
    ] = "",
    undirected: Annotated[bool, Option("--undirected", help="Each edge goes both ways.")] = False,
    profile: Annotated[
        str,
        Option(
            help="For OpenStreetMap: car (default), truck, bike, foot, wheelchair, or a .toml file."
        ),
    ] = "",
    restricted: Annotated[
        bool, _index_flag(help="Without it the build is quick and restricted queries are slow.")
    ] = True,
    degree_limit: Annotated[
        int | None, _index_flag(min=0, help="Leave a core once its average degree reaches this.")
    ] = None,
    top: Annotated[
        int | None, _index_flag(min=0, help="How many vertices get a table of their distances.")
    ] = None,
    index: Annotated[
        list[str] | None,
        _index_flag(
            metavar="NAME", help="Also: labels, for pairs; partition, for scores. Repeatable."
        ),
    ] = None,
    cells: Annotated[
        int | None, _index_flag(min=1, help="Of the partition; by default one for 420 vertices.")
    ] = None,
    contour_size: Annotated[
        int | None, _index_flag(min=1, help="Its groups for each skyline; by default 4.")
    ] = None,
    compact: Annotated[
        bool, _index_flag("--compact", help="A much smaller file, with slower queries.")
    ] = False,
    threads: Annotated[int | None, _index_flag(min=1, help="Cores to use; all by default.")] = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Report nothing but errors.")] = False,
) -> None:
    """Build a graph file from OpenStreetMap, a table, a layer of lines, DIMACS or GraphML.

    Example: byway build roads.csv --cost time --cost length --places shops.csv -o city.byway
    """
    gc.set_threshold(100_000)  # reading makes many objects, and few cycles
    from byway.building.builder import IndexOptions, build_graph, index_graph
    from byway.importers.detection import detect_format
    from byway.importers.formats import read_network
    from byway.importers.gtfs.feed import is_feed

    if {*(index or ())} - {"labels", "partition"}:
        raise BadParameter("it takes labels or partition", param_hint="--index")
    costs = cost or []
    if len({name.lower() for name in costs}) < len(costs) or not all(costs):
        raise FileError("--cost: each needs a name of its own")
    format_named(output, ["byway"], "byway")
    note = (lambda text: None) if quiet else reading.note
    reading = dataclasses.replace(
        reading,
        costs=costs,
        undirected=undirected,
        profile=profile,
        timezone=timezone,
        note=note,
        elevation=elevation or (),
        feeds=gtfs or (),
    )
    indexing = IndexOptions(
        restricted, degree_limit, top, index, cells, contour_size, threads, quiet, note, compact
    )

    if not is_feed(files[0]) and detect_format(files[0]) == "graph":
        tables = nodes, places, turns, speeds, elevation, gtfs
        if any([files[1:], costs, *tables, timezone, undirected, profile]):
            raise FileError(f"{files[0]}: a graph file is indexed again alone, with no other input")
        index_graph(files[0], output, indexing)
        return
    inputs = [*files, *filter(None, [nodes, turns, speeds]), *(places or ()), *reading.own_files]
    read = functools.partial(read_network, files, nodes, places or (), reading, turns, speeds)
    build_graph(read, output, indexing, inputs)
