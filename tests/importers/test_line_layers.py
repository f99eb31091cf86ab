"""An analyst's files: layers of lines in any coordinate system, one-ways, and frames in Python."""

import json
import math
import subprocess
import sys
import warnings
import zipfile

import geopandas
import networkx
import numpy as np
import pandas
import pytest
from shapely import LineString, Point

from byway.errors import FileError, InvalidQueryError
from byway_client import BywayWarning, Planner, build, queries
from support import byway

A, B, C, BEND = (8.6, 49.4), (8.61, 49.4), (8.61, 49.41), (8.605, 49.403)
A_TO_C = pytest.approx(2096.2, abs=0.5)


def roads(**columns):
    lines = [LineString([A, BEND, B]), LineString([B, C])]
    columns |= {"oneway": ["B", "B"], "max_height": np.float32([3.8, math.nan])}
    return geopandas.GeoDataFrame(columns, geometry=lines, crs=4326)


def save(frame, path):
    match path.name:
        case "wkb.parquet":
            frame.to_parquet(path)
        case "arrow.parquet":
            frame.to_parquet(path, geometry_encoding="geoarrow")
        case "wkt.csv":
            frame.to_csv(path, index=False)
        case "wkb.csv":
            frame.to_wkb(hex=True).to_csv(path, index=False)
        case "shapes.zip":
            save(frame, path.with_name("inner.shp"))
            with zipfile.ZipFile(path, "w") as archive:
                for part in path.parent.glob("inner.*"):
                    archive.write(part, f"folder/{part.name}")
        case _:
            frame.to_file(path)
    return path


FILES = ["a.gpkg", "a.shp", "a.fgb", "a.geojson", "shapes.zip", "wkb.parquet", "arrow.parquet"]


@pytest.mark.parametrize("crs", [4326, 4230, 25832, 3857, 31467])
@pytest.mark.parametrize("name", [*FILES, "wkt.csv", "wkb.csv"])
def test_every_layer_in_every_system_gives_the_same_roads(built, tmp_path, name, crs):
    flag = f"EPSG:{crs}" if name.endswith(".csv") else ""
    planner = built(save(roads().to_crs(crs), tmp_path / name), crs=flag)
    answer = planner.answer(A[::-1], C[::-1], vehicle={"height": 3.8})
    assert answer["routes"][0]["cost"] == A_TO_C
    assert max(snaps["distances_meters"][0] for snaps in answer["snaps"]) < 1
    assert planner.route(A[::-1], C[::-1], vehicle={"height": 3.9})["cost"] < 1200
    assert planner.graph.describe().costs[0].unit == "m"


def test_a_package_gives_its_lines_to_the_network_and_its_points_to_places(built, tmp_path):
    path = tmp_path / "town.gpkg"
    shops = {"category": ["fuel"], "Kunde": ["North"]}
    geopandas.GeoDataFrame(shops, geometry=[Point(C)], crs=4326).to_crs(25832).to_file(
        path, layer="shops"
    )
    roads().to_file(path, layer="roads")
    stops = {"start": {"node": 1}, "stops": [{"category": "fuel"}]}
    (route,) = built(path, places=path).ask(errands=stops)["routes"]
    assert (route["cost"], route["visits"][0]["place_name"]) == (A_TO_C, "North")
    roads()[:1].to_file(path, layer="paths")
    with pytest.raises(FileError, match=r"choose a --layer from .*'roads', 'paths'"):
        built(path)
    assert len(built(path, layer="paths").graph.node_ids) == 3


def test_lines_of_an_unknown_system_keep_their_own_units(built):
    planner = built('WKT\n"LINESTRING (500000 5400000, 500300 5400400)"\n')
    assert (planner.route(1, 2)["cost"], planner.graph.has_coordinates) == (500, False)
    assert "give its --crs" in planner.notes


