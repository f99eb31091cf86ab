"""Finds the one spot that an address means, or says why there is none."""

import functools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from byway.errors import InvalidQueryError, quoted
from byway.gazetteer import spelling
from byway.gazetteer.index import (
    Gazetteer,
    Spot,
    groups_of,
    key_of_name,
    metres_apart,
    neighbours,
)
from byway.gazetteer.readings import Context, Reading, context_of, is_postcode, readings
from byway.v1.answer_pb2 import Answer, FoundAddress
from byway_common.wire import framed

MAX_CHARACTERS = 300
_MAX_LISTED, _MAX_MENDED = 5, 6
_MAX_REMEMBERED = 1 << 15
_Value = TypeVar("_Value")
_ONE_HOUSE_METRES = 400
_ON_STREETS = ("house", "street")
_NUMBERS = re.compile(r"\d+")


class Found(NamedTuple):
    spot: Spot
    precision: str
    """As in `FoundAddress`."""
    is_corrected: bool
    street: int
    """Among the graph's street names, or NO_INDEX."""

    def written(self, given: str, field: str, index: int | None) -> bytes:
        """As an entry of `Answer.addresses`."""
        message = FoundAddress(
            field=field,
            index=index,
            given=given,
            name=label_of(self.spot),
            point={"lat": self.spot.lat, "lon": self.spot.lon},
            precision=self.precision,
            is_corrected=self.is_corrected,
        )
        return framed(Answer.ADDRESSES_FIELD_NUMBER, message.SerializeToString())


def label_of(spot: Spot) -> str:
    name = f"{spot.name} {spot.number}".strip()
    return f"{name}, {spot.town}" if spot.town and spot.kind != "town" else name


def _middle(spots: Sequence[Spot]) -> Spot:
    if len(spots) == 1:
        return spots[0]
    lat, lon = (sum(spot[axis] for spot in spots) / len(spots) for axis in (0, 1))  # type: ignore[misc]
    return min(spots, key=functools.partial(metres_apart, spots[0]._replace(lat=lat, lon=lon)))


def _best_of(group: Sequence[Spot]) -> Spot:
    """Stops and shops are named after their towns and streets, which are then what is meant."""
    own = ([spot for spot in group if spot.kind == kind] for kind in ("town", "street", "house"))
    return _middle(next(filter(None, own), group))._replace(number="")


def _ambiguous(spots: Sequence[Spot]) -> InvalidQueryError:
    listed = [f"{label_of(s)} ({s.lat:.5f},{s.lon:.5f})" for s in spots[:_MAX_LISTED]]
    more = f"; and {len(spots) - _MAX_LISTED:,} more" * (len(spots) > _MAX_LISTED)
    return InvalidQueryError(f"fits several places: {'; '.join(listed)}{more}")


def _remember(known: dict[Any, _Value], key: object, value: _Value) -> _Value:
    """A cache of `functools` would tie its owner into a cycle, which delays unmapping the file."""
    if len(known) >= _MAX_REMEMBERED:
        known.clear()
    known[key] = value
    return value


