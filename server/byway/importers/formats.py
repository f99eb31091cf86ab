"""Reads the inputs of one build, each by the importer of its format."""

import dataclasses
import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from byway.clock.hours import holiday_country
from byway.clock.zones import Zone, is_zone
from byway.errors import FileError, quoted
from byway.importers import edge_shapes
from byway.importers.detection import detect_format
from byway.importers.dimacs import read_coordinates_file, read_dimacs
from byway.importers.edge_table import EDGES, has_ends, read_edges, usual_costs
from byway.importers.graphml import read_graphml
from byway.importers.lines import read_lines
from byway.importers.network import Network
from byway.importers.node_table import NODES, read_nodes
from byway.importers.options import ImportOptions, column_name
from byway.importers.place_table import PLACES, read_places
from byway.importers.speed_table import SPEEDS, SpeedTable
from byway.importers.tables.reading import read_table
from byway.importers.tables.table import Table
from byway.importers.turn_table import TURNS, read_turns

Source = Path | Table


def read_network(
    sources: Sequence[Source | Any],
    nodes: Source | None,
    places: Sequence[Source],
    options: ImportOptions,
    turns: Source | None = None,
    speeds: Source | None = None,
) -> Network:
    """A source may also be a NetworkX graph."""
    if turns is not None and _format(sources[0]) == "osm":
        raise FileError("--turns: on a map, the profile and the map's own restrictions decide")
    if options.timezone and not is_zone(options.timezone):
        raise FileError(f"--timezone: {quoted(options.timezone)} is no zone, such as Europe/Berlin")
    speed_table = None if speeds is None else SpeedTable(read_table(speeds, SPEEDS, options))
    network = _read_roads(sources, nodes, options, speed_table)
    network.patterns = speed_table.patterns(network, options) if speed_table else None
    # Other graphs get theirs when a query first needs it.
    needs_zone = speed_table or network.road_classes
    network.timezone = options.timezone or (_zone_of(network).name if needs_zone else "")
    if turns is not None:
        network.turns = read_turns(read_table(turns, TURNS, options), network, options)
    for given in places:
        network.places.append(read_places(read_table(given, PLACES, options), network, options))
    options.columns.require_met()
    _note_missing_holidays(network, options)
    return network


def _note_missing_holidays(network: Network, options: ImportOptions) -> None:
    schedules = network.rules.schedules.values() if network.rules else ()
    texts = itertools.chain(
        network.patterns.time_conditions if network.patterns else (),
        *(schedule.time_conditions for of_rule in schedules for schedule in of_rule),
        *(places.tags for places in network.places),
    )
    has_holidays = any("PH" in text and re.search(r"\bPH\b", text) for text in texts)
    if has_holidays and not holiday_country(zone := _zone_of(network)):
        where = zone.country or zone.name or "a graph without --timezone"
        options.note(f"no public holidays are known for {where}, so times with PH never hold")


def _zone_of(network: Network) -> Zone:
    sample = network.known_degrees(step=len(network.node_ids) // 10_000 + 1)
    return Zone.of(network.timezone, np.median(sample, axis=0) if len(sample) else None)


def _format(source: object) -> str:
    if isinstance(source, Path):
        return detect_format(source)
    return "frame" if isinstance(source, Table) else "graphml"  # NetworkX's is read alike


def _read_roads(
    sources: Sequence[Any], nodes: Source | None, options: ImportOptions, speeds: SpeedTable | None
) -> Network:
    changes = [source for source in sources if _format(source) == "osc"]
    sources = [source for source in sources if not any(source is one for one in changes)]
    if changes and [*map(_format, sources)] != ["osm"]:
        raise FileError(
            f"{changes[0]}: a change file; give it after the OpenStreetMap file it changes"
        )
    (kind, *other_kinds), source = sorted({*map(_format, sources)}), sources[0]
    if options.profile and (kind != "osm" or other_kinds):
        raise FileError("--profile is for OpenStreetMap files only")
    if other_kinds or (sources[1:] and kind != "dimacs"):
        raise FileError(
            "give one network file (only DIMACS comes as several); see --nodes, --places"
        )
    if kind == "dimacs":
        if nodes is not None and _format(nodes) == "dimacs":
            sources, nodes = [*sources, nodes], None
        return _with_nodes(read_dimacs(sources, options), nodes, options)
    if kind == "graphml":
        return _with_nodes(read_graphml(source, options), nodes, options)
    if kind == "gpx":
        raise FileError(f"{source}: GPX holds no road network; its waypoints can be --places")
    if kind == "osm":
        from byway.importers.osm.importer import read_osm  # osmium is slow to load

        _refuse_nodes(nodes)
        return read_osm(source, changes, options, speeds.named_nodes() if speeds else [])

    table = read_table(source, EDGES, options)
    may_have_ends = kind != "geojson" or "source" in options.columns.names
    if has_ends(table, must_be_whole=kind == "layer") and may_have_ends:
        if network := _read_edge_table(table, nodes, options, is_layer=kind == "layer"):
            return network
        options.note(f"{table.name}: its lines do not meet as their ids say; positions count")
    table.geometry = edge_shapes.find_geometry(table)
    if not table.geometry:
        return read_edges(table, options)  # which says what is missing
    _refuse_nodes(nodes)
    return read_lines(table, options)


def _refuse_nodes(nodes: Source | None) -> None:
    if nodes is not None:
        raise FileError("--nodes: a map has coordinates of its own")


def _with_nodes(network: Network, nodes: Source | None, options: ImportOptions) -> Network:
    if nodes is not None:
        if isinstance(nodes, Path) and detect_format(nodes) == "dimacs":
            nodes = read_coordinates_file(nodes, options)
        read_nodes(table := read_table(nodes, NODES, options), network, options)
        table.report(options)
    return network


def _read_edge_table(
    table: Table, nodes: Source | None, options: ImportOptions, *, is_layer: bool
) -> Network | None:
    """None for a layer whose `from` and `to` are not nodes, but perhaps cross streets."""
    table = dataclasses.replace(table, columns={**table.columns}, used={})  # it may be read again
    lines = None
    try:
        if geometry := edge_shapes.find_geometry(table):
            lines = edge_shapes.EdgeLines(table, geometry, options)
    except FileError as error:
        if options.crs:
            raise
        options.note(f"{error}. The geometry is left out")
    costs = [*map(column_name, options.costs)] or usual_costs(table) or ["distance"] * is_layer
    is_measured = lines and "distance" in costs and "distance" not in table.columns
    if lines and is_measured:
        from byway.importers.tables.column import column_of  # Arrow is slow to load

        table.refuse("", np.isnan(metres := lines.metres()), "is not a line")
        table.columns["distance"] = column_of(metres)
    network = _with_nodes(read_edges(table, options), nodes, options)
    if lines and not lines.add_to(network):
        if is_layer:
            return None
        options.note(f"{table.name}: its lines do not end at their nodes, so they are left out")
    table.report(options)
    return dataclasses.replace(network, units={"distance": "m"} if is_measured else {})
