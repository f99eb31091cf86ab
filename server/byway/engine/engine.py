"""The one way from a query to its answer, for the server, the command line and Python callers."""

import copy
import logging
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from byway._native import Budget, Cancellation, View, lone_trip
from byway.battery.reading import read_battery
from byway.engine.answers import render, render_trips
from byway.engine.registry import Registry, Takers, allow_bundles, choose, takes_trips
from byway.engine.requests import Bundled, parse
from byway.engine.statistics import Meter
from byway.errors import BywayError, FileError, InvalidQueryError, LimitError, unknown
from byway.features import FEATURES
from byway.graph import Graph
from byway.kinds import KINDS
from byway.kinds.base import Kind, require_amount
from byway.kinds.times import Times
from byway.languages import language
from byway.limits import Limits
from byway.plugin.problem import DEFAULT_SNAP_RADIUS_METERS
from byway.plugin.solver import NoRoute, Result
from byway.transit.reading import check_transit, read_transit
from byway.v1.answer_pb2 import STATUS_ERROR, STATUS_OPTIMAL, Answer
from byway.v1.planner_pb2 import DescribeResponse
from byway.v1.query_pb2 import Query
from byway.views import require_few_closures
from byway_common.wire import error_answer, join_parts

_MAX_ID_LENGTH = 1024
_SECONDS_FOR_A_BUNDLE = 0.05
_MIN_WALKING_KMH = 0.1

logger = logging.getLogger("byway")


@dataclass(slots=True)
class Call:
    """What the queries of one request or stream share."""

    cancellation: Cancellation = field(default_factory=Cancellation)
    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    send: Callable[[bytes], None] = lambda part: None
    """Takes a part of an answer that is still being solved. Only a stream passes it on."""


def by_name(graphs: Sequence[Graph]) -> dict[str, Graph]:
    named = {graph.name: graph for graph in graphs}
    if len(named) < len(graphs):
        raise FileError("two graph files have the same name; queries could not tell them apart")
    return named


def _check_parts(query: Query, kind: str, graph: Graph) -> None:
    """What the query wants to be told of its routes."""
    for field_name in ("steps", "details", "segments") if "steps" not in FEATURES[kind] else ():
        if getattr(query, field_name):
            raise InvalidQueryError(f"{kind} gives no routes", field=field_name)
    language(query.language)
    if query.intersections and not query.steps:
        raise InvalidQueryError("it needs steps", field="intersections")
    if query.segments:
        graph._require_costs("segments", time="s", distance="m")
        if not graph.has_coordinates:
            raise InvalidQueryError("this graph has no coordinates", field="segments")
    for index, name in enumerate(names := query.details):
        if name not in graph.details and name not in graph.labels:
            raise unknown("details", "detail", name, [*graph.details, *graph.labels])
        if name in names[:index]:
            raise InvalidQueryError(f"{name} is listed twice", field="details")


def _check_walk(kmh: float, kind: str, graph: Graph) -> None:
    field = "walk_to_road_kmh"
    if field not in FEATURES[kind]:
        raise InvalidQueryError(f"{kind} does not take it", field=field)
    if not _MIN_WALKING_KMH <= kmh < math.inf:
        raise InvalidQueryError(f"{kmh:g} is not a speed from {_MIN_WALKING_KMH} up", field=field)
    if not graph._has_cost("distance", "m"):
        graph._require_costs(field, time="s")


