"""Turn restrictions, as sequences of links that no route may contain."""

from collections.abc import Iterator

import numpy as np

from byway.importers.osm.extract import Extract, Restriction
from byway.importers.osm.streets import StreetMap
from byway.importers.turns import Path


class _BrokenError(Exception):
    pass


def forbidden_sequences(extract: Extract, streets: StreetMap) -> tuple[set[Path], list[int]]:
    """The sequences, and the ids of the relations that are broken."""
    named = [ref for r in extract.restrictions for _, kind, ref in r.members if kind == "w"]
    roads: dict[int, list[int]] = {}
    for road in np.flatnonzero(np.isin(streets.way_ids, named)[streets.road_way]).tolist():
        roads.setdefault(streets.way_of(2 * road), []).append(road)
    sequences: set[Path] = set()
    broken = []
    for restriction in extract.restrictions:
        try:
            if any(
                kind == "w" and ref in extract.absent_ways for _, kind, ref in restriction.members
            ):
                raise _BrokenError
            sequences.update(list(_sequences(restriction, streets, roads)))
        except _BrokenError:
            broken.append(restriction.number)
    return sequences, broken


def _sequences(
    restriction: Restriction, streets: StreetMap, roads: dict[int, list[int]]
) -> Iterator[Path]:
    sources, via_nodes, via_ways, targets = (
        [ref for role, kind, ref in restriction.members if (role, kind) == wanted]
        for wanted in (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
    )
    is_only = restriction.kind.startswith("only_")
    is_whole = sources and targets and len(via_nodes) + bool(via_ways) == 1
    if (
        not is_whole
        or not restriction.kind.startswith(("no_", "only_"))
        or (is_only and targets[1:])
    ):
        raise _BrokenError
    if restriction.kind.endswith("_on_red"):
        return
    for source in sources:
        for target in targets:
            # A turn to or from a road that the vehicle cannot use says nothing about it.
            if not all(way in roads for way in (source, *via_ways, target)):
                continue
            if via_ways:
                paths = list(_by_ways(streets, roads, source, via_ways, target))
            else:
                paths = _by_node(streets, source, via_nodes[0], target, restriction.kind)
            if not paths:
                raise _BrokenError
            drivable = [path for path in paths if streets.link_passage[list(path)].all()]
            if drivable[1:] and restriction.kind != "no_u_turn":
                raise _BrokenError  # a way runs through the junction, so the turn is unclear
            for path in drivable:
                yield from _departures(streets, path) if is_only else [path]


def _by_node(streets: StreetMap, source: int, via: int, target: int, kind: str) -> list[Path]:
    ends = [end for node in streets.find_nodes([via]) for end in streets.ends[node]]
    return [
        (into ^ 1, out)
        for into in ends
        for out in ends
        if (streets.way_of(into), streets.way_of(out)) == (source, target)
        and (source != target or (into == out) == kind.endswith("u_turn"))
    ]


def _by_ways(
    streets: StreetMap, roads: dict[int, list[int]], source: int, via: list[int], target: int
) -> Iterator[Path]:
    """Each via way is travelled whole, in whichever direction and order joins them up."""

    def runs(way: int) -> list[list[int]]:
        along = [2 * road for road in roads[way]]
        return [along, [link ^ 1 for link in reversed(along)]]

    for first in (run for way in via for run in runs(way)):
        path, left = list(first), set(via) - {streets.way_of(first[0])}
        while following := [
            r
            for w in sorted(left)
            for r in runs(w)
            if streets.end_node[r[0]] == streets.head(path[-1])
        ]:
            path += following[0]
            left.remove(streets.way_of(path[-1]))
        for into in [] if left else streets.ends[streets.end_node[path[0]]]:
            for out in streets.ends[streets.head(path[-1])]:
                if (streets.way_of(into), streets.way_of(out)) == (source, target):
                    yield (into ^ 1, *path, out)


def _departures(streets: StreetMap, path: Path) -> Iterator[Path]:
    """Every way to begin a prescribed path and then leave it."""
    for length in range(1, len(path)):
        for link in streets.leaving(streets.head(path[length - 1])):
            if link != path[length]:
                yield (*path[:length], link)
