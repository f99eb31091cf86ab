"""Simple queries of a stream go to their solver many at a time, and nobody can tell."""

import tempfile
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byway._native import find_bundles
from byway.calling.local import Local
from byway.conformance.samples import LABELS, random_sample
from byway.engine.engine import Engine
from byway.engine.registry import Registry
from byway.graph import Graph
from byway.plugin import NoRoute, Solution, Solver
from byway.v1.answer_pb2 import STATUS_ERROR, STATUS_NO_ROUTE, STATUS_OPTIMAL
from byway.v1.planner_pb2 import SolveStreamRequest
from byway.v1.query_pb2 import Query
from byway_common.wire import framed
from support import place


def route(start, end, **fields):
    return Query(route={"start": place(start), "end": place(end)}, **fields)


def pair(start, end, **fields):
    def listed(given):
        if isinstance(given, tuple):
            return {"lats": given[:1], "lons": given[1:]}
        return {"names" if isinstance(given, str) else "nodes": [given]}

    return Query(pairs={"starts": listed(start), "ends": listed(end)}, **fields)


def request_of(queries):
    return SolveStreamRequest(queries=queries).SerializeToString()


def streamed(engine, request):
    answers = [
        answer for reply in Local(engine).stream(iter([request])) for answer in reply.answers
    ]
    return sorted(answers, key=lambda answer: int(answer.id))


def runs(*queries):
    return [(bundle.first, len(bundle)) for bundle in find_bundles(request_of(queries))]


@given(seed=st.integers(0, 2**32))
def test_each_answer_of_a_short_path_is_that_of_the_ordinary_path(seed):
    random = Random(seed)
    sample = random_sample(random, 12, is_plain=False)

    def anywhere():
        where = sample.random_place(random, sample.open_spots({}))
        if not isinstance(where, int):
            return sample.point(where)
        return random.choice([where] * 8 + [str(where), 1, "x", (91.0, 0.0), (40.0, 10.0)])

    def restrictions():
        avoid = random.sample([*LABELS] * 5 + ["tol"], random.randrange(3))
        return {"avoid": avoid, "vehicle": {"height": random.choice([2, 3.5, 5] * 5 + [-1])}}

    queries = []
    for _ in range(4):
        kind = random.choice([route, pair])
        shared = {
            "solver": random.choice(["ch", "ch", "ch-alt", "dijkstra"]),
            "cost": random.choice(["", "fee"]),
            "omit_paths": random.random() < 0.3,
            "steps": random.random() < 0.3,
        }
        queries += [
            kind(
                anywhere(), anywhere(), restrictions=random.choice([None, restrictions()]), **shared
            )
            for _ in range(random.randint(1, 8))
        ]
    with tempfile.TemporaryDirectory() as folder:
        engine = Engine([sample.build(Path(folder))])
    ordinary = Engine([*engine.graphs.values()])
    ordinary.registry.built_in = set()  # a plugin's lone routes take no short path
    for number, (query, answer) in enumerate(
        zip(queries, streamed(engine, request_of(queries)), strict=True), 1
    ):
        query.id = str(number)
        assert answer == engine.solve(query) == ordinary.solve(query)


def test_a_bundle_is_a_run_of_queries_that_differ_in_ids_places_and_plain_restrictions():
    truck = {"avoid": ["toll"], "vehicle": {"height": 4}}
    plain = [route(0, 2), route("a", (1.0, 2.0), id="x"), route(1, 2, restrictions=truck)]
    assert runs(*plain, pair(1, 2), pair("a", (1.0, 2.0))) == [(0, 3), (3, 2)]
    assert runs(*[route(1, 2)] * 130) == [(0, 128), (128, 2)]
    assert runs(*plain, *[route(1, 2, cost="length")] * 2) == [(0, 3), (3, 2)]


@pytest.mark.parametrize(
    "fields",
    [
        {"depart_at": "2026-03-02T07:40:00"},
        {"preferences": {"toll": 2}},
        {"restrictions": {"closed_edges": [1]}},
        {"id": "x" * 1025},
        {"route": {"via": [{"node": 1}]}},
        {"route": {"start": {"heading_degrees": 0}}},
        {"pairs": {"starts": {"nodes": [1, 2]}, "ends": {"nodes": [1, 2]}}},
        {"pairs": {"starts": {"nodes": [1]}, "ends": {"nodes": [1]}, "totals": ["time"]}},
    ],
)
def test_anything_more_is_posed_alone(fields):
    query = route(1, 2)
    query.MergeFrom(Query(**fields))
    assert runs(query, query) == []


def test_fields_that_come_twice_merge_as_protobuf_says(grid):
    twice = route(1, 2, id="7").SerializeToString() + route(3, 4, id="1").SerializeToString()
    for answer in streamed(grid.engine, framed(1, twice) * 2):
        assert answer == grid.engine.solve(route(3, 4, id="1"))


def test_restrictions_in_demand_get_their_view(grid):
    engine = Engine([Graph(grid.path)])
    queries = [route(n, 3599 - n, restrictions={"avoid": ["toll"]}) for n in range(128)]
    first, _, last = (streamed(engine, request_of(queries)) for _ in range(3))
    assert (first[0].solver, {answer.solver for answer in last}) == ("ch-alt", {"ch"})
    assert [answer.lower_bound for answer in first] == [answer.lower_bound for answer in last]


def test_each_query_is_counted(grid):
    engine, counted = Engine([grid.graph]), []
    engine.observe = lambda *series: counted.append(series[:3])
    streamed(engine, request_of([route(0, 9)] * 3 + [pair(0, 9), pair(0, -1)]))
    answered = [(kind, "ch", STATUS_OPTIMAL) for kind in ["pairs", *["route"] * 3]]
    assert sorted(counted) == [("pairs", "", STATUS_ERROR), *answered]


class Bundling(Solver):
    kinds = ("route",)

    def __init__(self):
        self.calls = []

    def suitability(self, problem):
        return 100

    def solve(self, problem):
        self.calls.append("one")
        return Solution([problem.view.route([problem.start, problem.end], problem.budget)])

    def solve_trips(self, problem, trips):
        self.calls.append(len(trips))
        return [view.route([a, b], problem.budget) if a != b else None for view, a, b in trips]


class Overriding(Bundling):
    def solve(self, problem):
        return super().solve(problem)


class Failing(Bundling):
    def solve_trips(self, problem, trips):
        return []


@pytest.mark.parametrize(
    ("kind", "calls"), [(Bundling, [3, "one"]), (Overriding, ["one"] * 3), (Failing, ["one"] * 3)]
)
def test_a_plugin_takes_trips_and_is_asked_again_for_what_it_leaves(grid, kind, calls):
    engine = Engine([grid.graph], registry=Registry({"mine": (solver := kind())}))
    queries = [route(0, end, id=str(end)) for end in (0, 1, 2)]
    answers = streamed(engine, request_of(queries))
    assert solver.calls == calls
    assert answers == [engine.solve(query) for query in queries]


def test_a_plugin_that_picks_its_queries_sees_every_one(grid):
    class Picky(Solver):
        kinds = ("route",)

        def suitability(self, problem):
            return 100 * (problem.end.node == 2)

        def solve(self, problem):
            return NoRoute()

    engine = Engine([grid.graph], registry=Registry({"picky": Picky()}))
    answers = streamed(engine, request_of([route(0, end) for end in (1, 2, 3)]))
    assert [answer.status == STATUS_NO_ROUTE for answer in answers] == [False, True, False]
