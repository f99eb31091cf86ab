"""Access tables, categories as lists of places, and results as layers."""

import csv
import io
import itertools
import math
from random import Random

import geopandas
import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byway_client import Category, InvalidQueryError, Planner, Stop
from maps import drawn_map, point
from solvers.test_random_clocks import built_at_random
from support import byway
from timed_oracle import NODES, spelled

PLACES = [
    ("shop", "North", "Aral", "12", *point(0, 0)),
    ("shop", "Middle", "ARAL", "", *point(0, 4)),
    ("shop", "South", "Shell", "30.5", *point(0, 8)),
    ("school", "=Only", "", "many", *point(0, 6)),
]


@pytest.fixture
def street(built):
    """A character takes 72 s to walk."""
    rows = "".join(",".join(map(str, row)) + "\n" for row in PLACES)
    places = "category,name,brand,jobs,lat,lon\n" + rows
    return built(drawn_map("\n    A---B---C\n"), name="map.osm", profile="foot", places=places)


def test_a_row_has_the_nearest_costs_and_then_what_lies_within_each_budget(street):
    planner, homes = Planner.open(street.path), [point(0, 1), point(0, 7)]
    table = planner.access(homes, "shop", 4, [10, 300])
    assert table == pytest.approx(np.array([[72, 216, 504, math.inf, 0, 2]] * 2), abs=0.1)
    assert planner.access(homes, "shop", 0, 300, sum="jobs").tolist() == [[12], [30.5]]
    assert planner.access(homes, [65, 67], 0, 300, amounts=[5, 7]).tolist() == [[5], [7]]
    nothing = Stop("shop", {"brand": "aral"})
    assert planner.access(homes, nothing, 1, 300).tolist() == [[math.inf, 0]] * 2
    any_case = Stop("shop", {"brand": "aral"}, ignore_case=True)
    assert planner.access(homes, any_case, 0, 300).tolist() == [[2], [1]]


@given(seed=st.integers(0, 2**32))
def test_under_a_clock_a_candidate_costs_until_it_is_left(seed):
    random, town, planner = built_at_random(seed)
    stop, nodes = town.stop(random, 5), [*range(NODES)]
    request = {
        "places": {"nodes": stop["nodes"]},
        "duration_seconds": stop["duration"],
        "windows": [{"earliest": spelled(a), "latest": spelled(b)} for a, b in stop["windows"]],
        "opening_hours": [hours.text if hours else "" for hours in stop["hours"]],
    }
    wanted = []
    for node in nodes:
        arrivals = (town.arrival(node, other, town.departure) for other in stop["nodes"])
        costs = sorted(
            float(town.leave(stop, i, at) - town.departure) for i, at in enumerate(arrivals)
        )
        wanted += [*costs[:2], sum(cost <= 400.5 for cost in costs)]
    access = {"places": {"nodes": nodes}, "stop": request, "k": 2, "budgets": [400.5]}
    found = planner.ask(access=access, **town.settings())["table"]["costs"]
    assert [*map(float, found)] == pytest.approx(wanted, abs=1e-3)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"inbound": True},
        {"depart_at": "2026-03-02T09:00"},
        {"inbound": True, "arrive_by": "2026-03-02T09:00"},
    ],
)
def test_the_matrix_agrees_with_the_searches(grid, settings):
    planner, random = Planner.open(grid.path), Random(1)
    places = random.sample(range(3600), 40)
    stop = random.sample(range(3600), 30)
    if settings.keys() - {"inbound"}:
        stop = Stop(stop, duration_seconds=60, windows=[("08:30", "09:30")])
    tables = [
        planner.access(places, stop, 3, [900, 2500], solver=name, **settings)
        for name in ("reach", "dijkstra")
    ]
    assert tables[0].tolist() == tables[1].tolist() and len({*tables[0][:, -1]}) > 3


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"k": 0}, "access.budgets: give one or more"),
        ({"budgets": [9, 1]}, "rising"),
        ({"sum": "jobs"}, "access.sum: it needs budgets"),
        ({"sum": "staff", "budgets": [9]}, "unknown attribute"),
        ({"amounts": [1], "budgets": [9]}, "there are 1 for 3 candidates"),
        (
            {"sum": "jobs", "budgets": [9], "stop": {"category": "school"}},
            "of the place 4, is not a number",
        ),
        (
            {"places": {"nodes": [65], "where": {"a": "b"}}},
            "access.places.where: it narrows a category",
        ),
        ({"places": {"nodes": [65], "category": "shop"}}, "give only one of"),
    ],
)
def test_a_bad_query_names_its_field(street, fields, message):
    request = {"places": {"nodes": [65]}, "stop": {"category": "shop"}} | fields
    assert message in street.error(access=request)


