"""New York, ten random round trips, paths included. OR-Tools runs its default search on a ready
matrix. An excess is over the shortest tour of OR-Tools, or of Byway at 30 times its usual effort.
"""

import statistics

import new_york
from figures import Figures, duration
from harness import run_peer, serving
from new_york import listed, random_nodes, tours


def run() -> list[str]:
    figures, queries = Figures(), tours(100, 10)
    with serving(new_york.plain()) as client:
        places = (random_nodes(101, seed) for seed in range(10))
        matrices = [client.costs({"matrix": listed(nodes, nodes)})[1] for nodes in places]
        peer = run_peer("ortools_peer.py", "ortools", matrices)
        seconds, answers = client.time(queries, 3)
        _, patient = client.time(query | {"options": {"effort": 30}} for query in queries)
        thousand, _ = client.time(tours(1000, 2))
    best = [min(a.routes[0].cost, cost) for a, cost in zip(patient, peer["costs"], strict=True)]
    ours = [a.routes[0].cost / b - 1 for a, b in zip(answers, best, strict=True)]
    theirs = [cost / b - 1 for cost, b in zip(peer["costs"], best, strict=True)]
    figures.time("a tour of 100 stops", seconds, peer["seconds"], "OR-Tools")
    our_mean, their_mean = (f"mean {statistics.fmean(excess):.2%}" for excess in (ours, theirs))
    figures.add("its worst excess, in %", our_mean, f"OR-Tools: {their_mean}", 100 * max(ours))
    return [str(figures), f"A tour of 1,000 stops takes {duration(thousand)}."]
