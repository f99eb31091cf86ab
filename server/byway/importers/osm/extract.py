"""Reads from a map file what routing needs, into arrays. The order of the file does not matter."""

import functools
import re
from array import array
from itertools import chain, compress, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from byway.importers.files import refusing_damage
from byway.importers.options import ImportOptions
from byway.importers.osm.access import Tags
from byway.importers.osm.backdrop import BACKDROP_KEYS, MapBackdrop
from byway.importers.osm.conditions import OLD_KEYS, SUFFIX
from byway.importers.osm.houses import HOUSE_KEY
from byway.importers.osm.objects import MapObjects, Object, read_tags, tags_with, unescape
from byway.importers.osm.places import PLACE_KEYS, MapPlaces
from byway.importers.osm.rules import Obstacle, Passage
from byway.importers.osm.source import SIGNS_OF_DAMAGE, open_map
from byway.importers.osm.tags import TagReader

_NAME, _REF = re.compile(",name=([^,]+)"), re.compile(",ref=([^,]+)")
_SIGN_KEYS = ["highway", "junction", "ref", "surface"]
_SIGN_KEYS += [
    key + side
    for key in ("destination", "destination:ref", "turn:lanes")
    for side in ("", ":forward", ":backward")
]
_QUICK_BYTES = 16 << 20
_WAYS_AT_ONCE = 1 << 10
_DESCRIPTIONS_REMEMBERED = 1 << 12


class Restriction(NamedTuple):
    relation: Object
    kind: str
    """Empty if it has only conditional ones."""
    conditional: str
    hours: Tags
    """The tags of the older form."""


class _WayAccess(NamedTuple):
    """What a way's tags mean. Each pair is for the direction along the way and that against it."""

    passages: tuple[int, ...]
    """0 where it is closed."""
    faults: Tags
    is_banned: tuple[bool, ...]
    """Whether it looks like a way on, and is closed to the vehicle."""


