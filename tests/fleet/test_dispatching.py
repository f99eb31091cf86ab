"""From spreadsheets and data frames to drivers' sheets."""

import csv
import json
import re

import openpyxl
import pandas
import pytest

from byway_client import InvalidQueryError, Planner
from fleet.test_fleet import large_fleet
from support import byway, serving

CUSTOMERS = """\
name,address,phone,lat,lon,crates,window,minutes,needs
Depot,Mill Lane 1,,49.410,8.665,,,,
Café <b>,Avenue 17,06221 1,49.405,8.700,12,07:30-07:50,5,
School,Street 12,+49 2,49.416,8.668,20,08:00-08:30,10,
=Clinic,Street 11,3,49.415,8.695,15,,5,Cold
Palace,Street 3,4,49.402,8.672,99,,5,
"""
VANS = "driver,crates,shift,skills,height\nAnn/1,30,07:00-12:00,cold,3.2\nBo,30,07:00-12:00,,\n"
QUICK = "--depart-at", "2026-03-02T07:00", "--option", "effort=0.2"


@pytest.fixture
def run(city, tmp_path):
    (tmp_path / "customers.csv").write_text(CUSTOMERS)
    (tmp_path / "vans.csv").write_text(VANS)

    def run(*words, vehicles="vans.csv", command="fleet", code=0):
        given = ["--jobs", "customers.csv", "--vehicles", vehicles] if command == "fleet" else []
        done = byway(command, city.path, *given, *words, cwd=tmp_path)
        assert done.returncode == code and "Traceback" not in done.stderr, done.stderr
        return done

    return run


def sheets_of(path):
    book = openpyxl.load_workbook(path)
    rows = {sheet.title: [*sheet.values] for sheet in book}
    return {
        title: [dict(zip(r[0], row, strict=False)) for row in r[1:]] for title, r in rows.items()
    }


def test_a_workbook_has_a_sheet_for_each_driver(run, tmp_path):
    assert "left out: Palace: too heavy" in run(*QUICK, "-o", "plan.xlsx").stderr
    sheets = sheets_of(tmp_path / "plan.xlsx")
    assert [*sheets] == ["Summary", "Ann 1", "Bo", "Left out"]
    assert [row["stops"] for row in sheets["Summary"]] == [2, 1, 3, 1]
    start, cafe, clinic, end = sheets["Ann 1"]
    assert (start["name"], start["crates on board"], end["name"]) == ("Depot", 27, "Depot")
    assert (cafe["address"], cafe["phone"], clinic["name"]) == ("Avenue 17", "06221 1", "=Clinic")
    assert "07:30" <= cafe["arrive"] <= "07:50" and 2 < cafe["km"] < end["km"] < 12
    assert [(row["name"], row["address"]) for row in sheets["Left out"]] == [("Palace", "Street 3")]


def test_the_other_formats(run):
    page = run(*QUICK, "--format", "html", "--steps").stdout
    assert page.count("<section>") == 4 and "Café &lt;b&gt;" in page and "<li>Head" in page
    assert re.findall("<trk>\n<name>(.*)</", run(*QUICK, "--format", "gpx").stdout) == [
        "Ann/1",
        "Bo",
    ]
    features = json.loads(run(*QUICK, "--format", "geojson").stdout)["features"]
    school = next(f["properties"] for f in features if f["properties"].get("name") == "School")
    assert (school["vehicle"], school["phone"]) == ("Bo", "+49 2")
    rows = [*csv.DictReader(run(*QUICK, "--format", "csv").stdout.splitlines())]
    assert [row["name"] for row in rows if row["vehicle"] == "Bo"] == ["Depot", "School", "Depot"]
    assert rows[-1]["left out"].startswith("too heavy")


def test_flags_stand_for_a_table_of_vehicles(run):
    flags = "--capacity", "25", "--reload-minutes", "5", "--shift", "07:00-12:00", "--open-end"
    text = run(*flags, "--option", "effort=0.2", vehicles="1").stdout
    assert re.findall(r"to (\S+)", text) == ["Café", "Reload", "School"]
    assert "Left out: =Clinic: no vehicle has the skills 'cold'" in text


