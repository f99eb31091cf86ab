"""When texts in OpenStreetMap's syntax of opening hours hold. A library reads the syntax."""

import functools
import re
from collections.abc import Sequence

from opening_hours import OpeningHours, State, validate

from byway.clock.zones import Zone, moment_of

_MOST_LENGTH = 1000
_SUN = re.compile("sunrise|sunset|dawn|dusk", re.I)


def tidied(text: str) -> str | None:
    """As the library takes it; None if it cannot be read, or is only a comment."""
    text = re.sub(r"\b24 ?h\b", "00:00-24:00", " ".join(text.replace("\u2013", "-").split()))
    is_readable = text.isprintable() and len(text) <= _MOST_LENGTH and validate(text)
    return text if is_readable and not re.fullmatch(r'"[^"]*"', text) else None


def intervals(
    texts: Sequence[str], zone: Zone, first: int, last: int
) -> list[tuple[int, int, int]]:
    """Between two moments: the index of a text that holds, from when, and until when.

    A text holds while the wall clock shows its times, so twice in an hour that comes twice.
    """
    stretches = [*zone.stretches(first, last)]
    return [
        (index, moment_of(begin, offset), moment_of(end, offset))
        for index, hours in enumerate(_parsed(text, zone) for text in texts)
        for since, until, offset in stretches
        for begin, end, state, _ in hours.intervals(since, until)
        if state != State.CLOSED
    ]


def _parsed(text: str, zone: Zone) -> OpeningHours:
    has_sun = bool(zone.centre and _SUN.search(text))
    return OpeningHours(
        text,
        timezone=zone.rules if has_sun else None,
        coords=zone.centre if has_sun else None,
        country=_country_with_holidays(zone),
        auto_country=False,
        auto_timezone=False,
    )


@functools.lru_cache(64)
def _country_with_holidays(zone: Zone) -> str | None:
    try:
        OpeningHours("PH", country=(country := zone.country))
    except Exception:  # the library does not export its errors
        return None
    return country