def test_a_category_stands_for_a_list_and_its_places_can_be_listed(street):
    planner = Planner.open(street.path)
    listed = planner.places("shop")
    assert [(shop["name"], shop.get("jobs")) for shop in listed] == [
        ("North", "12"),
        ("Middle", None),
        ("South", "30.5"),
    ]
    assert (
        planner.matrix("shop").tolist()
        == planner.matrix(pandas.DataFrame(listed)).to_numpy().tolist()
    )
    shell = Category("shop", {"brand": "Shell"})
    assert planner.pairs(shell, "school") == pytest.approx([144], abs=0.1)
    assert sorted(planner.isochrone(shell, 300).nodes) == [66, 67]
    route = planner.tour(67, None, "shop")
    assert [visit.place_name for visit in route.visits] == ["South", "Middle", "North"]
    assert [place["name"] for place in route.answer.places] == ["North", "Middle", "South"]


def test_a_tour_of_a_category_keeps_to_its_opening_hours(built):
    places = "category,node,opening_hours\nshop,2,10:00-11:00\nshop,3,\n"
    planner = built(
        "source,target,time\n1,2,60\n2,3,60\n", places=places, costs=["time"], undirected=True
    )
    request = {"start": {"node": 1}, "visit": {"category": "shop"}}
    (route,) = planner.ask(tour=request, depart_at="2026-03-02T09:00")["routes"]
    assert ([visit["place_id"] for visit in route["visits"]], route["cost"]) == (["2", "1"], 3600)


def test_frames_come_back_with_their_index_and_a_projected_row_is_a_place(street):
    planner, (lats, lons) = Planner.open(street.path), zip(point(0, 1), point(0, 7), strict=True)
    shapes = geopandas.points_from_xy(lons, lats, crs=4326)
    homes = geopandas.GeoDataFrame({"name": ["a", "b"]}, [7, 9], geometry=shapes).to_crs(32632)
    table = planner.access(homes, "shop", 1, 300)
    assert ([*table.index], [*table.columns]) == ([7, 9], ["nearest_1", "within_300"])
    assert planner.route(homes.iloc[0], homes.loc[9]).cost == pytest.approx(432, abs=0.1)
    with pytest.raises(InvalidQueryError, match="not in degrees"):
        planner.route(homes.geometry[7].buffer(1).centroid, 65)


HOMES = "Cell;Postcode;People;fid;Lat;Lon\n" + "".join(
    f"{name};01067;{people};1;{lat};{lon}\n".replace(".", ",")
    for name, people, (lat, lon) in (
        ("a", 3, point(0, 1)),
        ("lost", 4, (5.0, 5.0)),
        ("b", 5, point(0, 7)),
    )
)


