"""New York. An isochrone has three budgets, at a third, two thirds and all of the last. That
reaches an eighth of the nodes, which come with the polygons. The second total is the distance.
"""

import numpy as np

import larger
import new_york
from figures import Figures
from harness import Client, in_turn, require, serving
from new_york import NODES, listed, one_dijkstra, random_nodes


def isochrone(node: int, most: float) -> dict[str, object]:
    return {"isochrone": {"places": {"nodes": [node]}, "budgets": [most / 3, 2 * most / 3, most]}}


def polygons(client: Client, figures: Figures) -> None:
    queries = []
    for node in random_nodes(20, 1):
        _, costs = client.costs({"matrix": listed([node], [*range(1, NODES + 1)])})
        queries.append(isochrone(node, float(np.quantile(costs, 1 / 8))))
    seconds, parts = client.time(queries, 7)
    share = sum(len(part.isochrone.nodes) for part in parts) / len(queries) / NODES
    require(abs(share - 1 / 8) < 1e-3, "the nodes of an isochrone")
    figures.time("three polygons on New York", seconds, one_dijkstra(), "Dijkstra")


def nearest(client: Client, figures: Figures) -> None:
    request = {"stop": {"category": "g1000-1"}, "k": 5}
    queries = ({"nearest": request | {"place": {"node": n}}} for n in random_nodes(1000, 2))
    seconds, _ = client.time(queries, 3)
    work = "the nearest 5 of 1,000, with routes"
    figures.time(work, seconds, one_dijkstra(), "Dijkstra")


def second_total(client: Client, figures: Figures) -> None:
    table = listed(random_nodes(1000, 3), random_nodes(1000, 4))
    plain, both = in_turn(
        15,
        lambda: client.time([{"matrix": table}], 3)[0],
        lambda: client.time([{"matrix": table | {"totals": ["distance"]}}], 3)[0],
    )
    figures.time("a 1000 x 1000 matrix with a second total", both, plain, "without")


def run() -> list[str]:
    figures = Figures()
    with serving(new_york.located()) as client:
        polygons(client, figures)
        nearest(client, figures)
    with serving(new_york.two_costs()) as client:
        second_total(client, figures)
    small = [isochrone(node, 20_000) for node in random_nodes(500, 5)]
    with serving(larger.plain(1)) as on_one, serving(larger.plain(10)) as on_ten:
        ten, one = in_turn(25, lambda: on_ten.time(small)[0], lambda: on_one.time(small)[0])
    figures.time("a small isochrone on ten New Yorks", ten, one, "on one")
    return [str(figures)]
