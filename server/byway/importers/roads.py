"""Cuts lines into *roads*, from one junction to the next. The nodes between are inner nodes."""

import numpy as np
from numpy.typing import NDArray

from byway.importers.network import Indexes, InnerNodes, Reals, offsets, runs

# Snapping reads a whole road, so a very long one gets junctions of its own.
_MAX_INNER_NODES = 256
# Enough to tell the nodes of a road apart by their 32-bit fractions.
_MIN_SHARE = 2.5e-7


class Roads:
    """`nodes` lists the lines one after another. Each but the last has a step to the next.

    A road runs from its `first` to its `last` entry of that list.
    """

    def __init__(
        self,
        nodes: Indexes,
        is_joined: NDArray[np.bool_],
        steps: Reals,
        junctions: Indexes | None = None,
    ) -> None:
        self._nodes, self._steps = nodes, np.where(is_joined, steps, 0)
        self._is_joined = is_joined
        is_junction = _find_junctions(nodes, is_joined)
        if junctions is not None:
            is_junction[junctions] = True
        self._cut(is_junction)
        long = np.flatnonzero(self.last - self.first > _MAX_INNER_NODES)
        for first, last in zip(self.first[long], self.last[long], strict=True):
            is_junction[nodes[first:last:_MAX_INNER_NODES]] = True
        if len(long):
            self._cut(is_junction)
        # The two directions of a loop could not be told apart.
        is_loop = (nodes[self.first] == nodes[self.last]) & (self.last - self.first > 1)
        is_junction[nodes[self.first[is_loop] + 1]] = True
        self._cut(is_junction)
        self.lengths: Reals = np.add.reduceat(self._steps, self.first)

    def _cut(self, is_junction: NDArray[np.bool_]) -> None:
        is_cut = is_junction[self._nodes]
        self.first = np.flatnonzero(is_cut[:-1] & self._is_joined).astype(np.uint32)
        self.last = np.flatnonzero(is_cut[1:] & self._is_joined).astype(np.uint32) + 1

    def nodes_of(self, roads: Indexes) -> Indexes:
        return self._nodes[runs(self.first[roads], self.last[roads] - self.first[roads] + 1)]

    def entries_beyond(self, distance: float) -> Indexes:
        """From each end of each road, the first entry that is this far in, or else the far end."""
        along = np.append(0, np.cumsum(self._steps))
        onward = np.searchsorted(along, along[self.first] + distance)
        back = np.searchsorted(along, along[self.last] - distance, "right") - 1
        entries = np.minimum(onward, self.last), np.maximum(back, self.first)
        return np.column_stack(entries).astype(np.uint32).reshape(-1)

    def inner_nodes(self, road_of_link: NDArray[np.integer]) -> InnerNodes | None:
        """Lines that run through the same nodes share one shape."""
        nodes = self._nodes
        if not len(bent := np.flatnonzero(self.last - self.first > 1)):
            return None
        first, last = self.first[bent], self.last[bent]
        _, examples, shape = np.unique(
            np.minimum(nodes[first + 1], nodes[last - 1]), return_index=True, return_inverse=True
        )
        of_road = np.zeros(len(self.first), np.uint32)
        of_road[bent] = shape + 1

        first, last, lengths = first[examples], last[examples], self.lengths[bent[examples]]
        sizes = last - first - 1
        entries = runs(first + 1, sizes)
        is_reversed = np.repeat(nodes[first] > nodes[last], sizes)
        entries[is_reversed] = np.repeat(first + last, sizes)[is_reversed] - entries[is_reversed]

        shares = np.zeros(len(nodes))
        steps = runs(first, sizes + 1)
        whole = np.repeat(np.maximum(lengths, 1e-300), sizes + 1)
        shares[steps + 1] = np.maximum(self._steps[steps] / whole, _MIN_SHARE)
        along = np.cumsum(shares, out=shares)
        fractions = along[entries] - np.repeat(along[first], sizes)
        fractions /= np.repeat(along[last] - along[first], sizes)
        fractions[is_reversed] = 1 - fractions[is_reversed]

        ends = np.sort(np.column_stack([nodes[first], nodes[last]]))
        return InnerNodes(
            of_link=of_road[road_of_link],
            first=offsets(np.append(0, sizes)),
            nodes=nodes[entries],
            fractions=fractions.astype(np.float32),
            ends=np.append(np.zeros(2, np.uint32), ends),
        )


def _find_junctions(nodes: Indexes, is_joined: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """All nodes but those that every line on them passes between the same two others."""
    before, here, after = nodes[:-2], nodes[1:-1], nodes[2:]
    is_passed = is_joined[:-1] & is_joined[1:]
    is_passed &= (before != after) & (before != here) & (here != after)
    for neighbour in (np.minimum(before, after), np.maximum(before, after)):
        usual = np.empty(nodes.max() + 1, np.uint32)
        usual[here] = neighbour
        is_passed &= usual[here] == neighbour
    is_junction = np.zeros(len(usual), dtype=bool)
    is_junction[here[~is_passed]] = is_junction[nodes[[0, -1]]] = True
    return is_junction