@pytest.mark.parametrize("name", ["out.gpkg", "out.geoparquet", "out.parquet"])
def test_the_command_keeps_the_inputs_columns_in_a_layer(street, tmp_path, name):
    (tmp_path / "homes.csv").write_text(HOMES)
    flags = "--stop", "shop,brand=aral", "--ignore-case", "--budget", 300, "--sum", "jobs"
    done = byway("access", street.path, "--places", "homes.csv", *flags, "-o", name, cwd=tmp_path)
    assert done.returncode == 1 and "1 of 3 rows failed" in done.stderr
    layer = (geopandas.read_file if "gpkg" in name else geopandas.read_parquet)(tmp_path / name)
    assert layer[["Cell", "Postcode", "People"]].to_numpy().tolist()[::2] == [
        ["a", "01067", 3],
        ["b", "01067", 5],
    ]
    assert layer["within_300"].fillna(-1).tolist() == [12, -1, 0] and "road" in layer["error"][1]
    assert (
        layer.to_crs(4326).geometry[0].x == pytest.approx(point(0, 1)[1])
        and layer.geometry[1] is None
    )


def rows_of(done):
    assert done.returncode == 0, done.stderr
    return [*csv.reader(io.StringIO(done.stdout))]


def test_commands_take_a_category_for_a_table(street, tmp_path):
    listed = rows_of(byway("places", street.path, "--category", "school"))
    assert listed[0] == ["id", "name", "lat", "lon", "jobs"] and listed[1][1] == "'=Only"
    matrix = rows_of(
        byway("matrix", street.path, "--from", "category:school", "--to", "category:shop")
    )
    assert matrix[0] == ["from", "North", "Middle", "South"] and round(float(matrix[1][1])) == 432
    (tmp_path / "work.csv").write_text("node,Staff\n65,8\n67,11\n")
    flags = "--to", tmp_path / "work.csv", "--sum", "Staff", "--budget", 300, "-k", 0
    table = rows_of(byway("access", street.path, "--places", "category:shop", *flags))
    assert [row[-2] for row in table] == ["within_300", "8", "19", "11"]
    assert (
        "to South" in byway("tour", street.path, "--from", 65, "--visits", "category:shop").stdout
    )


def test_every_result_can_be_a_layer(street, tmp_path):
    (tmp_path / "stops.csv").write_text(
        "name,crates,lat,lon\n"
        + "".join(f"s{i},{i},{{}},{{}}\n".format(*point(0, 2 * i)) for i in range(3))
    )
    (tmp_path / "trips.csv").write_text(
        "order,start_lat,start_lon,end_lat,end_lon\nx,{},{},{},{}\n".format(
            *point(0, 1), *point(0, 5)
        )
    )
    commands = {
        ("tour", "--visits", "stops.csv", "--detail", "surface"): ("crates", "Point"),
        ("pairs", "--pairs", "trips.csv"): ("order", "LineString"),
        ("matrix", "--from", "stops.csv"): ("cost", "LineString"),
        ("isochrone", "--from", 65, "--budget", 99): ("budget", "MultiPolygon"),
        ("match", "--trace", "stops.csv"): ("confidence", "LineString"),
        ("places", "--category", "shop"): ("brand", "Point"),
    }
    for ((command, *flags), (column, shape)), form in zip(
        commands.items(), itertools.cycle(["gpkg", "geoparquet"])
    ):
        done = byway(
            command, street.path, *flags, "-o", path := tmp_path / f"{command}.{form}", cwd=tmp_path
        )
        assert done.returncode == 0, done.stderr
        layer = (
            geopandas.read_file(path, layer="stops" if command == "tour" else None)
            if form == "gpkg"
            else geopandas.read_parquet(path)
        )
        assert {*layer.geom_type} == {shape} and layer[column].notna().all()


def test_a_late_stop_from_a_category_is_named_by_it(city):
    late = {"windows": [{"latest": "08:00:01"}]}
    tour = {"start": {"node": 1}, "visit": {"category": "post_office"}, "stays": [late] * 2}
    reason = city.ask(tour=tour, depart_at="2026-03-02T08:00")["reason"]
    assert reason.startswith("visit[0] (post_office) cannot be made in time")
