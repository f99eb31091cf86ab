"""What the kinds that answer with a table share."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from byway.errors import InvalidQueryError
from byway.kinds.base import Block, Kind, Piece
from byway.limits import Limits
from byway.plugin.solver import Result, Solution
from byway.v1.answer_pb2 import Answer, Table
from byway_client.sizes import count_places
from byway_client.wire import MOST_PART_BYTES, field_header


class TableKind(Kind):
    def columns(self, starts: int, ends: int) -> int:
        """Of the table, which has a row for each start."""
        return 1

    def read(self, limits: Limits) -> None:
        request, kind = self.request, self.kind
        for field in ("starts", "ends"):
            if not request.HasField(field):
                raise InvalidQueryError("missing", field=f"{kind}.{field}")
        rows = count_places(request.starts)
        cells = rows * self.columns(rows, count_places(request.ends))
        limits.require("max_table_cells", cells, kind, "cells")
        self.starts = self.sites(request.starts, f"{kind}.starts")
        self.ends = self.sites(request.ends, f"{kind}.ends")

    def write(self, found: Result, head: Answer) -> Iterable[Piece]:
        pieces = super().write(found, head)
        if not isinstance(found, Solution) or found.table is None:
            return pieces
        rows = len(self.starts)
        columns = self.columns(rows, len(getattr(self, "ends", self.starts)))
        return itertools.chain(pieces, _blocks(found.table, rows, columns))


def _blocks(blocks: Iterable[NDArray[np.float64]], rows: int, columns: int) -> Iterator[Piece]:
    most = (MOST_PART_BYTES - 100) // 8
    # Whole rows, unless one row alone is too long.
    step = most // columns * columns if 0 < columns <= most else most
    if rows * columns == 0:
        yield Answer(table=Table(rows=rows, columns=columns)).SerializeToString()
    sent = 0
    for block in blocks:
        cells = np.ascontiguousarray(block, dtype=np.float64).reshape(-1)
        for first in range(0, len(cells), step):
            costs = cells[first : first + step]
            table = Table(rows=rows, columns=columns, first_row=sent // columns).SerializeToString()
            table += field_header(Table.COSTS_FIELD_NUMBER, costs.nbytes)
            header = field_header(Answer.TABLE_FIELD_NUMBER, len(table) + costs.nbytes)
            yield Block(b"".join((header, table, costs.data)))
            sent += len(costs)
    if sent != rows * columns:
        raise ValueError(f"its table has {sent} cells, not {rows * columns}")
