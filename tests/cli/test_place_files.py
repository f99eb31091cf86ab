"""A dispatcher's files: tables of places as people save them, and what is written from them."""

import csv
import io
import json
import re
import struct
from xml.etree import ElementTree

import openpyxl
import pyarrow.csv
import pyarrow.parquet
import pytest

from byway.bulk.places import LIST, PAIRS, area_of, read_list, read_pairs
from byway.errors import FileError
from byway.importers.options import ColumnChoices, ImportOptions
from byway.importers.tables.reading import read_table
from support import byway, serving

MILL, DOCK = (49.412, 8.668), (49.404, 8.695)


def two_rows(header, row):
    places = [("Mill", *MILL), ("Dock", *DOCK)]
    lines = [
        row.format(
            n=n,
            name=name,
            lat=lat,
            lon=lon,
            Lat=f"{lat}".replace(".", ","),
            Lon=f"{lon}".replace(".", ","),
        )
        for n, (name, lat, lon) in enumerate(places, 1)
    ]
    return "\n".join(filter(None, [header, *lines])) + "\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def points(places, **collection):
    features = [
        {
            "type": "Feature",
            "properties": {"Name": name},
            "geometry": {"type": "Point", "coordinates": at},
        }
        for name, at in places.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features} | collection)


def wkb(lat, lon):
    return struct.pack("<BIIdd", 1, 0x20000001, 4326, lon, lat).hex().upper()


UTM = {"Mill": (475917.625, 5473310.495), "Dock": (477872.533, 5472412.843)}
FORMS = {
    "english": two_rows("Customer,Latitude,Longitude", "{name},{lat},{lon}"),
    "german": two_rows("ID;Kunde;Breitengrad;Längengrad", "{n};{name};{Lat};{Lon}"),
    "german, short": two_rows("Nr;Firma;Geogr. Länge;Geogr. Breite", "{n};{name};{Lon};{Lat}"),
    "french": two_rows(
        "N°;Nom du client;Latitude (degrés);Longitude (degrés)", "{n};{name};{Lat};{Lon}"
    ),
    "spanish": two_rows("Nombre;Longitud;Latitud", "{name};{Lon};{Lat}"),
    "dutch": two_rows("Klant;Breedtegraad;Lengtegraad", "{name};{Lat};{Lon}"),
    "polish": two_rows("Nazwa;Szerokość geograficzna;Długość geograficzna", "{name};{Lat};{Lon}"),
    "russian": two_rows("Название;Широта;Долгота", "{name};{Lat};{Lon}"),
    "units": two_rows("name,Latitude [°N],Longitude [°E]", "{name},{lat},{lon}"),
    "prefixes": two_rows("id,CustomerName,GPSLat,GPSLng", "{n},{name},{lat},{lon}"),
    "salesforce": two_rows("Account Name,BillingLatitude,BillingLongitude", "{name},{lat},{lon}"),
    "gtfs": two_rows("stop_id,stop_name,stop_lat,stop_lon", "{n},{name},{lat},{lon}"),
    "arcgis": two_rows("FID,NAME,POINT_X,POINT_Y", "{n},{name},{lon},{lat}"),
    "a header of two lines": two_rows(
        'name,"Latitude\n(°)","Longitude\n(°)"', "{name},{lat},{lon}"
    ),
    "parcel sizes too": two_rows("Name;Breite;Länge;Lat;Lon", "{name};40,5;12,5;{Lat};{Lon}"),
    "three decimals": two_rows("name;lat;lon", "{name};{lat};{lon}"),
    "unknown headers": two_rows("k,wer,qq,pp,kg", "{n},{name},{lon},{lat},3.5"),
    "no header": two_rows("", "{name},{lat},{lon}"),
    "one cell": two_rows("id,name,coordinates", '{n},{name},"{lat}, {lon}"'),
    "one cell, decimal commas": two_rows("Name;Koordinaten", "{name};{Lat} {Lon}"),
    "one cell, longitude first": two_rows("name,location", '{name},"[{lon}, {lat}]"'),
    "one cell, unknown header": two_rows("id,name,wo", '{n},{name},"{lat},{lon}"'),
    "wkt": two_rows("id,name,WKT", "{n},{name},POINT ({lon} {lat})"),
    "postgis": f"name,geom\nMill,{wkb(*MILL)}\nDock,{wkb(*DOCK)}\n",
    "minutes and seconds": "name\tGPS\nMill\t49°24'43.2\"N 8°40'4.8\"E\n"
    "Dock\tE 8°41.7', N 49°24.24'\n",
    "totals": two_rows("name,lat,lon,boxes", "{name},{lat},{lon},{n}") + "Total,,,3\n",
    "summed positions": two_rows("name,lat,lon", "{name},{lat},{lon}") + "Summe,98.816,17.363\n",
    "xlsx": workbook(
        Cover=[["Orders of the week"]],
        Orders=[
            ["Tuesday"],
            [],
            ["Nr", "Kunde", "Lat", "Lon"],
            [1, "Mill", *MILL],
            [2, "Dock", "49,404", "8,695"],
        ],
    ),
    "geojson": points({"Mill": MILL[::-1], "Dock": DOCK[::-1]}),
    "projected geojson": points(UTM, crs={"type": "name", "properties": {"name": "EPSG:25832"}}),
    "gpx": '<gpx xmlns="http://www.topografix.com/GPX/1/1">'
    + two_rows("", '<wpt lat="{lat}" lon="{lon}"><name>{name}</name></wpt>')
    + "</gpx>",
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="places.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def read(city, saved):
    def read(content, kind=LIST, columns=None, **options):
        options = ImportOptions(columns=ColumnChoices(columns), **options)
        table = read_table(saved(content), kind, options)
        reader = read_list if kind is LIST else read_pairs
        return reader(table, area_of(city.graph.describe()), options)

    return read


def rows(text, **dialect):
    return list(csv.reader(io.StringIO(text), **dialect))


def near(*positions):
    return [pytest.approx(at, abs=1e-6) for at in positions]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_places_and_names(read, form):
    places = read(FORMS[form])
    assert places.sides[0].tolist() == near(MILL, DOCK)
    assert (places.names(), places.errors) == (["Mill", "Dock"], {})


def test_a_customer_may_be_called_total_or_take_two_lines(read):
    places = read('name,lat,lon\n"Mill\nLane 1, 69117 Town, DE",49.412,8.668\nTotal,49.404,8.695\n')
    assert places.names() == ["Mill\nLane 1, 69117 Town, DE", "Total"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            two_rows("id,home_lat,home_lon,work_lat,work_lon", "{n},{lat},{lon},{lat},{lon}"),
            "may be in 'home_lat' and 'home_lon'; or 'work_lat'",
        ),
        ("id,pp,qq\n1,52.51627,13.37770\n", "no columns of lat and lon.*'id', 'pp', 'qq'"),
        ("id,name,latitude\n1,Mill,49.412\n", "no columns of lat and lon"),
        ("ID;Name;PLZ\n1;Mill;69117\n", "no columns of lat and lon"),
        (
            "id,Rechtswert,Hochwert\n1,475917.7,5473310.5\n",
            "are projected, not degrees; give their --crs",
        ),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "save it as .xlsx or CSV"),
        (workbook(Empty=[]), "the sheet 'Empty' is empty"),
        (FORMS["xlsx"][:-30], "damaged"),
    ],
    ids=range(8),
)
def test_numbers_are_not_taken_for_nodes_where_it_is_unclear(read, content, message):
    with pytest.raises(FileError, match=message):
        read(content)


