"""Conditional tags: their clauses, and the plain tags that they come to at each time."""

import functools
import re
from collections.abc import Iterator, Sequence

from opening_hours import validate

from byway.clock.spelling import MONTHS, normalize_hours
from byway.importers.osm.access import Tags

SUFFIX = ":conditional"
OLD_KEYS = [f"{unit}_{side}" for unit in ("date", "day", "hour") for side in ("on", "off")]
_MAX_TIME_CONDITIONS = 6
_SUN = "sunrise|sunset|dawn|dusk"
_DAY = "mo|tu|we|th|fr|sa|su"
_ABOUT_TIME = re.compile(rf"\d|\b({_DAY}|ph|{_SUN}|{'|'.join(MONTHS)})\b", re.I)
# At one end of a range, `(sunset-01:00)` is an hour before sunset. Alone, it is a range.
_SUN_OFFSET = rf"\( ?(?:{_SUN}) ?[-+] ?[\d:]+ ?\)"
_BRACKETS = re.compile(rf"(- ?{_SUN_OFFSET}|{_SUN_OFFSET}(?= ?-))|[()]")


def clauses(text: str) -> Iterator[tuple[str, str]]:
    """Each value with its condition, in lower case and without the brackets around it."""
    value, *rest = text.lower()[:255].split("@")
    for index, part in enumerate(rest, 1):
        cut = len(part) if index == len(rest) else part.find(";", max(part.rfind(")"), 0))
        if ")" not in part and index < len(rest):
            cut = part.rfind(";")
        yield value.strip(), " ".join(_BRACKETS.sub(r" \1", part[:cut]).split())
        value = part[cut + 1 :]


def timed_variants(
    given: Tags, restricting: Sequence[Sequence[str]], faults: dict[str, str]
) -> tuple[tuple[str, ...], list[Tags | None]]:
    """The time conditions that matter, and the tags for each set of them that hold, as bits.

    Outside its `opening_hours` the object is shut, and has None in place of tags.
    The older `hour_on` limits the first group of `restricting` keys of which there is any.
    """
    timed = []
    for key in filter(lambda key: key.endswith(SUFFIX), given):
        if "@" not in given[key]:
            faults[key] = given[key]
        for value, condition in clauses(given[key]):
            time_conditions, others, is_unreadable = _read_condition(condition)
            if is_unreadable:
                faults[key] = given[key]
            elif time_conditions and len(others) < 2:
                timed.append((key, value, time_conditions, others))
    old = _old_form(given, faults)
    hours = []
    if (text := given.get("opening_hours", "24/7")) != "24/7":
        if strict := normalize_hours(text):
            hours.append(strict)
        else:
            faults["opening_hours"] = text
    own = (time for _, _, time_conditions, _ in timed for time in time_conditions)
    listed = tuple(dict.fromkeys([*own, *old, *hours]))
    if len(listed) > _MAX_TIME_CONDITIONS:
        faults.update((key, given[key]) for key, *_ in timed)
        return (), []
    limited = next((keys for keys in restricting if not given.keys().isdisjoint(keys)), ())
    variants: list[Tags | None] = []
    for bits in range(2 ** len(listed) if listed else 0):
        holding = {time for index, time in enumerate(listed) if bits >> index & 1}
        tags = {k: v for k, v in given.items() if k not in limited or holding >= {*old}}
        for key, value, time_conditions, others in timed:
            if holding >= {*time_conditions} and others:
                tags[key] = f"{value} @ ({others[0]}); {tags[key]}"
            elif holding >= {*time_conditions}:
                tags[key.removesuffix(SUFFIX)] = value
        variants.append(tags if holding >= {*hours} else None)
    return listed, variants


@functools.lru_cache(4096)
def _read_condition(condition: str) -> tuple[list[str], list[str], bool]:
    """Of its parts that must all hold: those about time, and the others."""
    time_conditions, others, is_unreadable = [], [], False
    # `Sa and Su` is a list of days, since no day is both.
    condition = re.sub(rf"\b({_DAY}) and (?=(?:{_DAY}|ph)\b)", r"\1,", condition)
    for part in re.split(r"\band\b", condition):
        rules = {rule: normalize_hours(rule) for rule in part.split(";")}
        times = [*filter(None, rules.values())]
        is_unreadable |= any(
            not hours and _ABOUT_TIME.search(rule) and not re.search("[<>=]", rule)
            for rule, hours in rules.items()
        )
        # Mappers mean "or" by a semicolon, where opening hours mean "instead".
        has_exceptions = any(re.search(r"\b(off|closed)\b", rule) for rule in times)
        if validate(time := ("; " if has_exceptions else ", ").join(times)):
            time_conditions.append(time)
        else:
            others.append(part.strip())
            is_unreadable |= bool(times)
    return time_conditions, others, is_unreadable


def _old_form(tags: Tags, faults: dict[str, str]) -> list[str]:
    if tags.keys().isdisjoint(OLD_KEYS):
        return []

    def ranges(unit: str) -> list[tuple[str, str]]:
        ons, offs = (
            re.findall(r"[^;, ]+", tags.get(f"{unit}_{side}", "")) for side in ("on", "off")
        )
        return [*zip(ons, offs if unit == "hour" else offs or ons, strict=True)]

    def date(text: str) -> str:
        *year, month, day = text.split("-")
        return " ".join([*year, MONTHS[int(month) - 1], day])

    def hour(text: str) -> str:
        return text[:5] if ":" in text else f"{text}:00"

    try:
        parts = (
            [f"{date(on)}-{date(off)}" for on, off in ranges("date")],
            [f"{on[:2]}-{off[:2]}" for on, off in ranges("day")],
            [f"{hour(on)}-{hour(off)}" for on, off in ranges("hour")],
        )
        if time := normalize_hours(" ".join(map(",".join, parts))):
            return [time]
    except (ValueError, IndexError):
        pass
    key = next(key for key in reversed(OLD_KEYS) if key in tags)
    faults[key] = tags[key]
    return []
