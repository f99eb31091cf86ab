"""All the names of a graph file, and the spots at which each lies."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from byway._native import GraphFile, street_spots
from byway.gazetteer.spelling import in_full, key_of, split_generic, words_of
from byway.importers.network import HOUSE, NO_INDEX

_METRES_PER_DEGREE = 111_195
# How far a city, a town, a village, a suburb and a hamlet may reach from their middles.
_TOWN_METRES = np.array([15_000, 7_000, 3_500, 3_000, 1_500])
_VILLAGE, _POSTCODE_METRES = 2, 4_000
_CELL_DEGREES = 0.005


class Spot(NamedTuple):
    """A house, a point on a street, a place or a town."""

    lat: float
    lon: float
    kind: str
    """House, street or town; or a place's category."""
    name: str
    town: str
    number: str = ""
    postcode: str = ""
    has_own_town: bool = False
    """Otherwise its town is a guess, from those nearby."""

    @property
    def cell(self) -> tuple[int, int]:
        """Spots in neighbouring cells lie within about a kilometre."""
        row = math.floor(self.lat / _CELL_DEGREES)
        return row, math.floor(self.lon * math.cos(math.radians(round(self.lat))) / _CELL_DEGREES)


class Area(NamedTuple):
    """A town, a part of one, or a postcode."""

    lat: float
    lon: float
    metres: float
    is_part: bool
    """Its houses may have another town's name."""


def metres_apart(a: Spot | Area, b: Spot | Area) -> float:
    east = (a.lon - b.lon) * math.cos(math.radians(a.lat))
    return _METRES_PER_DEGREE * math.hypot(a.lat - b.lat, east)


def neighbours(cell: tuple[int, int]) -> Iterator[tuple[int, int]]:
    return ((cell[0] + up, cell[1] + across) for up in (-1, 0, 1) for across in (-1, 0, 1))


def groups_of(spots: Sequence[Spot]) -> list[list[Spot]]:
    """Those that hang together, with no wide gap."""
    cells, groups = defaultdict[tuple[int, int], list[Spot]](list), []
    for spot in spots:
        cells[spot.cell].append(spot)
    while cells:
        group, waiting = list[Spot](), [next(iter(cells))]
        while waiting:
            if (cell := waiting.pop()) in cells:
                group += cells.pop(cell)
                waiting += neighbours(cell)
        groups.append(group)
    return groups


@functools.lru_cache(1 << 14)
def key_of_name(name: str) -> str:
    """Spreadsheets drop the zeros with which a postcode begins."""
    return key_of(words_of(name)).lstrip("0")


