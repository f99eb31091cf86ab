"""The ways to read a typed address as a name, a house number, and the towns or postcodes beside."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from byway.gazetteer.spelling import key_of, short

_MAX_NAME_WORDS, _MAX_AREA_WORDS, _POSTCODE_DIGITS = 12, 4, 4
_BEFORE_NUMBER = {"nr", "no", "n", "num", "number", "nummer", "numero"}
_AFTER_NUMBER = {"bis", "ter"}
_WITHIN_A_HOUSE = {"apt", "apartment", "flat", "floor", "suite", "unit", "room", "etage", "stock"}
_WITHIN_A_HOUSE |= {"whg", "wohnung", "hinterhaus", "andar", "piso", "sala", "esq", "dto", "krs"}
_COUNTRIES = {"usa", "germany", "deutschland", "france", "spain", "espana", "portugal", "finland"}
_COUNTRIES |= {"suomi", "brasil", "brazil", "italy", "italia", "austria", "osterreich", "schweiz"}


class Reading(NamedTuple):
    name: Sequence[str]
    number: str
    before: Sequence[str]
    """Such as a firm's name."""
    after: Sequence[str]
    is_closed: bool
    """A number or a comma shows where the name ends."""


class Context(NamedTuple):
    areas: tuple[str, ...]
    """Their keys."""
    is_doubtful: bool = False
    unknown: str = ""
    """The words that make no sense, if any."""


def readings(words: list[str], areas: Collection[str]) -> Iterator[Reading]:
    """From each comma on; and of those, the longer names first."""
    for start in [0, *(at + 1 for at, word in enumerate(words) if word == ",")]:
        # In `12 E Main St`, the letter is more likely the street's than the number's.
        for leading, first in [("", start), *_numbers(words, start, areas if start else ())[::-1]]:
            first += words[first : first + 1] == [","]
            for last in range(min(len(words), first + _MAX_NAME_WORDS), first, -1):
                if words[last - 1] == ",":
                    continue
                trailing = [] if leading else _numbers(words, last, areas)
                for number, end in trailing or [(leading, last)]:
                    if number or not start:
                        is_closed = end > last or words[end : end + 1] == [","]
                        yield Reading(
                            words[first:last], number, words[:start], words[end:], is_closed
                        )


def _numbers(words: list[str], at: int, areas: Collection[str]) -> list[tuple[str, int]]:
    """Each house number that may stand here, with where it ends."""
    at += (is_apart := words[at : at + 1] == [","])
    at += at < len(words) and words[at] in _BEFORE_NUMBER
    if at >= len(words) or not (number := words[at])[0].isdigit():
        return []
    if len(number) >= _POSTCODE_DIGITS + (not number.isdigit()) * 4 and (
        is_apart or short(number).lstrip("0") in areas
    ):
        return []
    suffix = "".join(words[at + 1 : at + 2])
    has_suffix = (len(suffix) == 1 and suffix.isalpha()) or suffix in _AFTER_NUMBER
    return [(number + suffix, at + 2)] * has_suffix + [(number, at + 1)]


def context_of(reading: Reading, areas: Collection[str], *, mends: bool) -> Context:
    """What follows a known town is its state or its country, and need not be known."""
    found = [*_areas_in(reading.before, areas)[0]] if reading.before else []
    own, others = _areas_in(reading.after, areas)
    found += own
    # Between a number and its town may stand a floor, or a district that the map lacks.
    if own and (reading.is_closed or key_of(reading.after).lstrip("0").startswith(own[0])):
        return Context(tuple(found))
    has_postcode = any(len(word) >= _POSTCODE_DIGITS and word[0].isdigit() for word in others)
    unknown = [
        word
        for word in others
        if word not in _WITHIN_A_HOUSE
        and word not in _COUNTRIES
        and not (word[0].isdigit() and len(word) >= _POSTCODE_DIGITS)
        and not (reading.number and (word[0].isdigit() or len(word) <= 2))
    ]
    if mends and len(key := key_of(unknown)) > 4:
        close = process.extract(key, list(areas), scorer=OSA.distance, score_cutoff=1)
        if len(close) == 1:
            return Context((*found, close[0][0]), True)
    return Context(tuple(found), has_postcode and not found, " ".join(unknown))


def _areas_in(words: Sequence[str], areas: Collection[str]) -> tuple[list[str], list[str]]:
    """Their keys, and the other words before the first town."""
    found: list[str] = []
    others: list[str] = []
    at, has_town = 0, False
    while at < len(words):
        for last in range(min(len(words), at + _MAX_AREA_WORDS), at, -1):
            if words[at] != "," and (key := key_of(words[at:last]).lstrip("0")) in areas:
                found.append(key)
                at, has_town = last, has_town or not is_postcode(key)
                break
        else:
            if words[at] != "," and not has_town:
                others.append(words[at])
            at += 1
    return found, others


def is_postcode(key: str) -> bool:
    return "." in key
