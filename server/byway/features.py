"""The optional features that each kind of query can take.

The engine refuses the others by this table, and the command line hides the flags that could only
fail. It is apart from `byway.kinds`, which `byway --help` cannot afford to load.
"""

from collections.abc import Set

_TABLES = {"preferences", "depart_at", "arrive_by", "heading", "side", "walk_to_road_kmh"}
_PARTS = {"steps", "details", "language", "intersections", "segments"}
_ROUTES = {*_TABLES, *_PARTS, "leave_late"}

FEATURES: dict[str, Set[str]] = {
    "route": _ROUTES | {"battery"},
    "alternatives": _ROUTES,
    **dict.fromkeys(("sequence", "errands", "tour"), _ROUTES | {"stays", "battery"}),
    "nearest": _ROUTES | {"stays"},
    "orienteering": _ROUTES - {"arrive_by"} | {"stays"},
    **dict.fromkeys(("pairs", "matrix"), _TABLES),
    "isochrone": _TABLES | {"battery"},
    **dict.fromkeys(("multi_cost", "pareto"), _ROUTES - {"arrive_by", "leave_late"}),
    "access": _TABLES | {"stays"},
    "fleet": _ROUTES - {"arrive_by", "leave_late"},
    "match": _PARTS,
    "places": set(),
    "custom": _ROUTES - {"heading"} | {"battery"},
}
for _kind in FEATURES.keys() - {
    "alternatives",
    "orienteering",
    "multi_cost",
    "fleet",
    "match",
    "places",
}:
    FEATURES[_kind] = FEATURES[_kind] | {"transit"}