class Gazetteer:
    """An *entry* is an index into `names`: the towns, the places, the streets of the graph, and
    then those of the addresses."""

    def __init__(self, file: GraphFile) -> None:
        sections = ("town.names", "place.names", "street.names", "address.streets")
        lists = [*map(file.strings, sections)]
        self.names = [name for names in lists for name in names]
        self.first_place, self.first_street, self._first_address, _ = np.cumsum(
            [*map(len, lists)]
        ).tolist()
        first = file.section("category.first").view(np.uint32)
        self._categories = np.repeat(file.strings("category.names"), np.diff(first)).tolist()
        points = [file.section(f"{name}.points") for name in ("town", "place")]
        self._points = np.concatenate(points).view(np.int32).reshape(-1, 2) / 1e7
        self._ranks = file.section("town.ranks").clip(0, len(_TOWN_METRES) - 1)
        on_streets = street_spots(file).reshape(-1, 3)
        self._on_streets = on_streets[np.argsort(on_streets[:, 0], kind="stable")]
        self._first_on_street = np.searchsorted(self._on_streets[:, 0], range(len(lists[2]) + 1))
        self._houses = file.section("address.houses").view(HOUSE)
        self._first_house = file.section("address.first").view(np.uint32)
        self._texts = file.strings("address.texts")

        self.entries = defaultdict[str, list[int]](list)
        """By their keys."""
        for entry, name in enumerate(self.names):
            if name:
                self.entries[key_of(words_of(name))].append(entry)
        self.entries.pop("", None)
        self.entries.default_factory = None
        self.areas = self._find_areas()
        """By their keys. That of a postcode has a digit."""

    def _find_areas(self) -> dict[str, list[Area]]:
        areas: dict[str, list[Area]] = {}
        for name, point, rank in zip(self.names, self._points.tolist(), self._ranks, strict=False):
            area = Area(point[0], point[1], int(_TOWN_METRES[rank]), bool(rank > _VILLAGE))
            areas.setdefault(key_of_name(name), []).append(area)
        for role in ("town", "postcode"):
            texts, of_house, counts = np.unique(self._houses[role], False, True, True)
            lats, lons = (
                np.bincount(of_house, self._houses[a]) / counts / 1e7 for a in ("lat", "lon")
            )
            for text, lat, lon in zip(texts.tolist(), lats.tolist(), lons.tolist(), strict=True):
                area = Area(lat, lon, _POSTCODE_METRES, role == "postcode")
                areas.setdefault(key_of_name(self._texts[text]), [area])
        areas.pop("", None)
        return areas

    def _towns_of(self, points: np.ndarray) -> list[str]:
        """The larger a town, the further it reaches. Suburbs count only if there is none."""
        if not self.first_place:
            return [""] * len(points)
        reach = _TOWN_METRES[self._ranks] * np.where(self._ranks > _VILLAGE, 1e-6, 1)
        towns, shrink = self._points[: self.first_place], np.cos(np.radians(points[:1, 0]))
        return [
            self.names[(np.hypot(towns[:, 0] - lat, (towns[:, 1] - lon) * shrink) / reach).argmin()]
            for lat, lon in points.tolist()
        ]

    def spots(self, entry: int) -> list[Spot]:
        name = self.names[entry]
        if entry >= self._first_address:
            return self._houses_on(entry - self._first_address, name)
        if entry >= self.first_street:
            first, last = self._first_on_street[entry - self.first_street :][:2]
            kind, points = "street", self._on_streets[first:last, 1:] / 1e7
        else:
            kind = (
                self._categories[entry - self.first_place] if entry >= self.first_place else "town"
            )
            points = self._points[entry : entry + 1]
            points = points[np.abs(points[:, 0]) <= 90]
        towns = zip(points.tolist(), self._towns_of(points), strict=True)
        return [Spot(lat, lon, kind, name, town) for (lat, lon), town in towns]

    def _houses_on(self, street: int, name: str) -> list[Spot]:
        houses, texts = self._houses[slice(*self._first_house[street : street + 2])], self._texts
        points = np.column_stack([houses["lat"], houses["lon"]]) / 1e7
        guesses = iter(self._towns_of(points[houses["town"] == 0]))
        return [
            Spot(
                lat / 1e7,
                lon / 1e7,
                "house",
                name,
                texts[town] if town else next(guesses),
                texts[number],
                texts[postcode],
                town > 0,
            )
            for lat, lon, number, postcode, town in houses.tolist()
        ]

    def street_of(self, key: str, name: str) -> int:
        """Its index among the graph's street names, or NO_INDEX."""
        streets = [e for e in self.entries[key] if self.first_street <= e < self._first_address]
        streets.sort(key=lambda entry: self.names[entry] != name)
        return streets[0] - self.first_street if streets else NO_INDEX

    @functools.cached_property
    def spellings(self) -> tuple[list[str], list[str]]:
        """Each key, and each name in full; and for each of those, the key."""
        found = {
            in_full(words_of(self.names[e])): key for key, own in self.entries.items() for e in own
        }
        found |= {key: key for key in self.entries}
        return [*found], [*found.values()]

    @functools.cached_property
    def by_core(self) -> dict[str, set[tuple[frozenset[str], str]]]:
        """As `split_generic` splits the names of streets, each with its key."""
        found: dict[str, set[tuple[frozenset[str], str]]] = {}
        for words in map(words_of, self.names[self.first_street :]):
            core, generic = split_generic(words)
            if core:
                found.setdefault(core, set()).add((generic, key_of(words)))
        return found
