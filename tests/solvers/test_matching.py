"""GPS traces, and the roads that they are matched to."""

import itertools
import json
import math
import subprocess
import sys

import numpy as np
import pyarrow.parquet
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byway.errors import FileError, InvalidQueryError
from byway.importers.options import ImportOptions
from byway.importers.traces import read_traces
from byway_client import Planner
from maps import DEGREES_PER_CHARACTER, drawn_map, point
from support import byway, data, spell

BLOCKS = """
    A---B---C---D
    |   |   |   |
    E---F---G---H

    X---Y
"""
METRE = DEGREES_PER_CHARACTER / 100


@pytest.fixture
def blocks(built):
    return built(drawn_map(BLOCKS, BC={"maxheight": "3"}), name="map.osm")


def along(*corners, step=0.2):
    """Rows and columns, a fix every 20 m."""
    lengths = np.append(0, np.cumsum(np.abs(np.diff(corners, axis=0)).sum(axis=1)))
    at = np.append(np.arange(0, lengths[-1], step), lengths[-1])
    return [*zip(*(np.interp(at, lengths, axis) for axis in np.transpose(corners)), strict=True)]


def matched(town, spots, restrictions=None, **fields):
    lats, lons = zip(*(point(*spot) for spot in spots), strict=True)
    answer = town.ask(
        match={"points": {"lats": lats, "lons": lons}} | fields, restrictions=restrictions
    )
    return [*map(spell, answer.get("routes", ()))], answer


def test_standing_still_and_outliers_add_nothing(blocks):
    chance, trace = np.random.default_rng(1), along((0, 0), (0, 8), (2, 8), (2, 12))
    trace[20:20] = (np.array([0, 4]) + chance.normal(0, 0.08, (300, 2))).tolist()
    trace[5], trace[330] = (2, 1), (40, 40)
    paths, answer = matched(blocks, trace)
    assert paths == ["ABCGH"] and answer["routes"][0]["totals"]["distance"] == pytest.approx(
        1400, abs=1
    )
    assert [i for i, part in enumerate(answer["match"]["routes"]) if part < 0] == [5, 330]
    assert answer["match"]["confidences"][0] > 0.9


def test_a_gap_is_bridged_if_it_can_be_and_else_ends_a_part(blocks):
    trace = along((0, 0), (0, 1)) + along((0, 11), (0, 12)) + along((4, 0), (4, 4))
    paths, answer = matched(blocks, trace)
    assert paths == ["ABCD", "XY"] and answer["match"]["routes"] == [0] * 12 + [1] * 21
    times = [*range(len(trace))]
    assert len(matched(blocks, trace[:12], times_seconds=["NaN", *times[1:12]])[0]) == 2


def test_it_keeps_to_the_querys_restrictions(blocks):
    trace = [(0, 1), (0, 3), (0, 9), (0, 11)]
    assert matched(blocks, trace)[0] == ["BC"]
    assert matched(blocks, trace, {"vehicle": {"height": 4}})[0] == ["BFGC"]


def test_a_trace_may_turn_round_in_mid_street(blocks):
    _, answer = matched(blocks, along((0, 0), (0, 3), (0, 0)))
    assert [round(leg["totals"]["distance"]) for leg in answer["routes"][0]["legs"]] == [300, 300]


@given(seed=st.integers(0, 2**32))
def test_a_noisy_drive_gives_its_route_again_with_any_legs(city, seed):
    chance = np.random.default_rng(seed)
    with Planner.open(city.path) as planner:
        route = planner.route(*chance.choice(np.arange(1, 235), 2, replace=False).tolist())
        line = route.points
        fixes = np.concatenate(
            [np.linspace(a, b, 6)[:-1] for a, b in itertools.pairwise(line)] + [line[-1:]]
        )
        fixes += chance.normal(0, 4 * METRE, fixes.shape)
        whole, split = (planner.match(fixes, leg_per_fix=is_split) for is_split in (False, True))
    assert "".join(map(chr, route.nodes[1:-1])) in "".join(map(chr, whole.route.nodes))
    assert whole.route.totals["distance"] == pytest.approx(route.totals["distance"], abs=40)
    assert (
        split.route.totals == pytest.approx(whole.route.totals)
        and len(split.route.legs) == len(fixes) - 1
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"points": {"nodes": [65, 66]}}, "match.points: give two or more lats"),
        ({"points": {"lats": [0, 91], "lons": [0, 0]}}, "match.points[1]: it is not in degrees"),
        ({"times_seconds": [5, 4]}, "match.times_seconds[1]"),
        ({"times_seconds": [5]}, "there are 1 for 2 fixes"),
        ({"accuracy_meters": -1}, "match.accuracy_meters"),
    ],
)
def test_a_bad_trace_names_its_field(blocks, fields, message):
    assert message in blocks.error(match={"points": {"lats": [0, 0], "lons": [10, 10]}} | fields)