def test_ids_alone_are_nodes(read):
    assert read("id,name,kg\n17,Mill,2.5\n").sides[0].tolist() == [17]


def test_flags_settle_it(read):
    two = two_rows("id,home_lat,home_lon,work_lat,work_lon", "{n},0,0,{lat},{lon}")
    chosen = read(two, columns={"lat": "Work_Lat", "lon": "work_lon"})
    assert chosen.sides[0].tolist() == near(MILL, DOCK)
    assert read(two, columns={"node": "id"}).sides[0].tolist() == [1, 2]
    projected = "name;Easting;Northing\nMill;475.917,625;5.473.310,495\n"
    assert read(projected, crs="EPSG:25832").sides[0].tolist() == near(MILL)
    book = workbook(May=[["node"], [1]], June=[["node"], [2]])
    assert read(book, layer="June").sides[0].tolist() == [2]


@pytest.mark.parametrize(
    "content",
    [
        "start_lat,start_lon,end_lat,end_lon\n49.412,8.668,49.404,8.695\n",
        "Von Breitengrad;Von Längengrad;Zielbreitengrad;Ziel Länge\n49,412;8,668;49,404;8,695\n",
        "dropoff_longitude,dropoff_latitude,pickup_lng,pickup_lat\n8.695,49.404,8.668,49.412\n",
        "lat1,lon1,lat2,lon2\n49.412,8.668,49.404,8.695\n",
        "lat,lon,destlat,destlon\n49.412,8.668,49.404,8.695\n",
        'order,start,end,start date\nA,"49.412, 8.668","49.404, 8.695",2026-01-01\n',
        "from_id,to_id,from_geom,to_geom\n1,2,POINT(8.668 49.412),POINT(8.695 49.404)\n",
    ],
)
def test_forms_of_pairs(read, content):
    assert [side[0].tolist() for side in read(content, PAIRS).sides] == near(MILL, DOCK)


