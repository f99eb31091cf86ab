"""An OpenStreetMap file as a network."""

from pathlib import Path

import numpy as np

from byway.errors import FileError
from byway.importers.network import TEXT, Network, Reals, Rules
from byway.importers.options import ImportOptions
from byway.importers.osm.extract import Extract
from byway.importers.osm.profile import load_profile
from byway.importers.osm.restrictions import forbidden_sequences
from byway.importers.osm.segments import SegmentGraph
from byway.importers.osm.tags import Passage, TagReader
from byway.importers.osm.turns import Arcs, compile_turns

_COSTS = ("time", "distance")


def read_osm(path: Path, options: ImportOptions) -> Network:
    if options.undirected:
        raise FileError("--undirected: on a map, the profile decides which roads are one-way")
    if unknown := [name for name in options.costs if name not in _COSTS]:
        raise FileError(f"--cost: a map has no cost {unknown[0]!r}; it has time and distance")
    reader = TagReader(profile := load_profile(options.profile or "car"))
    extract = Extract(path, reader, options.note)
    roads = SegmentGraph(extract)
    del extract.refs, extract.points
    if not len(roads.node_ids):
        if len(roads.way_ids):
            raise FileError(
                f"{path}: its roads lack their nodes; from Overpass, ask for `out geom`"
            )
        raise FileError(f"{path}: it has no roads for the profile {options.profile or 'car'}")

    forbidden, broken = forbidden_sequences(extract, roads)
    found = ((roads.find_node(number), rule) for number, rule in extract.node_rules.items())
    node_rules = {node: rule for node, rule in found if node is not None}
    arcs = compile_turns(roads, forbidden, node_rules, profile.turns_round_in_mid_street)

    if roads.missing_count:
        options.note(f"{path}: {roads.missing_count} nodes are missing; roads are cut there")
    if broken:
        options.note(
            f"{path}: {len(broken)} broken turn restrictions skipped, such as relation {broken[0]}"
        )
    for key, count in reader.unreadable.most_common():
        options.note(f"{path}: {count} unreadable values of {key}, such as {reader.examples[key]}")

    passages = [passage or Passage(reader.free, 1) for passage in extract.passages]
    costs = {
        "time": _seconds(roads, extract, passages, profile.signal_seconds),
        "distance": np.repeat(np.round(roads.metres, 2), 2),
    }
    places = extract.places()
    return Network(
        node_ids=roads.node_ids,
        edge_ids=roads.way_ids,
        tail=arcs.tail,
        head=arcs.head,
        edge=roads.segment_way[arcs.link >> 1],
        costs={name: costs[name][arcs.link] for name in options.costs or _COSTS},
        rules=_rules(roads, arcs, passages, reader),
        units={"time": "s", "distance": "m"},
        first_vertex=arcs.first_vertex if arcs.first_vertex[-1] > len(roads.node_ids) else None,
        points=roads.points,
        streets=np.array(extract.streets, dtype=TEXT),
        places=[places] if len(places.ids) else [],
    )


def _seconds(
    roads: SegmentGraph, extract: Extract, passages: list[Passage], signal_seconds: float
) -> Reals:
    """Of each link, to the millisecond."""
    passage = roads.link_passage.reshape(-1, 2)
    seconds = np.array([3.6 / p.speed for p in passages])[passage]
    seconds *= roads.metres[:, None]
    durations = np.array([p.seconds for p in passages])
    if len(timed := np.flatnonzero((durations > 0)[passage].any(axis=1))):
        way = roads.segment_way[timed]
        share = roads.metres[timed] / np.maximum(np.bincount(way, roads.metres[timed])[way], 1e-9)
        seconds[timed] = durations[passage[timed]] * share[:, None]
    has_signal = np.isin(roads.node_ids, extract.signals)[roads.end_node].reshape(-1, 2)
    seconds[has_signal[:, ::-1]] += signal_seconds
    return np.asarray(np.round(seconds, 3, out=seconds).reshape(-1))


def _rules(roads: SegmentGraph, arcs: Arcs, passages: list[Passage], reader: TagReader) -> Rules:
    rules = [passage.rule for passage in passages]
    of_arc = roads.link_passage[arcs.link]
    for arc, rule in arcs.barriers.items():
        rules.append(rules[of_arc[arc]].joined(rule))
        of_arc[arc] = len(rules) - 1
    labels = dict.fromkeys([*reader.profile.labels, "ferry", "destination_only"])
    return Rules(
        of_arc,
        {label: np.array([label in rule.labels for rule in rules]) for label in labels},
        {
            name: np.array([rule.limits[i] for rule in rules])
            for i, name in enumerate(reader.profile.limits)
        },
    )
