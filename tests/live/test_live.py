"""Live files: what their rows mean, and how a server follows them."""

import dataclasses
import gzip
import json
import os
import re
import signal
import threading
import urllib.request
from pathlib import Path

import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byway.calling.local import Local
from byway.engine.engine import Engine
from byway.errors import FileError
from byway.live.feed import Edition
from byway.live.rows import LIVE
from byway.live.updates import remark, updated
from byway_client import Planner
from maps import drawn_map
from support import ROOT, Built, build, byway, eventually, place, read_until, serving

ROADS = "id,source,target,time,length_km\n7,1,2,10,1\n8,2,3,10,2\n9,1,3,50,4\n"


@pytest.fixture
def roads(built):
    return built(ROADS, costs=["time", "length_km"], undirected=True, index={"index": "partition"})


@pytest.fixture(scope="module")
def shared_roads(tmp_path_factory):
    folder = tmp_path_factory.mktemp("roads")
    return build(folder, ROADS, costs=["time", "length_km"], undirected=True)


def replace(path, text):
    (draft := path.with_suffix(".new")).write_text(text)
    draft.replace(path)


@pytest.mark.parametrize(
    ("text", "there", "back"),
    [
        ("edge,time\n", 20, 20),
        ("edge,time\n7,3\n", 13, 13),
        ("edge;Time;closed\n7;30;\n9;;true", 40, 40),
        ("edge,closed\n7,true\n", 50, 50),
        ("edge;closed\n7;WAHR\n9;0,00\n", 50, 50),
        ("edge,time\n7,inf\n", 50, 50),
        ("edge,length_km\n7,99\n", 20, 20),
        ("source,target,time\n2,1,35\n", 20, 45),
        ("edge,source,target,time\n,1,2,1\n7,,,5\n8,1,2,99\n", 11, 15),
        ("edge,speed\n8,240\n", 40, 40),
        ("1,2,1800\n3,2,0\n", 12, 50),
        ("1, 2, 1800\n3, 2, 0\n", 12, 50),
        ("1,2,1800,1.5,from a probe\n", 12, 20),
        ("1,2,1800,0.6\n3,2,0\n", 12, 50),
        ("1,2,1800\r\n3,2,0,,closed\r\n", 12, 50),
        ("1,2,1800,,speed\n3,2,0", 12, 50),
        ('# made at noon\n1,2,1800,,road closed; 2 3 lanes, "soon\n3,2,0,1\n', 12, 50),
    ],
)
def test_rows_replace_costs_and_close_edges(roads, text, there, back):
    roads.go_live(text)
    assert roads.matrix([1, 3]) == [0, there, back, 0]
    assert roads.route(1, 3)["totals"]["time"] == there
    assert roads.route(1, 3, ignore_live=True)["cost"] == 20


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("edge,time\n7,3\n8,-1\n", "live.csv, line 3, column time: '-1' is negative"),
        ("edge,time\n7,slow\n", "line 2, column time: 'slow' is not a number"),
        ("edge,closed\n7,maybe\n", "is neither true nor false"),
        ("edge,delay\n7,3\n", "it needs one of the columns closed, speed, time, length_km"),
        ("source,time\n1,3\n", "it needs the column edge, or source and target"),
        ("edge,time\n7,3\n,4\n", "line 3, column edge: the cell is empty"),
        ("edge,source,target,time\n7,,2,3\n", "line 2, column source: the cell is empty"),
        ("edge,time,closed\n7,3,\n8,1", "cut off"),
        ("edge,time\n7,1e15\n", "too large to add up exactly"),
        ("edge,time", "cut off"),
        ("7,3\n", "without a header, a row is from_node,to_node,speed"),
    ],
)
def test_a_bad_file_is_refused_and_leaves_the_last_good_state(roads, text, message):
    with pytest.raises(FileError, match=re.escape(message)):
        roads.go_live(text)
    roads.go_live("edge,time\n7,4\n99,1\n")
    roads.go_live(text)
    live = roads.graph.describe().live
    assert (roads.route(1, 3)["cost"], live.rows, live.unmatched_rows) == (14, 2, 1)
    assert message in live.error