def test_the_command_reads_many_traces_of_any_form(blocks, tmp_path):
    one, other = (
        [point(*spot) for spot in along(*ends, step=1)]
        for ends in ([(0, 0), (0, 4)], [(4, 0), (4, 4)])
    )
    rows = [
        f"{name},{lat},{lon},2026-03-02T08:0{i}:00"
        for name, line in (("a", one), ("b", other))
        for i, (lat, lon) in enumerate(line)
    ]
    (tmp_path / "t.csv").write_text("\n".join(["trip,lat,lon,time", *rows]))
    fixes = "".join(f'<trkpt lat="{lat}" lon="{lon}"/>' for lat, lon in one)
    far = '<rte><name>far</name><rtept lat="9" lon="9"/><rtept lat="9" lon="9.1"/></rte>'
    (tmp_path / "t.gpx").write_text(f"<gpx><trk><trkseg/><trkseg>{fixes}</trkseg></trk>{far}</gpx>")
    (tmp_path / "t.geojson").write_text(
        json.dumps({"type": "LineString", "coordinates": [p[::-1] for p in other]})
    )
    done = byway(
        "match", blocks.path, *(f"--trace={path}" for path in sorted(tmp_path.glob("t.*")))
    )
    found = {
        f["properties"]["trace"]: round(f["properties"]["distance"])
        for f in json.loads(done.stdout)["features"]
    }
    assert found == dict.fromkeys(["t.csv: a", "t.csv: b", "t.geojson: 1", "t.gpx: 1"], 400)
    assert done.returncode == 1 and "trace 'far': no two fixes" in done.stderr
    byway("match", blocks.path, "--trace", tmp_path / "t.csv", "-o", tmp_path / "fixes.csv")
    assert (tmp_path / "fixes.csv").read_text().splitlines()[6].startswith("b,0,0,-0.00359")


@pytest.mark.parametrize("names", [("far", "near"), ("near", "far")])
def test_a_trace_that_fails_leaves_the_others_in_parquet(blocks, tmp_path, names):
    lines = {"far": [(91, 9), (91, 9.1)], "near": [point(0, 0), point(0, 1)]}
    tracks = (
        "".join(f'<rtept lat="{lat}" lon="{lon}"/>' for lat, lon in lines[name]) for name in names
    )
    text = "".join(f"<rte><name>{n}</name>{t}</rte>" for n, t in zip(names, tracks, strict=True))
    (traces := tmp_path / "t.gpx").write_text(f"<gpx>{text}</gpx>")
    done = byway("match", blocks.path, "--trace", traces, "-o", tmp_path / "fixes.parquet")
    written = pyarrow.parquet.read_table(tmp_path / "fixes.parquet")
    assert (done.returncode, written["trace"].to_pylist()) == (1, ["near", "near"])


def test_geojson_traces_may_be_projected_or_one_to_a_line(tmp_path):
    line = {"type": "LineString", "coordinates": [[475917.625, 5473310.495]] * 2}
    feature = json.dumps({"geometry": line, "properties": {"name": None, "coordTimes": [0, 5]}})
    (path := tmp_path / "t.geojsonl").write_text(f"{feature}\n{feature}\n")
    traces = read_traces(path, None, ImportOptions(crs="EPSG:25832"))
    assert [(t.name, t.seconds.tolist()) for t in traces] == [("1", [0, 5]), ("2", [0, 5])]
    assert traces[1].points[1].tolist() == pytest.approx([49.412, 8.668], abs=1e-6)
    with pytest.raises(FileError, match="projected, not degrees; give their --crs"):
        read_traces(path, None, ImportOptions())


@pytest.mark.parametrize(
    "times",
    [
        ("0", "1215,5"),
        ("46.095,0", "47.310,5"),
        ("2026-03-14T08:00:00", "2026-03-14T08:20:15.5"),
        ("14.3.2026 08:00", "14.03.2026 08:20:15,5"),
        ("2026/03/14 08:00:00", "2026/03/14 08:20:15.5"),
        ("1\xa0000", "2\xa0215,5"),
        ("1773475200000", "1773476415500"),
        ("1773475200000000000", "1773476415500000000"),
        ("12/03/2026 23:50", "13/03/2026 0:10:15.5"),
        ("3/12/2026 11:50:00 PM", "3/13/2026 00:10:15.5"),
        ("3/4/2026 8:00", "3/4/2026 8:20:15.5"),
        ("14 Mar 2026 08:00:00", "14 Mar 2026 08:20:15.5"),
        ("8:00:00", "08:20:15.5"),
        ("23:50:00", "24:10:15.500000000"),
        ("23:50:00", "1 day, 0:10:15.5"),
        ("2026-03-14T23:39:44.5", "2026-03-14T24:00"),
    ],
)
def test_times_as_spreadsheets_write_them(tmp_path, times):
    rows = "".join(f"49,41;8,66;{time}\n" for time in (*times, "#N/A"))
    (path := tmp_path / "t.csv").write_text(f"lat;lon;time\n{rows}")
    (trace,) = read_traces(path, None, ImportOptions())
    assert trace.seconds[1] - trace.seconds[0] == 1215.5 and math.isnan(trace.seconds[2])


