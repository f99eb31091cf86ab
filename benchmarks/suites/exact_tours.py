"""New York, random round trips, paths included. The TSPLIB figures cover TSP, ATSP, SOP and GTSP
instances of up to 200 nodes.
"""

import statistics

import new_york
import tsplib
from figures import Figures, duration, table
from harness import Client, require, serving
from new_york import one_dijkstra, tours

TIME_LIMIT = 2
VARIANTS = {
    "default": {},
    "as in the paper": {"bound": False},
    "no filter": {"bound": False, "filter": False},
    "no cache": {"bound": False, "cache": False},
}


def by_solver(client: Client, stops: int) -> list[object]:
    queries = tours(stops, 5)
    best = [answer.lower_bound for answer in client.time(queries)[1]]
    fields = {"solver": "permutation-expanding", "time_limit_seconds": TIME_LIMIT}
    row: list[object] = [stops]
    for name, options in VARIANTS.items():
        seconds, answers = client.each(query | fields | {"options": options} for query in queries)
        for answer, cost in zip(answers, best, strict=True):
            require(answer.reason or answer.lower_bound == cost, name)
        row.append(duration(statistics.fmean(seconds)) + "*" * any(a.reason for a in answers))
    each, answers = client.time(query | {"solver": "approximate-path"} for query in queries)
    errors = [a.routes[0].cost / b - 1 for a, b in zip(answers, best, strict=True)]
    return [*row, duration(each), f"{statistics.fmean(errors):.1%}, worst {max(errors):.1%}"]


def published(figures: Figures) -> None:
    names = [*tsplib.OPTIMA]
    seconds, excess = zip(*map(tsplib.solve, names), strict=True)
    optimal = f"{excess.count(0)} of {len(names)} optimal"
    figures.add("TSPLIB, worst excess in %", optimal, "", 100 * max(excess))
    longest, slowest = max(zip(seconds, names, strict=True))
    figures.add("TSPLIB, slowest in seconds", slowest, "", longest)


def run() -> list[str]:
    figures = Figures()
    with serving(new_york.plain()) as client:
        for stops in (12, 16):
            seconds, _ = client.time(tours(stops, 50), 3)
            figures.time(f"{stops} stops, exact", seconds, one_dijkstra(), "Dijkstra")
        rows = [by_solver(client, stops) for stops in (2, 4, 6, 8, 10)]
    published(figures)
    return [
        str(figures),
        "`permutation-expanding` and `approximate-path`, for 5 trips. The paper's form has the "
        f"cache and the filter but no bound. A star marks a stop at the limit of {TIME_LIMIT} s.",
        table(["stops", *VARIANTS, "`approximate-path`", "its excess"], rows),
    ]
