"""Heights from rasters and from tables, and what they do to routes."""

import math
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
import rasterio.warp
from hypothesis import given
from hypothesis import strategies as st

import byway_client
from byway.errors import FileError
from byway.importers.elevation.smoothing import smoothed
from byway_client import Planner
from maps import DEGREES_PER_CHARACTER, drawn_map, point
from support import byway, data

CELLS_IN_A_CHARACTER = 4


def raster(path, height_at, columns=14, crs="EPSG:4326", **settings):
    """Under a drawn map. `height_at` takes arrays of the drawing's rows and columns."""
    rows, columns = np.meshgrid(
        *(
            -2 + (np.arange(CELLS_IN_A_CHARACTER * (n + 2)) + 0.5) / CELLS_IN_A_CHARACTER
            for n in (6, columns)
        ),
        indexing="ij",
    )
    north, west = point(-2, -2)
    size = DEGREES_PER_CHARACTER / CELLS_IN_A_CHARACTER
    if crs != "EPSG:4326":
        (west,), (north,) = rasterio.warp.transform("EPSG:4326", crs, [west], [north])
        size = 100 / CELLS_IN_A_CHARACTER
    place = {"crs": crs, "transform": rasterio.Affine(size, 0, west, 0, -size, north)}
    with rasterio.open(
        path, "w", "GTiff", *rows.shape[::-1], 1, dtype="float32", **place, **settings
    ) as file:
        file.write(height_at(rows, columns) + 0 * rows, 1)
    return path


@pytest.fixture
def on_ground(built, tmp_path):
    def draw(drawing, height_at, profile="foot", raster_settings=None, **tags):
        heights = raster(tmp_path / "ground.tif", height_at, **raster_settings or {})
        text = drawn_map(drawing, **tags)
        return built(text, name="map.osm", profile=profile, elevation=[heights])

    return draw


STREET = """
    A-----B-----C
"""


def ramp(rows, columns):
    return 500 + 5 * columns


def hill(rows, columns):
    return 500 + 60 * np.exp(-(((columns - 6) / 2.5) ** 2) - rows**2)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_a_walker_follows_toblers_function(on_ground, crs):
    planner = on_ground(STREET, ramp, raster_settings={"crs": crs})
    up, down = planner.route(65, 67), planner.route(67, 65)
    assert (up["totals"]["ascent"], down["totals"]["ascent"]) == pytest.approx((60, 0), abs=3)
    assert up["cost"] == pytest.approx(864 * math.exp(3.5 * 0.05), 0.02)
    assert down["cost"] == pytest.approx(864 / math.exp(3.5 * 0.05), 0.02)


def test_a_cyclist_is_slow_uphill_and_held_back_downhill_and_a_driver_is_neither(on_ground):
    def speeds(profile, height_at, **tags):
        planner = on_ground(STREET, height_at, profile, **tags)
        return [3.6 * 1200 / planner.route(*ends)["cost"] for ends in ((65, 67), (67, 65))]

    assert speeds("bike", ramp) == pytest.approx([7.3, 35], 0.07)
    assert speeds("bike", lambda rows, columns: 20 * columns)[0] < 4.5
    assert speeds("bike", ramp, ABC={"highway": "footway"})[1] == pytest.approx(4, 0.01)
    assert speeds("car", ramp) == pytest.approx([25, 25], 0.01)


def test_a_hill_between_two_nodes_shows_in_heights_and_slopes_and_in_parts_of_the_road(on_ground):
    planner = Planner.open(on_ground("\n    A-----------C\n", hill).path)
    route = planner.route(65, 67, details=["slope"])
    metres, heights = route.profile
    assert (metres[heights.argmax()], heights.max()) == pytest.approx((600, 560), abs=8)
    assert route.totals["ascent"] == pytest.approx(np.maximum(np.diff(heights), 0).sum(), abs=0.2)
    slopes = route.details["slope"]
    assert sum(s.length_meters * max(s.value, 0) / 100 for s in slopes) == pytest.approx(59, abs=3)
    assert (slopes[0].first, slopes[-1].last) == (0, len(route.points) - 1)
    up, down = planner.route(65, point(0, 6)), planner.route(point(0, 6), 67)
    assert (up.totals["ascent"], down.totals["ascent"]) == pytest.approx(
        (route.totals["ascent"], 0)
    )
    assert up.cost > 1.3 * down.cost and up.cost + down.cost == pytest.approx(route.cost)


def test_a_tunnel_of_several_ways_runs_straight_through_the_hill(on_ground):
    tunnel = {"tunnel": "yes"}
    planner = on_ground("\n    A-B--C-D---E-F\n", hill, BC=tunnel, CD=tunnel, DE=tunnel)
    assert max(planner.route(65, 70)["heights_meters"]) < 506


def test_quick_against_flat_is_a_front_that_must_be_asked_for(on_ground):
    drawing = """
    A-----------B
    |           |
    |           |
    C-----------D
    """
    planner = Planner.open(on_ground(drawing, hill, "car").path)
    assert len(planner.pareto(65, 66)) == 1
    quick, flat = planner.pareto(65, 66, ["time", "ascent"])
    assert (quick.nodes, flat.nodes) == ([65, 66], [65, 67, 68, 66])
    assert planner.route(65, 66, cost="ascent").nodes == flat.nodes


