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


def parsed(text):
    return dict(tag.split("=", 1) for tag in text.split())


def read(profile, text):
    reader = TagReader(load_profile(profile))
    tags = {"highway": "residential"} | parsed(text)
    return reader.way({key: tags[key] for key in tags.keys() & reader.way_keys})[:2]


def passing(profile, text):
    return TagReader(load_profile(profile)).node(parsed(text))[0]


@pytest.mark.parametrize(
    ("profile", "tags", "directions"),
    [
        ("car", "", "><"),
        ("car", "access=private", "><"),
        ("car", "access=agricultural", ""),
        ("car", "access=no motor_vehicle=yes", "><"),
        ("car", "access=yes vehicle=no", ""),
        ("car", "motor_vehicle=agricultural;destination", "><"),
        ("car", "motor_vehicle:backward=no", ">"),
        ("car", "highway=footway access=yes", "><"),
        ("car", "highway=footway access=permissive", ""),
        ("car", "highway=footway access=destination", ""),
        ("car", "highway=track access=permissive", "><"),
        ("car", "highway=cycleway motor_vehicle=designated", "><"),
        ("car", "highway=raceway", ""),
        ("car", "highway=raceway vehicle=yes", "><"),
        ("car", "highway=steps motorcar=yes", ""),
        ("car", "highway=construction access=yes", ""),
        ("car", "highway=winter_road", "><"),
        ("car", "hov=designated", ""),
        ("car", "hov=yes hov:lanes=designated|yes", "><"),
        ("car", "hov:lanes:forward=designated|designated", "<"),
        ("car", "hgv=no", "><"),
        ("truck", "hgv=no", ""),
        ("truck", "motorcar=no", "><"),
        ("truck", "oneway=yes oneway:hgv=no", "><"),
        ("truck", "hgv=no hgv:conditional=yes@(weight<7.5)", "><"),
        ("truck", "hgv=no hgv:conditional=yes@(06:00-10:00)", ""),
        ("car", "highway=track motorcar=yes", "><"),
        ("car", "highway=construction", ""),
        ("car", "oneway=-1", "<"),
        ("car", "junction=roundabout", ">"),
        ("car", "highway=motorway oneway=no", "><"),
        ("car", "oneway=reversible", ""),
        ("car", "oneway=alternating", "><"),
        ("car", "oneway=yes oneway:bicycle=no", ">"),
        ("car", "highway= route=ferry foot=yes", ""),
        ("car", "highway= route=ferry foot=no", "><"),
        ("car", "highway= route=ferry foot=yes access=yes", "><"),
        ("car", "highway= route=shuttle_train", "><"),
        ("car", "highway= route=shuttle_train bicycle=yes foot=yes", "><"),
        ("bike", "highway= route=shuttle_train", ""),
        ("bike", "oneway=yes", ">p"),
        ("bike", "oneway=yes foot=no", ">"),
        ("bike", "highway=footway", "pp"),
        ("bike", "highway=footway bicycle=no", ""),
        ("bike", "highway=footway bicycle=yes", "><"),
        ("bike", "bicycle=dismount", "pp"),
        ("bike", "highway=motorway bicycle=yes", ">"),
        ("bike", "oneway=yes oneway:bicycle=no", "><"),
        ("bike", "oneway=yes cycleway:left=opposite_lane", "><"),
        ("bike", "highway=motorway", ""),
        ("bike", "highway=trunk motorroad=yes", ""),
        ("bike", "motor_vehicle=no", "><"),
        ("foot", "oneway=yes vehicle=no", "><"),
        ("foot", "highway=steps foot=no", ""),
        ("foot", "highway=steps conveying=forward", ">"),
        ("foot", "highway=steps conveying=backward", "<"),
        ("foot", "highway=steps conveying=reversible", "><"),
        ("foot", "highway= man_made=pier", "><"),
        ("foot", "highway= railway=platform", "><"),
        ("foot", "highway= railway=rail access=yes", ""),
        ("foot", "highway=motorway access=yes", "><"),
        ("foot", "highway=path sac_scale=mountain_hiking", "><"),
        ("foot", "highway=path foot=designated sac_scale=demanding_alpine_hiking", ""),
        ("foot", "highway=via_ferrata foot=yes", ""),
    ],
)
def test_who_may_go_which_way(profile, tags, directions):
    """A `p` is pushed."""
    passages = zip("><", read(profile, tags), strict=True)
    assert (
        "".join(
            "p" if "pushing" in p.rule.labels else m
            for m, p in passages
            if p and not p.rule.is_dormant
        )
        == directions
    )


@pytest.mark.parametrize(
    ("profile", "tags", "labels"),
    [
        ("car", "toll=no tunnel=building_passage", {"tunnel"}),
        ("car", "highway=motorway_link bridge=viaduct toll=yes", {"motorway", "bridge", "toll"}),
        ("car", "access=destination surface=gravel", {"destination_only", "unpaved"}),
        ("car", "hgv=no hazmat=no", {"no_trucks", "no_hazmat"}),
        ("foot", "highway=steps", {"steps"}),
        ("car", "toll=yes toll:motorcar=no", set()),
        ("car", "toll:hgv=yes", set()),
        ("truck", "toll=no toll:hgv=yes", {"toll"}),
        ("bike", "toll:motor_vehicle=yes", {"no_cycle_track"}),
    ],
)
def test_labels(profile, tags, labels):
    assert read(profile, tags)[0].rule.labels == labels