CLOSED = "edge,time,closed\n9,45,\n7,30,true\n"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        *((CLOSED, blank) for blank in ("", "\n", " \r\n\t", "\ufeff", "\ufeff\n", "\0\0\0")),
        *((CLOSED, CLOSED[:end]) for end in range(1, len(CLOSED) - 1) if CLOSED[end - 1] != "\n"),
        (CLOSED, "\ufeffedge,time,closed"),
        (CLOSED, "edge,time,closed\n9,44,\n8,3,\n7,31,"),
        ("2,3,30\n1,2,0\n", "2,3,3"),
        ("1,2,0\n2,3,30\n", "1,2,0\n2,3,3"),
    ],
)
@pytest.mark.parametrize(
    "saved",
    [str.encode, lambda text: gzip.compress(text.encode("utf-16"))],
    ids=["plain", "packed"],
)
def test_a_blank_or_cut_off_file_reopens_no_road(shared_roads, before, after, saved):
    graph = shared_roads.graph
    for text in (before, after):
        graph = updated(graph, Edition(Path("live.csv"), saved(text)))
    assert graph.describe().live.error.startswith("live.csv")
    assert Planner(Local(Engine([graph]))).route(1, 3).nodes == [1, 3]


def test_a_whole_file_needs_no_last_line_break(roads):
    for text, cost in [
        ("edge,time\n7,4\n", 14),
        ("edge,time\n7,4", 14),
        ("edge,time\n7,4\n", 14),
        ("edge,time\n7,4\n8,4", 8),
        ("edge,time\n7,3", 13),
        ("edge,time\n", 20),
        ("edge,time,closed\n7,2,", 12),
    ]:
        roads.go_live(text)
        assert (roads.graph.describe().live.error, roads.route(1, 3)["cost"]) == ("", cost)


@pytest.mark.parametrize("piece_bytes", [7, 30, 1000])
def test_a_file_means_the_same_in_pieces(roads, monkeypatch, piece_bytes):
    monkeypatch.setattr("byway.live.editions._PIECE_BYTES", piece_bytes)
    text = 'edge,source,target,time,speed,note\n,1,2,1,,"two\nlines"\n99,,,1,,\n'
    text += "7,,,5,,\n8,,,,240,\n9,,,60,,\n"
    roads.go_live(text)
    assert roads.matrix([1, 3]) == [0, 31, 35, 0]
    assert "1 of 5 rows fit no edge, such as line 4" in remark(*roads.graph._live.values())
    roads.go_live(text + "7,,,-1,,\n")
    assert "line 8, column time" in remark(*roads.graph._live.values())
    roads.go_live("1,2,1800,,a, b\n2,3,3600\n3,2,0,1\n")
    assert roads.matrix([1, 3]) == [0, 4, 50, 0]


def test_the_size_limit_holds_for_what_a_file_unpacks_to(roads, monkeypatch):
    monkeypatch.setattr("byway.live.editions.MAX_BYTES", 1000)
    with pytest.raises(FileError, match=r"live\.gz: it is larger than .* when unpacked"):
        updated(roads.graph, Edition(Path("live.gz"), gzip.compress(b"1,2,30\n" * 200)))


def test_rows_are_limited_too(roads, monkeypatch):
    for module in ("rows", "editions"):
        monkeypatch.setattr(f"byway.live.{module}.LIVE", dataclasses.replace(LIVE, max_rows=2))
    rows = pandas.DataFrame({"edge": [7, 8, 9], "time": 4})
    for content in (rows.to_parquet(), rows.to_csv().encode()):
        with pytest.raises(FileError, match=r"^live: it has over 2 rows"):
            updated(roads.graph, Edition(Path("live"), content))


