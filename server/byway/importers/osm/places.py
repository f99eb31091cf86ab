"""The places and towns of a map, gathered as its objects go by."""

import json

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import TEXT, Places, Town
from byway.importers.osm.access import Tags
from byway.importers.osm.objects import MISSING, Object, tags_with
from byway.importers.osm.towns import TaggedPoint, towns_of

PLACE_KEYS = ("amenity", "shop", "tourism")

_REACH_METRES = 1000
_is_place = tags_with(PLACE_KEYS).search


class MapPlaces:
    """Multipolygons come first, so that their outer ways are known."""

    def __init__(self) -> None:
        self.outer_ways: dict[int, list[tuple[str, Tags]]] = {}
        """Each with the names and tags of its multipolygons."""
        self.outlines: list[str] = []
        """The bodies of the ways that `locate_areas` needs."""
        self._areas: list[tuple[str, Tags]] = []
        self._places: dict[str, TaggedPoint] = {}
        self._towns: list[TaggedPoint] = []

    def add_multipolygon(self, relation: Object) -> None:
        if _is_place(relation.written_tags):
            area = f"relation/{relation.id}", relation.tags()
            for way in relation.members("w", "outer", ""):
                self.outer_ways.setdefault(way, []).append(area)

    def add_node(self, node: Object) -> None:
        if _is_place(node.written_tags) and (point := node.point()):
            self._places[f"node/{node.id}"] = (node.tags(), *point)
        if ",place=" in node.written_tags and (point := node.point()):
            self._towns.append((node.tags(), *point))

    def add_way(self, way: Object) -> None:
        own = [(f"way/{way.id}", way.tags())] if _is_place(way.written_tags) else []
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
                self._places.setdefault(name, (tags, lat, lon))
        self._areas, self.outlines = [], []

    def towns(self) -> list[Town]:
        return towns_of(self._towns, self._places.values())

    def listed(self) -> list[Places]:
        """As a network has them: no list, or one."""
        rows = [
            (category, name, tags.get("name", ""), json.dumps(tags, ensure_ascii=False), point)
            for name, (tags, *point) in sorted(self._places.items())
            for category in sorted(_categories(tags))
        ]
        if not rows:
            return []
        *texts, written_tags, points = zip(*rows, strict=True)
        categories, ids, names = (np.array(column, dtype=TEXT) for column in texts)
        located = np.array(points, np.int32)
        return [Places(categories, ids, names, [*written_tags], None, located, _REACH_METRES)]


def _categories(tags: Tags) -> set[str]:
    values = ((key, v.strip()) for key in PLACE_KEYS for v in tags.get(key, "").split(";"))
    return {key if value == "yes" else value for key, value in values if value not in ("", "no")}
