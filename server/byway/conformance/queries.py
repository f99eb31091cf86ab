"""Random queries of each kind. A request names its places as the oracle does, until `spelled`."""

from random import Random
from typing import Any

from byway.conformance.samples import COSTS, LABELS, SNAP_METRES, Json, Sample, Spot, Where

_NOON = "2026-03-02T12:00:00"
SCORES = (
    "time^2 + 4*length^2",
    "length + 10*max(time - 8, 0)",
    "3*time + length/2 + fee",
    "time * length",
    "sqrt(time) + 0.1*fee^1.5",
    "min(time, 2*length) + exp(fee/20)",
)


def random_query(random: Random, sample: Sample, kind: str, honours: set[str]) -> Json:
    restrictions = {
        "avoid": random.sample(LABELS, random.randint(0, 2)),
        "vehicle": {"height": random.choice([0, 3, 3.2, 4, 4.5])},
    }
    query: Json = {"restrictions": restrictions} if random.random() < 0.6 else {}
    request = _random_request(random, sample, kind, honours, query.get("restrictions", {}))
    query |= {"cost": random.choice(COSTS), "snap_radius_meters": SNAP_METRES, kind: request}
    # The sample's roads are the same at all hours, so a clock must change nothing.
    if "depart_at" in honours and random.random() < 0.4 and not request.get("inbound"):
        query |= {"cost": "time", "depart_at": _NOON}
    return query


def spelled(value: Any, sample: Sample) -> Any:
    """As proto3 JSON, with a point for each spot."""
    if isinstance(value, list):
        return [spelled(item, sample) for item in value]
    if not isinstance(value, dict):
        return value
    if isinstance(value.get("node"), Spot):
        return {"point": dict(zip(("lat", "lon"), sample.point(value["node"]), strict=True))}
    if any(isinstance(place, Spot) for place in value.get("nodes", ())):
        lats, lons = zip(*map(sample.point, value["nodes"]), strict=True)
        return {"lats": lats, "lons": lons}
    return {key: spelled(inner, sample) for key, inner in value.items()}


def _random_request(
    random: Random, sample: Sample, kind: str, honours: set[str], restrictions: Json
) -> Json:
    spots = sample.open_spots(restrictions)
    on_roads = {node for spot in spots for node in spot[:2]}

    def place() -> Where:
        return sample.random_place(random, spots)

    def places(least: int, most: int) -> list[Where]:
        """A list is all nodes, or all points; and a point finds a node only by an open road."""
        chosen = [place() for _ in range(random.randint(least, most))]
        spot = next((p for p in chosen if isinstance(p, Spot)), None)
        return [spot if spot and isinstance(p, int) and p not in on_roads else p for p in chosen]

    def stop() -> Json:
        category: Json = {"category": random.choice(["fuel", "atm", "cafe"])}
        forms: list[Json] = [
            category,
            category | {"where": {"brand": "north"}},
            {"places": {"nodes": places(1, 3)}},
        ]
        prize = {"prize": random.randint(0, 4)} if kind == "orienteering" else {}
        return random.choice(forms) | prize

    def sometimes(field: str) -> bool:
        return field in honours and random.random() < 0.4

    if kind in ("pairs", "matrix"):
        starts = places(0, 40)
        ends = places(len(starts), len(starts)) if kind == "pairs" else places(0, 20)
        totals = random.sample(COSTS, random.randint(1, 2)) if sometimes("totals") else []
        return {"starts": {"nodes": starts}, "ends": {"nodes": ends}, "totals": totals}
    if kind == "places":
        return {"category": "fuel"} | random.choice([{}, {"where": {"brand": "north"}}])
    if kind in ("isochrone", "nearest", "access"):
        request: Json
        if kind != "nearest":
            request = {"budgets": sorted(random.sample([0, 4, 9, 30, 90, 900], 2))}
            request["places"] = {"nodes": places(1, 3)}
        else:
            request = {"k": random.randint(1, 4), "budget": random.choice([0, 30, 900, 1e9])}
            request |= {"place": {"node": place()}, "stop": stop()}
        if kind == "access":
            request |= {"k": random.randint(0, 4), "stop": stop()}
        return request | {"inbound": random.random() < 0.5}
    request = {"start": {"node": place()}, "end": {"node": place()}}
    count = 0
    if kind in ("sequence", "errands", "orienteering", "tour"):
        request = random.choice(
            [request, {"start": request["start"]}, request | {"end": request["start"]}]
        )
        count = random.randint(0, 6 if kind == "tour" else 4)
        if kind == "tour":
            request["visit"] = {"nodes": places(count, count)}
        else:
            request["stops"] = [stop() for _ in range(count)]
    if kind == "route" and sometimes("via"):
        request["via"] = [{"node": via} for via in places(1, 3)]
    if kind in ("errands", "tour") and count > 1 and sometimes("precedence"):
        order = random.sample(range(count), count)
        rules = [
            sorted(random.sample(order, 2), key=order.index) for _ in range(random.randint(1, 3))
        ]
        request["precedence"] = [{"before": before, "after": after} for before, after in rules]
    if kind in ("sequence", "errands", "pareto") and sometimes("epsilon"):
        request["epsilon"] = random.choice([0.1, 0.5])
    if kind == "orienteering":
        request["budget"] = random.choice([0, 9, 30, 90, 900])
    if kind == "multi_cost":
        request["score"] = random.choice(SCORES)
        if sometimes("budgets"):
            request["budgets"] = {random.choice(COSTS): random.choice([0, 9, 30, 300])}
    if kind == "pareto":
        request["costs"] = random.sample(COSTS, random.randint(1, 3))
    if kind == "alternatives":
        request["k"] = random.randint(1, 3)
        request["theta"] = random.choice([0.2, 0.5, 0.8, 1])
        request["similarity"] = "SIMILARITY_" + random.choice(["JACCARD", "SHORTER", "LONGER"])
        if sometimes("max_stretch"):
            request["max_stretch"] = random.choice([1, 1.5, 3])
    return request
