"""Turn restrictions, as sequences of links that no route may contain."""

from collections.abc import Iterator

import numpy as np

from byway.importers.osm.conditions import clauses
from byway.importers.osm.extract import Extract, Restriction
from byway.importers.osm.objects import Object
from byway.importers.osm.rules import Rule
from byway.importers.osm.streets import StreetMap
from byway.importers.osm.tags import TagReader
from byway.importers.turns import LinkPath


class _BrokenError(Exception):
    pass


def restricted_sequences(
    extract: Extract, streets: StreetMap, reader: TagReader
) -> tuple[list[tuple[LinkPath, Rule | None]], list[int]]:
    """Each with its rule, or None if it is always forbidden; and the ids of broken relations."""
    named = [way for one in extract.restrictions for way in one.relation.members("w")]
    roads: dict[int, list[int]] = {}
    for road in np.flatnonzero(np.isin(streets.way_ids, named)[streets.road_way]).tolist():
        roads.setdefault(streets.way_of(2 * road), []).append(road)
    sequences = []
    broken = []
    for restriction in extract.restrictions:
        relation = restriction.relation
        try:
            if not extract.absent_ways.isdisjoint(relation.members("w")):
                raise _BrokenError
            kinds = {restriction.kind, *(kind for kind, _ in clauses(restriction.conditional))}
            kinds -= {"", "none"}
            banned = {kind: {*_sequences(relation, kind, streets, roads)} for kind in kinds}
            sequences += [*_with_rules(restriction, banned, reader)]
        except _BrokenError:
            broken.append(relation.id)
    return sequences, broken


def _with_rules(
    restriction: Restriction, banned: dict[str, set[LinkPath]], reader: TagReader
) -> Iterator[tuple[LinkPath, Rule | None]]:
    """A turn with conditions is read as a gate that has them."""

    def access(kind: str, path: LinkPath) -> str:
        return "no" if path in banned.get(kind, ()) else "yes"

    for number, path in enumerate(sorted(set().union(*banned.values()))):
        if not (restriction.conditional or restriction.hours):
            yield path, None
            continue
        tags = {**restriction.hours, "access": access(restriction.kind, path)}
        timed = clauses(restriction.conditional)
        if text := "; ".join(f"{access(kind, path)} @ ({when})" for kind, when in timed):
            tags["access:conditional"] = text
        gate, faults = reader.node(tags)
        if faults.get("access:conditional"):
            faults = {"restriction:conditional": restriction.conditional}
        reader.count(faults if number == 0 else {}, f"relation {restriction.relation.id}")
        if gate.rule != reader.free:
            yield path, gate.rule


def _sequences(
    relation: Object, kind: str, streets: StreetMap, roads: dict[int, list[int]]
) -> Iterator[LinkPath]:
    sources, via_ways, targets = (relation.members("w", role) for role in ("from", "via", "to"))
    via_nodes = relation.members("n", "via")
    is_only = kind.startswith("only_")
    is_whole = sources and targets and len(via_nodes) + bool(via_ways) == 1
    if not is_whole or not kind.startswith(("no_", "only_")) or (is_only and targets[1:]):
        raise _BrokenError
    if kind.endswith("_on_red"):
        return
    for source in sources:
        for target in targets:
            # A turn to or from a road that the vehicle cannot use says nothing about it.
            if not all(way in roads for way in (source, *via_ways, target)):
                continue
            if via_ways:
                paths = list(_by_ways(streets, roads, source, via_ways, target))
            else:
                paths = _by_node(streets, source, via_nodes[0], target, kind)
            if not paths:
                raise _BrokenError
            drivable = [path for path in paths if streets.link_passage[list(path)].all()]
            # A road that is open only at times must not hide the turn that is meant, or be the
            # only way on.
            plain = [path for path in drivable if not any(map(streets.is_dormant, path))]
            drivable = plain or [p for p in drivable if not is_only or streets.is_dormant(p[0])]
            if drivable[1:] and kind != "no_u_turn":
                raise _BrokenError  # a way runs through the junction, so the turn is unclear
            for path in drivable:
                yield from _departures(streets, path) if is_only else [path]


def _by_node(streets: StreetMap, source: int, via: int, target: int, kind: str) -> list[LinkPath]:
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
) -> Iterator[LinkPath]:
    """Each via way is travelled whole, in whichever direction and order joins them up."""
    along = [[2 * road for road in roads[way]] for way in sorted(via)]
    runs = [run for links in along for run in (links, [link ^ 1 for link in reversed(links)])]
    for first in runs:
        path: list[int] = []
        left, following = runs, [first]
        while following:
            path += following[0]
            left = [run for run in left if streets.way_of(run[0]) != streets.way_of(path[-1])]
            following = [run for run in left if streets.end_node[run[0]] == streets.head(path[-1])]
        for into in [] if left else streets.ends[streets.end_node[path[0]]]:
            for out in streets.ends[streets.head(path[-1])]:
                if (streets.way_of(into), streets.way_of(out)) == (source, target):
                    yield (into ^ 1, *path, out)


def _departures(streets: StreetMap, path: LinkPath) -> Iterator[LinkPath]:
    """Every way to begin a prescribed path and then leave it."""
    for length in range(1, len(path)):
        for link in streets.ends[streets.head(path[length - 1])]:
            if link != path[length] and streets.link_passage[link]:
                yield (*path[:length], link)