def test_a_void_is_filled_and_ground_beyond_the_raster_is_reported(on_ground):
    def holed(rows, columns):
        return np.where(abs(columns - 3) < 1, -32768, 500)

    planner = on_ground(STREET, holed, raster_settings={"columns": 8, "nodata": -32768})
    assert "no raster covers 32.7%" in planner.notes
    route = planner.route(65, 67)
    assert (route["totals"]["ascent"], route["cost"]) == pytest.approx((0, 864), abs=0.01)
    assert {*route["heights_meters"]} == {500, "NaN"}


def test_srtm_tiles_are_read_plain_or_zipped_and_several_add_up(built, tmp_path):
    for name, height in (("N00E010", 100), ("N00E009", 130)):
        np.full((1201, 1201), height, ">i2").tofile(tmp_path / f"{name}.hgt")
    with zipfile.ZipFile(tmp_path / "download (1).zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "N00E009.hgt", "N00E009.hgt")
    tiles = [tmp_path / "N00E010.hgt", tmp_path / "download (1).zip"]
    nodes = "id,lat,lon\n1,0.5,10.01\n2,0.5,9.99\n"
    planner = built("source,target,time\n1,2,7\n", nodes=nodes, costs=["time"], elevation=tiles)
    assert planner.route(1, 2)["totals"] == pytest.approx({"time": 7, "ascent": 30}, abs=0.1)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("absent.tif", None, "No such file"),
        ("cut.tif", b"II*\0" + bytes(9), "damaged or cut off"),
        ("N00E010.hgt", bytes(100), "damaged or cut off"),
        ("other.vrt", b"<VRTDataset/>", "give a GeoTIFF, or an SRTM tile"),
        ("N50E050.hgt", bytes(2 * 1201**2), "no raster covers any of the roads"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_a_bad_raster_is_refused(built, tmp_path, name, content, message):
    if content:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(FileError, match=message):
        built(drawn_map(STREET), name="map.osm", elevation=[tmp_path / name])


EDGES = "source,target,time\n1,2,1\n2,3,1\n"


def test_a_table_of_nodes_gives_heights(built):
    nodes = "id,lat,lon,elevation\n1,0,10,100\n2,0,10.01,130.5\n3,0,10.02,-4\n"
    planner = built(EDGES, nodes=nodes, costs=["time"], undirected=True)
    assert [planner.route(*ends)["totals"]["ascent"] for ends in ((1, 3), (3, 1))] == [30.5, 134.5]
    assert planner.route(1, 3)["heights_meters"] == [100, 130.5, -4]
    assert planner.route(2, 2)["heights_meters"] == [130.5]


@pytest.mark.parametrize("cell", ["", "high", "-32768"])
def test_a_column_that_is_not_all_heights_stays_unused(built, cell):
    nodes = f"id,lat,lon,elevation\n1,0,10,100\n2,0,10.01,{cell}\n3,0,10.02,7\n"
    planner = built(EDGES, nodes=nodes, costs=["time"])
    assert planner.graph.costs == ("time",)
    assert "line 3, column elevation" in planner.notes and "has no heights" in planner.notes


def test_a_tables_own_ascent_stays_and_is_traded_off_as_ever(built):
    edges = "source,target,time,ascent\n1,2,1,9\n1,2,2,3\n"
    nodes = "id,lat,lon,elevation\n1,0,10,0\n2,0,10.01,1\n"
    planner = Planner.open(built(edges, nodes=nodes, costs=["time", "ascent"]).path)
    assert [route.totals["ascent"] for route in planner.pareto(1, 2)] == [9, 3]


def test_files_hold_the_heights(tmp_path):
    (tmp_path / "map.osm").write_text(drawn_map(STREET))
    heights = raster(tmp_path / "ground.tif", ramp)
    graph = byway_client.build(
        tmp_path / "map.osm", tmp_path / "g.byway", elevation=heights, compact=True
    )
    for name in ("trip.gpx", "trip.png"):
        assert (
            byway("route", graph, "--from", 65, "--to", 67, "-o", tmp_path / name).returncode == 0
        )
    found = [float(e.text) for e in ElementTree.parse(tmp_path / "trip.gpx").iterfind(".//{*}ele")]
    assert found == sorted(found) and found[-1] == pytest.approx(560, abs=2)
    assert (tmp_path / "trip.png").read_bytes().startswith(b"\x89PNG")


@given(seed=st.integers(0, 2**32))
def test_smoothing_solves_its_equations(seed):
    random = np.random.default_rng(seed)
    ground, trust = random.uniform(0, 99, 12), random.choice([0.0, 10, 30], 12)
    spot = np.append(np.arange(12), random.integers(0, 12, 8))
    ties, trust[0] = random.uniform(20, 200, 19), 30
    steps = np.diff(np.eye(12)[spot], axis=0)
    wanted = np.linalg.solve(np.diag(trust) + steps.T * ties @ steps, trust * ground)
    assert smoothed(ground, trust, spot, ties) == pytest.approx(wanted, abs=0.05)


@pytest.mark.slow
def test_the_way_up_to_pas_de_la_casa_takes_far_longer_than_the_way_down(built):
    tile = data("elevation/N42E001.hgt.zip")
    planner = built(next(data("osm").glob("andorra*")), profile="bike", elevation=[tile])
    ends = (42.5063, 1.5218), (42.5424, 1.7336)
    up, down = planner.route(*ends)["totals"], planner.route(*ends[::-1])["totals"]
    assert up["time"] > 2 * down["time"]
    assert up["ascent"] - down["ascent"] == pytest.approx(1070, abs=100)
