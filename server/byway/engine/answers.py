"""Turns what a solver found into serialised answers, each small enough for one reply.

Protobuf merges messages that are concatenated, so routes and tables are written once, as bytes, and
never parsed on their way out.
"""

import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

from byway import _native
from byway.errors import LimitError
from byway.kinds.base import Block, Kind, Piece
from byway.limits import MAX_PART_BYTES
from byway.plugin.solver import NoRoute, Result
from byway.v1.answer_pb2 import STATUS_FEASIBLE, STATUS_NO_ROUTE, STATUS_OPTIMAL, Answer, Blocker

_PARTIAL = Answer(partial=True).SerializeToString()
_SMALL_ANSWER_BYTES = MAX_PART_BYTES // 8
_MAX_BLOCKERS = 20
_CLOSURES = {
    "closed_edges": "the closed",
    "avoid_areas": "an avoided area on",
    "live": "a live closure of",
}


def render(
    query_id: str, solver: str, problem: Kind, found: Result | NoRoute
) -> tuple[Answer, Iterable[bytes]]:
    """The answer's small fields, and all its parts. Many are worked out lazily."""
    if isinstance(found, NoRoute):
        head = Answer(id=query_id, solver=solver, status=STATUS_NO_ROUTE, reason=found.reason)
        _explain_blockers(head, problem, found)
        return head, _pack(head, problem._snaps)
    if not isinstance(found, Result):
        raise TypeError(f"it returned {type(found).__name__}, not a Solution or NoRoute")

    routes = [
        _native.encode_route(route, problem.stops, problem.route_parts())
        for route in (_with_levels(problem.battery, found) if problem.battery else found.routes)
    ]
    # A route that leaves at a time of its own is not ranked by its own cost.
    query = problem.query
    if problem.sorts_routes and not (query.arrive_by or query.leave_late or query.transit.journeys):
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
    own_pieces = problem.write(found, head)
    if len(routes) == 1 and not own_pieces:
        whole = b"".join((head.SerializeToString(), *problem._snaps, routes[0][1]))
        if len(whole) <= _SMALL_ANSWER_BYTES:
            return head, (whole,)
    pieces = itertools.chain(problem._snaps, map(itemgetter(1), routes), own_pieces)
    return head, _pack(head, pieces)


def _with_levels(battery: _native.Battery, found: Result) -> Iterator[_native.Route]:
    for route in map(battery.without_charging, found.routes):
        if not route:
            raise ValueError("the battery does not last on its route")
        yield route


def render_trips(
    solver: str,
    problem: Kind,
    trips: _native.Trips,
    found: Sequence[_native.Route | float | None],
) -> dict[int, bytes]:
    """The answers of those that have a small one, by their index in the bundle."""
    parts = problem.route_parts()
    return trips._encode(list(found), _head_of(solver), parts, _SMALL_ANSWER_BYTES)


@functools.cache
def _head_of(solver: str) -> bytes:
    return Answer(solver=solver, status=STATUS_OPTIMAL).SerializeToString()


def _pack(head: Answer, pieces: Iterable[Piece]) -> Iterator[bytes]:
    """Every part has the id, status and solver; the last has the rest of the head."""
    whole_head = head.SerializeToString()
    if len(whole_head) > _SMALL_ANSWER_BYTES:
        raise LimitError("the solver's own result is too large for one reply")
    held: list[bytes] = []
    size = 0
    has_block = False
    for given in pieces:
        is_block = isinstance(given, Block)
        piece = given.written if isinstance(given, Block) else given
        if len(piece) > MAX_PART_BYTES + 100:
            raise LimitError("one route is too large for a reply; set omit_paths, or ask for less")
        if held and (size + len(piece) > MAX_PART_BYTES or (is_block and has_block)):
            label = Answer(id=head.id, status=head.status, solver=head.solver).SerializeToString()
            yield b"".join([label, *held, _PARTIAL])
            held, size = [], 0
        held.append(piece)
        size += len(piece)
        has_block = is_block
    yield b"".join([whole_head, *held])


def _explain_blockers(head: Answer, problem: Kind, no_route: NoRoute) -> None:
    ends = no_route.between or (problem.end and (problem.start, problem.end))
    query, graph = problem.query, problem.graph
    if not ends or problem.transit or not (query.HasField("restrictions") or graph._live_state):
        return
    budget = problem.budget.without_deadline()
    unrestricted = graph._under({}).view(query.cost).route(ends, budget)
    if unrestricted is None or problem.view.route(ends, budget, "ch-alt") is not None:
        return
    live = _native.find_blockers(graph.view(query.cost), unrestricted, most=_MAX_BLOCKERS)
    named = {*map(str, query.restrictions.closed_edges), *query.restrictions.closed_edge_names}
    for fields in _native.find_blockers(problem.view, unrestricted, most=_MAX_BLOCKERS):
        if "closure" in fields:
            own = "closed_edges" if fields["edge"] in named else "avoid_areas"
            fields["closure"] = "live" if fields in live else own
        head.blockers.add(**fields)
    causes = [*map(_in_words, head.blockers)]
    head.reason += (
        " under these restrictions; the unrestricted route is blocked by "
        + ", ".join(causes[:3])
        + (", and more" if causes[3:] else "")
    )


def _in_words(blocker: Blocker) -> str:
    if blocker.closure:
        return f"{_CLOSURES[blocker.closure]} edge {blocker.edge}"
    if blocker.limit:
        return f"the {blocker.limit} limit of {blocker.limit_value:g} on edge {blocker.edge}"
    return f"the label {blocker.label} on edge {blocker.edge}"
