"""The calendars of one graph file: of its roads, and of its places. Each is made on first use."""

import contextlib
import functools
import json
from collections.abc import Iterable

import numpy as np

from byway._native import Budget, Calendar, GraphFile, OpeningHours, Sites
from byway.clock.hours import intervals
from byway.clock.spelling import normalize_hours
from byway.clock.zones import Zone, is_zone

_MAX_KEPT_CATEGORIES = 256


class Calendars:
    def __init__(self, file: GraphFile) -> None:
        box = file.section("index.boxes").view(np.int32)[-4:] / 1e7
        name = "".join(filter(is_zone, file.strings("clock.zone")))
        self._file, self.zone = file, Zone.of(name, (box[:2] + box[2:]) / 2 if len(box) else None)
        conditions = file.strings("when.texts")
        self.of_roads = Calendar(functools.partial(intervals, conditions, self.zone))
        # Not a method, so that no cycle delays unmapping the file after a reload.
        self._of_text = functools.lru_cache(4096)(functools.partial(_calendar_of, self.zone))
        self._of_places: dict[Sites, OpeningHours | None] = {}

    def of_texts(self, given: Iterable[str], budget: Budget) -> OpeningHours | None:
        calendars, is_unreadable = [], []
        for text in map(str.strip, given):
            budget.check()
            calendars.append(self._of_text(text) if text else None)
            is_unreadable.append(bool(text) and not calendars[-1])
        return OpeningHours(calendars, is_unreadable) if any(calendars + is_unreadable) else None

    def of_places(self, sites: Sites, budget: Budget) -> OpeningHours | None:
        with contextlib.suppress(KeyError):
            return self._of_places[sites]
        if not (places := self._file.places_of(sites)):
            return None
        tags = self._file.strings("place.tags", first := min(places), max(places) + 1)
        texts = (json.loads(tags[place - first]).get("opening_hours", "") for place in places)
        if len(self._of_places) >= _MAX_KEPT_CATEGORIES:
            self._of_places.clear()
        self._of_places[sites] = hours = self.of_texts(texts, budget)
        return hours


def _calendar_of(zone: Zone, text: str) -> Calendar | None:
    hours = normalize_hours(text)
    return Calendar(functools.partial(intervals, [hours], zone)) if hours else None
