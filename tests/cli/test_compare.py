"""`byway compare`, and --statistics."""

import csv
import json
import re

import pytest

from support import byway, serving

ENDS = {"start": {"node": 1}, "end": {"node": 234}}
STOPS = [{"places": {"nodes": [node]}} for node in (230, 5, 200)]
QUERIES = [
    {"id": "shops", "errands": ENDS | {"stops": STOPS}},
    {"matrix": {"starts": {"nodes": [1, 2]}, "ends": {"nodes": [234]}}},
]
LINES = "".join(json.dumps(query) + "\n" for query in QUERIES)


def compared(tmp_path, *words, lines=LINES):
    done = byway("compare", *words, "-o", tmp_path / "runs.csv", stdin=lines)
    assert done.returncode == 0, done.stderr
    rows = csv.DictReader((tmp_path / "runs.csv").read_text().splitlines())
    return done, {(row["query"], row["solver"]): row for row in rows}


def test_a_heuristic_has_an_excess_and_a_refusal_is_a_cell(city, tmp_path):
    solvers = ["--solver=gsp", "--solver=less", "--solver=dijkstra"]
    done, rows = compared(tmp_path, city.path, *solvers, lines=LINES + "{oops\n")
    best, in_order = (
        city.ask(**QUERIES[0], solver=s)["routes"][0]["cost"] for s in ("less", "gsp")
    )
    exact, heuristic = rows["shops", "less"], rows["shops", "gsp"]
    assert (exact["status"], float(exact["cost"]), exact["excess_percent"]) == (
        "optimal",
        best,
        "0",
    )
    assert heuristic["status"] == "feasible" and in_order > best
    assert float(heuristic["excess_percent"]) == pytest.approx(
        excess := 100 * (in_order / best - 1)
    )
    assert re.search(rf"errands +gsp +1 feasible +{in_order:,.3f} +{excess:.2f}%", done.stdout)
    assert re.search(r"matrix +less +1 error +- +- +-", done.stdout)
    assert "does not take matrix" in rows["2", "less"]["error"]
    table = rows["2", "dijkstra"]
    assert float(table["cost"]) == pytest.approx(sum(city.matrix([1, 2], [234])))
    assert table["found"] == "2" and int(table["queue_pops"]) > 0 < float(table["solving_seconds"])
    assert "line 3: not JSON" in rows["3", ""]["error"] and "line 3: not JSON" in done.stderr


def test_by_default_every_solver_of_the_kind_runs_on_a_server_too(city, tmp_path):
    with serving(city.path) as server:
        _, rows = compared(tmp_path, "--server", server.address, lines=LINES.splitlines()[1])
    assert {key: row["excess_percent"] for key, row in rows.items()} == {
        ("1", "ch"): "0",
        ("1", "dijkstra"): "0",
    }


def test_a_misspelt_solver_and_an_empty_file_are_refused(city):
    assert "did you mean 'dijkstra'" in byway("compare", city.path, "--solver=dijkstr").stderr
    assert "holds no query" in byway("compare", city.path).stderr


def test_statistics_go_to_standard_error_and_into_json(city, tmp_path):
    flags = ["--statistics", "--solver", "dijkstra"]
    done = byway("route", city.path, "--from", 1, "--to", 234, "--format", "json", *flags)
    pops = int(json.loads(done.stdout)["statistics"]["counts"]["queue_pops"])
    assert re.match(rf"solved in [\d.,]+ ms; queue_pops {pops:,},", done.stderr)
    (places := tmp_path / "places.csv").write_text("node\n1\n234\n")
    assert "solved in" in byway("matrix", city.path, "--from", places, *flags).stderr
