"""The objects of a map file that have certain keys, each in its newest version.

libosmium filters them into lines of its OPL format, and writes the nodes' locations to a file. So
Python meets no other object, and no node of a way one by one.
"""

import itertools
import re
from array import array
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
from numpy.typing import NDArray

MISSING = 2**31 - 1  # osmium's coordinate for a node that the file does not have

_LOCATION = np.dtype([("id", np.int64), ("x", np.int32), ("y", np.int32)])
_LOCATIONS_AT_ONCE = 1 << 20
_ESCAPE = re.compile("%([0-9a-f]+)%")
_ENTITIES = {"n": osmium.osm.NODE, "w": osmium.osm.WAY, "r": osmium.osm.RELATION}


class Object(NamedTuple):
    id: int
    written_tags: str
    body: str
    """A node's location, a way's nodes or a relation's members, as OPL spells them."""

    def tags(self) -> dict[str, str]:
        pairs = (tag.split("=") for tag in self.written_tags.split(",") if tag)
        if "%" not in self.written_tags:
            return dict(pairs)
        return {unescape(key): unescape(value) for key, value in pairs}

    def members(self) -> list[tuple[str, str, int]]:
        """Role, type and id."""
        listed = (member.partition("@") for member in self.body[1:].split(",") if member)
        return [(unescape(role), ref[0], int(ref[1:])) for ref, _, role in listed]

    def point(self) -> tuple[int, int] | None:
        x, y = (part[1:] for part in self.body.split(" "))
        if not x or abs(float(x)) > 180 or abs(float(y)) > 90:
            return None
        return round(float(y) * 1e7), round(float(x) * 1e7)


def unescape(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)