@given(
    st.lists(st.sampled_from([*'12370,,,;"#.- \n\n\r\0é', "1,2,30", "edge,time\n"]), max_size=20)
)
@settings(max_examples=300)
def test_any_text_is_taken_or_refused_for_a_reason(shared_roads, words):
    try:
        updated(shared_roads.graph, Edition(Path("live.csv"), "".join(words).encode()))
    except FileError as error:
        assert str(error).startswith("live.csv") and "could not be applied" not in str(error)


TWO_STREETS = """
    A-B-c-D-E
      |   |
      f---g
"""


@pytest.mark.parametrize(
    ("ways", "rows", "path", "unmatched"),
    [
        ({}, "66,68,0\n", "ABcDE", 1),
        ({"BfgD": {"oneway": "-1"}}, "66,68,0\n", "ABcDE", 1),
        ({"BfgD": {"highway": "footway"}}, "66,68,0\n", None, 0),
        ({}, "66,99,0\n", "ABfgDE", 0),
        ({}, "edge,source,target,closed\n3,66,68,true\n", "ABfgDE", 0),
    ],
)
def test_two_junctions_name_a_street_only_if_it_alone_joins_them(
    built, ways, rows, path, unmatched
):
    planner = built(drawn_map(TWO_STREETS, **{"BcD": {}, "BfgD": {}} | ways), name="map.osm")
    planner.go_live(rows)
    assert planner.path_of(ord("A"), ord("E")) == path
    assert planner.graph.describe().live.unmatched_rows == unmatched


def test_parquet_without_rows_clears_all(roads, tmp_path):
    rows = pandas.DataFrame({"edge": [7], "time": [4]})
    for count, cost in ((1, 14), (0, 20)):
        rows[:count].to_parquet(live := tmp_path / "live.parquet")
        with Planner.open(roads.path, live=live) as planner:
            assert planner.route(1, 3).cost == cost


def test_a_ways_time_is_shared_out_and_a_segments_stays_on_it(built):
    planner = built(drawn_map("A-b-C-d-E\n    |\n    F", AbCdE={}), name="map.osm")
    planner.go_live("edge,source,target,time\n2,,,400\n,98,67,7\n,65,100,1\n")
    times = [planner.route(*map(ord, trip))["cost"] for trip in ("Ab", "bC", "Cb", "CE")]
    assert times == pytest.approx([100, 7, 100, 200], abs=0.01)
    assert planner.graph.describe().live.unmatched_rows == 1


def test_a_file_of_format_1_takes_live_costs_and_closures():
    planner = Built(ROOT / "tests/released/map.byway")
    planner.go_live("1,2,0.1\n")
    nodes, settings = (
        [1, 2, 3, 5, 6, 7] * 3,
        {"restrictions": {"closed_edges": planner.route(3, 5)["edges"][:1]}},
    )
    assert planner.route(1, 2)["cost"] > planner.route(1, 2, ignore_live=True)["cost"]
    assert planner.matrix(nodes, **settings) == planner.matrix(nodes, solver="dijkstra", **settings)


def test_an_index_that_cannot_follow_refuses_by_name(roads):
    request = {"start": place(1), "end": place(3), "score": "time^2"}
    assert roads.ask(multi_cost=request)["solver"] == "partition-index"
    roads.go_live("edge,time\n9,3\n")
    assert roads.ask(multi_cost=request)["routes"][0]["cost"] == 9
    assert "partition-index cannot follow" in roads.error(
        multi_cost=request, solver="partition-index"
    )