class _Namesakes:
    """The spots of one name, within the towns that were given."""

    def __init__(self, spots: list[Spot], is_elsewhere: bool = False) -> None:
        self.spots, self.is_elsewhere = spots, is_elsewhere
        self.on_streets = [spot for spot in spots if spot.kind in _ON_STREETS]
        self._houses: dict[str, list[Spot]] = {}
        self._within: dict[str, list[Spot]] = {}
        self._asked: dict[str, tuple[list[Spot], str]] = {}
        for spot in (spot for spot in spots if spot.number):
            self._houses.setdefault(spelling.house_key(spot.number), []).append(spot)
            for key in spelling.houses_within(spot.number):
                self._within.setdefault(key, []).append(spot)

    @functools.cached_property
    def whole(self) -> list[Spot]:
        """One for each group."""
        return [*map(_best_of, groups_of(self.spots))]

    @functools.cached_property
    def _streets(self) -> list[Spot]:
        return [*map(_best_of, groups_of(self.on_streets))]

    def house(self, number: str) -> tuple[list[Spot], str]:
        """One for each place that fits, and the precision."""
        found = self._asked.get(number) or self._house(number)
        if number in self._within:  # so that invented numbers cannot fill the memory
            self._asked[number] = found
        return found

    def _house(self, number: str) -> tuple[list[Spot], str]:
        keys = (number, *spelling.houses_within(number)[:1])
        fitting = (own[key] for key in keys for own in (self._houses, self._within) if key in own)
        if not (houses := next(fitting, None)):
            return (self._streets, "along") if self._streets[1:] else self._missing_house(number)
        apart: list[list[Spot]] = []
        for house in houses:
            near = (own for own in apart if metres_apart(own[0], house) < _ONE_HOUSE_METRES)
            if group := next(near, None):
                group.append(house)
            else:
                apart.append([house])
        return [*map(_middle, apart)], "house"

    @functools.cached_property
    def _counted(self) -> list[tuple[int, Spot]]:
        counted = ((spelling.count_of(key), own[0]) for key, own in self._within.items())
        return sorted(entry for entry in counted if entry[0] >= 0)

    def _missing_house(self, number: str) -> tuple[list[Spot], str]:
        """Odd and even numbers lie on their own sides, and may be far out of step."""
        wanted, houses = spelling.count_of(number), self._counted
        if not houses:
            return self._streets, "along"
        for own in ([one for one in houses if (one[0] - wanted) % 2 == 0], houses):
            if own and own[0][0] <= wanted <= own[-1][0]:
                low, a = max(one for one in own if one[0] <= wanted)
                high, b = min(one for one in own if one[0] >= wanted)
                if low < high:
                    share = (wanted - low) / (high - low)
                    lat, lon = a.lat + share * (b.lat - a.lat), a.lon + share * (b.lon - a.lon)
                    return [a._replace(lat=lat, lon=lon, number=number)], "between"
        return [min(houses, key=lambda one: abs(one[0] - wanted))[1]], "near"


