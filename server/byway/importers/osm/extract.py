"""Reads from a map file what routing needs, into arrays. The order of the file does not matter."""

import functools
import json
import re
import tempfile
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import ParseError

import numpy as np
import osmium

from byway.errors import FileError
from byway.importers.errors import damaged
from byway.importers.network import TEXT, Places, Town
from byway.importers.osm.access import Tags
from byway.importers.osm.conditions import OLD_KEYS, SUFFIX
from byway.importers.osm.objects import MISSING, MapObjects, Object, read_tags, tags_with, unescape
from byway.importers.osm.rules import Obstacle, Passage
from byway.importers.osm.source import open_source
from byway.importers.osm.tags import TagReader
from byway.importers.osm.towns import TaggedPoint, towns_of

_NAME, _REF = re.compile(",name=([^,]+)"), re.compile(",ref=([^,]+)")
_SIGN_KEYS = ["highway", "junction", "ref"]
_SIGN_KEYS += [f"destination{a}{b}" for a in ("", ":ref") for b in ("", ":forward", ":backward")]
_PLACE_KEYS = ("amenity", "shop", "tourism")
_PLACE_REACH_METRES = 1000


@dataclass(frozen=True)
class Restriction:
    number: int
    kind: str
    """Empty if it has only conditional ones."""
    members: list[tuple[str, str, int]]
    """Role, type and id."""
    conditional: str
    hours: Tags
    """The tags of the older form."""


