"""The places and towns of a map, gathered as its objects go by."""

import json
import re
import statistics

import numpy as np
from numpy.typing import NDArray

from byway import chargers
from byway.importers.network import NO_INDEX, TEXT, Places, Town
from byway.importers.osm.access import Tags
from byway.importers.osm.houses import HOUSE_KEY, MapHouses
from byway.importers.osm.objects import MISSING, Object, read_tags

PLACE_KEYS = ("amenity", "shop", "tourism")

_REACH_METRES = 1000
_RANKS = {"city": 0, "town": 1, "village": 2, "suburb": 3}
_RANKS |= dict.fromkeys(["hamlet", "quarter", "neighbourhood"], 4)
_ADDRESSES_OF_A_CITY = 50
_is_place = re.compile(f",(?:{'|'.join(PLACE_KEYS)})=").search
_is_wanted = re.compile(f",(?:{'|'.join([*PLACE_KEYS, HOUSE_KEY])})=").search


class MapPlaces:
    """Multipolygons come first, so that their outer ways are known."""

    def __init__(self) -> None:
        self.outer_ways: dict[int, list[tuple[str, str]]] = {}
        """Each with the names and written tags of its multipolygons."""
        self.outlines: list[str] = []
        """The bodies of the ways that `locate_areas` needs."""
        self.houses = MapHouses()
        self._areas: list[tuple[str, str]] = []
        self._places: dict[str, tuple[Tags, tuple[int, int]]] = {}
        self._towns: list[Town] = []

    def add_multipolygon(self, relation: Object) -> None:
        if _is_wanted(relation.written_tags):
            area = f"relation/{relation.id}", relation.written_tags
            for way in relation.members("w", "outer", ""):
                self.outer_ways.setdefault(way, []).append(area)

    def _add(self, name: str, written_tags: str, point: tuple[int, int]) -> None:
        self.houses.add(written_tags, point)
        if _is_place(written_tags):
            self._places.setdefault(name, (read_tags(written_tags), point))

    def add_node(self, node: Object) -> None:
        if _is_wanted(node.written_tags) and (point := node.point()):
            self._add(f"node/{node.id}", node.written_tags, point)
        if ",place=" in node.written_tags and (point := node.point()):
            tags = node.tags()
            if tags.get("place") in _RANKS and "name" in tags:
                self._towns.append(Town(_RANKS[tags["place"]], tags["name"], point))

    def add_way(self, way: Object) -> None:
        own = [(f"way/{way.id}", way.written_tags)] if _is_wanted(way.written_tags) else []
        for area in own + self.outer_ways.get(way.id, []):
            self._areas.append(area)
            self.outlines.append(way.body)

    def locate_areas(self, points: NDArray[np.int32]) -> None:
        """At the mean of their corners. `points` has those of each outline in turn."""
        end = 0
        for (name, tags), body in zip(self._areas, self.outlines, strict=True):
            begin, end = end, end + body.count("n")
            if corners := {(lat, lon) for lat, lon in points[begin:end].tolist() if lat != MISSING}:
                lat, lon = (round(sum(axis) / len(axis)) for axis in zip(*corners, strict=True))
                self._add(name, tags, (lat, lon))
        self._areas, self.outlines = [], []

    def towns(self) -> list[Town]:
        """An extract that was filtered to roads has none, so its places' addresses stand in."""
        towns = [*self._towns]
        addresses: dict[str, list[tuple[int, int]]] = {}
        if all(town.rank > _RANKS["town"] for town in towns):
            known = {"", *(town.name for town in towns)}
            for tags, point in self._places.values():
                if (name := tags.get("addr:city", "")) not in known:
                    addresses.setdefault(name, []).append(point)
        for name, points in addresses.items():
            lat, lon = map(statistics.median_low, zip(*points, strict=True))
            rank = _RANKS["city" if len(points) >= _ADDRESSES_OF_A_CITY else "village"]
            towns.append(Town(rank, name, (lat, lon)))
        return sorted(towns)

    def listed(self) -> Places:
        rows = [
            (category, name, _attributes(category, tags), point)
            for name, (tags, point) in sorted(self._places.items())
            for category in sorted(_categories(tags))
            if category != chargers.CATEGORY or not chargers.is_private(tags)
        ]
        texts = [(category, name, tags.get("name", "")) for category, name, tags, _ in rows]
        categories, ids, names = np.array(texts, TEXT).reshape(-1, 3).T
        written = [json.dumps(tags, ensure_ascii=False) for _, _, tags, _ in rows]
        points = np.array([point for *_, point in rows], np.int32).reshape(-1, 2)
        nodes = np.full(len(rows), NO_INDEX, np.uint32)
        return Places(categories, ids, names, written, points, nodes, _REACH_METRES)


def _categories(tags: Tags) -> set[str]:
    values = ((key, v.strip()) for key in PLACE_KEYS for v in tags.get(key, "").split(";"))
    return {key if value == "yes" else value for key, value in values if value not in ("", "no")}


def _attributes(category: str, tags: Tags) -> Tags:
    return {**tags, **chargers.attributes_of(tags)} if category == chargers.CATEGORY else tags
