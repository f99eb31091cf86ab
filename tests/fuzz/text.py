"""Fuzzes the parsers of scores, tag values, times, headers, angles, WKT and addresses.

Any text is refused with a named error or read to a sensible value. An accepted score never falls.
"""

import contextlib
import gc
import inspect
import math
import operator
import sys
from datetime import date

import atheris

from byway.chargers import attributes_of, read_kw
from byway.clock.hours import intervals
from byway.clock.spelling import normalize_hours
from byway.clock.zones import Zone
from byway.errors import InvalidQueryError
from byway.gazetteer import spelling
from byway.gazetteer.readings import context_of, readings
from byway.importers.geometry.angles import read_angle, read_couple
from byway.importers.geometry.shapes import parse_geometry
from byway.importers.osm.profile import load_profile
from byway.importers.osm.tags import TagReader
from byway.importers.osm.values import TOLERANCES, read_duration, read_limit, read_speed
from byway_common import headers
from byway_solvers.score.analysis import check_monotone
from byway_solvers.score.parser import parse

FUZZED = (
    "byway.chargers",
    "byway.clock",
    "byway.gazetteer",
    "byway.importers.osm",
    "byway.importers.geometry",
    "byway_solvers.score",
    "byway_common.headers",
)
WORDS = [
    *"ab+-*/^(),.;:'\" 0129e`",
    *(
        "max(",
        "min(",
        "sqrt(",
        "exp(",
        "**",
        "0.5",
        "1e308",
        "1e-320",
        "ft",
        "mph",
        "kW",
        "kg",
        "PT",
    ),
    *("none", "walk", "DE:zone", "signals", "yes", "\u0663", "\u00b2"),
    *("no@", "yes@", "weight>", "length<=", "destination", "|designated"),
    *("Mo-Fr ", "22:00-06:00", "Nov", " AND ", "PH", "sunset", "24h", "off", "2026-03-29T02:", "+"),
    *("POINT(", "LINESTRING(", "MULTI", "SRID=1;", "°", "N", "W", "lat", "lon", "start", "1 2"),
]
BINARY = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
BINARY |= {"^": math.pow, "max": max, "min": min}
KEYS = ["maxspeed", "maxheight", "maxweight", "duration", "oneway", "access", "maxspeed:forward"]
KEYS += ["access:conditional", "hgv:conditional", "maxaxleload:conditional", "source:maxspeed"]
KEYS += ["oneway:conditional", "maxspeed:conditional", "hour_on", "day_on", "date_on"]
KEYS += ["opening_hours"]
ZONE = Zone("Europe/Berlin", (49.4, 8.7))
READER = TagReader(load_profile("car"))


def evaluate(steps, totals):
    stack = []
    for operation, _, operand in steps:
        if operation in BINARY:
            stack[-2:] = [BINARY[operation](*stack[-2:])]
        elif operation in ("sqrt", "exp"):
            stack[-1] = getattr(math, operation)(stack[-1])
        else:
            stack.append(totals[int(operand)] if operation == "cost" else operand)
    if not math.isfinite(stack[0]):
        raise OverflowError
    return stack[0]


def check_score(text):
    try:
        check_monotone(steps := parse(text, ["a", "b"]))
    except InvalidQueryError:
        return
    with contextlib.suppress(OverflowError):
        totals = [(0.0, 0.0), (0.5, 0.0), (0.5, 0.25), (3.0, 0.25), (3.0, 7.0)]
        scores = [evaluate(steps, at) for at in totals]
        assert scores == sorted(scores), text


def check_tag_value(text):
    for read in (read_duration, read_speed, lambda text: read_limit(text, "metres")):
        with contextlib.suppress(ValueError):
            value = read(text)
            assert value is None or value > 0, text
    power = attributes_of({f"socket:{text}": "1", "socket:type2:output": text})["power_kw"]
    assert 0 < float(power) < math.inf and 0 <= (read_kw(text) or 0) < math.inf, text
    for unit in TOLERANCES:
        with contextlib.suppress(ValueError):
            value = read_limit(text, unit)
            assert value == math.inf or -math.inf < value < 0, text
    for key in KEYS:
        for passage in filter(
            None,
            READER.way({"highway": "primary", "maxaxleload": "9", "hour_off": "9", key: text})[:2],
        ):
            assert 0 < passage.speed < math.inf and min(passage.rule.limits) > 0, (key, text)


def check_time(text):
    with contextlib.suppress(InvalidQueryError):
        moment = ZONE.read(text, "fuzz", date(2026, 3, 29))
        assert abs(ZONE.read(ZONE.spell(moment), "fuzz") - moment) < 1000, text
    if hours := normalize_hours(text):
        first = ZONE.read("2026-03-28T12:00", "fuzz")
        assert all(a <= b for _, a, b in intervals([hours], ZONE, first, first + 10**11)), text


def check_position(text):
    assert not any(abs(angle) > 1001 for angle in (read_angle(text), *read_couple(text))), text
    geometry = parse_geometry(["POINT (1 2)", text])
    assert geometry.sizes.sum() == len(geometry.positions), text
    assert all(map(math.isfinite, geometry.positions.flat)), text
    for pair in headers.coordinate_columns(text.split(",")):
        assert pair.lat != pair.lon and headers.is_known(pair.lat), text


def check_address(text):
    words = spelling.words_of(text)
    assert spelling.house_key(text).split(",")[0] in spelling.houses_within(text)
    for reading in readings(words[:20], {"a", "12."}):
        assert reading.name and context_of(reading, {"a", "12."}, mends=True)


def fuzz(data):
    as_words = "".join(WORDS[byte % len(WORDS)] for byte in data)
    for text in (as_words, data.decode(errors="replace")):
        check_score(text)
        check_tag_value(text)
        check_time(text)
        check_position(text)
        check_address(text)


if __name__ == "__main__":
    # atheris's import hook misses the modules of an editable install.
    for function in gc.get_objects():
        if inspect.isfunction(function) and str(function.__module__).startswith(FUZZED):
            atheris.instrument_func(function)
    atheris.Setup(sys.argv, fuzz)
    atheris.Fuzz()