class Addresses:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self.gazetteer = gazetteer
        self._namesakes: dict[tuple[str, tuple[str, ...]], _Namesakes] = {}
        self._found: dict[str, Found] = {}

    def find(self, text: str, field: str, index: int | None = None) -> Found:
        try:
            if len(text) > MAX_CHARACTERS:
                raise InvalidQueryError(f"is longer than {MAX_CHARACTERS} characters")
            if not (found := self._found.get(text)):
                found = _remember(self._found, text, self._find(spelling.words_of(text)))
            return found
        except InvalidQueryError as error:
            cause = f"the address {quoted(text)} {error.cause}"
            raise InvalidQueryError(cause, field=field, index=index) from None

    def _find(self, words: list[str]) -> Found:
        entries, areas = self.gazetteer.entries, self.gazetteer.areas
        strange_town = ""
        for reading in readings(words, areas):
            if (key := spelling.key_of(reading.name)) in entries and self._takes(key, reading):
                if not (context := context_of(reading, areas, mends=True)).unknown:
                    return self._locate(key, reading.number, context)
                strange_town = strange_town or context.unknown * bool(reading.number)
        sensible = [
            (reading, context)
            for reading in readings(words, areas)
            if not (context := context_of(reading, areas, mends=False)).unknown
        ]
        sensible.sort(key=lambda one: (len(one[0].before), len(one[0].name)))
        for reading, context in [] if strange_town else sensible[:_MAX_MENDED]:
            keys = [key for key in self._close_keys(reading.name) if self._takes(key, reading)]
            if keys[1:]:
                there = ((key, self._within(key, context.areas[:1])) for key in keys)
                keys = [key for key, own in there if own.spots and not own.is_elsewhere] or keys
            if keys[1:]:
                raise _ambiguous([self._within(key, ()).whole[0] for key in keys])
            if keys:
                return self._locate(keys[0], reading.number, context._replace(is_doubtful=True))
        if strange_town:
            raise InvalidQueryError(f"names no town that the map has: {quoted(strange_town)}")
        raise InvalidQueryError(
            "is not on the map" + self._suggestion(sensible[0][0].name if sensible else words)
        )

    def _takes(self, key: str, reading: Reading) -> bool:
        namesakes = self._within(key, ())
        return bool(namesakes.on_streets if reading.number else namesakes.spots)

    def _close_keys(self, name: Sequence[str]) -> list[str]:
        """Of the streets that have a word such as East or Avenue more; or else a slip away."""
        core, generic = spelling.split_generic(name)
        if keys := {key for own, key in self.gazetteer.by_core.get(core, ()) if generic <= own}:
            return sorted(keys)
        (spellings, key_of), slips = self.gazetteer.spellings, list[tuple[float, str]]()
        for at, word in enumerate(name):
            key = spelling.key_of([*name[:at], spelling.mended(word), *name[at + 1 :]])
            slips += [(1, key)] * (key in self.gazetteer.entries)
        for typed in {spelling.key_of(name), spelling.in_full(name)}:
            most = (len(core) >= 4) + (len(core) >= 12)
            close = process.extract(
                typed, spellings, scorer=OSA.distance, score_cutoff=most, limit=20
            )
            slips += [
                (count, key_of[at])
                for other, count, at in close
                if _NUMBERS.findall(other) == _NUMBERS.findall(typed)
            ]
        return sorted({key for count, key in slips if count == min(slips)[0]})

    def _suggestion(self, name: Sequence[str]) -> str:
        spellings, key_of = self.gazetteer.spellings
        close = process.extractOne(
            spelling.in_full(name), spellings, scorer=fuzz.ratio, score_cutoff=75
        )
        if not close:
            return ""
        return (
            f"; it has {quoted(self.gazetteer.names[self.gazetteer.entries[key_of[close[2]]][0]])}"
        )

    def _locate(self, key: str, number: str, context: Context) -> Found:
        # A postcode is often wrong, so beside a town it only settles a doubt.
        towns = tuple(area for area in context.areas if not is_postcode(area))
        spots, precision, is_elsewhere = self._fitting(key, number, towns or context.areas)
        if spots[1:] and towns:
            closer = self._fitting(key, number, context.areas)
            spots, precision, is_elsewhere = (
                closer if closer[0] else (spots, precision, is_elsewhere)
            )
        if not spots:
            elsewhere = "; ".join(map(label_of, self._within(key, ()).whole[:_MAX_LISTED]))
            raise InvalidQueryError(f"is not in that part of the map; it has {elsewhere}")
        if spots[1:]:
            raise _ambiguous(spots)
        street = self.gazetteer.street_of(key, spots[0].name)
        return Found(spots[0], precision, context.is_doubtful or is_elsewhere, street)

    def _fitting(
        self, key: str, number: str, areas: tuple[str, ...]
    ) -> tuple[list[Spot], str, bool]:
        namesakes = self._within(key, areas)
        if number:
            return *namesakes.house(number), namesakes.is_elsewhere
        kind = namesakes.whole[0].kind if namesakes.spots else ""
        precision = "street" if kind in _ON_STREETS else kind if kind == "town" else "place"
        return namesakes.whole, precision, namesakes.is_elsewhere

    def _within(self, key: str, areas: tuple[str, ...]) -> _Namesakes:
        if not (found := self._namesakes.get((key, areas))):
            if areas:
                found = self._narrowed(self._within(key, areas[:-1]), areas[-1])
            else:
                spots = map(self.gazetteer.spots, self.gazetteer.entries[key])
                found = _Namesakes([spot for own in spots for spot in own])
            _remember(self._namesakes, (key, areas), found)
        return found

    def _narrowed(self, namesakes: _Namesakes, area: str) -> _Namesakes:
        """Those that say they are there, and those beside them that say nothing."""
        spots, is_code = namesakes.spots, is_postcode(area)
        is_there = [key_of_name(s.postcode if is_code else s.town) == area for s in spots]
        if all(is_there):
            return namesakes
        cells = {spot.cell for spot, is_in in zip(spots, is_there, strict=True) if is_in}
        near = {other for cell in cells for other in neighbours(cell)}
        kept = [
            spot
            for spot, is_in in zip(spots, is_there, strict=True)
            if is_in
            or (not (spot.postcode if is_code else spot.has_own_town) and spot.cell in near)
        ]
        if kept:
            return _Namesakes(kept, namesakes.is_elsewhere)
        areas = self.gazetteer.areas[area]
        is_part = any(one.is_part for one in areas)
        kept = [s for s in spots if any(metres_apart(s, one) < one.metres for one in areas)]
        is_claimed = not is_part and any(spot.has_own_town for spot in kept)
        return _Namesakes([] if is_claimed else kept, namesakes.is_elsewhere or not is_part)