def test_commands_and_planners_take_a_live_file(roads, tmp_path):
    (live := tmp_path / "live.csv").write_bytes(gzip.compress(b"edge,time\n7,4\n99,1\n"))
    trip = "route", roads.path, "--from=1", "--to=3", "--format=json", "--live", live
    done = byway(*trip)
    assert f"{live}: 1 of 2 rows fit no edge, such as line 3" in done.stderr
    costs = [json.loads(d.stdout)["lower_bound"] for d in (done, byway(*trip, "--ignore-live"))]
    assert costs == [14, 20]
    assert "2 rows" in byway("info", roads.path, "--live", live).stdout
    assert "gone.csv: No such file" in byway(*trip[:-1], tmp_path / "gone.csv").stderr
    replace(live, "edge,time\n7,4\n")
    with Planner.open(roads.path, live=live) as planner:
        assert planner.route(1, 3).cost == 14
        replace(live, "edge,time\n7,5\n")
        eventually(lambda: planner.route(1, 3).cost == 15)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_server_follows_its_file(roads, tmp_path, workers):
    replace(live := tmp_path / "live.csv", "edge,time\n7,1\n")
    flags = "--live", live, "--workers", workers, "--metrics", "127.0.0.1:0"
    with serving(roads.path, *flags) as server, Planner.connect(server.address) as planner:

        def costs():
            """Connections of their own reach all workers."""
            planners = [Planner.connect(server.address) for _ in range(8)]
            found = {one.route(1, 3).cost for one in planners}
            for one in planners:
                one.close()
            return found

        def metrics():
            with urllib.request.urlopen(re.search(r"metrics on (\S+)", server.log)[1]) as page:
                return dict(
                    re.findall(r'byway_live_(\w+){graph="roads"} (.*)', page.read().decode())
                )

        assert costs() == {11}
        replace(live, "edge,time\n7,2\n99,1\n")
        read_until(server, "1 of 2 rows fit no edge")
        assert costs() == {12}

        with live.open("w") as half_written:
            print("edge,time\n7,3", file=half_written, flush=True)
            read_until(server, "a program is still writing it")
            assert costs() == {12} and planner.describe().graphs[0].live.error
            print("8,3", file=half_written)
        eventually(lambda: planner.route(1, 3).cost == 6)

        live.unlink()
        read_until(server, "the last good state stays in force: .*No such file")
        server.send_signal(signal.SIGHUP)
        read_until(server, "reloaded")
        for pid in re.findall(r"worker (\d+) started", server.log)[:1]:
            os.kill(int(pid), signal.SIGKILL)
            read_until(server, "worker .* started")
        assert costs() == {6}
        figures = metrics()
        assert 0 < float(figures.pop("age_seconds")) < 60
        assert figures == {"rows": "2.0", "unmatched_rows": "0.0", "refused": "1.0"}


def test_each_answer_comes_from_one_whole_state(grid, tmp_path):
    def state(time):
        return "edge,time\n" + "".join(f"{edge},{time}\n" for edge in range(1, 14_161))

    def update():
        for time in range(2, 12):
            replace(live, state(time))
            done.wait(0.1)

    replace(live := tmp_path / "live.csv", state(1))
    done, seen = threading.Event(), [1]
    with (
        serving(grid.path, "--live", live, "--workers", 2) as server,
        Planner.connect(server.address) as planner,
    ):
        (updater := threading.Thread(target=update)).start()
        try:
            for _ in range(20_000):
                costs = planner.pairs([0] * 50, [3599, 59] * 25)
                seen.append(costs[1] / 59)
                assert {*costs} == {118 * seen[-1], 59 * seen[-1]} and seen[-1] >= seen[-2]
                if seen[-1] == 11:
                    break
        finally:
            done.set()
            updater.join()
    assert seen[-1] == 11


def test_each_graph_of_a_server_has_its_own(roads, grid, tmp_path):
    (other := tmp_path / "grid.byway").symlink_to(grid.path)
    replace(live := tmp_path / "live.csv", "edge,time\n7,1\n")
    assert "give NAME=FILE" in byway("serve", roads.path, other, "--live", live).stderr
    with (
        serving(other, roads.path, "--live", f"roads={live}") as server,
        Planner.connect(server.address) as planner,
    ):
        assert planner.route(1, 3, graph="roads").cost == 11
        assert [graph.HasField("live") for graph in planner.describe().graphs] == [False, True]
