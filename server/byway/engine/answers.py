"""Turns what a solver found into serialised answers, each small enough for one reply.

Protobuf merges messages that are concatenated, so routes and tables are written once, as bytes, and
never parsed on their way out.
"""

from collections.abc import Iterable, Iterator
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from byway import _native
from byway.errors import LimitError
from byway.plugin import NoRoute, Problem, Solution
from byway.v1.answer_pb2 import (
    STATUS_FEASIBLE,
    STATUS_NO_ROUTE,
    STATUS_OPTIMAL,
    Answer,
    Blocker,
    Snaps,
    Table,
)
from byway.wire import MOST_PART_BYTES, field_header

_PARTIAL = Answer(partial=True).SerializeToString()
_MOST_BLOCKERS = 20


def render(
    query_id: str, solver: str, problem: Problem, found: Solution | NoRoute
) -> tuple[Answer, Iterable[bytes]]:
    """The answer's small fields, and all its parts. The parts of a table are worked out lazily."""
    if isinstance(found, NoRoute):
        head = Answer(id=query_id, solver=solver, status=STATUS_NO_ROUTE, reason=found.reason)
        _explain_blockers(head, problem, found)
        return head, _pack(head, _snap_pieces(problem))
    if not isinstance(found, Solution):
        raise TypeError(f"it returned {type(found).__name__}, not a Solution or NoRoute")

    has_path = not problem.query.omit_paths
    routes = [_native.encode_route(route, problem.stops, has_path) for route in found.routes]
    routes.sort(key=itemgetter(0))
    head = Answer(id=query_id, solver=solver, status=STATUS_OPTIMAL)
    if not found.optimal:
        head.status, head.lower_bound, head.reason = (
            STATUS_FEASIBLE,
            found.lower_bound,
            found.reason,
        )
    elif routes:
        head.lower_bound = routes[0][0]
    if found.prize or found.exhausted:
        head.prize, head.exhausted = found.prize, found.exhausted
    if found.custom is not None:
        head.custom.Pack(found.custom)
    is_simple = found.table is None and not problem._snaps and len(routes) == 1
    if is_simple and len(routes[0][1]) <= MOST_PART_BYTES and found.custom is None:
        return head, (head.SerializeToString() + routes[0][1],)
    return head, _pack(head, _pieces(problem, found, map(itemgetter(1), routes)))


def _pieces(problem: Problem, found: Solution, routes: Iterable[bytes]) -> Iterator[bytes]:
    yield from _snap_pieces(problem)
    yield from routes
    similarities = np.asarray(found.similarities, dtype=np.float64)
    for first in range(0, len(similarities), MOST_PART_BYTES // 8):
        yield _doubles(
            Answer.SIMILARITIES_FIELD_NUMBER, similarities[first:][: MOST_PART_BYTES // 8]
        )
    if found.table is not None:
        yield from _table_pieces(problem, found.table)


def _doubles(field: int, values: NDArray[np.float64]) -> bytes:
    return field_header(field, values.nbytes) + values.tobytes()


def _snap_pieces(problem: Problem) -> Iterator[bytes]:
    most = MOST_PART_BYTES // 24 - 100
    for field, figures in problem._snaps:
        for first in range(0, figures.shape[1], most):
            lats, lons, distances = figures[:, first : first + most]
            snaps = (
                Snaps(field=field).SerializeToString()
                + _doubles(Snaps.LATS_FIELD_NUMBER, lats)
                + _doubles(Snaps.LONS_FIELD_NUMBER, lons)
                + _doubles(Snaps.DISTANCES_METERS_FIELD_NUMBER, distances)
            )
            yield field_header(Answer.SNAPS_FIELD_NUMBER, len(snaps)) + snaps


def _table_pieces(problem: Problem, blocks: Iterable[NDArray[np.float64]]) -> Iterator[bytes]:
    rows = len(problem.starts)
    columns = len(problem.ends) if problem.kind == "matrix" else 1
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
            yield b"".join((header, table, costs.data))
            sent += len(costs)
    if sent != rows * columns:
        raise ValueError(f"its table has {sent} cells, not {rows * columns}")


def _pack(head: Answer, pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Every part has the id, status and solver; the last has the rest of the head."""
    whole_head = head.SerializeToString()
    if len(whole_head) > MOST_PART_BYTES // 8:
        raise LimitError("the solver's own result is too large for one reply")
    held: list[bytes] = []
    size = 0
    has_table = False
    for piece in pieces:
        if len(piece) > MOST_PART_BYTES + 100:
            raise LimitError("one route is too large for a reply; set omit_paths, or ask for less")
        # Two blocks in one part would be merged, and the second one's `first_row` would win.
        is_table = piece[0] >> 3 == Answer.TABLE_FIELD_NUMBER
        if held and (size + len(piece) > MOST_PART_BYTES or (is_table and has_table)):
            label = Answer(id=head.id, status=head.status, solver=head.solver).SerializeToString()
            yield b"".join([label, *held, _PARTIAL])
            held, size = [], 0
        held.append(piece)
        size += len(piece)
        has_table = is_table
    yield b"".join([whole_head, *held])


def _explain_blockers(head: Answer, problem: Problem, no_route: NoRoute) -> None:
    ends = no_route.between or (problem.end and (problem.start, problem.end))
    if not ends or not problem.query.HasField("restrictions"):
        return
    budget = problem.budget.without_deadline()
    unrestricted = problem.graph.view(problem.query.cost).route(ends, budget)
    if unrestricted is None or problem.view.route(ends, budget, "ch-alt") is not None:
        return
    causes = []
    for edge, name, limit in _native.find_blockers(problem.view, unrestricted, _MOST_BLOCKERS):
        if limit is None:
            head.blockers.append(Blocker(edge=edge, label=name))
            causes.append(f"the label {name} on edge {edge}")
        else:
            head.blockers.append(Blocker(edge=edge, limit=name, limit_value=limit))
            causes.append(f"the {name} limit of {limit:g} on edge {edge}")
    head.reason += (
        " under these restrictions; the unrestricted route is blocked by "
        + ", ".join(causes[:3])
        + (", and more" if causes[3:] else "")
    )
