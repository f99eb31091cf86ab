"""Suggests a graph's addresses, towns, streets and places for what has been typed so far."""

import contextlib
import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from byway.errors import InvalidQueryError
from byway.gazetteer.addresses import Addresses
from byway.gazetteer.index import Area, Spot, metres_apart
from byway.gazetteer.spelling import words_of
from byway.graph import Graph
from byway.importers.network import TEXT

_MAX_FOUND, _MAX_NAMES, _MAX_WORDS = 8, 500, 8
_ORDER_OF_KINDS = {"town": 0, "street": 1}


def _folded(text: str) -> str:
    """Each word after a space."""
    return "".join(f" {word}" for word in words_of(text) if word != ",")


class Search:
    """It holds no graph, so that it keeps none open after a reload."""

    def __init__(self, graph: Graph) -> None:
        names = graph._addresses().gazetteer.names
        self._folded = np.array([*map(_folded, names)], TEXT)
        self._place_index = {name: at for at, name in enumerate(graph._file.strings("place.ids"))}

    def suggest(
        self, addresses: Addresses, text: str, lat: float, lon: float
    ) -> list[dict[str, Any]]:
        """The best fits first; among equals, towns, then streets, then places; then the nearest."""
        wanted, here = _folded(text), Area(lat, lon, 0, False)
        entries = np.arange(len(self._folded) if wanted else 0)
        for word in wanted.split()[:_MAX_WORDS]:
            entries = entries[np.strings.find(self._folded[entries], word) >= 0]
        names = self._folded[entries]
        misfit = -2 * (names == wanted) - (np.strings.find(names, wanted) >= 0)
        ranked = sorted(
            (misfit[at], _ORDER_OF_KINDS.get(spot.kind, 2), metres_apart(spot, here), spot)
            for at in np.argsort(misfit, kind="stable")[:_MAX_NAMES]
            for spot in addresses.gazetteer.spots(entries[at])
            if spot.kind != "house"
        )
        # A street comes once for each town.
        found: dict[object, Spot] = {}
        for *_, spot in ranked:
            found.setdefault((spot.name, spot.town) if spot.kind == "street" else spot, spot)
        spots = [*found.values()]
        with contextlib.suppress(InvalidQueryError):
            if (address := addresses.find(text, "text").spot).number or not spots:
                spots.insert(0, address)
        return [*map(_described, spots[:_MAX_FOUND])]

    def opening_hours(self, graph: Graph, places: Iterable[str]) -> dict[str, str]:
        indexes = {name: self._place_index[name] for name in places if name in self._place_index}
        tags = {
            name: graph._file.strings("place.tags", at, at + 1)[0] for name, at in indexes.items()
        }
        return {name: json.loads(text).get("opening_hours", "") for name, text in tags.items()}


def _described(spot: Spot) -> dict[str, Any]:
    is_town, point = spot.kind == "town", {"lat": round(spot.lat, 6), "lon": round(spot.lon, 6)}
    entry = {"name": f"{spot.name} {spot.number}".strip(), "kind": "" if is_town else spot.kind}
    return entry | {"point": point} | ({"town": spot.town} if spot.town and not is_town else {})
