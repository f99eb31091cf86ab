"""Wheelchairs, the labels of cyclists, and the details of a route."""

import math

import pytest

from byway.importers.osm.values import read_limit
from byway_client import Planner
from maps import drawn_map
from support import byway
from traveller.test_hills import raster

BLOCK = """
    A---B---C
    |       |
    D-------E
"""


@pytest.fixture
def block(built):
    def draw(profile, **tags):
        return built(drawn_map(BLOCK, **tags), name="map.osm", profile=profile)

    return draw


@pytest.mark.parametrize(
    "tags",
    [
        {"AB": {"highway": "steps", "foot": "yes"}},
        {"AB": {"wheelchair": "no"}},
        {"AB": {"smoothness": "very_bad"}},
        {"AB": {"incline": "-13%"}},
        {"AB": {"foot": "no", "wheelchair": "yes"}},
        {"B": {"barrier": "stile", "foot": "yes"}},
        {"B": {"highway": "crossing", "wheelchair": "no"}},
    ],
)
def test_a_wheelchair_keeps_off(block, tags):
    assert block("wheelchair", **tags).path_of(65, 67) == "ADEC"


@pytest.mark.parametrize(
    ("tags", "limit", "enough", "too_strict"),
    [
        ({"AB": {"incline": "8%"}}, "max_incline", 8, 6),
        ({"B": {"barrier": "kerb", "kerb": "raised"}}, "max_kerb", 0.1, 0.03),
        ({"B": {"highway": "crossing", "kerb": "raised"}}, "max_kerb", 0.1, 0.03),
        (
            {"B": {"highway": "crossing", "kerb": "raised", "kerb:height": "4 cm"}},
            "max_kerb",
            0.04,
            0,
        ),
        ({"AB": {"highway": "footway", "width": "0.8"}}, "width", 0.8, 0.9),
    ],
)
def test_a_query_sets_its_own_limits(block, tags, limit, enough, too_strict):
    planner = block("wheelchair", **tags)
    assert planner.path_of(65, 67) == planner.path_of(65, 67, vehicle={limit: enough}) == "ABC"
    assert planner.path_of(65, 67, vehicle={limit: too_strict}) == "ADEC"


def test_what_is_tagged_beside_the_way_does_not_block_it(block):
    stop = {"public_transport": "stop_position", "wheelchair": "no"}
    planner = block("wheelchair", B=stop, AB={"wheelchair": "limited", "incline": "up"})
    assert planner.path_of(65, 67, vehicle={"max_incline": 0}) == "ABC" and not planner.notes


def test_a_blocker_names_the_slope(block):
    planner = block("wheelchair", AB={"incline": "8%"}, AD={"incline": "9%"})
    (blocker,) = planner.answer(65, 66, vehicle={"max_incline": 6})["blockers"]
    assert (blocker["limit"], blocker["limit_value"]) == ("max_incline", 8)


@pytest.mark.parametrize(
    ("percent", "tags", "paths"),
    [(8, {}, ["ABC", "ADEC"]), (20, {}, ["ADEC", "ADEC"]), (20, {"incline": "0%"}, ["ABC", "ABC"])],
)
def test_heights_give_slopes_where_tags_do_not(built, tmp_path, percent, tags, paths):
    def ridge(rows, columns):
        return percent * (3 - abs(columns - 4)).clip(0) * (rows < 0.5)

    text, heights = drawn_map(BLOCK, ABC=tags), raster(tmp_path / "ground.tif", ridge)
    planner = built(text, name="map.osm", profile="wheelchair", elevation=[heights])
    assert [planner.path_of(65, 67, vehicle=own) for own in ({}, {"max_incline": 6})] == paths


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("10 %", "slope", -10),
        ("-7,5%", "slope", -7.5),
        ("10°", "slope", -17.6),
        ("down", "slope", math.inf),
        ("flush", "kerb", math.inf),
        ("0.02 m", "kerb", -0.02),
        ("3", "kerb", -0.03),
    ],
)
def test_slopes_and_kerbs_as_mappers_write_them(text, unit, value):
    assert read_limit(text, unit) == value


def test_a_profile_that_closes_stairs_in_vain_is_told_so(block, tmp_path):
    stairs = {"AB": {"highway": "steps", "foot": "yes"}, "DE": {"highway": "construction"}}
    (profile := tmp_path / "own.toml").write_text('based_on = "foot"\nclosed = ["highway=steps"]')
    planner = block(str(profile), **stairs)
    assert planner.path_of(65, 67) == "ABC"
    assert "'highway=steps' on way" in planner.notes and "keeps_off" in planner.notes
    profile.write_text('based_on = "foot"\nkeeps_off = ["highway=steps"]')
    planner = block(str(profile), **stairs)
    assert planner.path_of(65, 67) is None and not planner.notes


@pytest.mark.parametrize(
    ("tags", "labels"),
    [
        ({}, "primary|main_road|no_cycle_track|main_road_without_track"),
        ({"cycleway:right": "track"}, "primary|main_road|cycle_track"),
        ({"highway": "cycleway"}, "cycle_track"),
    ],
)
def test_a_cyclist_can_name_road_classes_and_cycle_tracks(block, tags, labels):
    planner = block("bike", ABC={"highway": "primary"} | tags)
    (detail,) = planner.route(65, 67, details=["labels"])["details"]
    assert [stretch["text"] for stretch in detail["stretches"]] == [labels]
    for label in ("primary", "main_road_without_track"):
        wanted = "ADEC" if label in labels else "ABC"
        assert planner.path_of(65, 67, avoid=[label]) == wanted
        assert planner.path_of(65, 67, preferences={label: 3}) == wanted


def test_details_come_stretch_by_stretch(block):
    own = {"highway": "primary", "maxspeed": "30 mph", "maxspeed:backward": "none", "toll": "yes"}
    planner = block("car", AB=own, BC={"surface": "sett"})
    names = ["max_speed", "speed", "road_class", "surface", "toll"]
    details = Planner.open(planner.path).route(65, 67, details=names, speed={"max_kmh": 30}).details
    assert {name: [s.value for s in stretches] for name, stretches in details.items()} == {
        "max_speed": [48.3, None],
        "speed": [30, 25],
        "road_class": ["primary", "residential"],
        "surface": [None, "sett"],
        "toll": [True, False],
    }
    assert [s[:3] for s in details["toll"]] == [
        (0, 1, pytest.approx(400, 1e-3)),
        (1, 2, pytest.approx(400, 1e-3)),
    ]
    summary = byway("route", planner.path, "--from", 66, "--to", 65, "--detail", "max_speed").stdout
    assert "max_speed: none for 400 m" in summary


def test_the_speed_under_a_clock_is_that_of_the_moment(built):
    speeds = "edge,when,share\n1,07:00-09:00,0.5\n"
    planner = built(
        "source,target,time,distance\n1,2,10,100\n2,3,10,100\n",
        speeds=speeds,
        costs=["time", "distance"],
    )
    (detail,) = planner.route(1, 3, depart_at="2026-03-02T08:00", details=["speed"])["details"]
    assert [(s["last"], s["number"]) for s in detail["stretches"]] == [(1, 18), (2, 36)]


def test_a_detail_that_the_graph_lacks_is_refused(city, grid):
    assert "unknown detail 'surface'" in grid.answer(1, 2, details=["surface"])["error"][
        "message"
    ].replace('"', "'")
    assert "listed twice" in city.answer(1, 2, details=["toll"] * 2)["error"]["message"]
    assert "details: matrix gives no routes" in city.error(matrix={}, details=["toll"])