BAD_ROWS = """name,lat,lon
Mill,49.412,8.668
Empty,,8.67
Worded,north,8.67
Swapped,8.67,49.41
Split,49,41,8,67
Astray,49.45,8.70
Dock,49.404,8.695
"""


def test_a_bad_row_of_a_matrix_fails_alone_and_a_far_one_is_named(city, saved):
    done = byway("matrix", city.path, "--from", saved(BAD_ROWS))
    header, *body = rows(done.stdout)
    assert header[1:] == [row[0] for row in body] == [row[0] for row in rows(BAD_ROWS)[1:]]
    assert [bool(cell) for cell in body[0][1:]] == [True, False, False, False, False, True, True]
    assert float(body[0][-1]) == city.route(MILL, DOCK)["cost"]
    assert done.returncode == 1
    for remark in (
        "line 3: lat: the cell has no value",
        "line 4: lat: 'north' is not a latitude",
        "line 5: the point 8.67, 49.41 is .* swapped",
        "line 6: it has 5 cells where 3 are expected",
        r"line 7 \(Astray\): it moved over 3.5 km",
        "4 of 7 rows failed",
    ):
        assert re.search(remark, done.stderr)


def test_every_command_names_a_far_point(city, saved):
    trip = byway("route", city.path, "--from", "1", "--via", "49.45,8.70", "--to", "2")
    assert "route.via[0] moved over 3.5 km" in trip.stderr
    table = saved('start,end\n1,"49.41, 8.67"\n2,"49.45, 8.70"\n')
    assert "line 3: end: it moved over 3.5 km" in byway("pairs", city.path, "--pairs", table).stderr
    query = {"route": {"start": {"node": 1}, "end": {"point": {"lat": 49.45, "lon": 8.7}}}}
    assert "query 1: route.end moved" in byway("batch", city.path, stdin=json.dumps(query)).stderr


def test_names_follow_a_tour_into_every_format(city, saved, tmp_path):
    names = ["=Dock", "می\u200cشود", "Yard"]
    table = saved(
        f"Nr;Kunde;Lat;Lon\n1;{names[0]};49,404;8,695\n2;Lost;;\n3;Depot;49,412;8,668\n"
        f"4;{names[1]};49,41;8,69\n5;Yard;49,408;8,67\n"
    )

    def written(suffix, *flags):
        words = [
            "--visits",
            table,
            "--from",
            "depot",
            "--to",
            "Depot",
            "--before=0:3",
            "--before=3:4",
        ]
        done = byway("tour", city.path, *words, *flags, "-o", tmp_path / f"tour.{suffix}")
        assert done.returncode == 1 and "1 of 5 rows failed" in done.stderr
        return tmp_path / f"tour.{suffix}"

    summary = written("txt").read_text()
    assert re.match(r"Route from Depot: distance \d\.\d km, time \d+\.\d min\n", summary)
    assert re.findall(r"  to (\S+)", summary) == [*names, "Depot"]
    gpx = ElementTree.parse(written("gpx"))
    assert [name.text for name in gpx.iterfind("{*}wpt/{*}name")] == ["Depot", *names]
    _, *stops = json.loads(written("geojson").read_text())["features"]
    assert [stop["properties"]["name"] for stop in stops] == ["Depot", *names]
    visits = json.loads(written("json").read_text())["routes"][0]["visits"]
    assert [(v.get("stop", 0), v["place_name"]) for v in visits] == [
        *zip((0, 3, 4), names, strict=True)
    ]
    assert [row[2] for row in rows(written("csv").read_text())] == [
        "to",
        "'=Dock",
        *names[1:],
        "Depot",
    ]
    assert written("csv", "--like-input").read_text().startswith("route;leg;Kunde;Lat;Lon;")
    cells = [row[2] for row in openpyxl.load_workbook(written("xlsx")).active.iter_rows(min_row=2)]
    assert [(cell.value, cell.data_type) for cell in cells] == [(n, "s") for n in [*names, "Depot"]]


