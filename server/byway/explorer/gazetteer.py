"""Finds a graph's towns, streets and places by name."""

import json
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from byway._native import street_points
from byway.graph import Graph
from byway.importers.network import TEXT, metres_between, to_points

_MAX_FOUND, _MAX_STREETS, _MAX_WORDS = 8, 5000, 8


def _folded(text: str) -> str:
    """Lower-case words without accents, each after a space."""
    letters = (
        c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)
    )
    return " " + " ".join("".join(c if c.isalnum() else " " for c in letters).split())


class Gazetteer:
    """It holds no graph, so that it keeps none open after a reload."""

    def __init__(self, graph: Graph) -> None:
        file = graph._file
        towns, places = file.strings("town.names"), file.strings("place.names")
        self._towns, self._names = towns, towns + places + file.strings("street.names")
        self._folded = np.array([*map(_folded, self._names)], TEXT)
        self._kinds = [""] * len(towns) + [name for name, own in graph._places.items() for _ in own]
        sections = [file.section(f"{name}.points") for name in ("town", "place")]
        self._points = np.concatenate(sections).view(np.int32).reshape(-1, 2)
        self._place_index = {name: index for index, name in enumerate(file.strings("place.ids"))}

    def search(self, graph: Graph, text: str, lat: float, lon: float) -> list[dict[str, Any]]:
        """The best fits first; among equals, towns, then streets, then places; then the nearest."""
        wanted, near = _folded(text), to_points(np.array([lat]), np.array([lon]))
        found = np.arange(len(self._names) if wanted.strip() else 0)
        for word in wanted.split()[:_MAX_WORDS]:
            found = found[np.strings.find(self._folded[found], word) >= 0]
        names = self._folded[found]
        fit = 2 * (names == wanted) + (np.strings.find(names, wanted) >= 0)
        first_street = len(self._points)
        best = np.argsort(-fit, kind="stable")
        best = best[np.cumsum(found[best] >= first_street) <= _MAX_STREETS]
        found, fit = found[best], fit[best]

        is_street, points = found >= first_street, np.empty((len(found), 2), np.int32)
        points[~is_street] = self._points[found[~is_street]]
        streets = street_points(graph._file, (found[is_street] - first_street).tolist(), lat, lon)
        points[is_street] = streets.reshape(-1, 2)
        group = np.where(found < len(self._towns), 0, 2 - is_street)
        order = np.lexsort([metres_between(points, near), group, -fit])
        order = order[np.abs(points[order, 0] / 1e7) <= 90][:_MAX_FOUND]
        return [self._described(found[at], points[at]) for at in order]

    def _described(self, index: int, point: Any) -> dict[str, Any]:
        lat, lon = np.round(point / 1e7, 6).tolist()
        kind = self._kinds[index] if index < len(self._kinds) else "street"
        entry = {"name": self._names[index], "kind": kind, "point": {"lat": lat, "lon": lon}}
        if kind and self._towns:
            metres = metres_between(self._points[: len(self._towns)], point[None])
            entry["town"] = self._towns[metres.argmin()]
        return entry

    def opening_hours(self, graph: Graph, places: Iterable[str]) -> dict[str, str]:
        indexes = {name: self._place_index[name] for name in places if name in self._place_index}
        tags = {
            name: graph._file.strings("place.tags", at, at + 1)[0] for name, at in indexes.items()
        }
        return {name: json.loads(text).get("opening_hours", "") for name, text in tags.items()}
