"""The house numbers of a map, gathered as its objects go by."""

import re
from array import array

import numpy as np

from byway.importers.network import HOUSE, Houses, offsets
from byway.importers.osm.objects import unescape

HOUSE_KEY = "addr:housenumber"

_find_parts = re.compile(",addr:(housenumber|street|place|postcode|city)=([^,]{1,200})").findall


class MapHouses:
    """In arrays, since a country has millions."""

    def __init__(self) -> None:
        self._streets: dict[str, int] = {}
        self._texts = {"": 0}
        self._rows = array("i")

    def add(self, written_tags: str, point: tuple[int, int]) -> None:
        parts, texts = dict(_find_parts(written_tags)), self._texts
        if "housenumber" in parts and (street := parts.get("street") or parts.get("place")):
            own = (parts.get(key, "") for key in ("housenumber", "postcode", "city"))
            self._rows.extend([*point, *(texts.setdefault(text, len(texts)) for text in own)])
            self._rows.append(self._streets.setdefault(street, len(self._streets)))

    def listed(self) -> Houses | None:
        if not self._rows:
            return None
        rows = np.frombuffer(self._rows, np.int32).reshape(-1, HOUSE.itemsize // 4 + 1)
        rows = rows[np.argsort(rows[:, -1], kind="stable")]
        streets, texts = ([*map(unescape, own)] for own in (self._streets, self._texts))
        first = offsets(np.bincount(rows[:, -1]))
        return Houses(streets, first, rows[:, :-1].copy().view(HOUSE), texts)
