"""Each method against its own definition, by enumeration; the conformance kit checks validity."""

import itertools
import re
import tempfile
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byway.building.builder import IndexOptions
from byway.conformance import Oracle
from byway.conformance.oracles import Walk
from byway.conformance.samples import COSTS, Edge, Sample
from maps import drawn_map, point
from support import Built, place, spell

CORNERS = {"start": place(0), "end": place(3599)}
SOLVERS = ["ksp-dml", "ssvp-dml", "ksp-greedy", "ssvp-greedy", "plateaus"]


def without_ties(random):
    """Costs that are distinct powers of two give every path a length of its own."""
    ends = [(a, (a + step) % 8) for a in range(8) for step in random.sample([-2, -1, 1, 2], 3)]
    powers = random.sample(range(24), 24)
    edges = {
        i: Edge(a, b, dict.fromkeys(COSTS, 2**24 + 2**power), frozenset(), 9)
        for i, ((a, b), power) in enumerate(zip(ends, powers, strict=True))
    }
    return Sample(list(range(8)), edges, [("fuel", 0, "")], False, IndexOptions())


def simple_single_via(oracle, start, end):
    def shortest(a, b, avoided=()):
        walks = [w for w in oracle.simple_paths(a, b) if len(set(w.nodes) & set(avoided)) <= 1]
        return min(walks, key=lambda walk: oracle.length(walk.edges), default=None)

    paths = {shortest(start, end)}
    for via in set(oracle.nodes) - set(shortest(start, end).nodes):
        if (there := shortest(start, via)) and (onward := shortest(via, end)):
            halves = [
                (there, shortest(via, end, there.nodes)),
                (shortest(start, via, onward.nodes), onward),
            ]
            whole = [Walk(a.nodes + b.nodes[1:], a.edges + b.edges) for a, b in halves if a and b]
            paths.add(min(whole, key=lambda walk: oracle.length(walk.edges), default=None))
    return paths - {None}


@given(seed=st.integers(0, 2**32), k=st.integers(2, 4), theta=st.sampled_from([0.1, 0.3, 0.6, 1]))
def test_each_method_gives_what_it_is_defined_to(seed, k, theta):
    sample = without_ties(Random(seed))
    oracle = Oracle(sample, {})
    request = {
        "start": place(0),
        "end": place(4),
        "k": k,
        "theta": theta,
        "similarity": "SIMILARITY_SHORTER",
    }
    with tempfile.TemporaryDirectory() as folder:
        sample.build(Path(folder))
        planner = Built(Path(folder, "sample.byway"))

    def found(solver):
        routes = planner.ask(solver=solver, alternatives=request)["routes"]
        return len(routes), sum(route["cost"] for route in routes)

    for family, paths in (
        ("ksp", oracle.simple_paths(0, 4)),
        ("ssvp", simple_single_via(oracle, 0, 4)),
    ):
        paths = sorted(paths, key=lambda walk: oracle.length(walk.edges))
        taken = []
        for path in paths:
            if len(taken) < k and all(
                oracle.similarity(path, t, request["similarity"]) < theta for t in taken
            ):
                taken.append(path)
        assert found(f"{family}-greedy") == (len(taken), sum(oracle.length(t.edges) for t in taken))
        assert found(f"{family}-dml") == oracle.best_dissimilar(paths, request)


def ladder(random):
    """Two rails of seven nodes, with rungs both ways: hundreds of paths, no two of one length."""
    ends = [(n, n + 2) for n in range(12)] + [(n, n ^ 1) for n in range(14)]
    ends += [(n, n + 3) for n in random.sample(range(0, 12, 2), 4)]
    scale = random.choice([0, 2**24])
    edges = {
        i: Edge(a, b, dict.fromkeys(COSTS, scale + random.randrange(2**21)), frozenset(), 9)
        for i, (a, b) in enumerate(ends)
    }
    return Sample(list(range(14)), edges, [("fuel", 0, "")], False, IndexOptions())


