"""The commands for people: what they print, and how they end."""

import contextlib
import csv
import importlib.metadata
import io
import json
import os
import pty
import re
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import pyarrow.parquet
import pytest

from maps import drawn_map
from support import BYWAY, ROOT, byway, serving

TRIP = ["--from", "1", "--to", "234"]
HOSTILE = "=1+1 <b>&\x1b[31m"


def rows(text):
    return list(csv.reader(io.StringIO(text)))


@pytest.mark.parametrize(
    ("words", "fields"),
    [
        ("route --via 49.41,8.67", {"via": [{"point": {"lat": 49.41, "lon": 8.67}}]}),
        (
            "sequence --stop fuel,brand=South --stop @17@40",
            {
                "stops": [
                    {"category": "fuel", "where": {"brand": "South"}},
                    {"places": {"nodes": [17, 40]}},
                ]
            },
        ),
        (
            "errands --stop atm --stop cafe --before 1:0",
            {
                "stops": [{"category": "atm"}, {"category": "cafe"}],
                "precedence": [{"before": 1, "after": 0}],
            },
        ),
        (
            "orienteering --stop @18 --prize 3 --budget 2000",
            {"stops": [{"places": {"nodes": [18]}, "prize": 3}], "budget": 2000},
        ),
        ("tour --visit 200 --visit 17", {"visit": {"nodes": [200, 17]}}),
        (
            "multi-cost --score time^2 --budget distance=9000",
            {"score": "time^2", "budgets": {"distance": 9000}},
        ),
        ("pareto --trade time --trade distance", {}),
        ("alternatives -k 2 --theta 0.3", {"k": 2, "theta": 0.3}),
    ],
)
def test_each_command_asks_what_its_json_asks(city, words, fields):
    command, *flags = words.split()
    truck = ["--avoid", "toll", "--height", "3.8"]
    done = byway(command, city.path, *TRIP, *flags, *truck, "--format", "json")
    request = {"start": {"node": 1}, "end": {"node": 234}} | fields
    restrictions = {"avoid": ["toll"], "vehicle": {"height": 3.8}}
    wanted = city.ask(restrictions=restrictions, **{command.replace("-", "_"): request})
    assert json.loads(done.stdout)["routes"] == wanted["routes"]


def test_a_server_gives_the_same_as_its_file(city):
    with serving(city.path) as server:
        remote = byway("route", "--server", server.address, *TRIP).stdout
    assert "Proven best" in remote
    assert remote == byway("route", city.path, *TRIP).stdout


