"""California with random costs, as in the paper of the partition index."""

import functools
import random
from dataclasses import dataclass
from typing import Any

from byway.plugin import Graph
from harness import build, data, require, serving

NODES = 21_048
ROADS = "derived/california.csv.gz"


@dataclass(frozen=True)
class Outcome:
    label_seconds: float
    index_seconds: float
    skyline_bytes: int
    hierarchy_bytes: int
    """They stand in for the paper's tables of lower bounds."""
    build_seconds: float


def random_ends(chance: random.Random) -> dict[str, Any]:
    return {end: {"node": chance.randrange(NODES)} for end in ("start", "end")}


@functools.cache
def sum_of_squares(costs: str) -> Outcome:
    flags = ["--undirected", "--index=partition", "--cells=50", *(f"--cost={c}" for c in costs)]
    built = build(f"california-{costs}", data(ROADS), *flags)
    chance, score = random.Random(1), " + ".join(f"{name}^2" for name in costs)
    requests = [random_ends(chance) | {"score": score} for _ in range(300)]
    with serving(built) as client:
        (labels, by_labels), (cells, by_cells) = (
            client.time(({"solver": solver, "multi_cost": r} for r in requests), 5)
            for solver in ("label-search", "partition-index")
        )
    require([a.lower_bound for a in by_labels] == [a.lower_bound for a in by_cells], "the solvers")
    sizes = Graph(built.path)._file.section_sizes
    skylines = sum(size for name, size in sizes.items() if name.startswith("index.partition."))
    indexes = sum(size for name, size in sizes.items() if name.startswith("index."))
    return Outcome(labels, cells, skylines, indexes - skylines, built.seconds)
