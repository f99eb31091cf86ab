"""The kinds that may answer with a table: `pairs`, `matrix` and `custom`. See also `access`."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from byway.errors import InvalidQueryError
from byway.kinds.base import Block, Kind, Piece, snap_roles
from byway.limits import MAX_PART_BYTES, Limits
from byway.plugin.solver import Result, Solution
from byway.v1.answer_pb2 import Answer, Table, Totals
from byway_common.wire import field_header, framed

_MAP_KEY, _MAP_VALUE = 1, 2


class TableKind(Kind):
    optional: ClassVar[tuple[str, ...]] = ("totals",)
    _totals: Sequence[str] = ()

    def columns(self, starts: int, ends: int) -> int:
        """How many columns the table has. It has a row for each start."""
        return 1

    def read(self, limits: Limits) -> None:
        request, kind = self.request, self.kind
        for field in ("starts", "ends"):
            if not request.HasField(field):
                raise InvalidQueryError("missing", field=f"{kind}.{field}")
        rows = self._count(request.starts, f"{kind}.starts")
        cells = rows * self.columns(rows, self._count(request.ends, f"{kind}.ends"))
        self._totals = totals = request.totals
        if totals:
            self.check_cost_names("totals")
        limits.require("max_table_cells", cells * (1 + len(totals)), kind, "cells")
        start_role, end_role = snap_roles(request.starts, request.ends)
        self.starts = self._sites(request.starts, f"{kind}.starts", start_role)
        self.ends = self._sites(request.ends, f"{kind}.ends", end_role)

    def write(self, found: Result, head: Answer) -> Iterable[Piece]:
        pieces = super().write(found, head)
        if not isinstance(found, Solution) or found.table is None:
            return pieces
        rows = len(self.starts)
        columns = self.columns(rows, len(getattr(self, "ends", self.starts)))
        return itertools.chain(pieces, _blocks(found.table, rows, columns, self._totals))


def _blocks(
    blocks: Iterable[NDArray[np.float64]], rows: int, columns: int, totals: Sequence[str]
) -> Iterator[Piece]:
    room = MAX_PART_BYTES - 100 - sum(30 + len(name.encode()) for name in totals)
    most = room // (8 + 8 * len(totals))
    # Whole rows, unless one row alone is too long.
    step = most // columns * columns if 0 < columns <= most else most
    if rows * columns == 0:
        empty = Table(rows=rows, columns=columns, totals=dict.fromkeys(totals, Totals()))
        yield Answer(table=empty).SerializeToString()
    sent = 0
    for block in blocks:
        cells = np.ascontiguousarray(block, dtype=np.float64).reshape(1 + len(totals), -1)
        for first in range(0, cells.shape[1], step):
            costs, *others = cells[:, first : first + step]
            table = Table(rows=rows, columns=columns, first_row=sent // columns).SerializeToString()
            parts = [table, *_nested([Table.COSTS_FIELD_NUMBER], [costs.data.cast("B")])]
            for name, values in zip(totals, others, strict=True):
                value = _nested([_MAP_VALUE, Totals.COSTS_FIELD_NUMBER], [values.data.cast("B")])
                parts += _nested(
                    [Table.TOTALS_FIELD_NUMBER], [framed(_MAP_KEY, name.encode()), *value]
                )
            yield Block(b"".join(_nested([Answer.TABLE_FIELD_NUMBER], parts)))
            sent += len(costs)
    if sent != rows * columns:
        raise ValueError(f"its table has {sent} cells, not {rows * columns}")


def _nested(numbers: list[int], parts: list[bytes | memoryview]) -> list[bytes | memoryview]:
    """Within these fields, the outermost first; nothing is copied."""
    for number in reversed(numbers):
        parts = [field_header(number, sum(map(len, parts))), *parts]
    return parts


class Pairs(TableKind):
    def columns(self, starts: int, ends: int) -> int:
        if starts != ends:
            raise self.error("ends", f"there are {ends} ends for {starts} starts")
        return 1


class Matrix(TableKind):
    def columns(self, starts: int, ends: int) -> int:
        return ends


class Custom(TableKind):
    """A plugin's own message. Its solver finds the places, and may answer with anything."""

    optional = ()

    def read(self, limits: Limits) -> None:
        pass
