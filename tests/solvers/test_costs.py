"""Scores, budgets and fronts, beyond what the conformance kit covers."""

import contextlib
import itertools
import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byway.errors import InvalidQueryError
from byway.limits import Limits
from byway_solvers.score.analysis import check_monotone
from byway_solvers.score.parser import parse
from support import Built, build, grid_table, place

# Three ways from 1 to 2: quick, short, and a middle one that no weighted sum would choose.
THREE_WAYS = "id,source,target,time,length\n1,1,2,10,100\n2,1,2,100,10\n3,1,2,60,60\n"
ENDS = {"start": place(1), "end": place(2)}
CORNERS = {"start": place(0), "end": place(3599)}
FUNCTIONS = {"max": max, "min": min, "sqrt": math.sqrt, "exp": math.exp}


@pytest.fixture
def planner(built):
    return built(THREE_WAYS, costs=["time", "length"])


@pytest.mark.parametrize(
    ("request_", "edge", "score"),
    [
        ({"score": "time^2 + length**2"}, "3", 7200),
        ({"score": "time² + 2·(length)³"}, "2", 12000),
        ({"score": "-(-2 * `time` - length / 4)"}, "1", 45),
        ({"score": "time * (length + 1)"}, "1", 1010),
        ({"score": "length + 10*max(time - 70, 0, -5)"}, "3", 60),
        ({"score": "2^(time/10) - 1/(1 + length)", "budgets": {"length": 60}}, "3", 64 - 1 / 61),
        ({"score": "exp(10 * time) + length"}, "1", math.exp(100)),
        ({"score": "min(exp(20 * length), 1e300) + time", "budgets": {"time": 10}}, "1", 1e300),
    ],
)
def test_the_lowest_score(planner, request_, edge, score):
    (route,) = planner.ask(multi_cost=ENDS | request_)["routes"]
    assert (route["edges"], route["cost"]) == ([edge], pytest.approx(score))


@pytest.mark.parametrize(
    ("score", "message"),
    [
        ("100 - time", "character 5: it is not monotone"),
        ("time - length", "character 6: it cannot be shown to be monotone"),
        (
            "(time - 5)^2",
            "character 11: it cannot be shown to be monotone: the base can be negative",
        ),
        ("time / length", "the divisor can come to zero"),
        ("time / 0", "it divides by zero"),
        ("time +", "character 7: expected a number, a cost or a function, found the end"),
        ("time²²", "character 6: expected an operator, found '²'"),
        ("time length", "character 6: expected an operator, found 'length'"),
        ("sqrt(time, 2)", "character 10: expected ')', found ','"),
        ("2 * tim", "character 5: unknown cost 'tim' (did you mean 'time'?)"),
        ("__import__('os')", "character 1: unknown function '__import__'"),
        ("(" * 40 + "time" + ")" * 40, "nested more than 32 deep"),
        ("time+" * 500 + "1", "past the limit of 2,000"),
        ("exp(100 * time)", "it overflows"),
        ("sqrt(exp(100 * time)) + 1e290 * length", "it overflows"),
    ],
)
def test_a_bad_score_is_refused_at_its_character(planner, score, message):
    assert message in planner.error(multi_cost=ENDS | {"score": score})


EXPRESSIONS = st.recursive(
    st.sampled_from(["a", "b", "0", "1", "2", "3", "0.5", "(-2)"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            [
                "({}+{})",
                "({}-{})",
                "({}*{})",
                "({}/{})",
                "({}^{})",
                "max({},{})",
                "min({},{})",
                "sqrt({})",
                "exp({})",
                "(-{})",
            ]
        ),
        inner,
        inner,
    ),
    max_leaves=6,
)


