"""All that lies within each budget of the nearest of some places."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from byway._native import SnapRole
from byway.kinds.base import Kind, Piece
from byway.limits import MAX_PART_BYTES, Limits
from byway.plugin.solver import Reached, Result
from byway.v1 import answer_pb2
from byway_common.wire import framed

_NODES_IN_A_PIECE = 100_000
_Message = answer_pb2.Isochrone


class Isochrone(Kind):
    def read(self, limits: Limits) -> None:
        self.check_budgets()
        if not self.request.budgets:
            raise self.error("budgets", "give one or more, rising")
        role = SnapRole.END if self.request.inbound else SnapRole.START
        self.starts = self._sites(self.request.places, "isochrone.places", role)
        if not self.starts:
            raise self.error("places", "missing")

    def write(self, found: Result, head: answer_pb2.Answer) -> Iterable[Piece]:
        if not isinstance(found, Reached):
            raise TypeError(f"it returned {type(found).__name__}, not Reached")
        head.isochrone.SetInParent()
        pieces = itertools.chain(() if self.query.omit_paths else self._nodes(found), _areas(found))
        return (framed(answer_pb2.Answer.ISOCHRONE_FIELD_NUMBER, piece) for piece in pieces)

    def _nodes(self, found: Reached) -> Iterator[bytes]:
        ids = self.graph.node_ids
        step = _NODES_IN_A_PIECE if ids.dtype == np.int64 else 1000
        for first in range(0, len(found.nodes), step):
            rows = slice(first, first + step)
            own = ids[np.asarray(found.nodes[rows])]
            columns = {
                _Message.COSTS_FIELD_NUMBER: np.asarray(found.costs[rows], np.float64).tobytes()
            }
            if len(self.starts) > 1:
                columns[_Message.PLACES_FIELD_NUMBER] = np.asarray(
                    found.places[rows], np.uint32
                ).tobytes()
            if ids.dtype == np.int64:
                named = framed(_Message.NODES_FIELD_NUMBER, own.tobytes())
            else:
                named = _Message(names=own.tolist()).SerializeToString()
            yield b"".join([named, *itertools.starmap(framed, columns.items())])


def _areas(found: Reached) -> Iterator[bytes]:
    entries, step = itertools.count(), MAX_PART_BYTES - 100
    for area in found.areas:
        for first, entry in zip(range(0, len(area), step), entries, strict=False):
            piece = _Message(areas=[area[first : first + step]], continued=[entry] * bool(first))
            yield piece.SerializeToString()
