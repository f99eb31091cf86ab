"""New York, time and distance, 100 random trips, paths included. Fronts are asked for one at a
time. Each score is checked against the best on its trip's front.
"""

import math
import statistics
from collections.abc import Callable

import california
import new_york
from figures import Figures, duration, table
from harness import require, serving

SCORES: dict[str, Callable[[float, float], float]] = {
    "time + 2*distance": lambda t, d: t + 2 * d,
    "time^2 + 4*distance^2": lambda t, d: t**2 + 4 * d**2,
    "time * distance": lambda t, d: t * d,
    "max(time, 1.4*distance)": lambda t, d: max(t, 1.4 * d),
}


def in_california(costs: str) -> list[object]:
    found = california.sum_of_squares(costs)
    size = f"{found.skyline_bytes / 1e6:.2f} + {found.hierarchy_bytes / 1e6:.1f} MB"
    times = map(duration, (found.label_seconds, found.index_seconds))
    return [len(costs), *times, size, duration(found.build_seconds)]


def run() -> list[str]:
    figures, trips = Figures(), new_york.random_ends(100)
    with serving(new_york.two_costs()) as client:
        whole, fronts = [], []
        for trip in trips:
            seconds, parts = client.time([{"pareto": trip}])
            fronts.append([route.totals for part in parts for route in part.routes])
            whole.append(seconds)
        mean = statistics.fmean(whole)
        figures.time("the whole front", mean, new_york.one_dijkstra(), "Dijkstra")
        covered, _ = client.each({"pareto": trip | {"epsilon": 0.01}} for trip in trips)
        mean = statistics.fmean(covered)
        figures.time("a front within 1%", mean, new_york.one_dijkstra(), "Dijkstra")
        for score, value in SCORES.items():
            best = [min(value(t["time"], t["distance"]) for t in front) for front in fronts]
            for solver in ("label-search", "partition-index"):
                queries = ({"solver": solver, "multi_cost": t | {"score": score}} for t in trips)
                seconds, answers = client.time(queries, 3)
                require(all(map(math.isclose, (a.lower_bound for a in answers), best)), score)
                dijkstra = new_york.one_dijkstra()
                figures.time(f"`{score}`, `{solver}`", seconds, dijkstra, "Dijkstra")
    rows = map(in_california, ("ab", "abc"))
    return [
        str(figures),
        f"The slowest front takes {duration(max(whole))}. "
        f"A front has {statistics.fmean(map(len, fronts)):.0f} routes on average.",
        "California (21,048 nodes), random costs, a sum of squares, 50 cells. The index is its "
        "skylines, and the hierarchies that replace the paper's tables.",
        table(["costs", "`label-search`", "`partition-index`", "its size", "build"], rows),
    ]