@settings(max_examples=settings().max_examples // 2)  # each is thirty scores
@given(st.lists(EXPRESSIONS, min_size=30, max_size=30))
def test_what_is_accepted_is_monotone_and_what_is_called_convex_is(scores):
    for score in scores:
        with contextlib.suppress(InvalidQueryError, OverflowError):
            is_convex = check_monotone(parse(score, ["a", "b"])) != "any"

            def at(a, b, score=score):
                return eval(score.replace("^", "**"), FUNCTIONS | {"a": float(a), "b": float(b)})

            for (a, b), (c, d) in itertools.combinations(
                itertools.product([0, 0.4, 1, 2.5], repeat=2), 2
            ):
                slack = 1e-9 * (1 + abs(at(a, b)) + abs(at(c, d)))
                assert b > d or at(a, b) <= at(c, d) + slack, score
                assert (
                    not is_convex or 2 * at((a + c) / 2, (b + d) / 2) <= at(a, b) + at(c, d) + slack
                ), score


@given(st.text("ab01.e+-*/^(), `maxsqrt", max_size=15))
def test_any_text_is_a_score_or_a_named_error(text):
    try:
        check_monotone(parse(text, ["a", "b"]))
    except InvalidQueryError as error:
        assert str(error).startswith("multi_cost.score, character ")


def test_budgets_that_nothing_meets_and_a_missing_index_are_explained(planner):
    request = ENDS | {"score": "time", "budgets": {"time": 50, "length": 50}}
    assert planner.ask(multi_cost=request)["reason"] == "no route keeps within the budgets"
    assert "--index partition" in planner.error(multi_cost=request, solver="partition-index")


def with_five_costs(side):
    chance = random.Random(5)
    rows = [row.rsplit(",", 1) for row in grid_table(side).splitlines()]
    lines = [f"{rows[0][0]},c,d,e,labels"]
    lines += [
        ",".join([start, *(str(chance.randint(0, 9)) for _ in "cde"), labels])
        for start, labels in rows[1:]
    ]
    return "\n".join(lines)


@pytest.fixture(scope="module")
def five_costs(tmp_path_factory):
    index = {"index": "partition", "cells": 9, "contour_size": 2}
    return build(
        tmp_path_factory.mktemp("five"),
        with_five_costs(8),
        costs=["time", "length", *"cde"],
        index=index,
    )


@given(
    ends=st.lists(st.integers(0, 63), min_size=2, max_size=2),
    count=st.integers(2, 5),
    avoid=st.booleans(),
)
def test_both_solvers_find_the_best_of_the_front_for_up_to_five_costs(
    five_costs, ends, count, avoid
):
    names = five_costs.graph.costs[-count:]
    request = {"start": place(ends[0]), "end": place(ends[1])}
    fields = {"restrictions": {"avoid": ["toll"] * avoid}}
    front = five_costs.ask(pareto=request | {"costs": names}, **fields)["routes"]
    best = min(sum(route["totals"].get(name, 0) ** 2 for name in names) for route in front)
    request["score"] = " + ".join(f"{name}^2" for name in names)
    for solver in ("label-search", "partition-index"):
        assert (
            five_costs.ask(multi_cost=request, solver=solver, **fields)["routes"][0]["cost"] == best
        )


@pytest.mark.parametrize("memory", [2048, 3], ids=["by labels", "by weighted sums"])
@pytest.mark.parametrize(("epsilon", "share"), [(0.002, 0.5), (0.01, 0.2), (0.05, 0.1)])
def test_epsilon_gives_a_small_covering_set(grid, epsilon, share, memory):
    whole = grid.ask(pareto=CORNERS)["routes"]
    planner = Built(grid.path, limits=Limits(max_query_memory=memory))
    cover = planner.ask(pareto=CORNERS | {"epsilon": epsilon})["routes"]
    assert len(cover) < share * len(whole)
    assert all(route["totals"] in [r["totals"] for r in whole] for route in cover)
    for route in whole:
        assert any(
            all(c["totals"][n] <= (1 + epsilon) * total for n, total in route["totals"].items())
            for c in cover
        )


@given(
    ends=st.lists(st.integers(0, 3599), min_size=2, max_size=2),
    score=st.sampled_from(
        [
            "time * length",
            "sqrt(time) + 2*sqrt(length)",
            "max(time, length) * time",
            "min(time, 2*length) + length/9",
            "3*time + length",
        ]
    ),
    share=st.sampled_from([0.3, 1]),
)
def test_weighted_sums_never_cut_off_the_best_of_the_front(grid, ends, score, share):
    request = {"start": place(ends[0]), "end": place(ends[1])}
    front = [r["totals"] for r in grid.ask(pareto=request, omit_paths=True)["routes"]]
    lengths = sorted(totals["length"] for totals in front)
    most = lengths[int(share * (len(lengths) - 1))]
    best = min(eval(score, FUNCTIONS | totals) for totals in front if totals["length"] <= most)
    answer = grid.ask(multi_cost=request | {"score": score, "budgets": {"length": most}})
    assert (answer["status"], answer["routes"][0]["cost"]) == (
        "STATUS_OPTIMAL",
        pytest.approx(best),
    )


def test_the_index_is_the_default_where_it_exists(city, grid):
    request = {"start": place(1), "end": place(9), "score": "time^2"}
    assert [g.ask(multi_cost=request)["solver"] for g in (city, grid)] == [
        "partition-index",
        "label-search",
    ]


def test_at_the_memory_cap_the_best_so_far_comes_with_a_true_bound(built):
    planner = built(with_five_costs(45), costs=["time", "length", *"cde"])
    request = {"start": place(0), "end": place(45**2 - 1), "score": "max(time, length, 9*c, 9*d)"}
    best = planner.ask(multi_cost=request)["routes"][0]["cost"]
    answer = Built(planner.path, limits=Limits(max_query_memory=1)).ask(multi_cost=request)
    assert answer["status"] == "STATUS_FEASIBLE"
    assert 0 < answer["lower_bound"] < best <= answer["routes"][0]["cost"]