class Engine:
    def __init__(
        self,
        graphs: Sequence[Graph],
        limits: Limits | None = None,
        registry: Registry | None = None,
    ) -> None:
        self.limits = limits or Limits()
        self.registry = registry or Registry()
        self.observe: Callable[[str, str, int, float], None] | None = None
        """Called with the kind, solver, status and seconds of each query."""
        self._graphs: Callable[[], dict[str, Graph]]
        self.replace_graphs(graphs)

    def replace_graphs(
        self, graphs: Sequence[Graph], is_due: Callable[[], bool] | None = None
    ) -> None:
        """At once, or as soon as `is_due`. Running queries finish on the graph they began with."""
        coming = by_name(graphs)
        if not is_due:
            self._graphs = lambda: coming
        else:
            current = self._graphs()
            self._graphs = lambda: coming if is_due() else current

    @property
    def graphs(self) -> dict[str, Graph]:
        return self._graphs()

    def describe(self) -> DescribeResponse:
        return DescribeResponse(
            graphs=[graph.describe() for graph in self.graphs.values()],
            solvers=self.registry.describe(),
            plugin_failures=self.registry.failures,
        )

    def solve(self, query: Query, call: Call | None = None) -> Answer:
        """The whole answer. A bad query gets an error answer."""
        return join_parts(map(Answer.FromString, self.parts(query, call or Call())))

    def parts(self, query: Query, call: Call, default_id: str = "") -> Iterator[bytes]:
        """The serialised parts of the answer. A bad query gets an error answer."""
        query_id = query.id or default_id
        try:
            yield from self.parts_or_raise(query, call, query_id)
        except BywayError as error:
            yield error_answer(query_id[:_MAX_ID_LENGTH], error).SerializeToString()

    def parts_or_raise(self, query: Query, call: Call, query_id: str) -> Iterator[bytes]:
        began = time.monotonic()
        kind = query.WhichOneof("kind") or ""
        name = ""
        status: int = STATUS_ERROR
        try:
            if len(query_id) > _MAX_ID_LENGTH:
                raise InvalidQueryError(
                    f"it is longer than {_MAX_ID_LENGTH} characters", field="id"
                )
            takers, problem = self._new_problem(query, kind, call, began)
            if lone := kind == "route" and self._answer_lone_trip(takers, problem, query_id):
                name, status = lone[0], STATUS_OPTIMAL
                yield lone[1]
                return
            name = self._read_problem(takers, problem)
            solver = self.registry.solvers[name]
            problem._report = lambda progress: call.send(
                Answer(id=query_id, partial=True, progress=progress).SerializeToString()
            )
            if query.statistics:
                found = (meter := Meter()).solve(solver, problem)
                head, parts = render(query_id, name, problem, found)
                parts = meter.append_to(parts, found.counts)
            else:
                head, parts = render(query_id, name, problem, solver.solve(problem))
            status = head.status
            yield from parts
        except (Exception, SystemExit) as error:
            status = STATUS_ERROR
            if isinstance(error, BywayError):
                raise
            if isinstance(error, MemoryError):
                raise LimitError("the machine ran out of memory") from None
            who = f"solver {name}" if name else "the engine"
            logger.exception("%s failed", who)
            raise BywayError(f"{who} failed: {type(error).__name__}: {str(error)[:500]}") from None
        finally:
            self._count(kind, name, status, time.monotonic() - began)

    def _answer_lone_trip(
        self, takers: Takers, problem: Kind, query_id: str
    ) -> tuple[str, bytes] | None:
        """The solver and the answer of a plain route, by the short path of bundles.

        Plugins are left to `solve`, and so is anything that goes wrong.
        """
        query = problem.query
        if problem.has_clock or query.leave_late or query.statistics or query.HasField("options"):
            return None
        if query.details or query.walk_to_road_kmh or query.side or query.HasField("battery"):
            return None
        if not takers.keys() <= self.registry.built_in:
            return None
        radius = query.snap_radius_meters or DEFAULT_SNAP_RADIUS_METERS
        if not (
            trips := lone_trip(query.route.SerializeToString(), query_id, problem.view, radius)
        ):
            return None
        name = choose(takers, problem)
        answers = render_trips(name, problem, trips, takers[name].solve_trips(problem, trips))
        return (name, answers[0]) if answers else None

    def answer_bundle(self, bundled: Bundled, call: Call, first_number: int) -> dict[int, bytes]:
        """The serialised answers that come quickly and without trouble, by their index.

        The other queries are for `parts`, which alone reports errors and explains a missing route.
        """
        query, began = bundled.queries[0], time.monotonic()
        kind = query.WhichOneof("kind") or ""
        call = Call(call.cancellation, min(call.deadline, began + _SECONDS_FOR_A_BUNDLE))
        answers: dict[int, bytes] = {}
        try:
            if not allow_bundles(self.registry.takers(kind, query.solver)):
                return answers
            graph, cost = self._graph(query), query.cost
            views = [graph._views.of_plain_query(cost, own) for own in bundled.bundle.restrictions]
            radius = query.snap_radius_meters or DEFAULT_SNAP_RADIUS_METERS
            budget = self.budget(query, call, began)
            for trips in filter(None, bundled.bundle.trips(views, radius, first_number, budget)):
                first = bundled.queries[trips._first]
                takers, problem = self._new_problem(first, kind, call, time.monotonic(), graph)
                name = self._read_problem(takers, problem)
                if not takes_trips(solver := self.registry.solvers[name]):
                    continue
                own = render_trips(name, problem, trips, solver.solve_trips(problem, trips))
                answers |= own
                seconds, began = time.monotonic() - began, time.monotonic()
                for _ in own if self.observe else ():
                    self._count(kind, name, STATUS_OPTIMAL, seconds / len(own))
        except (BywayError, MemoryError):
            pass
        except (Exception, SystemExit):
            logger.exception("solve_trips failed")
        return answers

    def _count(self, kind: str, solver: str, status: int, seconds: float) -> None:
        if self.observe:
            try:
                self.observe(kind, solver, status, seconds)
            except Exception:
                logger.exception("a query could not be counted")

    def budget(self, query: Query, call: Call, now: float) -> Budget:
        limits, seconds = self.limits, query.time_limit_seconds
        if seconds:
            require_amount(seconds, "time_limit_seconds")
            limits.require("max_time_limit", seconds, "time_limit_seconds", "seconds")
        seconds = min(seconds or min(limits.time_limit, limits.max_time_limit), call.deadline - now)
        return Budget(seconds, limits.max_query_memory << 20, call.cancellation)

    def _new_problem(
        self, query: Query, kind: str, call: Call, now: float, graph: Graph | None = None
    ) -> tuple[Takers, Kind]:
        """The solvers that may answer, and the problem without its places."""
        if not kind:
            raise InvalidQueryError(f"the query has no kind; give one of {', '.join(KINDS)}")
        budget = self.budget(query, call, now)
        if query.snap_radius_meters:
            require_amount(query.snap_radius_meters, "snap_radius_meters", may_be_infinite=True)
        graph = graph or self._graph(query)
        if has_transit := query.HasField("transit"):
            check_transit(query, kind, graph)
            if not query.cost and graph.costs[0] != "time":
                (query := copy.copy(query)).cost = "time"
        view = self.view(graph, query, kind, budget)

        is_custom = kind == "custom"
        name = query.custom.TypeName() if is_custom else kind
        takers = self.registry.takers(name, query.solver, has_transit)
        request = self._unpack(query) if is_custom else getattr(query, kind)
        if query.steps or query.details or query.segments or query.language or query.intersections:
            _check_parts(query, kind, graph)
        if query.side and "side" not in FEATURES[kind]:
            raise InvalidQueryError(f"{kind} does not take it", field="side")
        if query.HasField("battery") and "battery" not in FEATURES[kind]:
            raise InvalidQueryError(f"{kind} does not take it", field="battery")
        if query.walk_to_road_kmh:
            _check_walk(query.walk_to_road_kmh, kind, graph)
        return takers, KINDS[kind](query, kind, request, graph, view, budget)

    def _read_problem(self, takers: Takers, problem: Kind) -> str:
        """Check the request, find its places and name its solver."""
        problem.read(self.limits)
        if problem.query.leave_late and "leave_late" not in FEATURES[problem.kind]:
            raise InvalidQueryError(f"{problem.kind} does not take it", field="leave_late")
        if problem.query.leave_late and not problem.query.depart_at:
            raise InvalidQueryError("it needs depart_at", field="leave_late")
        if times := Times(problem) if problem.has_clock else None:
            problem.clock = times.clock(problem.read_stays(times))
        if problem.query.HasField("battery"):
            problem.battery = read_battery(problem, times)
        if times and problem.query.HasField("transit"):
            problem.transit = read_transit(problem, times)
        problem._solve_without_battery = self._solve_without_battery
        return choose(takers, problem)

    def _solve_without_battery(self, problem: Any) -> Result | NoRoute:
        """By the usual solver, in a part of the time that is left."""
        plain, solvers = copy.copy(problem), self.registry.takers(problem.kind, "")
        plain.battery, plain.budget = None, problem.budget.share(0.5)
        takers = {name: one for name, one in solvers.items() if "battery" not in one.honours}
        return takers[choose(takers, plain)].solve(plain)

    def view(self, graph: Graph, query: Query, kind: str, budget: Budget) -> View:
        if (preferences := query.preferences) and "preferences" not in FEATURES[kind]:
            cause = f"{kind} goes by true costs, and takes none"
            raise InvalidQueryError(cause, field="preferences")
        if not query.HasField("restrictions"):
            return graph.view(query.cost, None, preferences, budget)
        require_few_closures(query.restrictions, self.limits)
        return graph.view(query.cost, query.restrictions, preferences, budget)

    def _graph(self, query: Query) -> Graph:
        graphs, name = self.graphs, query.graph
        if name and name not in graphs:
            raise unknown("graph", "graph", name, graphs)
        if name not in graphs and len(graphs) > 1:
            raise InvalidQueryError(f"missing; give one of {', '.join(graphs)}", field="graph")
        graph = graphs.get(name) or next(iter(graphs.values()))
        graph = graph._under({}) if query.ignore_live else graph
        return graph.at_speed(query.speed) if query.HasField("speed") else graph

    def _unpack(self, query: Query) -> Any:
        name = query.custom.TypeName()
        if name not in self.registry.messages:
            raise unknown("custom", "message", name, self.registry.messages)
        try:
            return parse(self.registry.messages[name], query.custom.value, self.limits)
        except InvalidQueryError:
            raise InvalidQueryError(f"its bytes are not a {name}", field="custom") from None