def test_without_the_extra_a_refusal_names_it(tmp_path):
    def attempt(name, crs):
        program = "import sys; sys.modules.update(pyogrio=None, pyproj=None)\n"
        program += "from byway_cli.main import main; main()"
        words = ["build", save(roads().to_crs(crs), tmp_path / name), "-o", tmp_path / "graph"]
        done = subprocess.run(
            [sys.executable, "-c", program, *words], capture_output=True, text=True
        )
        return done.returncode, "byway[geo]" in done.stderr

    assert attempt("a.gpkg", 4326) == attempt("a.geojson", 4230) == (1, True)
    assert attempt("b.geojson", 4258) == (0, False)
    assert attempt("c.geojson", 25832) == (0, True)


@pytest.mark.parametrize("name", ["wkt.csv", "a.gpkg", "wkb.parquet"])
def test_an_edge_tables_geometry_is_its_shape_whichever_way_it_is_drawn(built, tmp_path, name):
    edges = roads(u=[20, 20], v=[10, 30], length=[100, 50])
    planner = built(save(edges, tmp_path / name))
    assert planner.route(BEND[::-1], C[::-1])["cost"] == pytest.approx(100, abs=0.01)
    assert planner.route(A[::-1], 30)["nodes"] == ["10", "20", "30"]
    assert built(tmp_path / name, costs=["distance"]).route(10, 30)["cost"] == A_TO_C


def test_from_and_to_in_a_layer_may_be_cross_streets(built, tmp_path):
    far = roads(FROM=["Mill Lane", "Dock Road"], TO=["High Street", "Quay"])
    far.loc[1, "geometry"] = LineString([C, (8.62, 49.41)])
    far.loc[1, ["FROM", "TO"]] = "Mill Lane", "High Street"
    assert len(built(save(far, tmp_path / "a.gpkg")).graph.node_ids) == 5


ALONG, AGAINST, BOTH, CLOSED = (True, False), (False, True), (True, True), (False, False)


@pytest.mark.parametrize("as_layer", [False, True])
@pytest.mark.parametrize(
    "values",
    [
        {"F": ALONG, "T": AGAINST, "B": BOTH},
        {"F": ALONG, "T": AGAINST},
        {"t": ALONG, "f": BOTH},
        {"FT": ALONG, "TF": AGAINST, "N": CLOSED, "": BOTH},
        {"Y": ALONG, "N": BOTH},
        {1.0: ALONG, -1.0: AGAINST, 0.0: BOTH},
        {True: ALONG, False: BOTH},
        {"yes": ALONG, "REVERSED": AGAINST, "[False, True]": ALONG, "No": BOTH},
    ],
    ids=str,
)
def test_oneway(built, values, as_layer):
    if as_layer:
        features = [
            {
                "properties": {"oneway": value},
                "geometry": {"type": "LineString", "coordinates": [[n, 0], [n, 0.01]]},
            }
            for n, value in enumerate(values)
        ]
        planner = built(json.dumps({"features": features}))
    else:
        lines = [f'{2 * n + 1},{2 * n + 2},"{value}"\n' for n, value in enumerate(values)]
        planner = built("source,target,oneway\n" + "".join(lines))
    for n, directions in enumerate(values.values()):
        _, along, against, _ = planner.matrix([2 * n + 1, 2 * n + 2])
        assert (along < math.inf, against < math.inf) == directions


def test_an_unknown_direction_is_refused(built):
    with pytest.raises(FileError, match="line 3, column oneway: 'north' is not a direction"):
        built("source,target,oneway\n1,2,yes\n2,3,north\n")


@pytest.mark.parametrize(
    ("other_row", "arcs", "back"),
    [
        ("2,1,0,False,150", 2, 150),  # the same road, uphill
        ("2,1,1,False,150", 4, 100),  # a parallel road
        ("2,1,1,False,100", 2, 100),  # the same road, under another key
        ("2,1,0,True,150", 3, 100),
    ],
)
def test_a_two_way_row_runs_back_unless_the_table_has_that_row(built, other_row, arcs, back):
    planner = built(f"u,v,key,oneway,length\n1,2,0,False,100\n{other_row}\n")
    assert (planner.graph.describe().arc_count, planner.route(2, 1)["cost"]) == (arcs, back)


