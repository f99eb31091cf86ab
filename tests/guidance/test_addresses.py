import csv
import io
import random

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byway_client import BywayWarning, Planner
from maps import osm_text, point
from support import build, byway

STREETS = {  # each runs 900 m east from this row and column
    "Müllerstraße": [(0, 0), (0, 100)],
    "East Fairmount Avenue": [(-1, 0)],
    "West Fairmount Avenue": [(-3, 0)],
    "Rua de Santa Catarina": [(-5, 0)],
    "5th Avenue": [(-7, 0)],
    "Street 1": [(-9, 0)],
    "Street 12": [(-11, 0)],
}
HOUSES = [
    ("Müllerstraße", "2", (-0.7, 1), "Altdorf", "01234"),
    ("Müllerstraße", "10", (-0.2, 5), "Altdorf", "01234"),
    ("Müllerstraße", "10 a", (-0.2, 6), "Altdorf", "01234"),
    ("Müllerstraße", "21-25", (0.2, 8), "Altdorf", "01234"),
    ("Müllerstraße", "2", (-0.2, 103), "Neudorf", "56789"),
    ("East Fairmount Avenue", "2120", (-1.2, 2), "Altdorf", ""),
    ("Rua de Santa Catarina", "7", (-5.2, 3), "", ""),
    ("5th Avenue", "5", (-7.2, 4), "", ""),
    ("Street 1", "2", (-9.2, 5), "", ""),
]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    points, ways, tags = {}, {}, {}

    def node(at, **own):
        points[len(points) + 1], tags[len(points)] = point(*at), own
        return len(points)

    for name, starts in STREETS.items():
        for row, column in starts:
            ends = [node((row, column)), node((row, column + 9))]
            ways[len(ways) + 1] = ends, {"highway": "residential", "name": name}
    ways[90] = [nodes[0] for nodes, _ in ways.values() if nodes[0] != 3], {"highway": "service"}
    ways[91] = [2, 3], {"highway": "service"}
    for street, number, at, city, postcode in HOUSES:
        parts = {"street": street, "housenumber": number, "city": city, "postcode": postcode}
        node(at, **{f"addr:{key}": text for key, text in parts.items() if text})
    corners = [node((-3.2 - up, 4 + across)) for up, across in [(0, 0), (0, 0.2), (0.2, 0.1)]]
    building = {"addr:street": "West Fairmount Avenue", "addr:housenumber": "8"}
    ways[92] = [*corners, corners[0]], building
    node((-4, 4), place="village", name="Altdorf")
    node((0, 104), place="village", name="Neudorf")
    node((-5.1, 8), amenity="cafe", name="Café Zoë")
    return build(tmp_path_factory.mktemp("town"), osm_text(points, ways, tags), name="map.osm")


def to(text):
    return {"route": {"start": {"node": 1}, "end": {"address": text}}}


@pytest.mark.parametrize(
    ("text", "name", "precision", "column"),
    [
        ("Müllerstraße 10", "Müllerstraße 10, Altdorf", "house", 5),
        ("10 MUELLER STRASSE", "Müllerstraße 10, Altdorf", "house", 5),
        ("mullerstr.10A", "Müllerstraße 10 a, Altdorf", "house", 6),
        ("Müllerstr. Nr. 23, Germany", "Müllerstraße 21-25, Altdorf", "house", 8),
        ("Müllerstr 2 Neudorf", "Müllerstraße 2, Neudorf", "house", 103),
        ("Müllerstr. 2, 1234", "Müllerstraße 2, Altdorf", "house", 1),
        ("Neudorf, Müllerstr. 2", "Müllerstraße 2, Neudorf", "house", 103),
        ("Bakery, Müllerstr. 2, rear, 56789 Neudorf", "Müllerstraße 2, Neudorf", "house", 103),
        ("Müllerstraße 4, Altdorf", "Müllerstraße 4, Altdorf", "between", 2),
        ("Müllerstraße 10, Neudorf", "Müllerstraße 2, Neudorf", "near", 103),
        ("2120 E. Fairmount Ave, Altdorf, MD", "East Fairmount Avenue 2120, Altdorf", "house", 2),
        ("8 W Fairmount Av", "West Fairmount Avenue 8, Altdorf", "house", 4.1),
        ("R. Sta. Catarina, 7", "Rua de Santa Catarina 7, Altdorf", "house", 3),
        ("5 Fifth Ave", "5th Avenue 5, Altdorf", "house", 4),
        ("Street 1 2", "Street 1 2, Altdorf", "house", 5),
        ("Street 12", "Street 12, Altdorf", "street", 4.5),
        ("3 Street 12", "Street 12, Altdorf", "along", 4.5),
        ("cafe zoe", "Café Zoë, Altdorf", "place", 8),
        ("Neudorf", "Neudorf", "town", 104),
    ],
)
def test_an_address_as_people_type_it(town, text, name, precision, column):
    (found,) = town.ask(**to(text))["addresses"]
    at = found.pop("point")
    assert found == {"field": "route.end", "given": text, "name": name, "precision": precision}
    assert at["lon"] == pytest.approx(point(0, column)[1], abs=1.2e-3 if column == 4.5 else 1e-6)