class Extract:
    def __init__(
        self,
        path: Path,
        reader: TagReader,
        note: Callable[[str], None],
        progress: Callable[[str], None],
    ) -> None:
        self._reader, self._progress = reader, progress
        progress("reading it")
        self.way_ids = array("q")
        self.way_sizes = array("I")
        self.way_passages = array("I")
        """Two for each way: the index into `passages` along it and against it."""
        self.passages: dict[Passage | None, int] = {None: 0}
        self.streets: list[str] = []
        self.signs: dict[str, int] = {}
        """The distinct tags that steps need, as they are written."""
        self.way_signs = array("I")
        self._find_sign = tags_with(_SIGN_KEYS).findall
        self.obstacles: dict[int, Obstacle] = {}
        self.voyages: dict[int, tuple[list[int], list[int]]] = {}
        """Of each ferry relation: all its ways, and those that take a share of its duration."""
        self.restrictions: list[Restriction] = []
        self.absent_ways: set[int] = set()
        """Those that restrictions name and the file does not have."""

        self._places: dict[str, TaggedPoint] = {}
        self._towns: list[TaggedPoint] = []
        self._outlines: dict[int, list[tuple[str, dict[str, str]]]] = {}
        self._parents: dict[int, list[Object]] = {}
        self._find_road_tags = tags_with(reader.way_keys).findall
        # Most ways are tagged like many others.
        self._judge = functools.cache(self._judge_afresh)
        self._unescape = functools.cache(unescape)
        self._road_bodies: list[str] = []
        self._areas: list[tuple[str, dict[str, str], str]] = []
        vehicles = reader.profile.vehicle
        self._turn_keys = [*(f"restriction:{vehicle}" for vehicle in vehicles), "restriction"]
        keys = {
            "n": [*reader.node_keys, *_PLACE_KEYS, "place"],
            "w": [*reader.road_keys, *_PLACE_KEYS],
            "r": [*reader.road_keys, *_PLACE_KEYS],
        }
        keys["r"] += [key + suffix for key in self._turn_keys for suffix in ("", SUFFIX)]
        try:
            with tempfile.TemporaryDirectory(prefix="byway-") as folder:
                objects = MapObjects(open_source(path, Path(folder), note), Path(folder), {**keys})
                if objects.is_history or re.search(r"\.osh(\.\w+)?$", path.name):
                    raise FileError(f"{path}: a history file; take one date (osmium time-filter)")
                self._read_relations(objects)
                self._read_nodes(objects)
                self._read_ways(objects)
        except (
            RuntimeError,
            ValueError,
            LookupError,
            ParseError,
            osmium.InvalidLocationError,
        ) as error:
            raise damaged(path, error) from None

    def _read_relations(self, objects: MapObjects) -> None:
        profile, keys = self._reader.profile, self._turn_keys
        for relation in objects.with_keys("r"):
            tags = relation.tags()
            kind, conditional = (
                next((tags[key + suffix] for key in keys if key + suffix in tags), "")
                for suffix in ("", SUFFIX)
            )
            exempt = {vehicle.strip() for vehicle in tags.get("except", "").split(";")}
            types = {key.removeprefix("restriction").lstrip(":") for key in keys}
            is_for_us = tags.get("type", "restriction").partition(":")[2] in types
            if (
                (kind or conditional)
                and is_for_us
                and profile.obeys_turn_restrictions
                and exempt.isdisjoint(profile.vehicle)
            ):
                members = relation.members()
                hours = {key: tags[key] for key in OLD_KEYS if key in tags}
                self.restrictions.append(
                    Restriction(relation.id, kind, members, conditional, hours)
                )
                self.absent_ways.update(ref for _, kind, ref in members if kind == "w")
            elif tags.get("type") == "multipolygon":
                self._read_area(relation, tags)
            elif profile.ferries.matches(tags):
                ways = self._pass_on(relation, ("", "forward", "backward", "route", "main"))
                self.voyages[relation.id] = ways, []

    def _read_area(self, relation: Object, tags: dict[str, str]) -> None:
        area = relation._replace(written_tags=relation.written_tags + ",area=yes")
        if self._passages_of(area.written_tags)[0] != (0, 0):
            self._pass_on(area, ("", "outer", "inner"))
        if not tags.keys().isdisjoint(_PLACE_KEYS):
            for role, kind, ref in relation.members():
                if kind == "w" and role in ("outer", ""):
                    self._outlines.setdefault(ref, []).append((f"relation/{relation.id}", tags))

    def _pass_on(self, relation: Object, roles: tuple[str, ...]) -> list[int]:
        ways = [*{ref for role, kind, ref in relation.members() if kind == "w" and role in roles}]
        for way in ways:
            self._parents.setdefault(way, []).append(relation)
        return ways

    def _read_nodes(self, objects: MapObjects) -> None:
        reader = self._reader
        nothing = Obstacle(reader.free)
        find_tags = tags_with(reader.node_keys | reader.node_qualifiers).findall
        judge = functools.cache(lambda written: reader.node(read_tags(written)))
        is_place = tags_with(_PLACE_KEYS).search
        for node in objects.with_keys("n"):
            obstacle, faults = judge("".join(find_tags(node.written_tags)))
            reader.count(faults, f"node {node.id}")
            if obstacle != nothing:
                self.obstacles[node.id] = obstacle
            if is_place(node.written_tags) and (point := node.point()):
                self._places[f"node/{node.id}"] = (node.tags(), *point)
            if ",place=" in node.written_tags and (point := node.point()):
                self._towns.append((node.tags(), *point))

    def _read_ways(self, objects: MapObjects) -> None:
        is_road, is_place = tags_with(self._reader.road_keys).search, tags_with(_PLACE_KEYS).search
        outlines = []
        for way in objects.ways({*self.absent_ways, *self._outlines, *self._parents}):
            if way.body != "N":
                self.absent_ways.discard(way.id)
            if way.id in self._parents:
                self._add_road(self._with_inherited_tags(way))
            elif is_road(way.written_tags):
                self._add_road(way)
            if is_place(way.written_tags):
                self._areas.append((f"way/{way.id}", way.tags(), way.body))
            if way.id in self._outlines:
                outlines += [(*area, way.body) for area in self._outlines[way.id]]
        self._areas += outlines

        bodies = self._road_bodies + [body for _, _, body in self._areas]
        refs, points = objects.way_nodes(bodies)
        first = sum(self.way_sizes)
        self.refs, self.points = refs[:first], points[:first]
        """Of each road's nodes in turn."""
        for name, tags, body in self._areas:
            outline = points[first : (first := first + body.count("n"))].tolist()
            if corners := {(lat, lon) for lat, lon in outline if lat != MISSING}:
                lat, lon = (round(sum(axis) / len(axis)) for axis in zip(*corners, strict=True))
                self._places.setdefault(name, (tags, lat, lon))
        del self._road_bodies, self._areas, self._judge, self._unescape

    def _with_inherited_tags(self, way: Object) -> Object:
        """Those of the first relation that opens it, below its own. A street stays a street."""
        tags = way.tags()
        for parent in self._parents[way.id]:
            is_ferry = parent.id in self.voyages
            if "highway" in tags or (is_ferry and tags.get("man_made") == "pier"):
                break
            joined = parent.written_tags + way.written_tags
            if self._passages_of(joined)[0] != (0, 0):
                if is_ferry and "duration" not in tags:
                    self.voyages[parent.id][1].append(way.id)
                return way._replace(written_tags=joined)
        return way

    def _passages_of(self, written_tags: str) -> tuple[tuple[int, ...], Tags]:
        return self._judge("".join(self._find_road_tags(written_tags)))

    def _add_road(self, way: Object) -> None:
        passages, faults = self._passages_of(way.written_tags)
        if faults:
            self._reader.count(faults, f"way {way.id}")
        if passages == (0, 0):
            return
        self.way_ids.append(way.id)
        if len(self.way_ids) % 500_000 == 0:
            self._progress(f"{len(self.way_ids):,} roads read")
        self.way_sizes.append(way.body.count("n"))
        self.way_passages.extend(passages)
        names = _NAME.findall(way.written_tags) or _REF.findall(way.written_tags)
        self.streets.append(self._unescape(names[-1] if names else ""))
        sign = "".join(self._find_sign(way.written_tags))
        self.way_signs.append(self.signs.setdefault(sign, len(self.signs)))
        self._road_bodies.append(way.body)

    def _judge_afresh(self, written_tags: str) -> tuple[tuple[int, ...], Tags]:
        forward, backward, faults = self._reader.way(read_tags(written_tags))
        return tuple(
            self.passages.setdefault(p, len(self.passages)) for p in (forward, backward)
        ), faults

    def towns(self) -> list[Town]:
        return towns_of(self._towns, self._places.values())

    def places(self) -> Places:
        rows = [
            (category, name, tags.get("name", ""), json.dumps(tags, ensure_ascii=False), point)
            for name, (tags, *point) in sorted(self._places.items())
            for category in sorted(_categories(tags))
        ]
        categories, ids, names = (np.array([row[i] for row in rows], dtype=TEXT) for i in range(3))
        points = np.array([row[4] for row in rows], dtype=np.int32).reshape(-1, 2)
        return Places(
            categories, ids, names, [row[3] for row in rows], None, points, _PLACE_REACH_METRES
        )


def _categories(tags: Tags) -> set[str]:
    values = ((key, v.strip()) for key in _PLACE_KEYS for v in tags.get(key, "").split(";"))
    return {key if value == "yes" else value for key, value in values if value not in ("", "no")}