def test_a_tour_starts_at_the_first_row_or_a_known_name_also_on_a_server(city, saved):
    table = saved(FORMS["unknown headers"] + "3,Dock,8.68,49.41,1\n")
    with serving(city.path) as server:
        tour = ["tour", "--server", server.address, "--visits", table]
        assert byway(*tour).stdout.startswith("Route from Mill: distance ")
        assert "did you mean 'Mill'" in byway(*tour, "--from", "Mil").stderr
        assert "several places: lines 3, 4" in byway(*tour, "--from", "Dock").stderr
        assert "no table has a column 'nope'" in byway(*tour, "--column", "name=Nope").stderr


def test_a_stay_without_a_value_takes_no_time(city, saved):
    table = saved("node,minutes\n1,\n40,#N/A\n234,5\n")
    flags = "--depart-at=2026-03-02T12:00", "--format=json"
    (route,) = json.loads(byway("tour", city.path, "--visits", table, *flags).stdout)["routes"]
    stays = {visit["stop"]: visit["leave_at"] != visit["arrive_at"] for visit in route["visits"]}
    assert stays == {1: False, 2: True}


def test_csv_keeps_its_form_unless_the_inputs_is_asked_for(city, saved, tmp_path):
    content = "Auftrag;Start_Lat;Start_Lon;End_Lat;End_Lon\nMüller;49,412;8,668;49,404;8,695\n"
    pairs = ["pairs", city.path, "--pairs", saved(content.encode("utf-8-sig"))]
    cost = str(city.route(MILL, DOCK)["cost"])
    usual = byway(*pairs)
    assert rows(usual.stdout) == [
        ["auftrag", "start_lat", "start_lon", "end_lat", "end_lon", "cost", "error"],
        ["Müller", "49,412", "8,668", "49,404", "8,695", cost, ""],
    ]
    assert "--like-input" in usual.stderr
    byway(*pairs, "--like-input", "-o", tmp_path / "out.csv")
    header, row = content.splitlines()
    wanted = f"{header};cost;error\r\n{row};{cost.replace('.', ',')};\r\n"
    assert (tmp_path / "out.csv").read_bytes() == wanted.encode("utf-8-sig")


def test_a_workbook_keeps_text_as_text_and_numbers_as_numbers(city, saved, tmp_path):
    texts = ["=1+1", "007", "#N/A", "a\x1bb"]
    table = saved("Note,Start,End\n" + "".join(f"{text},1,234\n" for text in texts))
    byway("pairs", city.path, "--pairs", table, "-o", output := tmp_path / "out.xlsx")
    header, *body = openpyxl.load_workbook(output).active.iter_rows(max_col=4)
    assert [cell.value for cell in header] == ["Note", "Start", "End", "cost"]
    assert {"".join(cell.data_type for cell in row) for row in body} == {"snnn"}
    assert read_table(output, PAIRS, ImportOptions())["note"].tolist() == texts


@pytest.mark.parametrize(
    ("words", "name"),
    [
        ("route --from 1 --to 2", "t.kml"),
        ("route --from 1 --to 2", "t.PDF"),
        ("matrix --from places.csv", "m.geojson"),
        ("matrix --from places.csv", "m.csv.gz"),
        ("build", "roads.gpkg"),
    ],
)
def test_a_name_that_asks_for_another_format_is_refused(city, saved, tmp_path, words, name):
    saved("node\n1\n")
    done = byway(*words.split(), city.path, "-o", name, cwd=tmp_path)
    assert (done.returncode, (tmp_path / name).exists()) == (2, False)
    assert "is not written here" in done.stderr


@pytest.mark.parametrize(
    ("kind", "columns"),
    [
        (PAIRS, {"from": [1, 2], "to": [3, 4]}),
        (PAIRS, {"from": [1.0, None], "to": [3.0, 4.0]}),
        (PAIRS, {"from": ["49.412, 8.668", "49.404, 8.695"], "to": [3, 4]}),
        (LIST, {"id": [1, 2], "weight": [0.5, 2.5]}),
        (LIST, {"id": [1, 2], "position": [7, 8]}),
        (LIST, {"name": ["Mill", "Dock"], "a": [49.412, 49.404], "b": [8.668, 8.695]}),
    ],
)
def test_columns_of_numbers_are_read_as_their_text_would_be(city, tmp_path, kind, columns):
    def read(path):
        reader, options = read_pairs if kind is PAIRS else read_list, ImportOptions()
        rows = reader(read_table(path, kind, options), area_of(city.graph.describe()), options)
        return [side.tolist() for side in rows.sides], rows.errors

    table = pyarrow.table(columns)
    pyarrow.csv.write_csv(table, text := tmp_path / "places.csv")
    pyarrow.parquet.write_table(table, typed := tmp_path / "places.parquet")
    assert read(typed) == read(text)
