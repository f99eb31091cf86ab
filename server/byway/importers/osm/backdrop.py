"""The water, green areas and railways of a map, by which people recognise it in the explorer."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import BACKDROP_KINDS, Backdrop
from byway.importers.osm.objects import MISSING, Object

BACKDROP_KEYS = ("natural", "waterway", "landuse", "leisure", "railway")

_TAGS = {
    "green": "natural=(wood|scrub|heath|grassland)|leisure=(park|garden|golf_course)"
    "|landuse=(forest|grass|meadow|cemetery|allotments|vineyard|recreation_ground)",
    "water": "natural=water|waterway=(riverbank|dock)|landuse=(reservoir|basin)",
    "river": "waterway=(river|canal)|natural=coastline",
    "railway": "railway=(rail|light_rail|narrow_gauge)",
}
_find_kind = re.compile(
    ",(?:" + "|".join(f"(?P<{kind}>{_TAGS[kind]})" for kind in BACKDROP_KINDS) + ")(?![^,])"
).search
_is_hidden = re.compile(",(?:tunnel=(?!no)|service=)").search
_AREAS = ("green", "water")
# In ten-millionths of a degree: about 3 m, and a square of about 20 m.
_TOLERANCE, _LEAST_AREA = 300, 2000**2


class MapBackdrop:
    """Multipolygons come first, so that their ways are known."""

    def __init__(self) -> None:
        self.member_ways: dict[int, list[int]] = {}
        """Each with the shapes that it is a part of."""
        self.outlines: list[str] = []
        """The bodies of the ways that `listed` needs."""
        self._kinds: list[str] = []
        self._shape_of_outline: list[int] = []

    def _new_shape(self, one: Object) -> list[int]:
        if not (found := _find_kind(one.written_tags)) or _is_hidden(one.written_tags):
            return []
        self._kinds.append(str(found.lastgroup))
        return [len(self._kinds) - 1]

    def add_multipolygon(self, relation: Object) -> None:
        for shape in self._new_shape(relation):
            for way in {*relation.members("w")}:
                self.member_ways.setdefault(way, []).append(shape)

    def add_way(self, way: Object) -> None:
        for shape in self._new_shape(way) + self.member_ways.get(way.id, []):
            self._shape_of_outline.append(shape)
            self.outlines.append(way.body)

    def listed(self, points: NDArray[np.int32]) -> Backdrop | None:
        """`points` has those of each outline in turn."""
        if not self.outlines:
            return None
        import shapely  # slow to load

        lines: list[list[Any]] = [[] for _ in self._kinds]
        for shape, line in zip(self._shape_of_outline, self._lines(points), strict=True):
            lines[shape] += [shapely.linestrings(line)] if len(line) > 1 else []
        shapes = np.array([shapely.MultiLineString(own) for own in lines])
        is_area = np.isin(self._kinds, _AREAS)
        shapes[is_area] = shapely.build_area(shapes[is_area])
        is_kept = ~shapely.is_empty(shapes) & (~is_area | (shapely.area(shapes) > _LEAST_AREA))
        simple = shapely.simplify(shapes[is_kept], _TOLERANCE)
        kinds = np.array([*map(BACKDROP_KINDS.index, self._kinds)], np.uint8)[is_kept]
        return Backdrop(
            kinds, shapely.to_wkb(shapely.transform(simple, lambda at: at / 1e7)).tolist()
        )

    def _lines(self, points: NDArray[np.int32]) -> Iterator[NDArray[np.int32]]:
        """Longitude first. An area that an extract cuts off is closed by a straight line."""
        sizes = [body.count("n") for body in self.outlines]
        for body, line in zip(self.outlines, np.split(points, np.cumsum(sizes)[:-1]), strict=True):
            known, nodes = line[line[:, 0] != MISSING, ::-1], body[1:].split(",")
            yield np.vstack([known, known[:1]]) if nodes[0] == nodes[-1] else known
