"""OpenStreetMap's change files, applied at the build."""

import gzip

import osmium
import pytest

from maps import drawn_map
from support import Built, byway

A, C = ord("A"), ord("C")
MAP = drawn_map("""
    A-B-C
    |   |
    D---E
""")


def change(action, content):
    return f'<osmChange version="0.6"><{action}>{content}</{action}></osmChange>'.encode()


DELETION = change("delete", '<way id="1" version="2" timestamp="2026-03-01T10:00:00Z"/>')
RETURN = change(
    "modify",
    '<way id="1" version="3" timestamp="2026-03-02T21:20:00Z"><nd ref="65"/><nd ref="66"/>'
    '<tag k="highway" v="primary"/><tag k="oneway" v="yes"/></way>',
)


@pytest.fixture(params=["unsorted", "sorted"])
def changed(request, tmp_path):
    (source := tmp_path / "map.osm").write_text(MAP)
    if request.param == "sorted":
        header = osmium.io.Header()
        header.set("sorting", "Type_then_ID")
        (objects := osmium.MergeInputReader()).add_file(str(source))
        with osmium.SimpleWriter(str(source := tmp_path / "map.osm.pbf"), header=header) as writer:
            objects.apply(writer)

    def build(*contents):
        paths = [tmp_path / f"{number}.osc.gz" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(gzip.compress(content))
        return byway("build", source, *paths, "-o", tmp_path / "map.byway"), tmp_path / "map.byway"

    return build


def test_a_deleted_way_is_gone(changed):
    assert Built(changed(DELETION)[1]).path_of(A, C) == "ADEC"


def test_the_highest_version_counts_and_gives_the_map_its_date(changed):
    town = Built(path := changed(RETURN, DELETION)[1])
    assert (town.path_of(A, C), town.path_of(C, A)) == ("ABC", "CEDA")
    assert "2026-03-02T21:20:00Z" in byway("info", path).stdout


def test_a_cut_off_change_file_is_named(changed):
    done, path = changed(DELETION, RETURN[:-30])
    assert "1.osc.gz" in done.stderr and "Traceback" not in done.stderr and not path.exists()
