"""The units that a cost may have, and the names that say one."""

import re

SECONDS = {"s": 1, "min": 60, "h": 3600}
METRES = {"m": 1, "km": 1000, "mi": 1609.344}

_AMOUNTS = ("time", "duration", "length", "distance", "dist", "cost", "in")
_SPELLINGS = {
    "s": "s sec secs seconds",
    "min": "mins minutes",
    "h": "h hours",
    "m": "m metres meters",
    "km": "km kilometres kilometers",
    "mi": "mi miles",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def unit_of(cost: str) -> str:
    """Of `length_m`, `time (min)` or `minutes`; nothing for `km_per_h`, or for `toll_min`."""
    *what, last = re.findall(r"[a-z]+", cost.lower()) or [""]
    if last == "min" and what[-1:] in (["time"], ["duration"]):
        return "min"
    is_amount = not what or what[-1] in _AMOUNTS
    return _UNITS.get(last, "") if is_amount and (what or len(last) > 1) else ""