@pytest.mark.parametrize(
    ("profile", "tags", "tier"),
    [
        ("car", "highway=service service=alley", 0),
        ("car", "access=private motor_vehicle=yes", 0),
        ("car", "access=no motor_vehicle=private;delivery", 1),
        ("car", "access=destination service=parking_aisle", 2),
        ("car", "highway=track motor_vehicle=permit", 2),
        ("truck", "hgv=no hgv:conditional=yes@delivery", 1),
        ("foot", "service=driveway motor_vehicle=private", 0),
        ("bike", "highway=footway access=customers", 2),
    ],
)
def test_tiers_of_local_access(profile, tags, tier):
    assert read(profile, tags)[0].rule.tier == tier


@pytest.mark.parametrize(
    ("profile", "tags", "through", "local"),
    [
        ("truck", "hgv:conditional=no@(weight>7.5)", 7.5, 7.5),
        ("car", "hgv:conditional=no@weight>=7.5t", 7.499999, 7.499999),
        ("car", "maxweight=3 access:conditional=no@(weight>12)", 3, 3),
        ("car", "motor_vehicle:conditional=destination@(weight>3,5)", 3.5, math.inf),
        ("car", "motorcar=yes access:conditional=no@(weight>12)", math.inf, math.inf),
        ("car", "access:conditional=no@(weight>12ANDsnow)", math.inf, math.inf),
        ("car", "access:forward:conditional=no@(weight>12);no@(22:00-06:00)", 12, 12),
        ("car", "maxweight=7.5 maxweight:conditional=none@(delivery;psv)", 7.5, math.inf),
        ("car", "maxweight=7.5 maxweight:conditional=26@destination", 7.5, 26),
        ("car", "maxweight=7.5 maxweight:destination=none", 7.5, math.inf),
        ("car", "maxweight=7.5 maxweight:conditional=none@agricultural", 7.5, 7.5),
    ],
)
def test_weight_limits_for_through_and_local_traffic(profile, tags, through, local):
    rule = read(profile, tags)[0].rule
    assert (rule.limits[3], (rule.local or rule).limits[3]) == (through, local)


@pytest.mark.parametrize(
    ("profile", "tags", "speed"),
    [
        ("car", "", 25),
        ("car", "maxspeed=50", 40),
        ("car", "maxspeed=none", 120),
        ("car", "maxspeed=100 maxspeed:advisory=50", 40),
        ("car", "source:maxspeed=DE:rural", 80),
        ("car", "source:maxspeed=http://a.example", 25),
        ("car", "maxspeed=90 surface=gravel smoothness=very_bad", 20),
        ("car", "highway=footway motorcar=yes maxspeed=50", 10),
        ("truck", "highway=motorway maxspeed=130", 80),
        ("truck", "maxspeed=70 maxspeed:hgv=50", 40),
        ("bike", "maxspeed=50", 16),
        ("bike", "highway=pedestrian", 4),
    ],
)
def test_speeds(profile, tags, speed):
    assert read(profile, tags)[0].speed == speed


@pytest.mark.parametrize(
    ("profile", "tags", "seconds"),
    [
        ("car", "motor_vehicle=no", None),
        ("bike", "highway=crossing bicycle=no", 0),
        ("car", "barrier=kerb", 0),
        ("car", "barrier=kerb kerb=raised", None),
        ("car", "barrier=kerb kerb=raised highway=crossing", 0),
        ("car", "barrier=bollard kerb=lowered", None),
        ("foot", "barrier=kerb kerb=raised", 0),
        ("car", "barrier=gate", 30),
        ("car", "barrier=gate locked=yes", None),
        ("car", "barrier=toll_booth", 20),
        ("car", "barrier=toll_booth payment:cash=no", 0),
    ],
)
def test_a_node_blocks_or_takes_time(profile, tags, seconds):
    obstacle = passing(profile, tags)
    assert (obstacle.rule and obstacle.seconds) == seconds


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
        ("GB:zone20", 32.18688),
        ("RU:urban", 60),
        ("DE-BY:rural", 100),
        ("BE-VLG:rural", 70),
        ("DE:motorway", math.inf),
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
        ('based_on = "boat"', "mine.toml: based_on: unknown profile 'boat'"),
        ("vehicle = [", "Invalid"),
        ('based_on = "car"\nmaxspeed_share = 80', "maxspeed_share: 80 is not a share"),
        ('based_on = "car"\nlocal_access = ["access=private"]', "local_access: it must be a list"),
        ('based_on = "car"\nshunned_by_points = { tunel = 9 }', "there is no label 'tunel'"),
        ('based_on = "car"\nshunned_by_points = { tunnel = 99 }', "99 is more than 50 metres"),
    ],
)
def test_a_bad_profile_is_explained(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(FileError, match=message):
        load_profile(str(tmp_path / "mine.toml"))
