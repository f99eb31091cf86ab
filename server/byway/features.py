"""The optional features that each kind of query can take.

The engine refuses preferences and steps by this table, and the command line hides the flags that
could only fail. It is apart from `byway.kinds`, which `byway --help` cannot afford to load.
"""

from collections.abc import Set

_WITH_STOPS = {"preferences", "depart_at", "heading", "steps", "stays"}

FEATURES: dict[str, Set[str]] = {
    "route": {"preferences", "depart_at", "arrive_by", "heading", "steps"},
    **dict.fromkeys(("sequence", "errands", "orienteering", "tour", "nearest"), _WITH_STOPS),
    **dict.fromkeys(("pairs", "matrix", "isochrone"), frozenset(("preferences", "depart_at"))),
    "alternatives": {"preferences", "heading", "steps"},
    "multi_cost": {"heading", "steps"},
    "pareto": {"heading", "steps"},
    "match": {"steps"},
    "custom": {"preferences", "depart_at", "steps"},
}
