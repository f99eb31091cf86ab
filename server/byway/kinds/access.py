"""The kinds about a whole category: `access` from many places, and the list of its `places`."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from byway._native import SnapRole, Stay
from byway.errors import quoted
from byway.graph import attribute_of
from byway.importers.network import TEXT
from byway.importers.tables.spelling import evident_marks, read_number
from byway.kinds.base import Kind, Piece
from byway.kinds.tables import TableKind
from byway.kinds.times import Times
from byway.limits import Limits
from byway.plugin.solver import Result
from byway.v1.answer_pb2 import Answer


class Access(TableKind):
    optional = ()

    def columns(self, starts: int, ends: int) -> int:
        request = self.request
        return int(request.k if request.HasField("k") else 1) + len(request.budgets)

    def read(self, limits: Limits) -> None:
        request = self.request
        if not request.HasField("places"):
            raise self.error("places", "missing")
        self.check_budgets()
        limits.require("max_k", request.k, "access.k", "candidates")
        if not (columns := self.columns(0, 0)):
            raise self.error("budgets", "give one or more, or a k above 0")
        rows = self._count(request.places, "access.places")
        limits.require("max_table_cells", rows * columns, "access", "cells")
        self.read_lone_stop()
        self.amounts = self._sums() if request.sum else self._amounts()
        if (request.sum or request.amounts) and not request.budgets:
            raise self.error("sum" if request.sum else "amounts", "it needs budgets")
        role = SnapRole.END if request.inbound else SnapRole.START
        self.starts = self._sites(request.places, "access.places", role)

    def read_stays(self, times: Times) -> list[Stay]:
        return [times.stay_at(self.request.stop, self.stops[0], "access.stop")]

    def _amounts(self) -> NDArray[np.float64]:
        amounts, count = np.array(self.request.amounts), len(self.stops[0])
        if len(amounts) not in (0, count):
            raise self.error("amounts", f"there are {len(amounts)} for {count} candidates")
        if not (is_finite := np.isfinite(amounts)).all():
            raise self.error("amounts", "it is not a finite number", int(is_finite.argmin()))
        return amounts if len(amounts) else np.ones(count)

    def _sums(self) -> NDArray[np.float64]:
        """A place that lacks the attribute counts for nothing."""
        request, (candidates,) = self.request, self.stops
        if request.amounts or not (request.stop.category or request.stop.places.category):
            raise self.error("sum", "it is for a category; a list of places takes `amounts`")
        held = self.graph.attributes(candidates)
        texts = [attribute_of(attributes, request.sum) or "" for attributes in held]
        if not any(texts):
            self.graph._require_attribute(request.sum, "access.sum")
        mark = "," if evident_marks(np.array(texts, TEXT)) == {","} else "."
        amounts = np.empty(len(texts))
        for index, text in enumerate(texts):
            try:
                amounts[index] = read_number(text.strip(), mark, may_be_missing=True)
                if math.isinf(amounts[index]):
                    raise ValueError("is infinite")
            except ValueError as error:
                (place,) = self.graph._texts("place.ids", candidates[index : index + 1])
                raise self.error("sum", f"{quoted(text)}, of the place {place}, {error}") from None
        return np.nan_to_num(amounts)


class Places(Kind):
    def read(self, limits: Limits) -> None:
        self.starts = self._category(self.request, "places")

    def write(self, found: Result, head: Answer) -> Iterable[Piece]:
        return self._listing(self.starts, "places", has_attributes=True)