@pytest.mark.parametrize(
    ("later", "cause"),
    [("4/4/2026 0:10", "may have its day or its month first"), ("noon", "is neither seconds")],
)
def test_a_time_that_is_in_doubt_is_named(tmp_path, later, cause):
    (path := tmp_path / "t.csv").write_text(f"lat,lon,time\n1,2,3/4/2026 23:50\n1,2,{later}\n")
    with pytest.raises(FileError, match=f"line 3, column time: '{later}' {cause}"):
        read_traces(path, None, ImportOptions())


@pytest.mark.parametrize(
    ("later", "step", "are_days"), [("46095.33350694", 15, True), ("46095.43333333", 0.1, False)]
)
def test_a_spreadsheets_days_are_not_taken_for_seconds(tmp_path, later, step, are_days):
    (path := tmp_path / "t.csv").write_text(f"lat,lon,time\n1,2,46095.33333333\n1,2,{later}\n")
    (trace,) = read_traces(path, None, ImportOptions(note=(notes := []).append))
    assert trace.seconds[1] - trace.seconds[0] == pytest.approx(step)
    assert ("counts days" in "".join(notes)) == are_days


@pytest.mark.parametrize("number", ["9" * 400, "-" + "9" * 400, "9" * 5000])
def test_a_huge_coordinate_is_named(tmp_path, number):
    line = f"[[10, 0], [{number}, 0], [10, 1], [10, 0]]"
    (path := tmp_path / "t.geojson").write_text(f'{{"type": "LineString", "coordinates": {line}}}')
    with pytest.raises(FileError, match=r"t\.geojson"):
        read_traces(path, None, ImportOptions())


def test_so_is_one_of_an_area(blocks):
    area = {"type": "Polygon", "coordinates": [[[10, 0], [10**400, 0], [10, 1]]]}
    with pytest.raises(InvalidQueryError, match="avoid_areas: a coordinate is far too large"):
        Planner.open(blocks.path).route(ord("A"), ord("B"), avoid_areas=area)


@pytest.mark.parametrize("has_pandas", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_parquet_times_in_nanoseconds(tmp_path, has_pandas):
    kinds = {
        pyarrow.timestamp("ns"): 1773475200 * 10**9,
        pyarrow.timestamp("ns", "Europe/Berlin"): 1773475200 * 10**9,
        pyarrow.time64("ns"): 8 * 3600 * 10**9,
        pyarrow.duration("ns"): 86_390 * 10**9,
    }
    for index, (kind, first) in enumerate(kinds.items()):
        times = pyarrow.array([first + 1, None, first + 15_500_000_001], kind)
        table = pyarrow.table({"lat": [1.5] * 3, "lon": [2.5] * 3, "time": times})
        pyarrow.parquet.write_table(table, tmp_path / f"{index}.parquet")
    script = f"""
import pathlib
from byway.importers.traces import ImportOptions, read_traces
for path in pathlib.Path({str(tmp_path)!r}).glob("*.parquet"):
    first, missing, last = read_traces(path, None, ImportOptions())[0].seconds
    assert abs(last - first - 15.5) < 1e-5 and missing != missing, path
"""
    if has_pandas:
        exec(script)
    else:
        (tmp_path / "pandas.py").write_text("raise ImportError")
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_a_layers_time_may_be_null(tmp_path):
    import geopandas
    import pandas

    times = pandas.to_datetime(["2026-03-14 08:00:00", None, "2026-03-14 08:00:15"])
    points = geopandas.points_from_xy([8.66] * 3, [49.41] * 3)
    geopandas.GeoDataFrame({"time": times}, geometry=points, crs=4326).to_file(tmp_path / "t.gpkg")
    first, missing, last = read_traces(tmp_path / "t.gpkg", None, ImportOptions())[0].seconds
    assert last - first == 15 and math.isnan(missing)


@pytest.mark.slow
def test_gpx_as_devices_write_it():
    for path in data("gpx").iterdir():
        traces = read_traces(path, None, ImportOptions())
        assert traces and all(
            len(t.points) == len(t.seconds) and math.isfinite(t.points.sum()) for t in traces
        )
