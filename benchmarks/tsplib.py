"""TSPLIB (Reinelt) and GTSPLIB (Fischetti, Salazar and Toth) instances, as graphs and queries."""

import gzip
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import SCRATCH, build, data, require, serving

OPTIMA = {
    "gr17.tsp": 2085, "gr21.tsp": 2707, "gr24.tsp": 1272, "berlin52.tsp": 7542, "st70.tsp": 675,
    "kroA100.tsp": 21282, "ch150.tsp": 6528, "kroA200.tsp": 29368,
    "br17.atsp": 39, "ftv33.atsp": 1286, "ry48p.atsp": 14422, "ftv70.atsp": 1950,
    "ESC07.sop": 2125, "ESC12.sop": 1675, "br17.10.sop": 55, "ESC25.sop": 1681,
    "5gr24.gtsp": 334, "7ftv33.gtsp": 476, "11eil51.gtsp": 174, "11berlin52.gtsp": 4040,
    "14st70.gtsp": 316, "20kroA100.gtsp": 9711, "30kroA150.gtsp": 11018,
}  # fmt: skip


def read(name: str) -> tuple[NDArray[np.int64], list[list[int]]]:
    """The matrix, and the clusters if there are any."""
    text = gzip.decompress(data(f"tsplib/{name}.gz").read_bytes()).decode()
    size = int(re.findall(r"DIMENSION\s*:\s*(\d+)", text)[0])
    sections = dict(re.findall(r"(\w+)_SECTION([^A-DF-Z]*?)(?=[A-Z]{3}|\Z)", text))
    if "NODE_COORD" in sections:
        points = np.array(sections["NODE_COORD"].split(), float).reshape(-1, 3)[:, 1:]
        matrix = (np.linalg.norm(points[:, None] - points, axis=2) + 0.5).astype(np.int64)
    elif "LOWER_DIAG_ROW" in text:
        matrix = np.zeros((size, size), np.int64)
        matrix[np.tril_indices(size)] = sections["EDGE_WEIGHT"].split()
        matrix += matrix.T
    else:
        matrix = np.array(sections["EDGE_WEIGHT"].split()[-size * size :], np.int64).reshape(
            size, size
        )
    np.fill_diagonal(matrix, 0)
    lines = sections.get("GTSP_SET", "").strip().splitlines()
    return matrix, [[int(node) - 1 for node in line.split()[1:-1]] for line in lines]


def queries_of(
    name: str, matrix: NDArray[np.int64], clusters: list[list[int]]
) -> list[dict[str, Any]]:
    """A clustered tour has no fixed start, so each node of its smallest cluster is tried."""
    if clusters:
        first, *rest = sorted(clusters, key=len)
        stops = [{"places": {"nodes": nodes}} for nodes in rest]
        return [
            {"errands": {"start": {"node": n}, "end": {"node": n}, "stops": stops}} for n in first
        ]
    last = len(matrix) - 1 if name.endswith("sop") else 0
    visit = range(1, last or len(matrix))
    rules = [{"before": a - 1, "after": b - 1} for a in visit for b in visit if matrix[b, a] < 0]
    return [
        {
            "tour": {
                "start": {"node": 0},
                "end": {"node": last},
                "visit": {"nodes": visit},
                "precedence": rules,
            }
        }
    ]


def solve(name: str) -> tuple[float, float]:
    """The seconds for each query, and the excess over the optimum."""
    matrix, clusters = read(name)
    # The same surcharge on every edge stops a leg from passing other nodes, and changes no order.
    is_edge = (matrix >= 0) & (matrix < 1_000_000)
    surcharge = int(matrix[is_edge].max())
    rows = (f"{a},{b},{matrix[a, b] + surcharge}\n" for a, b in np.argwhere(is_edge))
    (table := SCRATCH / f"{name}.csv").write_text("source,target,cost\n" + "".join(rows))
    with serving(build(name, table)) as client:
        seconds, answers = client.time(queries_of(name, matrix, clusters))
    cost = min(a.routes[0].cost - surcharge * len(a.routes[0].edges) for a in answers)
    require(cost >= OPTIMA[name], name)
    return seconds, cost / OPTIMA[name] - 1