class TestPython:
    PLACES = pandas.DataFrame(
        {"Name": ["Mill", "Dock"], "Longitude": [8.668, 8.695], "Latitude": [49.412, 49.404]},
        index=[5, 3],
    )
    PLAIN = PLACES[["Latitude", "Longitude"]].to_numpy()
    SHAPES = geopandas.GeoDataFrame(
        PLACES[["Name"]], geometry=geopandas.points_from_xy(*PLAIN.T[::-1]), crs=4326
    )

    @pytest.fixture
    def planner(self, city):
        with Planner.open(city.path) as opened:
            yield opened

    def test_a_geodataframe_builds(self, tmp_path):
        with Planner.open(build(roads().to_crs(25832), tmp_path / "graph")) as planner:
            assert planner.route(Point(A), Point(C), vehicle={"height": 3.8}).cost == A_TO_C

    def test_notes_are_warnings_at_the_callers_line(self, tmp_path):
        graph = networkx.DiGraph([(1, 2, {"minutes": 5}), (3, 4, {"minutes": 2})])
        with pytest.warns(BywayWarning) as caught:
            build(graph, tmp_path / "graph")
        said = " ".join(str(warning.message) for warning in caught)
        assert "each edge costs 1" in said and "unused: minutes" in said
        assert "2 disconnected parts; the largest has 2 of its 4 nodes" in said
        assert {warning.filename for warning in caught} == {__file__}
        with warnings.catch_warnings(action="error"):
            build(
                {"a": [1], "b": [2], "cost": [3]},
                tmp_path / "graph",
                columns={"source": "a", "target": "b"},
            )

    @pytest.mark.parametrize(
        "places",
        [PLACES, SHAPES, SHAPES.to_crs(25832), SHAPES.set_index("Name").geometry],
        ids=["frame", "geodataframe", "projected", "geoseries"],
    )
    def test_tables_come_back_labelled(self, planner, places):
        wanted = planner.matrix(self.PLAIN)
        costs = planner.matrix(places)
        assert isinstance(costs, pandas.DataFrame)
        assert costs.loc["Mill", "Dock"] == pytest.approx(wanted[0, 1])
        pairs = planner.pairs(places, places[::-1])
        assert pairs.index.equals(places.index)
        assert pairs.tolist() == pytest.approx([wanted[0, 1], wanted[1, 0]])
        tour = planner.tour(places[:1], None, places)
        assert [visit.place_name for visit in tour.visits] == ["Mill", "Dock"]

    def test_input_that_is_also_an_array_gives_both(self, planner):
        costs = planner.matrix(self.PLACES.set_index("Name"))
        assert isinstance(costs, np.ndarray) and type(costs + 1) is np.ndarray
        assert costs[0, 1] == costs.loc["Mill", "Dock"] == planner.matrix(self.PLAIN)[0, 1]
        assert planner.pairs(pandas.Series([1, 2], ["a", "b"]), [1, 2]).loc["b"] == 0

    def test_one_place_is_a_point_or_a_row(self, planner):
        wanted = planner.route(*self.PLAIN).cost
        for places in (self.PLACES.iloc, self.SHAPES.iloc, list(self.SHAPES.geometry)):
            assert planner.route(places[0], places[1]).cost == wanted
        with pytest.raises(InvalidQueryError, match=r"starts\[1\]: .* is not a point"):
            planner.matrix([Point(A), LineString([A, B])])
        with pytest.raises(InvalidQueryError, match=r"columns called lat and lon.*'Name'"):
            planner.matrix(self.PLACES[["Name"]])

    def test_a_far_point_is_a_warning(self, planner):
        with pytest.warns(BywayWarning, match="the place Dock moved over 3.5 km"):
            planner.matrix(self.PLACES.assign(Latitude=[49.41, 49.45], Longitude=8.7))
        with pytest.warns(BywayWarning, match="query 1: route.end moved"):
            list(planner.stream([queries.route(1, (49.45, 8.7))]))


def test_the_command_counts_parts_and_names_far_places(tmp_path):
    save(roads(), tmp_path / "a.gpkg")
    (tmp_path / "shops.csv").write_text("category,name,lat,lon\nfuel,Astray,49.42,8.61\n")
    said = byway("build", "a.gpkg", "--places", "shops.csv", "-o", "graph", cwd=tmp_path).stderr
    assert "1 connected part" in said and "1 (Astray) by 1112 m" in said
