"""A first query for any graph, so that nobody starts at an empty map."""

import json
from typing import Any

import numpy as np

from byway.calling.json_form import query_from_json
from byway.engine.engine import Engine
from byway.graph import Graph

_TRIES = 10


def example_query(engine: Engine, graph: Graph) -> tuple[dict[str, Any], float]:
    """As JSON: errands across the map in a truck, or as much as the graph allows; its cost."""
    categories = graph.describe().categories
    usual = [name for name in ("fuel", "atm", "pharmacy") if name in categories]
    stops = [{"category": name} for name in usual or sorted(categories)[:2]]
    restrictions: dict[str, Any] = {"avoid": ["toll"]} if "toll" in graph.labels else {}
    restrictions |= {"vehicle": {"height": 3.8}} if "height" in graph.limits else {}
    chance = np.random.default_rng(1)
    for attempt in range(_TRIES):
        ends = dict(zip(("start", "end"), _far_apart(graph, chance), strict=True))
        query: dict[str, Any] = {"route": ends}
        if attempt < _TRIES // 2:
            query = {"errands": ends | {"stops": stops}} if stops else query
            query |= {"restrictions": restrictions} if restrictions else {}
        answer = engine.solve(query_from_json(json.dumps(query | {"graph": graph.name})))
        if answer.routes:
            return query, answer.routes[0].cost
    return query, 0


def _far_apart(graph: Graph, chance: np.random.Generator) -> list[dict[str, Any]]:
    """The most westerly and the most easterly of a few nodes."""
    nodes = chance.integers(len(graph.node_ids), size=8)
    if (points := graph.arrays.points) is not None:
        known = sorted((p for p in points[nodes] / 1e7 if abs(p[0]) <= 90), key=lambda p: p[1])
        if known:
            ends = np.round([known[0], known[-1]], 5).tolist()
            return [{"point": {"lat": lat, "lon": lon}} for lat, lon in ends]
    return [{"name": str(graph.node_ids[node])} for node in nodes[:2]]
