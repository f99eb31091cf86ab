"""A place of a list keeps its heading, whichever way the query comes."""

import csv
import io
import json
import math

import numpy as np
import pandas
import pytest

from byway_client import Heading, InvalidQueryError, Planner, Stop
from support import byway

HERE, THERE = (49.41, 8.665), (49.405, 8.70)
PLACES = "49.41,8.665", "49.405,8.70"


@pytest.fixture(scope="module")
def planner(city):
    with Planner.open(city.path) as opened:
        yield opened


@pytest.fixture(scope="module")
def costs(planner):
    """From HERE, leaving freely and then westward; and back, arriving eastward."""
    trips = (HERE, THERE), (Heading(HERE, 270), THERE), (THERE, Heading(HERE, 90))
    free, westward, back = (planner.route(*trip).cost for trip in trips)
    assert westward > free and back > planner.route(THERE, HERE).cost
    return free, westward, back


def test_python_takes_a_heading_for_each_place_for_some_or_for_all(planner, costs):
    free, westward, back = costs
    frame = pandas.DataFrame([HERE] * 2, ["a", "b"], ["lat", "lon"])
    for starts in Heading(np.array([HERE] * 2), [math.nan, 270]), [HERE, Heading(HERE, 270)]:
        assert planner.pairs(starts, [THERE] * 2).tolist() == [free, westward]
    assert planner.matrix(Heading(frame, 270), [THERE]).loc["b", 0] == westward
    assert planner.tour(THERE, None, [Heading(HERE, 90)]).cost == back
    assert planner.nearest(THERE, Stop(Heading([HERE], 90)))[0].cost == back
    assert planner.errands(THERE, None, [Heading([HERE], 90)]).cost == back


@pytest.mark.parametrize(
    ("starts", "message"),
    [
        (Heading([1, 2], [0, 1, 2]), "one for each of the 2 places"),
        ([1, Heading(2, "east")], "matrix.starts.headings_degrees: give one number"),
        ([1, Heading(2, 400)], r"headings_degrees\[1\]: 400 is not from 0 to 360"),
    ],
)
def test_bad_headings_are_named(planner, starts, message):
    with pytest.raises(InvalidQueryError, match=message):
        planner.matrix(starts, [3])


def test_a_trace_takes_none(planner):
    with pytest.raises(InvalidQueryError, match="a trace takes no headings"):
        planner.match(Heading([HERE, THERE], 90))


def cost_of(*words):
    return json.loads(byway(*words, "--format", "json").stdout)["routes"][0]["cost"]


def test_a_flag_reaches_a_visit_and_a_stop(city, costs):
    start = city.path, "--from", PLACES[1], "--heading", "0=90"
    assert cost_of("tour", *start, "--visit", PLACES[0]) == costs[2]
    assert cost_of("errands", *start, "--stop", f"@{PLACES[0]}") == costs[2]


def test_a_flag_reaches_the_places_of_an_isochrone(city, planner, tmp_path):
    words = "isochrone", city.path, "--from", PLACES[0], "--budget", 60, "-o", tmp_path / "out.csv"
    assert "has no place '1'" in byway(*words, "--heading", "1=270").stderr
    byway(*words, "--heading", "0=270")
    found = {*pandas.read_csv(tmp_path / "out.csv").node}
    assert found == {*planner.isochrone([Heading(HERE, 270)], 60).nodes}
    assert found != {*planner.isochrone([HERE], 60).nodes}


@pytest.mark.slow
def test_a_table_gives_headings_only_from_a_column_that_is_named(city, costs, tmp_path):
    free, westward, _ = costs
    table, named = tmp_path / "vans.csv", ("--column", "heading=Heading")
    table.write_text(f"name,lat,lon,Heading\nVan,{PLACES[0]},270\nShop,{PLACES[1]},\n")
    for flags, wanted in ((), free), (named, westward):
        done = byway("matrix", city.path, "--from", table, *flags)
        assert float(next(csv.DictReader(io.StringIO(done.stdout)))["Shop"]) == wanted
    assert cost_of("tour", city.path, "--visits", table, *named) == westward
    assert cost_of("tour", city.path, "--visits", table, "--heading", "from=270") == westward


@pytest.mark.parametrize(("cell", "cause"), [("west", "is not a number"), ("-5", "is not from 0")])
def test_pairs_take_headings_and_a_bad_one_names_its_line(city, costs, tmp_path, cell, cause):
    table = tmp_path / "trips.csv"
    words = "pairs", city.path, "--pairs", table, "--column", "start_heading=course"
    text = f"start_lat,start_lon,end_lat,end_lon,course\n{','.join(PLACES)},270\n"
    table.write_text(text)
    assert byway(*words).stdout.endswith(f",270,{costs[1]},\n")
    table.write_text(f"{text}{','.join(PLACES)},{cell}\n")
    assert f"trips.csv, line 3, column course: '{cell}' {cause}" in byway(*words).stderr
