"""A class for each kind of query. See docs/adding-a-kind.md."""

from byway.kinds import access, fleet, isochrone, match, nearest, paths, stops, tables
from byway.kinds.base import Kind
from byway.v1.query_pb2 import Query

KINDS: dict[str, type[Kind]] = {
    "route": paths.Route,
    "pairs": tables.Pairs,
    "matrix": tables.Matrix,
    "sequence": stops.Sequence,
    "errands": stops.Errands,
    "orienteering": stops.Orienteering,
    "tour": stops.Tour,
    "multi_cost": paths.MultiCost,
    "pareto": paths.Pareto,
    "alternatives": paths.Alternatives,
    "custom": tables.Custom,
    "isochrone": isochrone.Isochrone,
    "nearest": nearest.Nearest,
    "match": match.Match,
    "access": access.Access,
    "places": access.Places,
    "fleet": fleet.Fleets,
}
"""By the name of their field in `Query`."""
_QUICK = {name for name, kind in KINDS.items() if kind.is_quick}


def is_quick(query: Query) -> bool:
    return query.WhichOneof("kind") in _QUICK