def test_every_format_keeps_a_maps_text_as_text(built, tmp_path):
    name = HOSTILE.replace("\x1b", "\x9b")  # XML has no escape, but it has its 8-bit form
    roads = built(
        drawn_map("\n    A---B---C\n", AB={"name": name}, B={"amenity": "fuel", "name": name}),
        name="map.osm",
    )

    def written(suffix):
        trip = ["--from", ord("A"), "--to", ord("C"), "--stop", "fuel"]
        assert byway("errands", roads.path, *trip, "-o", tmp_path / f"out.{suffix}").returncode == 0
        return (tmp_path / f"out.{suffix}").read_text()

    assert "fuel: =1+1 <b>&\ufffd[31m" in written("txt")
    line, stop = json.loads(written("geojson"))["features"]
    assert (line["properties"]["distance"], stop["properties"]["name"]) == (800, f"fuel: {name}")
    gpx = ElementTree.fromstring(written("gpx"))
    assert gpx.findtext("{*}wpt/{*}name").startswith("fuel: =1+1 <b>&")
    points = [[float(p.get("lon")), float(p.get("lat"))] for p in gpx.iterfind(".//{*}trkpt")]
    assert points == line["geometry"]["coordinates"]
    assert rows(written("csv"))[1][-1] == f"'{name}"


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        ("--avoid toll --avoid ferry --height 4", 1, "no route: "),
        ("--avoid tol", 1, "restrictions.avoid: "),
        ("--vehicle width", 2, "is not NAME=VALUE"),
        ("--via 8.67,49.41", 1, "swapped"),
        ("-o missing/out.gpx", 1, "cannot be written"),
    ],
)
def test_a_failure_says_why(city, tmp_path, flags, code, message):
    done = byway("route", city.path, *TRIP, *flags.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (code, "")
    assert message in done.stderr


def test_an_input_is_never_overwritten(city):
    assert "overwrite" in byway("route", city.path, *TRIP, "-o", city.path).stderr


def test_nor_is_an_area_to_avoid(city, tmp_path):
    ring = [[8.6, 49.3], [8.61, 49.3], [8.61, 49.31], [8.6, 49.3]]
    text = json.dumps({"type": "Polygon", "coordinates": [ring]})
    (area := tmp_path / "area.geojson").write_text(text)
    done = byway("route", city.path, *TRIP, "--avoid-area", area, "-o", area)
    assert "overwrite" in done.stderr and area.read_text() == text


def test_nor_is_a_profile(tmp_path):
    (profile := tmp_path / "van.toml").write_text(text := 'based_on = "car"')
    done = byway("build", ROOT / "tests/released/map.osm", "--profile", profile, "-o", profile)
    assert "overwrite" in done.stderr and profile.read_text() == text


def test_a_matrix_as_a_table(city, tmp_path):
    (places := tmp_path / "places.csv").write_text("Name;Node\n=cmd();1\n@home;234\n-7;50\n")
    names, costs = ["'=cmd()", "'@home", "-7"], city.matrix([1, 234, 50])
    header, *body = rows(byway("matrix", city.path, "--from", places).stdout)
    assert (header, [row[0] for row in body]) == (["from", *names], names)
    assert [float(cell) for row in body for cell in row[1:]] == costs
    byway("matrix", city.path, "--from", places, "--long", "-o", tmp_path / "out.parquet")
    assert pyarrow.parquet.read_table(tmp_path / "out.parquet")["cost"].to_pylist() == costs
    places.write_text("name,node\nhome,1\n,234\n")
    assert rows(byway("matrix", city.path, "--from", places).stdout)[0] == ["from", "home", "234"]
    places.write_text("node\n1\n\n999\n")
    assert "places.csv, line 4: " in byway("matrix", city.path, "--from", places).stderr


def test_pairs_keep_their_columns_and_a_bad_row_fails_alone(city, tmp_path):
    (trips := tmp_path / "trips.csv").write_text(
        "note,start,end\n+x,1,234\nb,1,999\nc,5,5\nd,,5\ne,5,#N/A\n"
    )
    done = byway("pairs", city.path, "--pairs", trips)
    assert rows(done.stdout) == [
        ["note", "start", "end", "cost", "error"],
        ["'+x", "1", "234", str(city.matrix([1], [234])[0]), ""],
        ["b", "1", "999", "", "end: the graph has no node 999"],
        ["c", "5", "5", "0", ""],
        ["d", "", "5", "", "start: the cell has no value"],
        ["e", "5", "#N/A", "", "end: the cell has no value"],
    ]
    assert done.returncode == 1
    assert "3 of 5 rows failed" in done.stderr


def on_a_terminal(*words):
    """What the command writes to standard error."""
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [BYWAY, *words], stdout=subprocess.DEVNULL, stderr=theirs, env=environment
    ):
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # how Linux says that the other side has closed
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    return shown.decode()


def test_progress_shows_on_a_terminal_only(grid, tmp_path):
    query = '{"route": {"start": {"node": 1}, "end": {"node": 9}}}\n'
    (lines := tmp_path / "queries.jsonl").write_text(query * 7)
    batch = ["batch", grid.path, lines]
    build = ["build", grid.path, "-o", tmp_path / "again.byway"]
    assert "7/7" in on_a_terminal(*batch)
    assert "%" in on_a_terminal(*build)
    assert byway(*batch).stderr == ""
    assert not re.search("[%\r\x1b]", byway(*build).stderr)


