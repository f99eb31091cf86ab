"""Finds the links that the edges of a turn table stand for."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError, quoted
from byway.importers.network import Indexes, InnerNodes, Network, Turns
from byway.importers.tables.table import Table
from byway.importers.turns import LinkPath, LinksByKey, turns_of_pairs

_MAX_WAYS_OF_A_PATH = 1000
_MAX_TURNS = 100_000_000


class Junctions:
    """An edge is given as the first that has its id."""

    def __init__(self, table: Table, network: Network) -> None:
        self._table, self._tail, self._head = table, network.tail, network.head
        self._edge_ids = network.edge_ids
        self._edge = network.first_edges()
        self._of_edge = LinksByKey(self._edge, len(network.edge_ids))
        self._leaving = LinksByKey(network.tail, len(network.node_ids))
        self._shape = np.zeros(len(network.tail), np.uint32)
        if isinstance(network.shapes, InnerNodes):
            self._shape = network.shapes.of_link
        elif network.shapes:
            self._shape = network.shapes.of_edge[network.edge]

    def _match(self, links: LinksByKey, keys: Indexes) -> tuple[Indexes, Indexes]:
        if links.counts(keys).sum(dtype=np.int64) > _MAX_TURNS:
            raise self._table.error(f"its junctions have over {_MAX_TURNS:,} turns")
        return links.match(keys)

    def _is_back(self, into: Indexes | int, out: Indexes | int) -> NDArray[np.bool_]:
        is_to_tail = self._head[out] == self._tail[into]
        return np.asarray(is_to_tail & (self._shape[out] == self._shape[into]))

    def back(self, link: int) -> list[int]:
        return [out for out in self._leaving[self._head[link]] if self._is_back(link, out)]

    def between(self, sources: Indexes, targets: Indexes) -> tuple[Indexes, Indexes, Indexes]:
        """Each index into these edges with the links that it joins. To go on along one edge is no
        turn."""
        at, into = self._match(self._of_edge, sources)
        index, out = self._match(self._leaving, self._head[into])
        at, into = at[index], into[index]
        fits = self._edge[out] == targets[at]
        fits &= (sources != targets)[at] | self._is_back(into, out)
        return at[fits], into[fits], out[fits]

    def unlisted(self, into: Indexes, out: Indexes) -> Turns:
        """At a node that has movements, GMNS allows no others."""
        head, listed = self._head, into.astype(np.int64) << 32 | out
        arriving = np.flatnonzero(np.isin(head, head[into])).astype(np.uint32)
        index, out = self._match(self._leaving, head[arriving])
        is_other = ~np.isin((into := arriving[index]).astype(np.int64) << 32 | out, listed)
        return turns_of_pairs(into[is_other], out[is_other], is_other[is_other], {})

    def along(self, row: int, edges: list[int]) -> list[LinkPath]:
        """A line may be several links long."""

        def ways() -> Iterator[LinkPath | None]:
            pending: list[tuple[LinkPath, int]] = [((link,), 0) for link in self._of_edge[edges[0]]]
            while pending:
                path, at = pending.pop()
                yield path if at + 1 == len(edges) else None
                for out in self._leaving[self._head[path[-1]]] * (at + 1 < len(edges)):
                    is_back = self._is_back(path[-1], out)
                    if self._edge[out] == edges[at + 1] and (edges[at] != edges[at + 1] or is_back):
                        pending.append(((*path, out), at + 1))
                    elif at and self._edge[out] == edges[at] and not is_back and out not in path:
                        pending.append(((*path, out), at))

        tried = [*itertools.islice(ways(), _MAX_WAYS_OF_A_PATH + 1)]
        if len(tried) > _MAX_WAYS_OF_A_PATH:
            raise FileError(f"{self._table.where(row)}: its edges can be driven in too many ways")
        return [path for path in tried if path]

    def require_meeting(self, row: int, edges: list[int], node: int | None) -> None:
        for pair in itertools.pairwise(edges):
            links = (self._of_edge[edge] for edge in pair)
            one, other = ({*self._tail[own], *self._head[own]} for own in links)
            if one and other and not (one & other if node is None else node in one & other):
                names = " and ".join(quoted(str(self._edge_ids[edge])) for edge in pair)
                there = "" if node is None else " at that node"
                raise FileError(f"{self._table.where(row)}: the edges {names} do not meet{there}")
