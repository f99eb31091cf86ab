"""The roads of an extract, from junction to junction."""

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import Indexes, find_ids, metres_between
from byway.importers.osm.extract import Extract
from byway.importers.osm.objects import MISSING
from byway.importers.osm.rules import Passage
from byway.importers.roads import Roads
from byway.importers.turns import LinksByKey

# The first few metres of a road say little of where it leads.
_BEARING_METRES = 10


class StreetMap:
    """A road has two *ends*, numbered 2r and 2r + 1.

    The *link* with an end's number leaves by that end, and arrives by the other: `link ^ 1`.
    """

    def __init__(self, extract: Extract, junctions: list[int], closed: Passage) -> None:
        self.passages = [passage or closed for passage in extract.passages]
        refs, points = extract.refs, extract.points
        del extract.refs, extract.points
        self.way_ids = np.frombuffer(extract.way_ids, np.int64)
        way = np.repeat(np.arange(len(self.way_ids), dtype=np.uint32), extract.way_sizes)
        is_present = points[:, 0] != MISSING
        self.missing_count = len(np.unique(refs[~is_present]))
        is_joined = (way[1:] == way[:-1]) & is_present[1:] & is_present[:-1]
        is_joined &= refs[1:] != refs[:-1]
        is_used = np.append(is_joined, False) | np.append(False, is_joined)
        self.node_ids = refs[:0]
        if not is_used.any():
            return
        is_joined = np.append(is_joined, False)[is_used][:-1]
        refs, points, way = refs[is_used], points.compress(is_used, axis=0), way[is_used]
        self.node_ids, wide = np.unique(refs, return_inverse=True)
        nodes = wide.astype(np.uint32)
        del refs, wide
        self.points = np.empty((len(self.node_ids), 2), np.int32)
        self.points[nodes] = points

        vias = [node for one in extract.restrictions for node in one.relation.members("n")]
        self.roads = roads = Roads(
            nodes,
            is_joined,
            metres_between(points[:-1], points[1:]),
            self.find_nodes([*extract.obstacles, *vias, *junctions]),
        )
        self.road_way = way[roads.first]
        self.end_node = nodes[np.column_stack([roads.first, roads.last]).reshape(-1)]
        self.link_toward = nodes[roads.entries_beyond(_BEARING_METRES)]
        """The node that each link sets out for."""
        passages = np.frombuffer(extract.way_passages, np.uint32).reshape(-1, 2)
        self.link_passage = passages[self.road_way].reshape(-1)
        """The index into `passages`; 0 where the link is closed."""
        self.ends = LinksByKey(self.end_node, len(self.node_ids))

    def find_nodes(self, numbers: list[int]) -> Indexes:
        """Of those that lie on a road."""
        nodes, is_found = find_ids(self.node_ids, np.array(numbers, np.int64))
        return nodes[is_found]

    def is_dormant(self, link: int) -> bool:
        return self.passages[int(self.link_passage[link])].rule.is_dormant

    def head(self, link: int) -> int:
        return int(self.end_node[link ^ 1])

    def way_of(self, link: int) -> int:
        return int(self.way_ids[self.road_way[link >> 1]])

    def bearings(self, starts: Indexes, ends: Indexes) -> NDArray[np.floating]:
        """Between nodes: degrees clockwise from north; NaN if they lie at one point."""
        here, there = self.points.take(starts, axis=0), self.points.take(ends, axis=0)
        north = (there[:, 0] - here[:, 0]).astype(np.float32)
        east = (there[:, 1] - here[:, 1].astype(np.int64) + 180 * 10**7) % (360 * 10**7)
        east = ((east - 180 * 10**7) * np.cos(np.radians(here[:, 0] / 1e7))).astype(np.float32)
        return np.where((north == 0) & (east == 0), np.nan, np.degrees(np.arctan2(east, north)))
