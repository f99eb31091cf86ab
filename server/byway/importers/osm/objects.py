"""The objects of a map file that have certain keys, each in its newest version.

libosmium filters them into lines of its OPL format, and writes the nodes' locations to a file. So
Python meets no other object, and no node of a way one by one. Reading the same objects
through pyosmium takes over twice the CPU time.
"""

import functools
import itertools
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
from numpy.typing import NDArray

MISSING = 2**31 - 1  # osmium's coordinate for a node that the file does not have

_LOCATION = np.dtype([("id", np.int64), ("x", np.int32), ("y", np.int32)])
_LOCATIONS_AT_ONCE = 1 << 16
_LETTERS_AT_ONCE = 1 << 17
_TAGS_REMEMBERED = 1 << 12
_MAX_FILTERED_ID = 1 << 32  # libosmium keeps a bit for every id up to the largest
_ID = r"(-?\d+)"
_ESCAPE = re.compile("%([0-9a-f]+)%")
_ENTITIES = {"n": osmium.osm.NODE, "w": osmium.osm.WAY, "r": osmium.osm.RELATION}


class Object(NamedTuple):
    id: int
    written_tags: str
    """Each begins with a comma."""
    body: str
    """A node's location, a way's nodes or a relation's members, as OPL spells them."""

    def tags(self) -> dict[str, str]:
        return read_tags(self.written_tags)

    def members(self, kind: str, *roles: str) -> list[int]:
        """The ids of those of one kind, n or w, that have one of these roles; by default any."""
        listed = (one[1:].partition("@") for one in self.body[1:].split(",") if one[:1] == kind)
        return [int(ref) for ref, _, role in listed if not roles or role in roles]

    def point(self) -> tuple[int, int] | None:
        x, y = (part[1:] for part in self.body.split(" "))
        if not x or abs(float(x)) > 180 or abs(float(y)) > 90:
            return None
        return round(float(y) * 1e7), round(float(x) * 1e7)


def unescape(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "%" in text else text


def read_tags(written: str) -> dict[str, str]:
    pairs = (tag.split("=") for tag in written.split(",") if tag)
    return {unescape(key): unescape(value) for key, value in pairs}


def tags_with(keys: Iterable[str]) -> Callable[[str], str]:
    """A function that keeps, of an object's written tags, only those with these keys."""
    wanted = {*keys}

    @functools.lru_cache(_TAGS_REMEMBERED)
    def is_wanted(tag: str) -> bool:
        return unescape(tag.partition("=")[0]) in wanted

    return lambda written: ",".join(filter(is_wanted, written.split(",")))


class MapObjects:
    """`keys` holds those that matter for n, w and r: nodes, ways and relations."""

    def __init__(self, source: Any, scratch: Path, keys: Mapping[str, Collection[str]]) -> None:
        self._source, self._scratch, self._keys = source, scratch, keys
        self._passes = itertools.count()
        self._locations = scratch / "locations"
        index = osmium.index.create_map(f"sparse_file_array,{self._locations}")
        locator = osmium.NodeLocationsForWays(index)
        locator.apply_nodes_to_ways = False
        filters = [osmium.filter.KeyFilter(*keys[kind]) for kind in "nw"]
        for kind, one in zip("nw", filters, strict=True):
            one.enable_for(_ENTITIES[kind])
        # Ways are written later, once the relations have said which others are needed.
        self._listed = scratch / "listed.ids"
        no_ways = osmium.filter.EntityFilter(osmium.osm.NODE | osmium.osm.RELATION)
        with osmium.SimpleWriter(str(self._listed)) as lister:
            self._file = self._select("nwr", locator, *filters, lister, no_ways)
        del locator, index
        # A filter hides a newer version that has lost its key.
        self._is_filtered = not self._has_repeated_nodes()
        if not self._is_filtered:
            self._file = self._select("nwr")

    def with_keys(self, kind: str) -> Iterator[Object]:
        has_key = tags_with(self._keys[kind])
        return (one for one in _newest(self._file, kind) if has_key(one.written_tags))

    def ways(self, others: Collection[int]) -> Iterator[Object]:
        """At least those that have a key, and the others."""
        if not self._is_filtered:
            return _newest(self._file, "w")
        ids = np.append(_ids(self._listed, "w"), np.array([*others], np.int64))
        can_filter = ((ids >= 0) & (ids < _MAX_FILTERED_ID)).all()
        filters = [osmium.filter.IdFilter(ids.tolist())] if can_filter else []
        return _newest(self._select("w", *filters), "w")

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
        located = self._locate(nodes).take(node_of, axis=0)
        return refs, np.where(located == MISSING, points, located)

    def _locate(self, nodes: NDArray[np.int64]) -> NDArray[np.int32]:
        points = np.full((len(nodes), 2), MISSING, np.int32)
        if not len(nodes):
            return points
        # The file of locations has no versions, nor the negative ids that editors give new nodes.
        if not self._is_filtered or nodes[0] < 0:
            file = self._select("n") if self._is_filtered else self._file
            found = {node.id: node.point() for node in _newest(file, "n")}
            points[:] = [found.get(node) or (MISSING, MISSING) for node in nodes.tolist()]
            return points
        for chunk in self._location_chunks():
            at = np.minimum(np.searchsorted(nodes, chunk["id"]), len(nodes) - 1)
            is_wanted = (nodes[at] == chunk["id"]) & (np.abs(chunk["y"]) <= 90e7)
            is_wanted &= np.abs(chunk["x"]) <= 180e7
            points[at[is_wanted]] = np.column_stack([chunk[axis][is_wanted] for axis in "yx"])
        return points

    def _location_chunks(self) -> Iterator[NDArray[Any]]:
        with self._locations.open("rb") as file:
            while len(chunk := np.fromfile(file, _LOCATION, _LOCATIONS_AT_ONCE)):
                # The file ends in empty entries.
                yield chunk.compress((chunk["id"] != 0) | (chunk["x"] != MISSING))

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


def _find(path: Path, pattern: str) -> Iterator[list[Any]]:
    """What it matches at the start of a line, in batches."""
    with path.open(encoding="utf-8", errors="replace", newline="\n") as file:
        while lines := file.read(_LETTERS_AT_ONCE) + file.readline():
            yield re.findall("\n" + pattern, "\n" + lines)


def _ids(path: Path, kind: str) -> NDArray[np.int64]:
    parts = [np.fromstring(" ".join(ids), np.int64, sep=" ") for ids in _find(path, kind + _ID)]
    return np.concatenate([np.empty(0, np.int64), *parts])


def _newest(path: Path, kind: str) -> Iterator[Object]:
    """Of copies of one version, the first that has tags counts: Overpass repeats bare ones."""
    ids, line = _ids(path, kind), rf"{kind}{_ID} v(\d+) d(.) T([^ ]*) (.*)"
    rows: Iterable[tuple[str, ...]] = itertools.chain.from_iterable(_find(path, line))
    if (np.diff(np.sort(ids)) == 0).any():
        again = itertools.chain.from_iterable(_find(path, line))
        ranks = [-2 * int(version) - bool(tags) for _, version, _, tags, _ in again]
        order = np.lexsort((np.array(ranks), ids))
        counts = np.zeros(len(ids), dtype=bool)
        counts[order[np.unique(ids[order], return_index=True)[1]]] = True
        rows = itertools.compress(rows, counts.tolist())
    fields = (
        (int(number), "," + tags, body) for number, _, shown, tags, body in rows if shown == "V"
    )
    return map(functools.partial(tuple.__new__, Object), fields)  # quicker than Object._make