def test_a_closed_pipe_leaves_no_traceback(grid, tmp_path):
    (places := tmp_path / "places.csv").write_text("node\n" + "\n".join(map(str, range(500))))
    command = [BYWAY, "matrix", grid.path, "--from", places]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        running.stdout.read(10)
        running.stdout.close()
        assert running.stderr.read() == f"{places}: node\n".encode()


@pytest.mark.parametrize("delay", [0.3, 0.5, 1.5])
def test_ctrl_c_leaves_no_traceback(grid, delay):
    endless = ["--from", "0", "--to", "3599", "-k", "5", "--theta", "0.01", "--solver", "ksp-dml"]
    command = [BYWAY, "alternatives", grid.path, *endless]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as running:
        time.sleep(delay)
        running.send_signal(signal.SIGINT)
        assert running.wait(20) in (130, -signal.SIGINT)
        assert "byway/" not in running.stderr.read()


def test_help_loads_nothing_heavy():
    program = "import sys, byway_cli.commands; print({'numpy', 'grpc'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_the_version_is_the_packages():
    assert byway("--version").stdout == f"byway {importlib.metadata.version('byway')}\n"


def test_info_wraps_a_long_list_of_categories(town):
    places = "category,node\n" + "".join(f"kind {n},A\n" for n in range(190))
    shown = byway("info", town("A-B", places=places).path).stdout.partition("solvers")[0]
    assert max(map(len, shown.splitlines())) <= 120
    assert all(f"kind {n} (1)" in shown for n in range(190))


def test_a_tour_of_a_table_is_refused_in_its_own_words(city, tmp_path):
    (visits := tmp_path / "visits.csv").write_text("node,window\n1,\n234,09:00-10:00\n")
    done = byway("tour", city.path, "--visits", visits, "--arrive-by", "09:00", "--leave-late")
    assert "leave_late: it needs depart_at" in done.stderr
    done = byway("tour", city.path, "--visits", visits)
    assert "line 3, column window: '09:00-10:00' needs --depart-at" in done.stderr
    assert (done.returncode, done.stdout) == (1, "")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("title", "cell", "is_refused"),
    [
        ("Deadline", "10:00", True),
        ("open", "9:00", True),
        ("opening_hours", "Mo-Fr", True),
        ("open", "yes", False),
        ("window", "", False),
        ("minutes", "5", False),
    ],
)
def test_a_tour_without_a_clock_ignores_no_window(city, tmp_path, title, cell, is_refused):
    (visits := tmp_path / "visits.csv").write_text(f"node,{title}\n1,\n234,{cell}\n")
    done = byway("tour", city.path, "--visits", visits, "--steps")
    assert ("needs --depart-at" in done.stderr) == is_refused == bool(done.returncode)
    assert ("Arrive" in done.stdout) != is_refused


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("route", "weigh depart-at arrive-by leave-late heading steps"),
        ("tour", "weigh depart-at arrive-by leave-late heading steps stay window"),
        ("multi-cost", "weigh depart-at heading steps"),
        ("matrix", "weigh depart-at arrive-by"),
        ("isochrone", "weigh depart-at arrive-by heading"),
    ],
)
def test_help_hides_the_flags_that_can_only_fail(command, shown):
    optional = {"weigh", "depart-at", "arrive-by", "heading", "steps", "stay", "window"}
    optional.add("leave-late")
    text = byway(command, "--help", env={"COLUMNS": "200"}).stdout
    assert {*re.findall(r"--([a-z-]+)", text)} & optional == {*shown.split()}


def test_a_hidden_flag_still_says_why_it_fails(city):
    done = byway("pareto", city.path, *TRIP, "--arrive-by", "09:00")
    assert "arrive_by: pareto takes depart_at instead" in done.stderr