@settings(max_examples=settings().max_examples // 4)  # each is nine queries
@given(seed=st.integers(0, 2**32))
def test_the_search_by_overlap_gives_the_greedy_set_of_the_definition(seed):
    sample = ladder(Random(seed))
    oracle = Oracle(sample, {})
    paths = sorted(oracle.simple_paths(0, 13), key=lambda walk: oracle.length(walk.edges))
    with tempfile.TemporaryDirectory() as folder:
        sample.build(Path(folder))
        planner = Built(Path(folder, "sample.byway"))
    for measure, theta in itertools.product(["JACCARD", "SHORTER", "LONGER"], [0.15, 0.3, 0.45]):
        request = {"k": 7, "theta": theta, "similarity": f"SIMILARITY_{measure}"}
        taken = []
        for path in paths:
            if all(oracle.similarity(path, t, request["similarity"]) < theta for t in taken):
                taken.append(path)
        ends = {"start": place(0), "end": place(13)}
        routes = planner.ask(solver="ksp-greedy", alternatives=ends | request)["routes"]
        assert [r["cost"] for r in routes] == [oracle.length(t.edges) for t in taken[:7]]


def test_a_thousand_shortest_paths(grid):
    answer = grid.ask(
        solver="ksp-greedy", omit_paths=True, alternatives=CORNERS | {"k": 1000, "theta": 1}
    )
    assert (answer["status"], len(answer["routes"])) == ("STATUS_OPTIMAL", 1000)
    assert len(answer["similarities"]) == 1000 * 999 // 2 and max(answer["similarities"]) < 1


@given(
    ends=st.lists(st.integers(0, 3599), min_size=2, max_size=2, unique=True), k=st.integers(2, 7)
)
def test_the_default_gives_k_routes_the_shortest_first(grid, ends, k):
    answer = grid.ask(alternatives={"start": place(ends[0]), "end": place(ends[1]), "k": k})
    assert [len(set(r["nodes"])) for r in answer["routes"]] == [
        len(r["nodes"]) for r in answer["routes"]
    ]
    assert (len(answer["routes"]), answer["routes"][0]["cost"]) == (k, grid.route(*ends)["cost"])
    assert max(answer["similarities"]) < 0.5


@pytest.mark.parametrize(
    ("solver", "is_proven"), [("ksp-dml", True), ("plateaus", True), ("ssvp-dml", False)]
)
def test_fewer_than_k_routes_says_whether_more_can_exist(town, solver, is_proven):
    planner = town("\nA-B\n| |\nC-D")
    answer = planner.ask(solver=solver, alternatives={"start": place("A"), "end": place("D")})
    assert (len(answer["routes"]), answer.get("exhausted", False)) == (2, is_proven)


def test_at_the_time_limit_the_best_set_so_far_comes_back(grid):
    answer = grid.ask(
        solver="ksp-dml", time_limit_seconds=0.3, alternatives=CORNERS | {"k": 5, "theta": 0.05}
    )
    assert (answer["status"], "best set so far" in answer["reason"]) == ("STATUS_FEASIBLE", True)
    assert 1 <= len(answer["routes"]) <= 5


def test_a_stopped_exact_search_holds_k_routes_and_a_true_bound(grid):
    usual = grid.ask(alternatives=CORNERS | {"theta": 0.1})["routes"]
    answer = grid.ask(solver="ksp-dml", time_limit_seconds=1, alternatives=CORNERS | {"theta": 0.1})
    bound = float(re.search(r"no 3 routes cost less than (\d+) together", answer["reason"])[1])
    total, usual_total = (sum(r["cost"] for r in routes) for routes in (answer["routes"], usual))
    assert len(answer["routes"]) == 3
    assert 3 * usual[0]["cost"] < bound < total <= usual_total


@pytest.mark.parametrize("solver", SOLVERS)
class TestOnMaps:
    BLOCKS = """
    A-B-C-D
      | | |
      E-F-G
    """

    def ask(self, built, solver, start, end, turns=(), drawing=BLOCKS):
        planner = built(drawn_map(drawing, turns), name="map.osm")
        request = {"start": place(start), "end": place(end), "k": 9, "theta": 1}
        return planner.ask(cost="distance", solver=solver, alternatives=request)

    def test_simple_and_shared_refer_to_the_users_nodes(self, built, solver):
        answer = self.ask(
            built, solver, point(0, 1), ord("D"), [({"restriction": "no_right_turn"}, "BCF")]
        )
        paths = list(map(spell, answer["routes"]))
        assert (paths[0], set(paths[1:])) == ("BCD", {"BEFCD", "BEFGD"})
        assert answer["similarities"][:2] in (
            pytest.approx(s, abs=1e-3) for s in ([3 / 11, 1 / 13], [1 / 13, 3 / 11])
        )

    def test_the_shortest_route_may_pass_a_junction_twice_if_it_must(self, built, solver):
        drawing = "\n      X\n      |\n    A-B-C\n      | |\n      E-F"
        answer = self.ask(
            built, solver, ord("A"), ord("X"), [({"restriction": "no_left_turn"}, "ABX")], drawing
        )
        assert {spell(route) for route in answer["routes"]} == {"ABCFEBX", "ABEFCBX"}
