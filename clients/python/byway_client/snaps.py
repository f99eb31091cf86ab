"""Finds the places of a query that may not be what was meant: points that lie far from any road,
and addresses that were not found just as they were given."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from byway.v1.answer_pb2 import Answer, FoundAddress

FAR_METRES = 500
MAX_NAMED = 20
_WITHOUT_HOUSE = {
    "between": "{}, between its neighbours",
    "near": "{}, the closest number on the map",
    "along": "the middle of {}, which has no numbers on the map",
}


class Doubt(NamedTuple):
    field: str
    entry: int | None
    """Where in the field's list; None if that holds one point."""
    remark: str

    def __str__(self) -> str:
        return f"{self.field}{'' if self.entry is None else [self.entry]} {self.remark}"


def _moved(metres: float) -> str:
    return f"moved over {metres // 100 / 10:.1f} km to reach a road"


def taken_for(address: FoundAddress) -> str:
    return _WITHOUT_HOUSE.get(address.precision, "{}").format(address.name)


def doubts(answer: Answer) -> Iterator[Doubt]:
    for one in answer.addresses:
        if one.is_corrected or one.precision in _WITHOUT_HOUSE:
            entry = one.index if one.HasField("index") else None
            yield Doubt(one.field, entry, f"({one.given}) was taken for {taken_for(one)}")
    before: dict[str, int] = {}  # a long list comes in pieces
    for snaps in answer.snaps:
        distances, field = snaps.distances_meters, snaps.field
        first = before.get(field, 0)
        before[field] = first + len(distances)
        if len(distances) == 1 and not first:
            if distances[0] > FAR_METRES:
                yield Doubt(field, None, _moved(distances[0]))
            continue
        for index in np.flatnonzero(np.asarray(distances) > FAR_METRES).tolist():
            yield Doubt(field, first + index, _moved(distances[index]))