def test_shipments_come_from_a_table_of_pairs(run, tmp_path):
    (tmp_path / "moves.csv").write_text(
        "name,pickup_lat,pickup_lon,delivery_lat,delivery_lon,crates,delivery_window\n"
        "Oven,49.405,8.69,49.41,8.67,30,10:00-10:30\n"
    )
    text = run(*QUICK, "--shipments", "moves.csv").stdout
    assert re.search(r"(?s)to Pick up Oven .*  to Deliver Oven [^\n]* (at|until) 10:", text)


def test_a_row_that_is_no_place_fails_alone(run, tmp_path):
    (tmp_path / "customers.csv").write_text(CUSTOMERS.replace("49.416,8.668", ","))
    assert "line 4" in run(*QUICK, "-o", "plan.xlsx", code=1).stderr
    assert [row["name"] for row in sheets_of(tmp_path / "plan.xlsx")["Left out"]] == [
        "Palace",
        "School",
    ]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("customers.csv", ",20,", ",-2,", "customers.csv, line 4, column crates: '-2' is negative"),
        ("customers.csv", "08:00-08:30", "8-9", "line 4, column window: '8-9' is not like 09:00"),
        (
            "customers.csv",
            "crates",
            "loaves",
            "no column holds the loads for the vehicles' 'crates'",
        ),
        ("vans.csv", "3.2", "tall", "vans.csv, line 2, column height: 'tall' is not a number"),
        ("vans.csv", "Bo,30,07:00", "Bo,30,27:00", "vans.csv, line 3: shift.earliest: '27:00' is"),
    ],
)
def test_a_bad_cell_is_named(run, tmp_path, name, old, new, message):
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
    assert message in run(*QUICK, code=1).stderr


def test_a_tour_gets_the_same_sheets(run, tmp_path):
    words = "--visits", "customers.csv", "--to", "Depot", "--depart-at", "2026-03-02T07:30"
    run(*words, "-o", "tour.xlsx", command="tour")
    sheets = sheets_of(tmp_path / "tour.xlsx")
    assert [*sheets] == ["Byway", "Summary", "Route"]
    assert [row["address"] for row in sheets["Route"]][:3] == [
        "Mill Lane 1",
        "Street 3",
        "Avenue 17",
    ]
    assert re.search(r"<td>07:\d\d</td>", run(*words, "--format", "html", command="tour").stdout)


def test_python_takes_and_gives_data_frames(city, run, tmp_path):
    customers, vans = (pandas.read_csv(tmp_path / name) for name in ("customers.csv", "vans.csv"))
    asked = {"depot": (49.41, 8.665), "depart_at": "2026-03-02T07:00", "options": {"effort": 0.2}}
    with Planner.open(city.path) as planner:
        plan = planner.fleet(vans, customers[1:].set_index("name"), **asked)
        assert plan.stops.groupby("vehicle").name.agg(list).to_dict() == {
            "Ann/1": ["Café <b>", "=Clinic"],
            "Bo": ["School"],
        }
        assert plan.unassigned.address.tolist() == ["Street 3"]
        assert plan.summary.time.sum() == pytest.approx(plan.cost)
        jobs = [(49.405, 8.7), {"place": 9, "delivery": 5, "windows": [("09:00", "10:00")]}]
        moved = [{"pickup": 20, "delivery": {"place": 30, "duration_seconds": 60}, "amount": 4}]
        plan = planner.fleet([{"capacity": 5, "reload": True}], jobs, moved, **asked)
        assert {0, 1, 2, 3} <= {row["stop"] for row in plan.stops} and plan.unassigned == []
        with pytest.raises(InvalidQueryError, match=r"fleet.jobs\[0\]: crates: 'few' is not a"):
            planner.fleet(vans, customers.assign(crates="few"), **asked)


def test_a_long_run_shows_progress_through_a_server(grid):
    fleet, seen = large_fleet(200), []
    jobs = [{"place": job["place"]["node"], "delivery": job["delivery"]} for job in fleet["jobs"]]
    with serving(grid.path) as server, Planner.connect(server.address) as planner:
        vans = [{"capacity": 40}] * 40
        plan = planner.fleet(vans, jobs, depot=0, progress=seen.append, time_limit_seconds=4)
    assert seen[-1].served == 200 and seen[-1].cost >= plan.cost - 1
