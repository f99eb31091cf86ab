"""DIMACS New York as the peers need it, and the queries and builds that suites share."""

import functools
from typing import Any

import numpy as np
import routingkit_cch
import scipy.sparse
from ch_router import CHQuery, ContractionHierarchy
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from harness import Build, build, data, timed

NODES = 264_346
LABELLED = "derived/ny-labelled.csv.gz"
PLACES = "derived/ny-places.csv.gz"
COORDINATES = "dimacs/USA-road-d.NY.co.gz"
TRUCK = {"avoid": ["toll", "no_trucks", "no_vehicles"], "vehicle": {"height": 3.8, "weight": 12}}


@functools.cache
def arcs() -> tuple[NDArray[np.uint32], ...]:
    """Tails and heads from 0, and times."""
    rows = np.loadtxt(
        data("dimacs/USA-road-t.NY.gr.gz"), np.uint32, comments=("c", "p"), usecols=(1, 2, 3)
    )
    return rows[:, 0] - 1, rows[:, 1] - 1, rows[:, 2].copy()


@functools.cache
def coordinates() -> NDArray[np.float64]:
    """Latitudes and longitudes."""
    return np.loadtxt(data(COORDINATES), comments=("c", "p"), usecols=(3, 2)) / 1e6


def random_nodes(count: int, seed: int) -> list[int]:
    return np.random.default_rng(seed).integers(1, NODES + 1, count).tolist()


def random_ends(count: int, seed: int = 1) -> list[dict[str, Any]]:
    nodes = iter(random_nodes(2 * count, seed))
    return [{"start": {"node": a}, "end": {"node": b}} for a, b in zip(nodes, nodes, strict=True)]


def listed(starts: list[int], ends: list[int]) -> dict[str, Any]:
    return {"starts": {"nodes": starts}, "ends": {"nodes": ends}}


def categories(places: int, count: int) -> list[dict[str, Any]]:
    return [{"category": f"g{places}-{i + 1}"} for i in range(count)]


def errands(places: int, stops: int, count: int) -> list[dict[str, Any]]:
    return [ends | {"stops": categories(places, stops)} for ends in random_ends(count)]


def tours(stops: int, count: int) -> list[dict[str, Any]]:
    trips = (random_nodes(stops + 1, seed) for seed in range(count))
    return [
        {"tour": {"start": {"node": a}, "end": {"node": a}, "visit": {"nodes": rest}}}
        for a, *rest in trips
    ]


def one_dijkstra() -> float:
    """The yardstick. Take it next to what it measures, since the machine drifts."""
    tails, heads, times = arcs()
    graph = scipy.sparse.csr_array((times.astype(float), (tails, heads)), shape=(NODES, NODES))
    origins = iter(random_nodes(15, 0))
    return timed(lambda: dijkstra(graph, indices=next(origins) - 1), 15)[0]


def least_arcs(tails: NDArray[Any], heads: NDArray[Any], costs: NDArray[Any]) -> Any:
    """A graph for SciPy, which would add parallel arcs up."""
    order = np.argsort(costs)
    ends = tails.astype(np.int64) << 32 | heads
    kept = order[np.unique(ends[order], return_index=True)[1]]
    return scipy.sparse.csr_array((costs[kept].astype(float), (tails[kept], heads[kept])))


@functools.cache
def peers_topology() -> routingkit_cch.CCH:
    tails, heads, _ = (values.tolist() for values in arcs())
    order = routingkit_cch.compute_order_inertial(NODES, tails, heads, *coordinates().T.tolist())
    return routingkit_cch.CCH(order, tails, heads, False)


class RoutingKit:
    """Its contraction hierarchy, through `ch-router`."""

    def __init__(self) -> None:
        network = arcs()
        self.build_seconds, hierarchy = timed(lambda: ContractionHierarchy.build(NODES, *network))
        self._query = CHQuery(hierarchy)

    def time(
        self, starts: list[int], ends: list[int], *, with_path: bool = False
    ) -> tuple[float, list[Any]]:
        read = CHQuery.get_node_path if with_path else CHQuery.get_distance
        query, pairs = self._query, [(a - 1, b - 1) for a, b in zip(starts, ends, strict=True)]
        seconds, found = timed(
            lambda: [read(query.reset().add_source(a).add_target(b).run()) for a, b in pairs], 3
        )
        return seconds / len(pairs), found


routing_kit = functools.cache(RoutingKit)


def plain(name: str = "ny-time") -> Build:
    return build(name, data("dimacs/USA-road-t.NY.gr.gz"), "--cost", "time")


def restricted() -> Build:
    return build("ny-restricted", data(LABELLED), "--cost", "time")


def with_places() -> Build:
    return build("ny-places", data(LABELLED), "--cost", "time", "--places", data(PLACES))


def located() -> Build:
    files = "--places", data(PLACES), "--nodes", data(COORDINATES)
    return build("ny-located", data(LABELLED), "--cost", "time", *files)


def two_costs() -> Build:
    files = (data(f"dimacs/USA-road-{kind}.NY.gr.gz") for kind in "td")
    return build("ny-both", *files, "--cost", "time", "--cost", "distance", "--index=partition")
