"""Tables and other formats, as people really have them."""

import bz2
import csv
import gzip
import io
import json
import lzma
import math
import subprocess
import sys

import numpy as np
import pyarrow
import pyarrow.parquet
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays, floating_dtypes, integer_dtypes, unsigned_integer_dtypes

from byway.bulk.places import LIST, read_list
from byway.errors import FileError
from byway.importers.decoding import read_text
from byway.importers.options import ImportOptions
from byway.importers.tables.column import column_of
from byway.importers.tables.layout import Layout
from byway.importers.tables.reading import read_table
from byway.importers.tables.splitting import split_rows
from support import byway, place

CLEAN = "id,source,target,cost,name\n1,1,2,1.5,Straße\n2,2,3,1200.25,Weg\n3,3,1,4,\n"
COSTS = [0, 1.5, 1201.75, 1204.25, 0, 1200.25, 4, 5.5, 0]
NODES = "id,lat,lon\n1,49.41,8.69\n2,49.42,8.69\n3,49.42,8.70\n"

SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "excel's sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "quotes": CLEAN.replace("id,", '"id",').replace("1.5", '"1,5"').replace("1200.25", '"1200,25"'),
    "thousands": CLEAN.replace("1200.25", '"1,200.25"'),
    "aligned": "id  from to   cost name\n1   1    2    1.5 Straße\n2 2 3 1200.25 Weg\n3 3 1 4 x \n",
    "title, blanks and totals": "Links from A to B\n\n"
    + CLEAN.replace("\n2", "\n,,,,\n\n2")
    + "Total,6,6,1205.75,\n",
    "other names": CLEAN.replace(
        "id,source,target,cost", " Link_ID ,From_Node_ID,TO_NODE_ID,Length"
    ),
    "pandas": ",id,u,v,cost,name\n0,1,1.0,2.0,1.5,Straße\n1,2,2.0,3.0,1200.25,Weg\n2,3,3,1,4,\n",
    "spaces before quotes": CLEAN.replace(",", ", ").replace("Weg", '"Weg"'),
    "rows of differing length": CLEAN.replace("ße", "ße,,").replace(",4,", ",4"),
    "joined files": CLEAN.replace("\n3,", "\nid,source,target,cost,name\n3,"),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_graph(built, form):
    planner = built(SAME[form])
    route = planner.route(1, 3)
    assert planner.matrix([1, 2, 3]) == COSTS
    assert (route["edges"], route["legs"][0]["streets"]) == (["1", "2"], ["Straße", "Weg"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1.5", "-1.5"), "line 2, column cost: '-1.5' is negative"),
        (CLEAN.replace("1.5", "NaN"), "line 2, column cost: 'NaN' is not a number"),
        (CLEAN.replace("1.5", "inf"), "line 2, column cost: 'inf' is infinite"),
        (CLEAN.replace(",4,", ",,"), "line 4, column cost: the cell is empty"),
        (CLEAN.replace("1.5", "1_5"), "line 2, column cost: '1_5' is not a number"),
        (CLEAN.replace("1.5", "1,5"), "line 2: it has 6 cells where 5 are expected"),
        (CLEAN.replace("target", "colour"), "the column 'target' .* is missing"),
        (CLEAN.replace("name", "cost"), "two columns are called 'cost'"),
        ('// Roads\n{"features": [], "type": "FeatureCollection"}', "not JSON"),
        (CLEAN.replace("Weg", '"Weg'), "line 3: a quote is never closed"),
        (CLEAN.replace("\n2,2", "\n2,1.23457E+13"), "line 3, column source: .* was rounded"),
        (
            CLEAN.encode() + b"\n" * 5000 + b"4,1,3,2,\xe9\n",
            "line 5005: not UTF-8 text; name its --encoding",
        ),
        (CLEAN.replace("Straße", '"A\nB"').replace(",4,", ",x,"), "line 5, column cost"),
        (CLEAN.replace("Straße", '"A').replace("Weg", '"B'), "line 2: a quote is never closed"),
        (
            "source,target,labels\n1,2,toll\n2,3,Toll\n",
            "line 3, column labels: 'Toll' is spelled 'toll'",
        ),
        (CLEAN[:-6], "line 4: cut off"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut off"),
        ("source\ttarget\tcost\n1\t2\t1,500\n", "'1,500' is ambiguous; say --decimal"),
        ("source,target,max_height\n1,2,low\n", "line 2, column max_height: 'low' is not a number"),
        ("source,target\n", "the table is empty"),
        (" \n", "the file is empty"),
        ("1 2 3 4 5\n", "5 columns and no header"),
    ],
)
def test_a_bad_table_is_refused_with_its_line_column_and_cause(built, content, message):
    with pytest.raises(FileError, match=rf"roads\.csv.*{message}"):
        built(content)


def test_flags_settle_what_is_ambiguous(built):
    content = "source\ttarget\tcost\tname\n1\t2\t1,500\tШлюз\n".encode("cp1251")
    route = built(content, decimal=".", encoding="cp1251").route(1, 2)
    assert (route["cost"], route["legs"][0]["streets"]) == (1500, ["Шлюз"])


def test_the_columns_that_were_taken_are_reported(built):
    notes = built("u,v,Length,colour\n1,2,3,red\n").notes
    assert notes.endswith("source = u, target = v, cost = length; unused: colour")


@pytest.mark.parametrize(
    ("content", "costs"),
    [
        ("# FromNodeId\tToNodeId\n1\t2\n", [0, 1, math.inf, 0]),
        ("% a comment\n1 2 0.5\n", [0, 0.5, math.inf, 0]),
        ("0 1 2 0.5\n1 2 1 7\n", [0, 0.5, 7, 0]),
        ("source,target,cost,reverse_cost\n1,2,-1,3\n1,2,5,-1\n", [0, 5, 3, 0]),
        ("source,target,cost,reverse_cost\n1,2,Infinity,3\n1,2,5,inf\n", [0, 5, 3, 0]),
        ("from_node_id,to_node_id,directed,length\n1,2,false,3\n", [0, 3, 3, 0]),
    ],
    ids=["snap", "with costs", "california", "pgrouting", "infinity", "gmns"],
)
def test_other_layouts(built, content, costs):
    assert built(content).matrix([1, 2]) == costs


def test_ids_with_leading_zeros_stay_text(built):
    assert built("source,target\n007,7\n").route("007", 7)["names"] == ["007", "7"]


def test_parquet(built, tmp_path):
    columns = {
        "u": [1, 2, 3],
        "v": [2, 3, 1],
        "Cost": [1.5, 1200.25, 4],
        "labels": [["toll"], [], None],
    }
    pyarrow.parquet.write_table(pyarrow.table(columns), tmp_path / "edges.parquet")
    planner = built(tmp_path / "edges.parquet")
    assert (planner.matrix([1, 2, 3]), planner.graph.labels) == (COSTS, ("toll",))


def test_packed_parquet(built, tmp_path):
    pyarrow.parquet.write_table(pyarrow.table({"u": [1], "v": [2], "cost": [7]}), tmp_path / "e")
    assert built(gzip.compress((tmp_path / "e").read_bytes())).route(1, 2)["cost"] == 7


@pytest.mark.parametrize("other", ["Cost", "cost"])
def test_parquet_may_not_have_two_columns_of_one_name_either(built, tmp_path, other):
    rows = pyarrow.table([[1], [2], [7], [8]], ["u", "v", other, "cost"])
    pyarrow.parquet.write_table(rows, tmp_path / "edges.parquet")
    with pytest.raises(FileError, match="two columns are called 'cost'"):
        built(tmp_path / "edges.parquet")


def test_a_cost_is_found_by_its_title_in_any_format(built):
    line = {"type": "LineString", "coordinates": [[10, 0], [10.001, 0]]}
    feature = {"geometry": line, "properties": {"Travel  Time ": 7}}
    assert built(json.dumps(feature), costs=["travel time"]).route(1, 2)["cost"] == 7


class TestCoordinates:
    def test_nodes_and_places_by_coordinates(self, built):
        places = "Category;Lat;Lon;Brand\nfuel;49,415;8,6901;North\n"
        planner = built(CLEAN, nodes=NODES + "9,49.5,8.8\n", places=places)
        stops = [{"category": "fuel", "where": {"Brand": "North"}}]
        assert (
            planner.ask(sequence={"start": place(1), "stops": stops})["routes"][0]["cost"] == 0.75
        )
        assert planner.route(9, 9)["nodes"] == ["9"]

    @pytest.mark.parametrize(
        "nodes", ["id,x,y\n1,500000,5400000\n2,500100,5400000\n", "id,x,y\n1,0,0\n2,0,1\n3,1,1\n"]
    )
    def test_projected_coordinates_are_never_taken_for_degrees(self, built, nodes):
        planner = built(CLEAN, nodes=nodes)
        assert "look projected" in planner.notes
        assert "no coordinates" in planner.answer((0.0, 0.5), 2)["error"]["message"]

    @pytest.mark.parametrize(
        ("files", "message"),
        [
            (
                {"nodes": NODES.replace("49.41", "149.41")},
                "line 2, column lat: '149.41' is not a latitude",
            ),
            ({"nodes": "1 8.69 49.41\n"}, "either column could be the latitude"),
            ({"nodes": NODES + "1,49.5,8.69\n"}, "line 2, column id: '1' is listed again"),
            ({"places": "category,node\nfuel,77\n"}, "line 2, column node: '77' is not a node"),
            ({"places": "category,lat,lon\nfuel,49,8\n"}, "the graph has none"),
        ],
    )
    def test_bad_node_and_place_tables(self, built, files, message):
        with pytest.raises(FileError, match=message):
            built(CLEAN, **files)


@pytest.mark.parametrize("crs", ["", "epsg:4326", "{'init': 'epsg:4326'}"])
def test_graphml_with_a_bend_that_points_snap_to(built, crs):
    edge = '<edge source="{}" target="{}"><data key="l">200</data><data key="o">[7, 8]</data>'
    edge += '<data key="g">LINESTRING ({})</data></edge>'
    line = ["10 0", "10 0.001", "10.001 0.001"]
    planner = built(
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        + "".join(
            f'<key id="{n[0]}" attr.name="{n}"/>'
            for n in ("x", "y", "length", "osmid", "geometry", "crs")
        )
        + f'<graph><data key="c">{crs}</data>'
        + '<node id="1"><data key="x">10</data><data key="y">0</data></node>'
        + '<node id="2"><data key="x">10.001</data><data key="y">0.001</data></node>'
        + edge.format(1, 2, ", ".join(line))
        + edge.format(2, 1, ", ".join(line[::-1]))
        + "</graph></graphml>",
    )
    there, back = planner.route((0.0005, 10.0), 2), planner.route(2, (0.0005, 10.0))
    assert (there["cost"], back["cost"], there["edges"]) == (150, 150, ["7"])
    assert there["geometry"] == "g^_gjaRg^??o}@"


def test_geojson_lines_join_where_they_share_a_position(built):
    def line(*positions, **properties):
        return {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": positions},
            "properties": properties,
        }

    features = [
        line([10, 0], [10.001, 0], [10.002, 0], minutes=4),
        line([10.001, 0], [10.001, 0.001], minutes=1, oneway="yes"),
    ]
    planner = built(
        json.dumps({"type": "FeatureCollection", "features": features}),
        costs=["minutes", "distance"],
    )
    assert planner.route((0, 10), 4)["totals"] == {"minutes": 3, "distance": 222.4}
    assert planner.route(4, 1) is None


@pytest.mark.parametrize("content", ["s u 7\nu v 1\nv Sum 3\n", "s,u,7\nu,v,1\nv,Sum,3\nSum,s,1\n"])
def test_a_list_with_text_ids_needs_no_header(built, content):
    assert built(content).route("s", "Sum")["cost"] == 11


def test_pgroutings_closed_directions_hold_for_any_cost(built):
    planner = built("source,target,cost,reverse_cost,length\n1,2,-1,5,10\n", costs=["length"])
    assert (planner.matrix([1, 2]), planner.graph.costs) == ([0, math.inf, 10, 0], ("length",))


def test_labels_saved_as_a_list(built):
    assert built("source,target,labels\n1,2,\"['toll', 'ferry']\"\n").graph.labels == (
        "ferry",
        "toll",
    )


def test_the_build_reports_rounding_and_places_far_from_any_road(tmp_path):
    files = {
        "e": CLEAN + "4,3,4,999999999999,\n",
        "n": NODES,
        "p": "category,lat,lon\nfuel,8,49\n",
        "q": "category,node\natm,1\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    report = byway(
        "build", "e", "--nodes", "n", "--places", "p", "--places", "q", "-o", "g", cwd=tmp_path
    ).stderr
    assert "cost is rounded to 500, which makes 2 arcs free" in report
    assert "places: 1 are too far from any road" in report
    assert "atm (1), fuel (1)" in byway("info", tmp_path / "g").stdout


@settings(max_examples=200, deadline=None)
@given(st.text('a1 ,;"\n\té'), st.sampled_from(",;\t"), st.integers(1, 4))
def test_cells_are_split_as_pythons_csv_module_does(text, separator, usual_width):
    layout = Layout(0, separator, [*"xyz"], usual_width, is_sheet=True)
    table = split_rows(text.encode(), layout)
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    wanted = {line: [cell.strip() for cell in row] for line, row in enumerate(rows, 1)}
    found = zip(*(column.tolist() for column in table.columns.values()), strict=True)
    assert dict(zip(table.lines.tolist(), found, strict=True)) == {
        line: (*row, "", "")[:3] for line, row in wanted.items() if any(row)
    }
    assert {*table.misfits} >= {line for line, row in wanted.items() if any(row[3:])}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", ["Müller", "é€", "½", "ÄÖÜäöüß", "«Été»"])
@pytest.mark.parametrize("above", ["", "\n", "1,2,3\n" * 20_000], ids=len)
def test_one_short_word_shows_the_encoding_wherever_it_stands(tmp_path, above, name, encoding):
    (tmp_path / "text").write_bytes((text := f"{above}a;b\n1;{name}\n").encode(encoding))
    assert read_text(tmp_path / "text") == text


def test_a_named_encoding_holds_for_a_text_of_one_line(tmp_path):
    (tmp_path / "text").write_bytes("Šťáhlavy".encode("cp1250"))
    assert read_text(tmp_path / "text", "cp1250") == "Šťáhlavy"


def test_a_file_is_unpacked_by_its_content_and_not_by_its_name(tmp_path):
    for pack in (bytes, gzip.compress, bz2.compress, lzma.compress):
        (tmp_path / "text.gz").write_bytes(pack(CLEAN.encode()))
        assert read_text(tmp_path / "text.gz") == CLEAN


def test_a_table_large_enough_for_threads_still_names_its_lines(tmp_path):
    rows = "Customer,49.412,8.668\n" * 500_000
    for last, errors in (("Mill,49.4,north\n", "'north' is not a"), ("Mill,49,4,8,6\n", "5 cells")):
        (tmp_path / "places").write_text(f'name,lat,lon\n"A\nB",49.4,8.6\n{rows}{last}')
        table = read_table(tmp_path / "places", LIST, ImportOptions())
        ((row, error),) = read_list(table, None, ImportOptions()).errors.items()
        assert table.line(row) == "line 500004" and errors in error


@pytest.mark.parametrize(("separator", "mark"), [",.", ";,", "\t.", " ."])
@pytest.mark.parametrize(
    "rows",
    [
        "",
        "\n",
        "name|lat|lon\n",
        '"A|B"|"49.40"|8\n',
        '"A\nB"|49.4|8.6\nC|94.00|8.6\n',
        "C|nan|inf\n",
        "C||8.6\n",
        "C|49.4°N|8.6\n",
        "C|49.4\n",
    ],
)
def test_a_large_table_reads_as_a_small_one_does(tmp_path, monkeypatch, separator, mark, rows):
    text = f"name|lat|lon\nMill|49.410|8.6\n{rows}Dock|49.39|8.70\nTotal|98.8|17.3\n"
    (tmp_path / "places").write_text(text.replace("|", separator).replace(".", mark))

    def read():
        table = read_table(tmp_path / "places", LIST, ImportOptions())
        places = read_list(table, None, ImportOptions())
        cells = [column.tolist() for column in places.table.columns.values()]
        return str(places.sides), places.errors, places.table.lines.tolist(), cells

    small = read()
    monkeypatch.setattr("byway.importers.tables.splitting._MIN_BYTES_FOR_THREADS", 0)
    assert read() == small


def test_another_code_page_gets_a_note_that_names_the_flag(built):
    notes = built(CLEAN.replace("Straße", "Шлюз").encode("cp1251")).notes
    assert "read as Windows-1252 (see --encoding)" in notes


def test_arrow_is_loaded_only_for_a_table_and_pandas_never(tmp_path):
    (tmp_path / "edges").write_text(CLEAN + "4,1,3,2\n")
    program = """if True:
        import sys, pathlib, byway_cli.main, byway.live.updates
        from byway.importers.formats import ImportOptions, read_network
        assert not {"pyarrow", "shapely"} & {*sys.modules}
        read_network([pathlib.Path("edges")], None, [], ImportOptions())
        assert "pyarrow" in sys.modules and "pandas" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)


@pytest.mark.filterwarnings("error")
@given(arrays(integer_dtypes() | unsigned_integer_dtypes() | floating_dtypes(), 3))
def test_typed_numbers_are_read_as_their_text_would_be(values):
    typed, spelt = column_of(values), column_of([*values])
    assert np.array_equal(typed.plain_numbers("."), spelt.plain_numbers("."), equal_nan=True)
    assert np.array_equal(typed.plain_integers, spelt.plain_integers)
    assert typed.rows([2, 0]).tolist() == spelt.rows([2, 0]).tolist()


@given(st.lists(st.text("12., x", max_size=6), max_size=4))
def test_two_numbers_in_a_cell_are_read_from_that_cell_alone(cells):
    for cell, couple in zip(cells, column_of(cells).plain_couples().tolist(), strict=True):
        if not math.isnan(sum(couple)):
            assert couple == [*map(float, cell.split(","))]


def test_a_float32_limit_admits_its_own_figure(built, tmp_path):
    columns = {"u": [1], "v": [2], "max_height": pyarrow.array([3.8], pyarrow.float32())}
    pyarrow.parquet.write_table(pyarrow.table(columns), tmp_path / "edges.parquet")
    planner = built(tmp_path / "edges.parquet")
    assert planner.route(1, 2, vehicle={"height": 3.8})
    assert not planner.route(1, 2, vehicle={"height": 3.81})


@pytest.mark.parametrize("owner", ['for="all"', 'for="edge"', ""])
def test_graphml_directions_defaults_and_ids(built, owner):
    planner = built(
        f'<graphml><key id="w" attr.name="weight" {owner}><default>4</default></key>'
        '<graph edgedefault="undirected"><edge id="e7" source="a" target="b" directed="true"/>'
        '<edge id="e8" source="c" target="b"><data key="w">1</data></edge></graph></graphml>'
    )
    route = planner.route("a", "c")
    assert (route["cost"], route["edge_names"], planner.route("b", "a")) == (5, ["e7", "e8"], None)


def test_a_costs_name_may_say_its_unit(built):
    names = ["length_km", "time (min)", "seconds", "toll_min", "km_per_h"]
    planner = built(f"u,v,{','.join(names)}\n1,2,1,1,1,1,1\n", costs=names)
    assert [cost.unit for cost in planner.graph.describe().costs] == ["km", "min", "s", "", ""]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_long_text_is_decoded_whole(tmp_path, encoding):
    text = "".join(f"{n},é€\r\n" for n in range(50_000)) + "x" * 200_000
    (tmp_path / "text").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "text", "", print) == text.replace("\r", "")
