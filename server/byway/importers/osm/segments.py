"""The road network of an extract, as segments between OpenStreetMap's own nodes."""

import numpy as np

from byway.importers.network import metres_between
from byway.importers.osm.extract import Extract
from byway.importers.osm.objects import MISSING


class SegmentGraph:
    """A segment has two *ends*, numbered 2s and 2s + 1.

    The *link* with an end's number leaves by that end, and arrives by the other: `link ^ 1`.
    """

    def __init__(self, extract: Extract) -> None:
        refs, points = extract.refs, extract.points
        self.way_ids = np.frombuffer(extract.way_ids, np.int64)
        way = np.repeat(np.arange(len(self.way_ids), dtype=np.uint32), extract.way_sizes)
        is_present = points[:, 0] != MISSING
        self.missing_count = len(np.unique(refs[points[:, 0] == MISSING]))
        first = np.flatnonzero(
            (way[1:] == way[:-1]) & is_present[1:] & is_present[:-1] & (refs[1:] != refs[:-1])
        ).astype(np.uint32)

        self.segment_way = way[first]
        self.metres = metres_between(points[first], points[first + 1])
        ends = np.column_stack([first, first + 1]).reshape(-1)
        self.node_ids = np.unique(refs[ends])
        self.end_node = np.searchsorted(self.node_ids, refs[ends]).astype(np.uint32)
        self.points = np.empty((len(self.node_ids), 2), np.int32)
        self.points[self.end_node] = points[ends]
        passages = np.frombuffer(extract.way_passages, np.uint32).reshape(-1, 2)
        self.link_passage = passages[self.segment_way].reshape(-1)
        """0 where the link is closed."""

        self.ends_by_node = np.argsort(self.end_node, kind="stable").astype(np.uint32)
        self.first_end = np.append(0, np.cumsum(np.bincount(self.end_node))).astype(np.uint32)

    def find_node(self, number: int) -> int | None:
        index = int(np.searchsorted(self.node_ids, number))
        return index if index < len(self.node_ids) and self.node_ids[index] == number else None

    def ends_at(self, node: int) -> list[int]:
        ends: list[int] = self.ends_by_node[
            self.first_end[node] : self.first_end[node + 1]
        ].tolist()
        return ends

    def leaving(self, node: int) -> list[int]:
        return [end for end in self.ends_at(node) if self.link_passage[end]]

    def arriving(self, node: int) -> list[int]:
        return [end ^ 1 for end in self.ends_at(node) if self.link_passage[end ^ 1]]

    def head(self, link: int) -> int:
        return int(self.end_node[link ^ 1])

    def way_of(self, link: int) -> int:
        return int(self.way_ids[self.segment_way[link >> 1]])
