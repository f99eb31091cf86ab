"""Reads the inputs of one build, each by the importer of its format.

Importers take a while to load, so most are imported where they are needed.
"""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from byway.clock.hours import holiday_country
from byway.clock.zones import Zone, is_zone
from byway.errors import FileError, quoted
from byway.importers.detection import detect_format
from byway.importers.gtfs.feed import is_feed
from byway.importers.network import Network
from byway.importers.options import ImportOptions
from byway.importers.speed_table import SPEEDS, SpeedTable
from byway.importers.tables.reading import read_table
from byway.importers.tables.table import Table

Source = Path | Table


def read_network(
    sources: Sequence[Source | Any],
    nodes: Source | None,
    places: Sequence[Source],
    options: ImportOptions,
    turns: Source | None = None,
    speeds: Source | None = None,
) -> Network:
    """A source may also be a NetworkX graph, or a GTFS feed."""
    found = [source for source in sources if isinstance(source, Path) and is_feed(source)]
    sources = [source for source in sources if not any(source is feed for feed in found)]
    if not sources:
        raise FileError(f"{found[0]}: a timetable; give a map or a table of streets with it")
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
        from byway.importers.turn_table import TURNS, read_turns

        network.turns = read_turns(read_table(turns, TURNS, options), network, options)
    for given in places:
        from byway.importers.place_table import PLACES, read_places

        network.places.append(read_places(read_table(given, PLACES, options), network, options))
        if network.road_classes:  # a map, whose own places come first
            network.places[0] = network.places[0].without(network.places[-1])
    if feeds := [*found, *options.feeds]:
        from byway.importers.gtfs.timetable import add_timetables

        add_timetables(network, feeds, options)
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
    if kind == "gpx":
        raise FileError(f"{source}: GPX holds no road network; its waypoints can be --places")
    if kind == "osm":
        from byway.importers.osm.importer import read_osm

        if nodes is not None:
            raise FileError("--nodes: a map has coordinates of its own")
        return read_osm(source, changes, options, speeds.named_nodes() if speeds else [])

    from byway.importers.other_formats import read_other_format

    network = read_other_format(kind, sources, nodes, options)
    if options.elevation or network.heights is not None:
        from byway.importers.elevation.relief import add_heights

        add_heights(network, options)
    return network
