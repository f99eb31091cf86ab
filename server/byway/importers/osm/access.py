"""Who may use a way or pass a node, by the access tags."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from byway.importers.osm.profile import Profile

Tags: TypeAlias = Mapping[str, str]

_OPEN = {
    "yes",
    "permissive",
    "designated",
    "official",
    "public",
    "discouraged",
    "optional_sidepath",
}
# These are open, and the next closed, unless the profile lists them under `local_access`.
_VISITORS = {"destination", "customers"}
_CLOSED = {
    *("no", "private", "permit", "residents", "restricted", "delivery", "agricultural"),
    *("forestry", "military", "emergency", "psv", "bus", "taxi", "hov", "use_sidepath"),
}


class Access(NamedTuple):
    """Of several values, the least counts."""

    is_closed: bool = False
    is_for_some: bool = False
    tier: int = 0
    must_dismount: bool = False


OPEN, CLOSED = Access(), Access(is_closed=True)


def find_access(
    tags: Tags, keys: Iterable[str], profile: Profile, faults: dict[str, str]
) -> Access | None:
    """By the first of the keys that says anything. A value that is not understood closes."""
    if (key := next((key for key in keys if tags.get(key, "unknown") != "unknown"), None)) is None:
        return None
    known = []
    for value in map(str.strip, tags[key].lower().split(";")):
        tier = profile.tier_of({"access": value})
        if tier or value in _VISITORS:
            known.append(Access(is_for_some=True, tier=tier))
        elif value in _OPEN or value == "dismount":
            known.append(Access(must_dismount=value == "dismount"))
        elif value in _CLOSED:
            known.append(CLOSED)
    if not known:
        faults[key] = tags[key]
    return min(known, default=CLOSED)
