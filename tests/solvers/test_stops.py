"""Sequences, errands, orienteering and tours, beyond what the conformance kit covers."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byway.conformance import check_solver
from byway.limits import Limits
from support import Built, place, spell

TOWN = """
    A-B-C-D-E
      |
      F   G-H
"""
PLACES = "category,node,brand,name\nfuel,F,north,Fred's\nfuel,D,south,\natm,B,,\nzoo,H,,\n"
FUEL, ATM, ZOO = ({"category": name} for name in ("fuel", "atm", "zoo"))
NORTH = FUEL | {"where": {"brand": "north"}}
ENDS = {"start": place("A"), "end": place("E")}


@pytest.fixture
def planner(town):
    return town(TOWN, PLACES, BF={"max_height": 3})


def random_stops(count, size, seed=1):
    chance = random.Random(seed)
    return [{"places": {"nodes": chance.sample(range(3600), size)}} for _ in range(count)]


def test_a_visit_names_the_place_chosen_and_the_totals_on_arrival(planner):
    (route,) = planner.ask(
        errands=ENDS | {"stops": [NORTH, ATM], "precedence": [{"before": 0, "after": 1}]}
    )["routes"]
    assert spell(route) == "ABFBCDE"
    assert route["visits"] == [
        {"stop": 0, "position": 2, "place_id": "1", "place_name": "Fred's", "totals": {"cost": 4}},
        {"stop": 1, "position": 3, "place_id": "3", "totals": {"cost": 6}},
    ]


@pytest.mark.parametrize("kind", ["sequence", "errands"])
@pytest.mark.parametrize(
    ("stop", "reason"),
    [
        (ZOO, "stops[1] (zoo) cannot be reached from the start"),
        (FUEL | {"where": {"brand": "west"}}, "no place for stops[1] (fuel) matches its `where`"),
        (NORTH, "stops[1] (fuel) cannot be reached from the start under these restrictions"),
    ],
)
def test_an_impossible_stop_is_named_and_orienteering_leaves_it_out(planner, kind, stop, reason):
    truck, request = {"vehicle": {"height": 4}}, ENDS | {"stops": [ATM, stop]}
    answer = planner.ask(restrictions=truck, **{kind: request})
    assert (answer["status"], answer["reason"][: len(reason)]) == ("STATUS_NO_ROUTE", reason)
    assert planner.ask(restrictions=truck, orienteering=request | {"budget": 99})["prize"] == 1


def test_a_misspelt_attribute_is_an_error_and_a_value_that_none_has_is_no_route(city):
    def asking(where):
        return {"errands": {"start": {"node": 1}, "stops": [{"category": "fuel", "where": where}]}}

    message = city.error(**asking({"brnad": "North"}))
    assert message.startswith(
        "errands.stops[0].where: unknown attribute 'brnad' (did you mean 'brand'"
    )
    assert city.ask(**asking({"brand": "Nowhere"}))["status"] == "STATUS_NO_ROUTE"


def test_a_tour_names_the_stop_that_cannot_be_reached(planner):
    answer = planner.ask(tour=ENDS | {"visit": {"names": ["B", "H"]}})
    assert answer["reason"] == "there is no route from the start to visit[1]"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            {"errands": {"stops": [{"category": "fuell"}]}},
            "unknown category 'fuell' (did you mean 'fuel'?)",
        ),
        ({"errands": {"stops": [{}]}}, "errands.stops[0]: give a category"),
        ({"errands": {"stops": [ATM | {"prize": 2}]}}, "only orienteering has prizes"),
        (
            {"errands": {"stops": [ATM] * 2, "precedence": [{"after": 1}, {"before": 1}]}},
            "a cycle: 1 before 0 before 1",
        ),
        ({"errands": {"stops": [ATM], "precedence": [{"after": 4}]}}, "there is no stop 4"),
        (
            {"errands": {"stops": [ATM] * 2, "precedence": [{"after": 1}]}, "solver": "split"},
            "split cannot honour it",
        ),
        ({"orienteering": {"stops": [ATM]}}, "orienteering.budget: missing"),
        (
            {"tour": {"visit": {"names": ["B"] * 23}}, "solver": "held-karp"},
            "at most 22, not 23; use local-search",
        ),
    ],
)
def test_bad_requests(planner, fields, message):
    assert message in planner.error(
        **{k: ENDS | v if isinstance(v, dict) else v for k, v in fields.items()}
    )


@given(seed=st.integers(0, 2**32))
@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("less", {"prune": False}),
        ("split", {"parts": 9}),
        ("permutation-expanding", {"cache": False, "bound": False}),
    ],
)
def test_options_keep_answers_right(solver, options, seed):
    check_solver(solver, seed, options=options)


@given(seed=st.integers(0, 2**32), size=st.sampled_from([3, 70, 600]), is_round=st.booleans())
def test_pruning_dense_stops_loses_nothing(grid, seed, size, is_round):
    start, end = random.Random(seed).sample(range(3600), 2)
    request = {
        "start": place(start),
        "end": place(start if is_round else end),
        "stops": random_stops(4, size, seed),
    }

    def cost(kind, solver, **options):
        answer = grid.ask(
            solver=solver, options=options, restrictions={"avoid": ["toll"]}, **{kind: request}
        )
        return answer["status"], answer.get("lower_bound")

    assert (
        cost("errands", "less")
        == cost("errands", "less", prune=False)
        == cost("errands", "corridor")
    )
    assert cost("sequence", "gsp") == cost("sequence", "product-dijkstra")


@pytest.mark.parametrize(
    ("solver", "kind", "ratio"),
    [("split", "errands", 3), ("approximate-path", "tour", 3), ("gsp", "errands", 9)],
)
def test_a_ratio_is_claimed_only_on_symmetric_costs(grid, built, solver, kind, ratio):
    def request(nodes):
        listed = (
            {"visit": {"nodes": nodes}}
            if kind == "tour"
            else {"stops": [{"places": {"nodes": [n]}} for n in nodes]}
        )
        return {kind: {"start": place(1), "end": place(1)} | listed}

    nodes = random.Random(1).sample(range(3600), 8)
    answer, best = (
        grid.ask(solver=solver, **request(nodes)),
        grid.ask(**request(nodes))["lower_bound"],
    )
    assert answer["reason"] == f"it is within {ratio} times the best"
    assert answer.get("lower_bound", 0) <= best < answer["routes"][0]["cost"] <= ratio * best
    assert (
        "no ratio"
        in built("source,target\n1,2\n2,3\n3,1\n").ask(solver=solver, **request([3, 2]))["reason"]
    )


@pytest.mark.parametrize("kind", ["tour", "errands"])
def test_local_search_is_repeatable_near_the_best_and_has_a_true_bound(grid, kind):
    stops = random_stops(14, 1 if kind == "tour" else 4)
    listed = (
        {"visit": {"nodes": [s["places"]["nodes"][0] for s in stops]}}
        if kind == "tour"
        else {"stops": stops}
    )
    request = {kind: {"start": place(0), "precedence": [{"before": 3, "after": 1}]} | listed}
    answer, best = grid.ask(solver="local-search", **request), grid.ask(**request)["lower_bound"]
    assert answer == grid.ask(solver="local-search", **request)
    assert 0 < answer["lower_bound"] <= best <= answer["routes"][0]["cost"] <= 1.01 * best


def test_work_that_does_not_fit_is_refused_if_named_and_else_goes_to_the_heuristic(grid):
    planner = Built(grid.path, limits=Limits(max_query_memory=8))
    request = {"start": place(0), "stops": random_stops(16, 5)}
    assert "--max-query-memory); use local-search" in planner.error(solver="less", errands=request)
    assert planner.ask(errands=request)["solver"] == "local-search"


def test_orienteering_with_many_stops_gets_a_good_route_within_its_budget(grid):
    answer, of_half = (
        grid.ask(orienteering={"start": place(0), "stops": random_stops(count, 2), "budget": 4000})
        for count in (30, 15)
    )
    assert (answer["status"], of_half["status"]) == ("STATUS_FEASIBLE", "STATUS_OPTIMAL")
    assert answer["prize"] == len(answer["routes"][0]["visits"]) > of_half["prize"]
    assert answer["routes"][0]["cost"] <= 4000
