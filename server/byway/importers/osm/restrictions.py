"""Turn restrictions, as sequences of links that no route may contain."""

from collections.abc import Iterator

import numpy as np

from byway.importers.osm.extract import Extract, Restriction
from byway.importers.osm.segments import SegmentGraph


class _BrokenError(Exception):
    pass


def forbidden_sequences(
    extract: Extract, roads: SegmentGraph
) -> tuple[set[tuple[int, ...]], list[int]]:
    """The sequences, and the ids of the relations that are broken."""
    named = [ref for r in extract.restrictions for _, kind, ref in r.members if kind == "w"]
    segments: dict[int, list[int]] = {}
    for segment in np.flatnonzero(np.isin(roads.way_ids, named)[roads.segment_way]).tolist():
        segments.setdefault(roads.way_of(2 * segment), []).append(segment)
    sequences: set[tuple[int, ...]] = set()
    broken = []
    for restriction in extract.restrictions:
        try:
            if any(
                kind == "w" and ref in extract.absent_ways for _, kind, ref in restriction.members
            ):
                raise _BrokenError
            sequences.update(list(_sequences(restriction, roads, segments)))
        except _BrokenError:
            broken.append(restriction.number)
    return sequences, broken


def _sequences(
    restriction: Restriction, roads: SegmentGraph, segments: dict[int, list[int]]
) -> Iterator[tuple[int, ...]]:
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
            if not all(way in segments for way in (source, *via_ways, target)):
                continue
            if via_ways:
                paths = list(_by_ways(roads, segments, source, via_ways, target))
            else:
                paths = _by_node(roads, source, via_nodes[0], target, restriction.kind)
            if not paths:
                raise _BrokenError
            drivable = [path for path in paths if roads.link_passage[list(path)].all()]
            if drivable[1:] and restriction.kind != "no_u_turn":
                raise _BrokenError  # a way runs through the junction, so the turn is unclear
            for path in drivable:
                yield from _departures(roads, path) if is_only else [path]


def _by_node(
    roads: SegmentGraph, source: int, via: int, target: int, kind: str
) -> list[tuple[int, ...]]:
    node = roads.find_node(via)
    ends = [] if node is None else roads.ends_at(node)
    return [
        (into ^ 1, out)
        for into in ends
        for out in ends
        if (roads.way_of(into), roads.way_of(out)) == (source, target)
        and (source != target or (into == out) == kind.endswith("u_turn"))
    ]


def _by_ways(
    roads: SegmentGraph, segments: dict[int, list[int]], source: int, via: list[int], target: int
) -> Iterator[tuple[int, ...]]:
    """Each via way is travelled whole, in whichever direction and order joins them up."""

    def runs(way: int) -> list[list[int]]:
        along = [2 * segment for segment in segments[way]]
        return [along, [link ^ 1 for link in reversed(along)]]

    for first in (run for way in via for run in runs(way)):
        path, left = list(first), set(via) - {roads.way_of(first[0])}
        while following := [
            r for w in sorted(left) for r in runs(w) if roads.end_node[r[0]] == roads.head(path[-1])
        ]:
            path += following[0]
            left.remove(roads.way_of(path[-1]))
        for into in [] if left else roads.ends_at(roads.end_node[path[0]]):
            for out in roads.ends_at(roads.head(path[-1])):
                if (roads.way_of(into), roads.way_of(out)) == (source, target):
                    yield (into ^ 1, *path, out)


def _departures(roads: SegmentGraph, path: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Every way to begin a prescribed path and then leave it."""
    for length in range(1, len(path)):
        for link in roads.leaving(roads.head(path[length - 1])):
            if link != path[length]:
                yield (*path[:length], link)
