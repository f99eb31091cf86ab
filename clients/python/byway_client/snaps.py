"""Finds the points of a query that lie far from any road. Most are mistyped."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from byway.v1.answer_pb2 import Answer

FAR_METRES = 500
MAX_NAMED = 20


class FarSnap(NamedTuple):
    field: str
    entry: int | None
    """Where in the field's list; None if that holds one point."""
    metres: float

    def __str__(self) -> str:
        return f"{self.field}{'' if self.entry is None else [self.entry]} {moved(self.metres)}"


def moved(metres: float) -> str:
    return f"moved over {metres // 100 / 10:.1f} km to reach a road"


def far_snaps(answer: Answer) -> Iterator[FarSnap]:
    before: dict[str, int] = {}  # a long list comes in pieces
    for snaps in answer.snaps:
        distances, field = snaps.distances_meters, snaps.field
        first = before.get(field, 0)
        before[field] = first + len(distances)
        if len(distances) == 1 and not first:
            if distances[0] > FAR_METRES:
                yield FarSnap(field, None, distances[0])
            continue
        for index in np.flatnonzero(np.asarray(distances) > FAR_METRES).tolist():
            yield FarSnap(field, first + index, distances[index])
