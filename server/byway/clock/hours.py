"""The time intervals in which opening hours hold. A library evaluates OpenStreetMap's syntax."""

import functools
import re
from collections.abc import Iterator, Sequence

from opening_hours import OpeningHours, State

from byway.clock.zones import Zone, moment_of

_SUN = re.compile("sunrise|sunset|dawn|dusk", re.I)
_TIME_RANGE = re.compile(r"(\d\d:\d\d)-(\d\d:\d\d)")


def intervals(
    texts: Sequence[str], zone: Zone, first: int, last: int
) -> list[tuple[int, int, int]]:
    """Between two moments: the index of a text that holds, from when, and until when.

    The intervals of one text may overlap. A text holds while the wall clock shows its times, so
    twice in an hour that comes twice.
    """
    stretches = [*zone.stretches(first, last)]
    return [
        # With a time zone, the library moves an end that the clocks skip past `until`.
        (index, moment_of(begin, offset), moment_of(min(end.replace(tzinfo=None), until), offset))
        for index, text in enumerate(texts)
        for hours in _parsed(text, zone)
        for since, until, offset in stretches
        for begin, end, state, _ in hours.intervals(since, until)
        if state != State.CLOSED
    ]


@functools.lru_cache(64)
def holiday_country(zone: Zone) -> str | None:
    """The zone's country, if the library knows its public holidays."""
    try:
        OpeningHours("PH", country=(country := zone.country))
    except Exception:  # the library does not export its errors
        return None
    return country


@functools.lru_cache(256)
def _parsed(text: str, zone: Zone) -> list[OpeningHours]:
    has_sun = bool(zone.centre and _SUN.search(text))
    return [
        OpeningHours(
            part,
            timezone=zone.rules if has_sun else None,
            coords=zone.centre if has_sun else None,
            country=holiday_country(zone),
            auto_country=False,
            auto_timezone=has_sun,  # without it, the library discards the coordinates
        )
        for part in _parts(text)
    ]


def _parts(text: str) -> Iterator[str]:
    """Texts of which any holds when this one does, and that the library evaluates rightly.

    It loses the rules before a fallback (`||`). It also lets an earlier rule override the hours
    past midnight of a later one: `Su 10:00-21:00; Sa 10:00-05:00` would close at midnight.
    """
    for alternative in map(str.strip, re.sub('"[^"]*"', '"_"', text).split("||")):
        if alternative == '"_"':
            continue  # such as "by appointment"
        rules = alternative.split(";")
        for index, rule in enumerate(rules):
            if index == 0 or _may_pass_midnight(rule):
                yield ";".join(rules[index:]).strip()


def _may_pass_midnight(rule: str) -> bool:
    ranges = _TIME_RANGE.findall(rule)
    return bool(_SUN.search(rule)) or any("00:00" < b <= a or b > "24:00" for a, b in ranges)
