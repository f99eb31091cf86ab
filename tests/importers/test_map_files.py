"""OpenStreetMap files as editors, Overpass and osmium write them."""

import osmium
import pytest

from byway.errors import FileError

ROAD = '<tag k="highway" v="residential"/>'
FUEL = '<tag k="amenity" v="fuel"/>'
SPOTS = {1: (0, 10), 2: (0, 10.001), 3: (0.001, 10.001)}


def node(number, at=None, more="", inside=""):
    lat, lon = at or SPOTS[number]
    return f'<node id="{number}" lat="{lat}" lon="{lon}" {more}>{inside}</node>'


def way(number, nodes, more="", inside=ROAD, *, located=False):
    at = {n: f'lat="{lat}" lon="{lon}"' for n, (lat, lon) in SPOTS.items() if located}
    refs = "".join(f'<nd ref="{n}" {at.get(n, "")}/>' for n in nodes)
    return f'<way id="{number}" {more}>{refs}{inside}</way>'


def osm(*parts):
    return f'<osm version="0.6">{"".join(parts)}</osm>'


NODES = "".join(map(node, SPOTS))
ROUND = way(7, [1, 2, 3])


def as_pbf(text, path, kind="pbf", sorting=""):
    header = osmium.io.Header()
    header.set("sorting", sorting)
    with osmium.SimpleWriter(osmium.io.File(str(path), kind), header=header) as writer:
        osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(text.encode(), "osm")), writer)
    return path


@pytest.mark.parametrize(
    "short_cut",
    [
        way(8, [1, 3], 'action="delete"'),
        way(8, [1, 3], "visible = 'false'"),
        way(8, [1, 3], 'version="1"') + way(8, [], 'version="2" visible="false"', ""),
        way(8, [1, 3], 'version="2"', '<tag k="building" v="yes"/>')
        + way(8, [1, 3], 'version="1"'),
        node(9, (0.0005, 10.0005), 'action="delete"') + way(8, [1, 9, 3]),
    ],
    ids=["josm", "invisible", "deleted later", "retagged", "its node deleted"],
)
def test_what_is_deleted_or_outdated_is_gone(built, short_cut):
    assert built(osm(NODES, short_cut, ROUND)).route(1, 3)["edges"] == ["7", "7"]


@pytest.mark.parametrize("form", ["xml", "pbf"])
def test_the_newer_version_of_a_node_counts(built, tmp_path, form):
    new, old = node(2, (0, 10.002), 'version="3"'), node(2, None, 'version="2"', FUEL)
    text = osm(node(1), old, new, node(3), ROUND)
    planner = built(text if form == "xml" else as_pbf(text, tmp_path / "m", sorting="Type_then_ID"))
    assert planner.route(1, 2)["totals"]["distance"] == pytest.approx(222.4, abs=0.1)
    assert not planner.graph.describe().categories


def test_a_sorted_file_is_filtered_and_keeps_the_outlines_of_its_places(built, tmp_path):
    area = f'<relation id="1"><member type="way" ref="9" role="outer"/>{FUEL}'
    area += '<tag k="type" v="multipolygon"/></relation>'
    text = osm(NODES, ROUND, way(9, [1, 2, 3, 1], inside=""), area)
    planner = built(as_pbf(text, tmp_path / "m", sorting="Type_then_ID"))
    assert planner.graph.describe().categories == {"fuel": 1}


def test_locations_on_ways(built, tmp_path):
    text = osm(way(7, [1, 2, 3], located=True))
    planner = built(as_pbf(text, tmp_path / "m", "pbf,locations_on_ways=true"))
    assert planner.route(1, 3)["totals"]["distance"] == pytest.approx(222.4, abs=0.1)


def test_overpass(built):
    bounds = '<bounds minlat="0" minlon="10" maxlat="1" maxlon="11"/>'
    area = (
        f'<relation id="1">{bounds}<member type="way" ref="9" role="outer"><nd lat="0" lon="10"/>'
    )
    area += f'</member>{FUEL}<tag k="type" v="multipolygon"/></relation>'
    planner = built(
        osm(
            '<note>Data</note><meta osm_base="2026-01-01T00:00:00Z"/>',
            way(7, [1, 2, 3], inside=bounds + ROAD, located=True),
            way(8, [50, 51], inside=f'<center lat="0" lon="10.001"/>{FUEL}'),
            node(2, inside=FUEL) + node(2),
            area,
        )
    )
    assert planner.route(1, 3)["totals"]["distance"] == pytest.approx(222.4, abs=0.1)
    assert planner.graph.describe().categories == {"fuel": 3}


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (osm(NODES, ROUND, "<remark> runtime error: Query timed out </remark>"), "m", "timed out"),
        (
            f'<osmChange version="0.6"><create>{NODES}{ROUND}</create></osmChange>',
            "m",
            "a change file",
        ),
        (osm(f'<action type="create">{NODES}</action>'), "m", "a file of changes"),
        (osm(NODES, ROUND), "m.osh", "a history file"),
        (osm(ROUND), "m", "its roads lack their nodes"),
        ('{"osm3s": {}, "elements": []}', "m", r"ask it for \[out:xml\]"),
    ],
    ids=range(6),
)
def test_what_is_no_whole_map_is_refused(built, content, name, message):
    with pytest.raises(FileError, match=message):
        built(content, name=name)


def test_a_history_pbf_is_refused(built, tmp_path):
    with pytest.raises(FileError, match="a history file"):
        built(as_pbf(osm(NODES, ROUND), tmp_path / "m", "osh.pbf"))
