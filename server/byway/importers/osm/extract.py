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
from byway.importers.network import TEXT, Places
from byway.importers.osm.objects import MISSING, MapObjects, Object, read_tags, tags_with, unescape
from byway.importers.osm.source import open_source
from byway.importers.osm.tags import Passage, Rule, TagReader, Tags

_NAME, _REF = re.compile(",name=([^,]+)"), re.compile(",ref=([^,]+)")
_ROAD_KEYS = ("highway", "route")
_PLACE_KEYS = ("amenity", "shop", "tourism")
_PLACE_REACH_METRES = 1000


@dataclass(frozen=True)
class Restriction:
    number: int
    kind: str
    members: list[tuple[str, str, int]]
    """Role, type and id."""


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
        self.node_rules: dict[int, Rule | None] = {}
        self.signals = array("q")
        self.restrictions: list[Restriction] = []
        self.absent_ways: set[int] = set()
        """Those that restrictions name and the file does not have."""

        self._places: dict[str, tuple[dict[str, str], int, int]] = {}
        self._outlines: dict[int, list[tuple[str, dict[str, str]]]] = {}
        self._find_road_tags = tags_with(reader.way_keys).findall
        # Most ways are tagged like many others.
        self._judge = functools.cache(self._judge_afresh)
        self._unescape = functools.cache(unescape)
        self._road_bodies: list[str] = []
        self._areas: list[tuple[str, dict[str, str], str]] = []
        vehicles = reader.profile.vehicle
        self._turn_keys = [*(f"restriction:{vehicle}" for vehicle in vehicles), "restriction"]
        keys = {
            "n": ["barrier", "highway", *reader.limit_keys, *_PLACE_KEYS],
            "w": [*_ROAD_KEYS, *_PLACE_KEYS],
            "r": [*self._turn_keys, *_PLACE_KEYS],
        }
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
            raise FileError(f"{path}: damaged or cut off: {error}") from None

    def _read_relations(self, objects: MapObjects) -> None:
        profile, keys = self._reader.profile, self._turn_keys
        for relation in objects.with_keys("r"):
            tags, members = relation.tags(), relation.members()
            kind = next((tags[key] for key in keys if key in tags), None)
            exempt = {vehicle.strip() for vehicle in tags.get("except", "").split(";")}
            types = {key.removeprefix("restriction").lstrip(":") for key in keys}
            is_for_us = tags.get("type", "restriction").partition(":")[2] in types
            if (
                kind
                and is_for_us
                and profile.obeys_turn_restrictions
                and exempt.isdisjoint(profile.vehicle)
            ):
                self.restrictions.append(Restriction(relation.id, kind, members))
                self.absent_ways.update(ref for _, kind, ref in members if kind == "w")
            elif tags.get("type") == "multipolygon":
                for role, kind, ref in members:
                    if kind == "w" and role in ("outer", ""):
                        self._outlines.setdefault(ref, []).append((f"relation/{relation.id}", tags))

    def _read_nodes(self, objects: MapObjects) -> None:
        reader = self._reader
        for node in objects.with_keys("n"):
            tags = node.tags()
            if tags.get("highway") == "traffic_signals":
                self.signals.append(node.id)
            if "barrier" in tags or not tags.keys().isdisjoint(reader.limit_keys):
                rule = reader.node(node.id, tags)
                if rule != reader.free:
                    self.node_rules[node.id] = rule
            if not tags.keys().isdisjoint(_PLACE_KEYS) and (point := node.point()):
                self._places[f"node/{node.id}"] = (tags, *point)

    def _read_ways(self, objects: MapObjects) -> None:
        is_road, is_place = tags_with(_ROAD_KEYS).search, tags_with(_PLACE_KEYS).search
        outlines = []
        for way in objects.ways({*self.absent_ways, *self._outlines}):
            if way.body != "N":
                self.absent_ways.discard(way.id)
            if is_road(way.written_tags):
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

    def _add_road(self, way: Object) -> None:
        passages, faults = self._judge("".join(self._find_road_tags(way.written_tags)))
        if faults:
            self._reader.count(faults, f"way {way.id}")
        if passages == (0, 0):
            return
        self.way_ids.append(way.id)
        if len(self.way_ids) % 500_000 == 0:
            self._progress(f"{len(self.way_ids):,} roads read")
        self.way_sizes.append(way.body.count("n"))
        self.way_passages.extend(passages)
        name = _NAME.search(way.written_tags) or _REF.search(way.written_tags)
        self.streets.append(self._unescape(name[1] if name else ""))
        self._road_bodies.append(way.body)

    def _judge_afresh(self, written_tags: str) -> tuple[tuple[int, ...], Tags]:
        forward, backward, faults = self._reader.way(read_tags(written_tags))
        return tuple(
            self.passages.setdefault(p, len(self.passages)) for p in (forward, backward)
        ), faults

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


def _categories(tags: dict[str, str]) -> set[str]:
    values = ((key, v.strip()) for key in _PLACE_KEYS for v in tags.get(key, "").split(";"))
    return {key if value == "yes" else value for key, value in values if value not in ("", "no")}