class Extract:
    def __init__(
        self, path: Path, changes: list[Path], reader: TagReader, options: ImportOptions
    ) -> None:
        self._path, self._reader, self._options = path, reader, options
        self._is_large = path.stat().st_size > _QUICK_BYTES
        self.progress("reading it")
        self.way_ids = array("q")
        self.way_sizes = array("I")
        self.way_passages = array("I")
        """Two for each way: the index into `passages` along it and against it."""
        self.passages: dict[Passage | None, int] = {None: 0}
        self.streets: list[str] = []
        self.signs: dict[str, int] = {}
        """The distinct tags that steps and details need, as they are written."""
        self.way_signs = array("I")
        self._find_sign = tags_with([*_SIGN_KEYS, *reader.speed_limit_keys])
        self.obstacles: dict[int, Obstacle] = {}
        self.mini_roundabouts: list[int] = []
        self.voyages: dict[int, tuple[list[int], list[int]]] = {}
        """Of each ferry relation: all its ways, and those that take a share of its duration."""
        self.restrictions: list[Restriction] = []
        self.absent_ways: set[int] = set()
        """Those that restrictions name and the file does not have."""
        self.places, self._backdrop = MapPlaces(), MapBackdrop()

        self._parents: dict[int, list[Object]] = {}
        self._find_road_tags = tags_with(reader.way_keys)
        # Most ways are tagged like many others.
        self._judge = functools.cache(self._judge_afresh)
        self._describe = functools.lru_cache(_DESCRIPTIONS_REMEMBERED)(self._describe_afresh)
        self._unescape = functools.cache(unescape)
        self._road_bodies: list[str] = []
        """Many joined into each, since Python seldom gives back the memory of small strings."""
        self._closed_bodies: list[str] = []
        self._closed_directions: list[tuple[bool, ...]] = []
        vehicles = reader.profile.vehicle
        self._turn_keys = [*(f"restriction:{vehicle}" for vehicle in vehicles), "restriction"]
        keys = {"n": [*reader.node_keys, *PLACE_KEYS, HOUSE_KEY, "place"]}
        keys["w"] = [*reader.road_keys, *PLACE_KEYS, HOUSE_KEY, *BACKDROP_KEYS]
        keys["r"] = keys["w"] + [key + suffix for key in self._turn_keys for suffix in ("", SUFFIX)]
        with refusing_damage(path, *SIGNS_OF_DAMAGE), TemporaryDirectory(prefix="byway-") as folder:
            source, self.date = open_map(path, changes, Path(folder), options.note)
            objects = MapObjects(source, Path(folder), keys)
            self._read_relations(objects)
            self._read_nodes(objects)
            self._read_ways(objects)

    def progress(self, step: str) -> None:
        if self._is_large:
            self._options.inform(f"{self._path}: {step}")

    def _read_relations(self, objects: MapObjects) -> None:
        for relation in objects.with_keys("r"):
            tags = relation.tags()
            if restriction := self._restriction(relation, tags):
                self.restrictions.append(restriction)
                self.absent_ways.update(relation.members("w"))
            elif tags.get("type") == "multipolygon":
                self.places.add_multipolygon(relation)
                self._backdrop.add_multipolygon(relation)
                area = relation._replace(written_tags=relation.written_tags + ",area=yes")
                if any(self._access_to(area.written_tags).passages):
                    self._pass_on(area, "", "outer", "inner")
            elif self._reader.profile.ferries.matches(tags):
                ways = self._pass_on(relation, "", "forward", "backward", "route", "main")
                self.voyages[relation.id] = ways, []

    def _restriction(self, relation: Object, tags: Tags) -> Restriction | None:
        """If the relation is one that binds the profile's vehicle."""
        profile = self._reader.profile
        kind, conditional = (
            next((tags[key + suffix] for key in self._turn_keys if key + suffix in tags), "")
            for suffix in ("", SUFFIX)
        )
        exempt = {vehicle.strip() for vehicle in tags.get("except", "").split(";")}
        is_for_us = tags.get("type", "").partition(":")[2] in ("", *profile.vehicle)
        binds = profile.obeys_turn_restrictions and is_for_us and exempt.isdisjoint(profile.vehicle)
        hours = {key: tags[key] for key in OLD_KEYS if key in tags}
        is_binding = binds and (kind or conditional)
        return Restriction(relation, kind, conditional, hours) if is_binding else None

    def _pass_on(self, relation: Object, *roles: str) -> list[int]:
        ways = [*{*relation.members("w", *roles)}]
        for way in ways:
            self._parents.setdefault(way, []).append(relation)
        return ways

    def _read_nodes(self, objects: MapObjects) -> None:
        reader = self._reader
        nothing = Obstacle(reader.free)
        find_tags = tags_with(reader.node_keys | reader.node_qualifiers)
        judge = functools.cache(lambda written: reader.node(read_tags(written)))
        for node in objects.with_keys("n"):
            obstacle, faults = judge(find_tags(node.written_tags))
            reader.count(faults, f"node {node.id}")
            if obstacle != nothing:
                self.obstacles[node.id] = obstacle
            if ",highway=mini_roundabout" in node.written_tags:
                self.mini_roundabouts.append(node.id)
            self.places.add_node(node)

    def _read_ways(self, objects: MapObjects) -> None:
        members = *self.places.outer_ways, *self._backdrop.member_ways, *self._parents
        ways = objects.ways({*self.absent_ways, *members})
        while batch := [*islice(ways, _WAYS_AT_ONCE)]:
            self.absent_ways.difference_update([way.id for way in batch if way.body != "N"])
            self._add_roads(batch)
            for way in batch:
                self.places.add_way(way)
                self._backdrop.add_way(way)

        bodies = self._road_bodies + self._closed_bodies + self.places.outlines
        refs, points = objects.way_nodes(bodies + self._backdrop.outlines)
        drawn = len(points) - sum(body.count("n") for body in self._backdrop.outlines)
        self.backdrop = self._backdrop.listed(points[drawn:])
        on_roads = sum(self.way_sizes)
        closed_sizes = np.array([body.count("n") for body in self._closed_bodies], int)
        closed = slice(on_roads, on_roads + closed_sizes.sum())
        self.closed_branches = self._branches(refs[closed], points[closed], closed_sizes)
        """The ways to leave a node by a road that is closed to the vehicle, but looks open."""
        self.refs, self.points = refs[:on_roads], points[:on_roads]
        """Of each road's nodes in turn."""
        self.places.locate_areas(points[closed.stop :])
        del self._backdrop
        del self._road_bodies, self._closed_bodies, self._judge, self._describe, self._unescape

    def _with_inherited_tags(self, way: Object) -> Object:
        """Those of the first relation that opens it, below its own. A street stays a street."""
        tags = way.tags()
        for parent in self._parents[way.id]:
            is_ferry = parent.id in self.voyages
            if "highway" in tags or (is_ferry and tags.get("man_made") == "pier"):
                break
            joined = parent.written_tags + way.written_tags
            if any(self._access_to(joined).passages):
                if is_ferry and "duration" not in tags:
                    self.voyages[parent.id][1].append(way.id)
                return way._replace(written_tags=joined)
        return way

    def _access_to(self, written_tags: str) -> _WayAccess:
        return self._judge(self._find_road_tags(written_tags))

    def _add_roads(self, ways: list[Object]) -> None:
        """Column by column, which is quicker than way by way."""
        ids, _, bodies = zip(*ways, strict=True)
        roads = (self._with_inherited_tags(way) if way.id in self._parents else way for way in ways)
        described = [self._describe(road.written_tags) for road in roads]
        accesses, streets, signs = zip(*described, strict=True)
        passages, faults, is_banned = zip(*accesses, strict=True)
        for number, own in compress(zip(ids, faults, strict=True), faults):
            self._reader.count(own, f"way {number}")
        self._closed_bodies += compress(bodies, map(any, is_banned))
        self._closed_directions += filter(any, is_banned)

        is_open, earlier = [*map(any, passages)], len(self.way_ids)
        self.way_ids.extend(compress(ids, is_open))
        self.way_passages.extend(chain.from_iterable(compress(passages, is_open)))
        self.streets += compress(streets, is_open)
        self.way_signs.extend(compress(signs, is_open))
        nodes = [body[1:] for body in compress(bodies, is_open)]
        self.way_sizes.extend([text.count("n") for text in nodes])
        self._road_bodies.append("N" + ",".join(filter(None, nodes)))
        if len(self.way_ids) // 500_000 > earlier // 500_000:
            self.progress(f"{len(self.way_ids):,} roads read")

    def _describe_afresh(self, written_tags: str) -> tuple[_WayAccess, str, int]:
        """With the way's street and the number of its sign, if it is open."""
        if not any((access := self._access_to(written_tags)).passages):
            return access, "", 0
        names = _NAME.findall(written_tags) or _REF.findall(written_tags)
        sign = self.signs.setdefault(self._find_sign(written_tags), len(self.signs))
        return access, self._unescape(names[-1] if names else ""), sign

    def _judge_afresh(self, written_tags: str) -> _WayAccess:
        if self._reader.road_keys.isdisjoint(tags := read_tags(written_tags)):
            return _WayAccess((0, 0), {}, (False, False))
        forward, backward, faults = self._reader.way(tags)
        numbers = [self.passages.setdefault(one, len(self.passages)) for one in (forward, backward)]
        looks = zip(self._reader.looks_open(tags), numbers, strict=True)
        is_banned = tuple(is_seen and not number for is_seen, number in looks)
        return _WayAccess(tuple(numbers), faults, is_banned)

    def _branches(
        self, refs: NDArray[np.int64], points: NDArray[np.int32], sizes: NDArray[np.int_]
    ) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """Each node from which a closed way leads on, and the point that it leads to."""
        way = np.repeat(np.arange(len(sizes)), sizes)
        pieces = np.flatnonzero(way[1:] == way[:-1])
        along, against = np.array(self._closed_directions, bool).reshape(-1, 2)[way[pieces]].T
        leaving = np.append(pieces[along], pieces[against] + 1)
        toward = np.append(pieces[along] + 1, pieces[against])
        return refs[leaving], points[toward]
