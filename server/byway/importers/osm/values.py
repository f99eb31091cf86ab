"""Speeds, sizes and durations as mappers spell them. Each reader raises ValueError for the rest."""

import math
import re
from collections.abc import Mapping

_NUMBER = r"(\d{1,9}(?:[.,]\d{0,9})?|[.,]\d{1,9})"
_AMOUNT = re.compile(rf"(?:~|ca\.?|approx\.?|max\.?)? ?{_NUMBER} ?([^\d.]*)\.?")
_FEET = re.compile(rf"{_NUMBER}\s*(?:'|ft|feet)[\s-]*(?:{_NUMBER}\s*(?:\"|''|in|inch|inches)?)?")
_PRIMES = str.maketrans("\u2032\u2019\u00b4\u2033\u201d", "'''\"\"")

_METRES = dict.fromkeys(["", "m", "meter", "meters", "metre", "metres", "mt", "mts", "mtr"], 1.0)
_METRES |= dict.fromkeys(["mtrs", "metri", "metro", "metros", "mètre", "mètres", "\u043c"], 1.0)
_METRES |= {"cm": 0.01, "mm": 0.001, "in": 0.0254}
_TONNES = dict.fromkeys(["", "t", "to", "ton", "tons", "tonne", "tonnes"], 1.0)
_TONNES |= dict.fromkeys(["mt", "tn", "tonnen", "tonnellate", "toneladas", "\u0442"], 1.0)
_TONNES |= {"kg": 0.001, "st": 0.90718474, "lt": 1.0160469088, "cwt": 0.05080234544}
_TONNES |= dict.fromkeys(["lb", "lbs"], 0.00045359237)
_KM_PER_HOUR = dict.fromkeys(["", "km/h", "kmh", "kph"], 1.0) | {"mph": 1.609344, "knots": 1.852}

TOLERANCES = ("slope", "kerb")
"""The units of limits that say how much of something a way has, not how much it allows."""
_KERB_METRES = {"raised": 0.1, "regular": 0.1, "normal": 0.1, "yes": 0.1, "rolled": 0.05}
_KERB_METRES |= {"lowered": 0.03, "sloped": 0.03, "flush": 0, "no": 0, "none": 0}
_NO_FIGURE = {"up", "down", "up/down", "up_and_down", "both", "yes", "no", "flat", "unknown"}

_NO_LIMIT = {"none", "default", "no", "no_sign", "unsigned", "no_indications"}
_NAMED_SPEEDS = {
    "none": math.inf,
    "walk": 7,
    "living_street": 7,
    "bicycle_road": 30,
    "urban": 50,
    "rural": 90,
    "trunk": 100,
    "motorway": 130,
    "expressway": 120,
    "nsl_restricted": 48.3,
    "nsl_single": 96.6,
    "nsl_dual": 112.7,
}
# The countries whose limits differ from those above.
_EXCEPTIONS: dict[str, dict[float, str]] = {
    "living_street": {15: "nl", 20: "be by ch cz es fr hu lt lv pl pt ro ru sk ua"},
    "urban": {30: "be-bru", 40: "ar ph", 48.3: "gb uk", 60: "by kz ru za"},
    "rural": {
        70: "be-vlg se",
        80: "ca-on ch dk fi fr nl no ph",
        96.6: "gb uk",
        100: "at de za",
        110: "ar",
    },
    "trunk": {90: "es", 110: "cz fr hu it"},
    "motorway": {
        100: "ph",
        110: "by no ru se",
        112.7: "gb uk",
        120: "be ch es fi ie pt za",
        140: "bg pl",
        math.inf: "de",
    },
}
_NAMED_SPEEDS |= {
    f"{country}:{zone}": speed
    for zone, speeds in _EXCEPTIONS.items()
    for speed, countries in speeds.items()
    for country in countries.split()
}


def _number(text: str | None) -> float:
    return float((text or "0").replace(",", "."))


def _amount(text: str, units: Mapping[str, float]) -> float:
    match = _AMOUNT.fullmatch(" ".join(text.split()))
    if not match or match[2] not in units:
        raise ValueError(text)
    factor = units[match[2]]
    # Nobody gives pounds or kilograms to three decimal places.
    is_grouped = factor < 0.002 and re.fullmatch(r"\d+[.,]\d{3}", match[1])
    return _number(match[1]) * (1000 if is_grouped else 1) * factor


def _read_tolerance(text: str, unit: str) -> float:
    """A slope in percent, up or down; or the height of a kerb in metres."""
    if unit == "kerb":
        if text in _KERB_METRES:
            return _KERB_METRES[text]
        metres = _amount(text.lstrip("<>= "), _METRES)
        return metres / 100 if metres >= 1 and text[-1].isdigit() else metres  # a bare 3 means cm
    if text in _NO_FIGURE:
        return 0
    text = text.lstrip("<>=+-\u2212 ")
    if text.endswith("°"):
        return 100 * math.tan(math.radians(min(_amount(text, {"°": 1}), 89)))
    return _amount(text, {"": 1, "%": 1})


def read_limit(text: str, unit: str) -> float:
    """Infinite if there is none. Of several values, the least. A tolerance is negated."""
    if unit in TOLERANCES:
        most = max(_read_tolerance(part.strip(), unit) for part in text.lower().split(";"))
        return -round(most, 3 if unit == "kerb" else 1) or math.inf
    least = math.inf
    for part in text.lower().translate(_PRIMES).split(";"):
        if (part := part.strip()) in _NO_LIMIT:
            continue
        if unit == "metres" and (feet := _FEET.fullmatch(part)):
            value = _number(feet[1]) * 0.3048 + _number(feet[2]) * 0.0254
        else:
            part = re.sub(r"^(\d+) ?([mt]) ?(\d\d?)$", r"\1.\3\2", part)  # 3m50, 3t5
            value = _amount(part, _METRES if unit == "metres" else _TONNES)
        # Rounded, so that a vehicle of 3.81 m is exactly at a limit of 12'6".
        if not (value := round(value, 6)):
            raise ValueError(text)
        least = min(least, value)
    return least


def read_speed(text: str) -> float | None:
    """In km/h; None where signs decide."""
    speeds = []
    for part in text.lower().split(";"):
        if (part := part.strip()) in ("signals", "variable"):
            continue
        region, _, kind = part.partition(":")
        names = part, f"{region[:2]}:{kind}", kind
        named = next((_NAMED_SPEEDS[name] for name in names if name in _NAMED_SPEEDS), None)
        if zone := re.fullmatch(r"[a-z-]+:(?:zone:?)?(\d+)", part):
            part = zone[1] + " mph" * (region[:2] in ("gb", "uk", "us"))
        speeds.append(named or _amount(part, _KM_PER_HOUR))
    if speeds and min(speeds) < 1:
        raise ValueError(text)
    return min(speeds, default=None)


def read_duration(text: str) -> float:
    """In seconds, from minutes, hh:mm, hh:mm:ss or ISO 8601."""
    text = text.strip().upper()
    if clock := re.fullmatch(r"(\d{1,4}):(\d\d?)(?::(\d\d?))?", text):
        parts = [None, *clock.groups()]
    elif iso := re.fullmatch(
        rf"P(?:{_NUMBER}D)?(?:T(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?)?", text
    ):
        parts = list(iso.groups())
    else:
        parts = [None, None, str(_amount(text.lower(), {"": 1, "min": 1, "h": 60})), None]
    seconds = sum(
        _number(part) * size for part, size in zip(parts, (86400, 3600, 60, 1), strict=True)
    )
    if not 0 < seconds < 1e8:
        raise ValueError(text)
    return seconds
