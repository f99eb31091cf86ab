"""Degrees as people write them: `49,41`, `49.41° N`, `49°24'36"N`, and two of those in one cell."""

import math
import re

_FIGURE = r"\d{1,3}(?:[.,]\d{1,20})?"
_SIZE = (
    rf"([-+\u2212]?{_FIGURE})"
    rf"(?: ?[°º˚](?: ?({_FIGURE}) ?['\u2032\u2019](?: ?({_FIGURE}) ?(?:[\"\u2033\u201d]|''))?)?)?"
)
# O is left out: it is east in German, and west in French.
_FORMS = (rf"{_SIZE} ?([NSEW]?)", rf"(?=[NSEW]). ?{_SIZE}")
_ANGLES = [re.compile(form) for form in _FORMS]
_COUPLES = [
    re.compile(rf"(?:GEO:|[(\[] ?)?(?P<a>{form})(?: ?[,;/] ?| )(?P<b>{form})(?: ?[)\]])?")
    for form in _FORMS
]


def _tidy(text: str) -> str:
    return " ".join(text[:200].upper().split())


def read_angle(text: str, letters: str = "NSEW") -> float:
    """NaN unless it is one, with no hemisphere or one of these."""
    text = _tidy(text)
    found = _ANGLES[0].fullmatch(text) or _ANGLES[1].fullmatch(text)
    letter = "".join(filter("NSEW".__contains__, text))
    if not found or letter not in letters:
        return math.nan
    degrees, minutes, seconds = (
        float((part or "0").lstrip("+-\u2212").replace(",", ".")) for part in found.groups()[:3]
    )
    is_negative = found[1][0] in "-\u2212"
    if max(minutes, seconds) >= 60 or (is_negative and letter):
        return math.nan
    size = degrees + minutes / 60 + seconds / 3600
    return -size if is_negative or letter in ("S", "W") else size


def read_couple(text: str) -> tuple[float, float, bool]:
    """Two angles or NaN, and whether letters show the first to be the latitude."""
    text = _tidy(text)
    found = _COUPLES[0].fullmatch(text) or _COUPLES[1].fullmatch(text)
    if not found or re.fullmatch(r"[-+]?\d+[, ]\d+", text):  # 49,41 is one number
        return math.nan, math.nan, False
    first, second = found["a"], found["b"]
    if not re.search("[NSEW]", first + second):
        return read_angle(first), read_angle(second), False
    if re.search("[EW]", first):
        first, second = second, first
    return read_angle(first, "NS"), read_angle(second, "EW"), True
