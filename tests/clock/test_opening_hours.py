"""Opening hours as mappers spell them, and their meaning beside the reference parser's."""

import json
import os
import re
import subprocess

import osmium
import pytest

from byway.clock.hours import intervals
from byway.clock.spelling import normalize_hours
from byway.clock.zones import Zone
from byway.importers.osm.conditions import clauses
from support import ROOT, data

ZONE = Zone("Europe/Berlin", (50.0, 8.0))
MINUTE = 60_000_000


@pytest.mark.parametrize(
    ("text", "strict"),
    [
        ("Sa, Su 09:00-16:00", "Sa,Su 09:00-16:00"),
        ("sat, sun: 9am - 4.30pm", "Sa,Su 09:00-16:30"),
        ("Sa, PH, Su 5:00:00\u20137:00:00;", "Sa,Su,PH 05:00-07:00"),
        ("Mo - Fr 8 - 12, 14 - 18 Uhr", "Mo-Fr 08:00-12:00,14:00-18:00"),
        ("Mo 8h30-24h Tu 24 h", "Mo 08:30-24:00; Tu 00:00-24:00"),
        ("Mo-Fr 08:00-12:00,Sa 09:00-10:00", "Mo-Fr 08:00-12:00, Sa 09:00-10:00"),
        ("November - March", "Nov-Mar"),
        ("15 Jun - 15 Sep", "Jun 15-Sep 15"),
        ("Dec 20-24", "Dec 20-24"),
        ("week 1-20 Su[-1] -1 day", "week 1-20 Su[-1] -1 day"),
        ("(sunset - 01:00) - (Sunrise+0:30)", "(sunset-01:00)-(sunrise+00:30)"),
        ("Mo-Fr 9-5", None),
        ('"by appointment"', None),
        ("Mo 10:00-11:00; " * 70, None),
    ],
)
def test_spellings(text, strict):
    assert normalize_hours(text) == strict


def open_minutes(text, first, last):
    found = intervals([normalize_hours(text)], ZONE, *(ZONE.read(at, "") for at in (first, last)))
    return {minute for _, begin, end in found for minute in range(begin // MINUTE, end // MINUTE)}


@pytest.mark.parametrize(
    ("text", "at", "is_open"),
    [
        ("Su-Tu 10:00-21:00; We-Sa 10:00-05:00", "2026-12-20T01:00", True),
        ("Su-Tu 10:00-21:00; We-Sa 10:00-05:00; Su off", "2026-12-20T01:00", False),
        ("Mo-Fr 10:00-18:00; 11:00-15:00", "2026-12-21T17:00", True),
        ('Mo-Fr 08:00-19:00 || "on appointment"', "2026-12-21T17:00", True),
        ('Mo-Fr 08:00-19:00 || "on appointment"', "2026-12-21T20:00", False),
        ("sunrise-sunset", "2026-12-20T08:00", False),
        ("sunrise-sunset", "2026-06-20T21:00", True),
        ("sunrise-(sunset-01:00)", "2026-06-20T21:00", False),
        ("sunset-02:00", "2026-03-29T03:30", False),
    ],
)
def test_meanings(text, at, is_open):
    minutes = open_minutes(text, f"{at[:8]}01T00:00", f"{at[:8]}30T00:00")
    assert (ZONE.read(at, "") // MINUTE in minutes) == is_open


# For each text, its intervals in minutes and whether they are uncertain; or null.
REFERENCE = """
const OpeningHours = require("opening_hours");
const [texts, spans] = JSON.parse(require("fs").readFileSync(0));
const place = { lat: "50", lon: "8", address: { country_code: "de" } };
console.log(JSON.stringify(texts.map((text) => {
  try {
    const hours = new OpeningHours(text, place);
    return spans
      .flatMap(([first, last]) => hours.getOpenIntervals(new Date(first), new Date(last)))
      .map(([begin, end, isUnknown]) => [begin / 60000, end / 60000, isUnknown]);
  } catch {
    return null;
  }
})));
"""
SPANS = [("2026-12-21T00:00", "2027-01-04T00:00"), ("2026-06-08T00:00", "2026-06-15T00:00")]
# Byway reads a missing semicolon as one, and takes no guess at a comment alone, or at `7-3`.
READ_OTHERWISE = re.compile(r'\d (Mo|Sa|Su) |^"[^"]*"$|\b7-3\b')


def values_in_maps():
    for path in (*data("osm").iterdir(), *data("transit").glob("*.osm.pbf")):
        for entity in osmium.FileProcessor(path).with_filter(osmium.filter.EmptyTagFilter()):
            for key, value in entity.tags:
                if key == "opening_hours":
                    yield value
                elif key.endswith(":conditional"):
                    yield from (condition for _, condition in clauses(value))


@pytest.mark.slow
def test_every_value_of_the_real_maps_means_what_the_reference_parser_says():
    texts = sorted(text for text in {*values_in_maps()} if not READ_OTHERWISE.search(text))
    written = subprocess.check_output(
        ["node", "-e", REFERENCE],
        input=json.dumps([texts, SPANS]).encode(),
        cwd=ROOT / "tests/npm",
        env=os.environ | {"TZ": ZONE.name},
    )
    answers = zip(texts, json.loads(written), strict=True)
    expected = {text: found for text, found in answers if found is not None}
    assert len(expected) > 600
    assert [text for text in expected if not normalize_hours(text)] == []

    def differs(text):
        ours = set().union(*(open_minutes(text, *span) for span in SPANS))
        sure, unsure = (
            {m for a, b, is_unknown in expected[text] if is_unknown == wanted for m in range(a, b)}
            for wanted in (False, True)
        )
        # The two work out the sun's times a minute or two apart.
        return len((ours ^ sure) - unsure) > (84 if "sun" in text else 0)

    assert [*filter(differs, expected)] == []