@pytest.mark.parametrize(
    "text", ["Mülelrstraße 10", "Müllerstrase 10", "Müllerstraße 10, Altdrof", "Santa Catarina 7"]
)
def test_a_correction_is_owned_up_to(town, text):
    (found,) = town.ask(**to(text))["addresses"]
    assert found["is_corrected"] and found["precision"] == "house"


@pytest.mark.parametrize(
    ("text", "causes"),
    [
        ("Müllerstraße 2", ["several", "Müllerstraße 2, Altdorf", "Müllerstraße 2, Neudorf"]),
        ("Müllerstraße 4", ["several", "Müllerstraße, Altdorf", "Müllerstraße, Neudorf"]),
        ("2120 Fairmount Ave", ["several", "East Fairmount", "West Fairmount"]),
        ("Müllerstraße 10, Berlin", ["no town", "berlin"]),
        ("5 5th Avenue, Neudorf", ["not in that part", "5th Avenue, Altdorf"]),
        ("6th Avenue 5", ["not on the map"]),
        ("Nowhere Road 3, Altdorf", ["not on the map"]),
        ("", ["not on the map"]),
        ("x" * 301, ["longer than 300"]),
    ],
)
def test_an_address_is_never_guessed(town, text, causes):
    message = town.error(**to(text))
    assert message.startswith(f"route.end: the address '{text[:30]}")
    assert [cause for cause in causes if cause not in message] == []


def test_it_joins_its_own_street_though_another_is_nearer(town):
    answer = town.ask(**to("Müllerstraße 2, Altdorf"))
    assert answer["routes"][0]["legs"][0]["streets"] == ["Müllerstraße"]
    assert town.route(1, point(-0.7, 1))["legs"][0]["streets"] == ["East Fairmount Avenue"]


def test_lists_and_names(town):
    listed = {"starts": {"names": ["1", "cafe zoe"]}, "ends": {"addresses": ["Street 1", "Zoë?"]}}
    assert town.error(matrix=listed).startswith("matrix.ends[1]: the address 'Zoë?'")
    listed["ends"]["addresses"][1] = "Café Zoë"
    answer = town.ask(matrix=listed)
    assert answer["table"]["costs"][3] == 0 and answer["addresses"][-1]["index"] == 1
    assert town.error(route={"start": {"node": 1}, "end": {"name": "999"}}).endswith("node '999'")


PARTS = ["Müllerstraße", "Street", "Altdorf", "Fairmount", "E", "Nr", "1", "12", "01234", "2-4"]
PARTS += [",", "a", "1/2", "9" * 30, "\u0663", "ß", "'", "\0", "Neudorf", "cafe zoe", "0"]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PARTS), max_size=7).map(" ".join) | st.text(max_size=20))
def test_any_text_is_found_or_refused_by_name(town, text):
    answer = town.ask(**to(text))
    assert "addresses" in answer or answer["error"]["message"].startswith("route.end: the address")


def rows_of(ended):
    return [*csv.DictReader(io.StringIO(ended.stdout))]


@pytest.mark.parametrize(
    "text",
    [
        "Address\nMüllerstr. 10, Altdorf\nNowhere 1\nMüllerstr. 4, Altdorf\n",
        "No;Kunde;Straße;Nr.;PLZ;Ort\n"
        "1;A;Müllerstr.;10;1234;Altdorf\n2;B;Nowhere;1;;\n3;C;Müllerstr.;4;;Altdorf\n",
    ],
)
@pytest.mark.slow
def test_in_a_table_a_bad_address_fails_its_own_row(town, tmp_path, text):
    (path := tmp_path / "homes.csv").write_text(text)
    ended = byway("access", town.path, "--places", path, "--stop", "cafe")
    first, bad, last = rows_of(ended)
    assert (first["found"], first["error"]) == ("Müllerstraße 10, Altdorf", "")
    assert "'Nowhere 1' is not on the map" in bad["error"] and not bad["nearest_1"]
    assert last["found"].endswith("between its neighbours") and float(last["nearest_1"]) > 0
    assert ended.returncode == 1 and "line 4" in ended.stderr


@pytest.mark.slow
def test_pairs_of_addresses_among_many_bad_ones(town, tmp_path):
    good = [random.Random(row).random() < 0.7 for row in range(200)]
    lines = [f"Müllerstr. 10,{'cafe zoe' if is_good else 'nowhere'}" for is_good in good]
    (path := tmp_path / "trips.csv").write_text("\n".join(["from_address,to_address", *lines]))
    rows = rows_of(byway("pairs", town.path, "--pairs", path))
    assert [row["end_found"] for row in rows] == ["Café Zoë, Altdorf" * one for one in good]
    assert [row["error"][:4] for row in rows] == ["end:" * (not one) for one in good]


def test_python_takes_text_and_frames(town):
    frame = pd.DataFrame({"street": ["Müllerstr."] * 2, "number": [10, None], "city": "Altdorf"})
    with Planner.open(town.path) as planner:
        route = planner.route(frame.iloc[0], "Café Zoë")
        assert [one.precision for one in route.answer.addresses] == ["house", "place"]
        assert planner.matrix(frame, ["Café Zoë"]).iloc[0, 0] == route.cost
        with pytest.warns(BywayWarning, match="between its neighbours"):
            planner.route(1, "Müllerstraße 4, Altdorf")
