"""The names of towns, for the explorer's map."""

import statistics
from collections.abc import Iterable

from byway.importers.network import Town
from byway.importers.osm.access import Tags

_RANKS = {"city": 0, "town": 1, "village": 2, "suburb": 3}
_RANKS |= dict.fromkeys(["hamlet", "quarter", "neighbourhood"], 4)
_ADDRESSES_OF_A_CITY = 50

TaggedPoint = tuple[Tags, int, int]


def towns_of(nodes: Iterable[TaggedPoint], places: Iterable[TaggedPoint]) -> list[Town]:
    """An extract that was filtered to roads has no towns, so its places' addresses stand in."""
    towns = [
        Town(_RANKS[tags["place"]], tags["name"], (lat, lon))
        for tags, lat, lon in nodes
        if tags.get("place") in _RANKS and "name" in tags
    ]
    addresses: dict[str, list[tuple[int, int]]] = {}
    if all(town.rank > _RANKS["town"] for town in towns):
        known = {"", *(town.name for town in towns)}
        for tags, lat, lon in places:
            if (name := tags.get("addr:city", "")) not in known:
                addresses.setdefault(name, []).append((lat, lon))
    for name, points in addresses.items():
        lat, lon = map(statistics.median_low, zip(*points, strict=True))
        rank = _RANKS["city" if len(points) >= _ADDRESSES_OF_A_CITY else "village"]
        towns.append(Town(rank, name, (lat, lon)))
    return sorted(towns)
