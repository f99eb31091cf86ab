"""An answer's solving time and search counts."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from byway.engine.engine import Call
from byway.engine.registry import Registry
from byway.plugin import NoRoute, Solution, Solver
from byway.v1.answer_pb2 import Answer
from byway_client import Planner, queries
from byway_common.wire import join_parts
from support import Built


def test_only_a_query_that_asks_gets_them(grid):
    with Planner.open(grid.path) as planner:
        assert planner.route(0, 3599).answer.statistics is None
        far, near = (
            planner.route(0, end, solver="dijkstra", statistics=True).answer.statistics
            for end in (3599, 1)
        )
        assert far.solving_seconds > 0
        assert far.counts["queue_pushes"] >= far.counts["queue_pops"] > 1000
        assert 0 < near.counts["queue_pops"] < 100
        # Without statistics, these would go to their solver in one call.
        same = [queries.route(0, 3599, solver="dijkstra", statistics=True)] * 5
        assert [dict(a.statistics.counts) for a in planner.stream(same)] == [dict(far.counts)] * 5


class Counting(Solver):
    """Searches once for each row of its table, while the table is read."""

    kinds = ("matrix", "route")
    options = {"count": 1}

    def solve(self, problem):
        counts = {"rows": 0}

        def rows():
            for start in problem.starts:
                problem.view.route([start, problem.ends[0]], problem.budget, "dijkstra")
                counts["rows"] += 1
                yield np.zeros(len(problem.ends))

        if problem.kind == "route":
            return NoRoute(counts={"tries": problem.options["count"]})
        return Solution(table=rows(), counts=counts)


@pytest.fixture(scope="module")
def counting(grid):
    return Built(grid.path, registry=Registry({"counting": Counting()}))


def test_a_table_counts_whichever_threads_read_it(counting):
    one = counting.engine.solve(queries.route(0, 3599, solver="dijkstra", statistics=True))
    query = queries.matrix([0] * 4, [3599, 1], solver="counting", statistics=True)
    written, parts = counting.engine.parts(query, Call()), []
    while not parts or parts[-1].partial:
        with ThreadPoolExecutor(1) as thread:
            parts.append(Answer.FromString(thread.submit(next, written).result()))
    assert [part.HasField("statistics") for part in parts] == [False, False, False, True]
    wanted = {name: 4 * count for name, count in one.statistics.counts.items()}
    assert dict(join_parts(parts).statistics.counts) == wanted | {"rows": 4}


def test_a_plugin_counts_without_a_route_and_may_not_count_below_zero(counting):
    asked = {"solver": "counting", "statistics": True}
    answer = counting.answer(0, 1, options={"count": 7}, **asked)
    assert (answer["status"], answer["statistics"]["counts"]["tries"]) == ("STATUS_NO_ROUTE", "7")
    answer = counting.answer(0, 1, options={"count": -1}, **asked)
    assert answer["error"]["message"].startswith("solver counting failed")
