"""What tags mean, apart from any search."""

import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byway.errors import FileError
from byway.importers.osm import values
from byway.importers.osm.profile import load_profile
from byway.importers.osm.tags import TagReader


def read(profile, text):
    tags = {"highway": "residential"} | dict(tag.split("=") for tag in text.split())
    return TagReader(load_profile(profile)).way(tags)[:2]


@pytest.mark.parametrize(
    ("profile", "tags", "directions"),
    [
        ("car", "", "><"),
        ("car", "access=private", ""),
        ("car", "access=no motor_vehicle=yes", "><"),
        ("car", "access=yes vehicle=no", ""),
        ("car", "motor_vehicle=agricultural;destination", "><"),
        ("car", "motor_vehicle:backward=no", ">"),
        ("car", "highway=footway access=yes", ""),
        ("car", "highway=track motorcar=yes", "><"),
        ("car", "highway=construction", ""),
        ("car", "oneway=-1", "<"),
        ("car", "junction=roundabout", ">"),
        ("car", "highway=motorway oneway=no", "><"),
        ("car", "oneway=reversible", ""),
        ("car", "oneway=alternating", "><"),
        ("car", "oneway=yes oneway:bicycle=no", ">"),
        ("car", "highway= route=ferry foot=yes", ""),
        ("bike", "oneway=yes", ">"),
        ("bike", "oneway=yes oneway:bicycle=no", "><"),
        ("bike", "oneway=yes cycleway:left=opposite_lane", "><"),
        ("bike", "highway=motorway", ""),
        ("bike", "highway=trunk motorroad=yes", ""),
        ("bike", "motor_vehicle=no", "><"),
        ("foot", "oneway=yes vehicle=no", "><"),
        ("foot", "highway=steps foot=private", ""),
    ],
)
def test_who_may_go_which_way(profile, tags, directions):
    assert (
        "".join(mark for mark, p in zip("><", read(profile, tags), strict=True) if p) == directions
    )


@pytest.mark.parametrize(
    ("profile", "tags", "labels"),
    [
        ("car", "toll=no tunnel=building_passage", {"tunnel"}),
        ("car", "highway=motorway_link bridge=viaduct toll=yes", {"motorway", "bridge", "toll"}),
        ("car", "access=destination surface=gravel", {"destination_only", "unpaved"}),
        ("car", "hgv=no hazmat=no", {"no_trucks", "no_hazmat"}),
        ("foot", "highway=steps", {"steps"}),
    ],
)
def test_labels(profile, tags, labels):
    assert read(profile, tags)[0].rule.labels == labels


def test_limits_are_the_least_of_legal_and_physical_for_each_direction():
    forward, backward = read("car", "maxheight=4 maxheight:physical=3.9 maxheight:backward=3.2")
    assert (forward.rule.limits[0], backward.rule.limits[0]) == (3.9, 3.2)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("3,5", "metres", 3.5),
        ("3.5 m", "metres", 3.5),
        ("350cm", "metres", 3.5),
        ("12'6\"", "metres", 3.81),
        ("12 ft 6 in", "metres", 3.81),
        ("10'", "metres", 3.048),
        ("4;3.2", "metres", 3.2),
        ("default", "metres", math.inf),
        ("7.5t", "tonnes", 7.5),
        ("3500 kg", "tonnes", 3.5),
        ("10,000 lbs", "tonnes", 4.535924),
        ("10 st", "tonnes", 9.071847),
    ],
)
def test_limit_spellings(text, unit, value):
    assert values.read_limit(text, unit) == value


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("50", 50),
        ("30 mph", 48.28032),
        ("80km/h", 80),
        ("DE:urban", 50),
        ("DE:zone:30", 30),
        ("signals", None),
    ],
)
def test_speed_spellings(text, speed):
    assert values.read_speed(text) == speed


@pytest.mark.parametrize("text", ["90", "1:30", "01:30:00", "PT1H30M", "1.5 h"])
def test_duration_spellings(text):
    assert values.read_duration(text) == 5400


@given(st.text("0123456789.,;:'\" -mtfkgPTHe", max_size=12))
def test_any_value_is_read_as_a_positive_number_or_refused(text):
    for reader in (
        values.read_speed,
        values.read_duration,
        lambda t: values.read_limit(t, "metres"),
    ):
        with contextlib.suppress(ValueError):
            assert (value := reader(text)) is None or value > 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('based_on = "car"\ntop_sped = 80', "the setting top_sped is unknown"),
        ('based_on = "car"\n[speeds]\nmotorway = "fast"', "speeds: 'fast' is not a number"),
        ('based_on = "boat"', "unknown profile 'boat'"),
        ("vehicle = [", "Invalid"),
    ],
)
def test_a_bad_profile_is_explained(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(FileError, match=message):
        load_profile(str(tmp_path / "mine.toml"))
