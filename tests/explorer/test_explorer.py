"""The explorer: what its server gives."""

import contextlib
import gzip
import json
import math
import re
import subprocess
import urllib.error
import urllib.request
from urllib.parse import urlencode

import numpy as np
import pyogrio
import pytest
import shapely

from maps import drawn_map
from support import BYWAY, byway

ROUTE = {"route": {"start": {"node": 1}, "end": {"node": 234}}}


@contextlib.contextmanager
def exploring(graph, *flags):
    command = [BYWAY, "explore", graph, "--listen", "127.0.0.1:0", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as explorer:
        try:
            yield re.search(r"http\S+", explorer.stdout.readline())[0]
        finally:
            explorer.terminate()


@pytest.fixture(scope="module")
def url(city):
    with exploring(city.path, "--max-k", "5") as url:
        yield url


def fetch(url, body=None, **headers):
    body = json.dumps(body).encode() if isinstance(body, dict) else body
    request = urllib.request.Request(url, body, {"Content-Type": "application/json"} | headers)
    try:
        with urllib.request.urlopen(request, timeout=30) as reply:
            return reply.status, reply.read().decode(errors="surrogateescape")
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()


def test_the_endpoint_is_the_same_engine(url, city):
    status, text = fetch(url + "solve", ROUTE)
    assert (status, json.loads(text)) == (200, city.ask(**ROUTE))


@pytest.mark.parametrize(
    ("path", "body", "headers", "status", "message"),
    [
        ("solve", {"alternatives": ROUTE["route"] | {"k": 6}}, {}, 429, "--max-k"),
        ("solve", {"rout": {}}, {}, 400, "rout"),
        ("solve", {"\ud800": 1}, {}, 400, "not Unicode text"),
        ("solve", b'{"options": ' + b'{"a": ' * 40 + b"1" + b"}" * 41, {}, 400, "too deep"),
        ("solve", b"\xff", {}, 400, "UTF-8"),
        ("solve", ROUTE, {"Content-Type": "text/plain"}, 400, "Content-Type"),
        ("setup", None, {"Host": "other.example"}, 403, "loopback"),
        ("../server.py", None, {}, 404, ""),
        ("roads?box=nan,1,2&query={}", None, {}, 400, "SOUTH,WEST"),
        ("tiles/3/8/0", None, {}, 404, "no such tile"),
        ('traffic/0/0/0?query={"restrictions":{"avoid":["x"]}}', None, {}, 400, "toll"),
        ("search?text=a&lat=nan&lon=0", None, {}, 400, "lat: give a number"),
        ("read", b"lat,lon", {}, 400, "application/octet-stream"),
    ],
)
def test_a_bad_request_is_refused(url, path, body, headers, status, message):
    found, text = fetch(url + path, body, **headers)
    assert found == status and message in text


def test_a_graph_without_coordinates_is_refused(grid):
    assert "no coordinates" in byway("explore", grid.path, "--listen", "127.0.0.1:0").stderr


def tile(url, path, folder, zoom, layer, lat=49.409, lon=8.68, **query):
    """As GDAL reads it, in degrees."""
    north = math.asinh(math.tan(math.radians(lat))) / math.tau
    x, y = int((0.5 + lon / 360) * 2**zoom), int((0.5 - north) * 2**zoom)
    status, text = fetch(f"{url}{path}/{zoom}/{x}/{y}?{urlencode({'query': json.dumps(query)})}")
    assert status == 200
    (file := folder / f"{zoom}-{x}-{y}.pbf").write_bytes(text.encode(errors="surrogateescape"))
    return pyogrio.read_dataframe(file, layer=layer).to_crs(4326)


def test_tiles_hold_the_roads_where_they_are(url, city, tmp_path):
    roads = tile(url, "tiles", tmp_path, 12, "roads").set_index("name")
    assert roads.loc[["Toll Bridge", "Low Arch Bridge", "Avenue 12"], "class"].tolist() == [7, 4, 2]
    assert roads.index[roads.is_ferry].tolist() == ["River Ferry"]
    assert (
        roads.geometry["Avenue 12"].geom_type == "LineString"
        or len(roads.geometry["Avenue 12"].geoms) == 1
    )
    points = city.graph.arrays.points[:, ::-1] / 1e7
    inside = shapely.points(points[shapely.contains_xy(roads.union_all().envelope, *points.T)])
    assert len(inside) > 100 and shapely.distance(roads.union_all(), inside).max() < 1e-4
    assert min(tile(url, "tiles", tmp_path, 8, "roads")["class"][lambda c: c > 1]) == 4
    assert {*tile(url, "tiles", tmp_path, 10, "towns").name} == {"Westbank", "Eastbank"}


def test_tiles_show_what_is_closed_and_slow(city, tmp_path):
    route = city.route(1, 2)
    (live := tmp_path / "live.csv").write_text(f"source,target,time\n1,2,{3 * route['cost']}\n")
    truck = {"vehicle": {"height": 4}}
    with exploring(city.path, "--live", live) as url:
        states = tile(url, "traffic", tmp_path, 10, "traffic", restrictions=truck)
        assert states.state.tolist() == ["closed", "jammed"]
        assert np.allclose(states.geometry[1].bounds, [8.66, 49.4, 8.6622, 49.4], atol=6e-4)
        states = tile(url, "traffic", tmp_path, 10, "traffic", restrictions=truck, ignore_live=True)
        assert states.state.tolist() == ["closed"]


def test_search_ranks_by_fit_then_kind_then_distance(built):
    drawing = "\n    A---B---C---D---E\n"
    names = {"AB": "Mühlweg", "BC": "Alter Mühlweg", "CD": "Straße am Markt", "DE": "Mühlweg"}
    tags = {way: {"name": name} for way, name in names.items()}
    tags |= {"C": {"amenity": "cafe", "name": "Mühlweg", "addr:city": "Mühlheim"}}
    with exploring(built(drawn_map(drawing, **tags), name="map.osm").path) as url:

        def found(text, lon=10):
            status, text = fetch(f"{url}search?{urlencode({'text': text, 'lat': 0, 'lon': lon})}")
            assert status == 200, text
            return json.loads(text)["found"]

        assert [(one["name"], one["kind"], one["town"]) for one in found("MUHLWEG")] == [
            ("Mühlweg", "street", "Mühlheim"),
            ("Mühlweg", "cafe", "Mühlheim"),
            ("Alter Mühlweg", "street", "Mühlheim"),
        ]
        assert found("mühlweg")[0]["point"]["lon"] < found("mühlweg", 11)[0]["point"]["lon"]
        assert found("mühl")[0]["name"] == "Mühlheim"
        assert [one["name"] for one in found("markt strasse")] == ["Straße am Markt"]
        assert found("\0 ?") == found("nowhere") == []


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("../../a.csv", b"lat,lon\n49.41,8.67\n", ".._.._a.csv: 1 places"),
        ("a.csv", b"node\n1\n2\n", "not nodes"),
        ("..", b"SQLite format 3\0", "give GPX"),
        ("a.gpx", b"<gpx><trk>", "a.gpx"),
        ("a.gz", gzip.compress(b"0" * (33 << 20)), "over 32 MiB"),
    ],
    ids=range(5),
)
def test_a_bad_dropped_file_is_refused(url, name, content, message):
    headers = {"Content-Type": "application/octet-stream"}
    status, text = fetch(f"{url}read?name={name}", content, **headers)
    assert status == 400 and message in text and "byway-" not in text


def test_the_backdrop_is_cut_to_a_box_and_left_out_of_a_compact_file(url, city, tmp_path):
    def kinds(url, west, east):
        text = fetch(f"{url}backdrop?west={west}&south=49.4&east={east}&north=49.43")[1]
        return {one["properties"]["kind"] for one in json.loads(text)["features"]}

    assert kinds(url, 8.65, 8.71) == {"water", "green", "railway"}
    assert kinds(url, 8.69, 8.71) == {"railway"}
    assert byway("build", city.path, "--compact", "-o", tmp_path / "small.byway").returncode == 0
    with exploring(tmp_path / "small.byway") as small:
        assert kinds(small, 8.65, 8.71) == set()