class MapObjects:
    """`keys` holds those that matter for n, w and r: nodes, ways and relations."""

    def __init__(self, source: Any, scratch: Path, keys: dict[str, Collection[str]]) -> None:
        self._source, self._scratch, self._keys = source, scratch, keys
        self._passes = itertools.count()
        with osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
            header = reader.header()
            self.is_history: bool = header.has_multiple_object_versions
            is_sorted = header.get("sorting") == "Type_then_ID"
        # A filter would hide a newer version that has lost its key. It is safe only where there are
        # signs that the file is one tool's extract.
        self._filtered = "nwr" if is_sorted else "n"
        self._locations = scratch / "locations"
        index = osmium.index.create_map(f"sparse_file_array,{self._locations}")
        locator = osmium.NodeLocationsForWays(index)
        locator.apply_nodes_to_ways = False
        filters = [osmium.filter.KeyFilter(*keys[kind]) for kind in self._filtered]
        for kind, one in zip(self._filtered, filters, strict=True):
            one.enable_for(_ENTITIES[kind])
        self._files = dict.fromkeys("nwr", self._select("nwr", locator, *filters))
        del locator, index
        if self._has_repeated_nodes():
            self._files, self._filtered = dict.fromkeys("nwr", self._select("nwr")), ""

    def with_keys(self, kind: str) -> Iterator[Object]:
        has_key = re.compile(f"(?:^|,)(?:{'|'.join(map(re.escape, self._keys[kind]))})=").search
        return (one for one in _newest(self._files[kind], kind) if has_key(one.written_tags))

    def ways(self, ids: Collection[int]) -> Iterator[Object]:
        file = self._files["w"]
        if ids and "w" in self._filtered:
            file = self._select("w", osmium.filter.IdFilter(i for i in ids if i >= 0))
        return (way for way in (_newest(file, "w") if ids else ()) if way.id in ids)

    def way_nodes(self, bodies: Sequence[str]) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """The nodes of these ways, and their latitudes and longitudes; MISSING where unknown."""
        text = ",".join(body[1:] for body in bodies if body[1:]).replace("n", "")
        if "x" in (bare := text.replace("xy", "")):  # the ways carry locations
            figures = re.sub("[xy]", ",", text.replace("xy", "xnanynan"))
            own = np.fromstring(figures, sep=",").reshape(-1, 3)[:, :0:-1] * 1e7
            points = np.where(np.isnan(own), MISSING, np.rint(own)).astype(np.int32)
            refs = np.fromstring(re.sub("x[^,]*", "", text), np.int64, sep=",")
        else:
            refs = np.fromstring(bare, np.int64, sep=",")
            points = np.full((len(refs), 2), MISSING, np.int32)
        nodes, node_of = np.unique(refs, return_inverse=True)
        located = self._locate(nodes)[node_of]
        return refs, np.where(located == MISSING, points, located)

    def _locate(self, nodes: NDArray[np.int64]) -> NDArray[np.int32]:
        points = np.full((len(nodes), 2), MISSING, np.int32)
        if not len(nodes):
            return points
        # The file of locations has no versions, nor the negative ids that editors give new nodes.
        if not self._filtered or nodes[0] < 0:
            file = self._select("n") if self._filtered else self._files["n"]
            found = {node.id: node.point() for node in _newest(file, "n")}
            points[:] = [found.get(node) or (MISSING, MISSING) for node in nodes.tolist()]
            return points
        for chunk in self._location_chunks():
            at = np.minimum(np.searchsorted(nodes, chunk["id"]), len(nodes) - 1)
            is_wanted = (nodes[at] == chunk["id"]) & (np.abs(chunk["y"]) <= 90e7)
            is_wanted &= np.abs(chunk["x"]) <= 180e7
            points[at[is_wanted]] = np.column_stack([chunk["y"], chunk["x"]])[is_wanted]
        return points

    def _location_chunks(self) -> Iterator[NDArray[Any]]:
        with self._locations.open("rb") as file:
            while len(chunk := np.fromfile(file, _LOCATION, _LOCATIONS_AT_ONCE)):
                # The file ends in empty entries.
                yield chunk[(chunk["id"] != 0) | (chunk["x"] != MISSING)]

    def _has_repeated_nodes(self) -> bool:
        last = np.empty(0, np.int64)
        for chunk in self._location_chunks():
            if (np.diff(ids := np.append(last, chunk["id"])) <= 0).any():
                ids = np.sort(np.concatenate([chunk["id"] for chunk in self._location_chunks()]))
                return bool((np.diff(ids) == 0).any())
            last = ids[-1:]
        return False

    def _select(self, kinds: str, *handlers: Any) -> Path:
        path = self._scratch / f"{next(self._passes)}.opl"
        lines = osmium.io.File(str(path), "opl,add_metadata=version,locations_on_ways=true")
        entities = osmium.osm.OBJECT if kinds[1:] else _ENTITIES[kinds]
        with (
            osmium.io.Reader(self._source, entities) as reader,
            osmium.SimpleWriter(lines) as writer,
        ):
            osmium.apply(reader, *handlers, writer)
        return path


def _lines(path: Path, kind: str) -> Iterator[list[str]]:
    """Id, version, visibility, tags and body."""
    with path.open(encoding="utf-8", errors="replace", newline="\n") as file:
        yield from (line[1:-1].split(" ", 4) for line in file if line[0] == kind)


def _newest(path: Path, kind: str) -> Iterator[Object]:
    """Of copies of one version, the first that has tags counts: Overpass repeats bare ones."""
    ids, ranks = array("q"), array("q")
    for number, version, _, tags, _ in _lines(path, kind):
        ids.append(int(number))
        ranks.append(-2 * int(version[1:]) - (tags != "T"))
    order = np.lexsort((ranks, ids))
    counts = np.zeros(len(ids), dtype=bool)
    counts[order[np.unique(np.asarray(ids)[order], return_index=True)[1]]] = True
    for number, _, visibility, tags, body in itertools.compress(
        _lines(path, kind), counts.tolist()
    ):
        if visibility == "dV":
            yield Object(int(number), tags[1:], body)
