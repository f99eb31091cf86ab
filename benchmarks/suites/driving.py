"""Car trips between random spots on ordinary streets (primary to residential, with no access tags),
1,000 on each map (© OpenStreetMap contributors), beside OSRM's default car. Trips count if both
route them. Two routes are *alike* if they have 90% of the longer one's length in common. A trip
goes *through* local roads or parking even where its street can be reached in no other way.
[Data](data.md#where-routes-differ-from-osrms) says why routes differ.
"""

import itertools
import math
import statistics
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

import osmium

import osrm_maps
import portos
from figures import table
from harness import data, run_peer, serving

MAPS = ("heidelberg", "malta", "baltimore", "porto")
_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
_LOCAL = ("destination", "private", "customers", "delivery", "permit", "residents")
_PARKING = ("parking_aisle", "parking", "driveway", "drive-through")


class Streets:
    """Read from the map itself, so that Byway does not mark its own work."""

    def __init__(self, source: Path) -> None:
        self.points: dict[int, tuple[float, float]] = {}
        self.pieces: list[tuple[int, int]] = []
        self.local: set[int] = set()
        self.parking: set[int] = set()
        roads = osmium.filter.KeyFilter("highway", "route")
        for way in osmium.FileProcessor(str(source)).with_locations().with_filter(roads):
            if not way.is_way():
                continue
            nodes = [node for node in way.nodes if node.location.valid()]
            self.points.update((node.ref, (node.lat, node.lon)) for node in nodes)
            access = next((way.tags[key] for key in _ACCESS_KEYS if key in way.tags), None)
            if access in _LOCAL:
                self.local.add(way.id)
            if way.tags.get("service") in _PARKING:
                self.parking.add(way.id)
            if way.tags.get("highway") in portos.STREETS and not access:
                self.pieces += itertools.pairwise(node.ref for node in nodes)

    def spot(self, chance: Random) -> list[float]:
        a, b = map(self.points.__getitem__, chance.choice(self.pieces))
        return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]

    def length(self, steps: set[tuple[int, int]]) -> float:
        ends = ((self.points[a], self.points[b]) for a, b in steps if {a, b} <= self.points.keys())
        return sum(
            math.hypot(b[0] - a[0], (b[1] - a[1]) * math.cos(math.radians(a[0]))) for a, b in ends
        )


class Traits(NamedTuple):
    turns_about: bool
    peer_turns_about: bool
    is_local: bool
    is_parking: bool
    is_alike: bool


def turns_about(nodes: Sequence[int]) -> bool:
    return any(a == b for a, b in zip(nodes, nodes[2:], strict=False))


def compare(name: str) -> list[tuple[Traits, float]]:
    """Of each trip, with its time over OSRM's."""
    source, chance = data(f"osm/{name}.osm.pbf"), Random(1)
    streets = Streets(source)
    asked = [[streets.spot(chance), streets.spot(chance)] for _ in range(1000)]
    request = {"map": str(osrm_maps.prepared(source)), "trips": asked}
    peers = run_peer("osrm_trips.py", "osrm-bindings", request)
    with serving(portos.built(source)) as client:
        _, answers = client.time({"route": portos.trip(*ends)} for ends in asked)
    trips = []
    for answer, theirs in zip(answers, peers, strict=True):
        if not answer.routes or not theirs or not theirs[0]:
            continue
        (route,), (seconds, nodes) = answer.routes, theirs
        one, other = ({*itertools.pairwise(path)} for path in (route.nodes, nodes))
        longer = max(streets.length(one), streets.length(other))
        traits = Traits(
            turns_about=turns_about(route.nodes),
            peer_turns_about=turns_about(nodes),
            is_local=not streets.local.isdisjoint(route.edges),
            is_parking=not streets.parking.isdisjoint(route.edges),
            is_alike=streets.length(one & other) >= 0.9 * longer,
        )
        trips.append((traits, route.cost / seconds))
    return trips


def run() -> list[str]:
    of_map = {name.title(): compare(name) for name in MAPS}
    of_map["all"] = [*itertools.chain(*of_map.values())]
    rows = []
    for name, trips in of_map.items():
        traits, ratios = zip(*trips, strict=True)
        shares = [f"{statistics.mean(column):.1%}" for column in zip(*traits, strict=True)]
        rows.append([name, f"{len(trips):,}", *shares, f"{statistics.median(ratios):.2f}"])
    header = ["map", "trips", "turn about", "OSRM does", "through local roads", "through parking"]
    return [table([*header, "alike", "median time, against OSRM's"], rows)]
