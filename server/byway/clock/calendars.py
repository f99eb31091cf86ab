"""The calendars of one graph file: of its roads, and of its places. Each is made on first use."""

import functools
import json
from collections.abc import Callable, Iterable

import numpy as np

from byway._native import Calendar, GraphFile, OpeningHours, RoadCalendar, Sites
from byway.clock.hours import intervals, tidied
from byway.clock.zones import Zone, is_zone


class Calendars:
    def __init__(self, file: GraphFile) -> None:
        self._file, self.zone = file, _zone_of(file)
        self.of_roads = RoadCalendar(
            functools.partial(intervals, file.strings("when.texts"), self.zone)
        )
        # Not methods, so that no cycle delays unmapping the file after a reload.
        self._of_text = functools.lru_cache(4096)(functools.partial(_calendar_of, self.zone))
        self.of_places = functools.lru_cache(256)(
            functools.partial(_of_places, file, self._of_text)
        )

    def of_texts(self, texts: Iterable[str]) -> OpeningHours | None:
        return _of_texts(self._of_text, texts)


def _zone_of(file: GraphFile) -> Zone:
    name = "".join(filter(is_zone, file.strings("clock.zone")))
    if not len(box := file.section("index.boxes").view(np.int32)[-4:] / 1e7):
        return Zone(name)
    centre = float(box[0] + box[2]) / 2, float(box[1] + box[3]) / 2
    return Zone(name, centre) if name else Zone.at(*centre)


def _calendar_of(zone: Zone, text: str) -> Calendar | None:
    hours = tidied(text)
    return Calendar(functools.partial(intervals, [hours], zone)) if hours else None


def _of_texts(find: Callable[[str], Calendar | None], given: Iterable[str]) -> OpeningHours | None:
    if not any(texts := [text.strip() for text in given]):
        return None
    calendars = [find(text) if text else None for text in texts]
    is_unreadable = [bool(text) and not one for text, one in zip(texts, calendars, strict=True)]
    return OpeningHours(calendars, is_unreadable)


def _of_places(
    file: GraphFile, find: Callable[[str], Calendar | None], sites: Sites
) -> OpeningHours | None:
    if not (places := file.places_of(sites)):
        return None
    tags = file.strings("place.tags", first := places[0], places[-1] + 1)
    return _of_texts(find, (json.loads(tags[p - first]).get("opening_hours", "") for p in places))
