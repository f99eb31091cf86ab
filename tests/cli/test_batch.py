import gzip
import json
import subprocess

import pytest
from google.protobuf import json_format

from byway.calling.json_form import to_dict
from byway.v1.query_pb2 import Query
from support import BYWAY, BYWAY_BUILD, byway

ROUTE = json.dumps({"route": {"start": {"node": 0}, "end": {"node": 5}}})


def answers(*words, **options):
    return [json.loads(line) for line in byway("batch", *words, **options).stdout.splitlines()]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{oops", "not JSON"),
        ("[1]", "a query is a JSON object"),
        ('{"rout": {}}', 'no field named "rout"'),
        ('{"route": {"start": {"node": 1.5}}}', "node"),
        ('{"route": {"start": 5}}', 'route.start: it must be an object, such as {"node": 17}'),
        ('{"matrix": {"ends": [1]}}', 'matrix.ends: it must be an object, such as {"nodes"'),
        ('{"cost": "a", "cost": "b"}', "'cost' is given twice"),
        ("[" * 100_000, "too deep"),
        ('{"options": ' + '{"a": ' * 40 + "1" + "}" * 41, "too deep"),
        ('{"\\ud800": 1}', "the key '\\ud800', or its value, is not Unicode text"),
        ('{"alternatives": {"similarity": "\\ud800"}}', "the key 'similarity'"),
        ('{"custom": {"@type": "x/google.protobuf.Struct"}}', "value"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_line_gets_an_error_with_its_number_and_the_rest_go_on(grid, line, cause):
    before, bad, after = answers(grid.path, stdin=f"{ROUTE}\n\n{line}\n{ROUTE}\n")
    assert before["status"] == after["status"] == "STATUS_OPTIMAL"
    assert bad["error"]["message"].startswith("line 3: ") and cause in bad["error"]["message"]


def test_answers_keep_the_order_and_the_ids_of_the_queries(grid):
    kinds = [
        {"route": {"start": {"node": 0}, "end": {"node": 5}}},
        {"matrix": {"starts": {}, "ends": {}}},
        {"x": 1},
    ]
    lines = "".join(json.dumps({"id": f"q{i // 2}"} | kinds[i % 3]) + "\n" for i in range(9000))
    got = answers(grid.path, stdin=lines)
    assert [a["id"] for a in got] == [f"q{i // 2}" for i in range(9000)]
    assert all(("routes", "table", "error")[i % 3] in answer for i, answer in enumerate(got))


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_query_files_as_people_save_them(grid, tmp_path, save):
    (tmp_path / "q.jsonl").write_bytes(save(f"{ROUTE}\n \n{ROUTE}\n"))
    assert answers(grid.path, tmp_path / "q.jsonl") == answers(grid.path, stdin=f"{ROUTE}\n{ROUTE}")


def test_a_small_file_that_unpacks_to_a_gigabyte_is_refused(grid, tmp_path):
    start = b"p sp 1 1\n"
    (bomb := tmp_path / "bomb.gz").write_bytes(
        gzip.compress(start) + gzip.compress(b" " * 2**24) * 64
    )
    output = ["-o", tmp_path / "out"]
    commands = [[BYWAY, "batch", grid.path, bomb], [BYWAY, "build", bomb, *output]]
    for command in [*commands, [BYWAY_BUILD, bomb, *output]]:
        ran = subprocess.run(command, capture_output=True, text=True)
        assert ran.returncode == 1
        assert f"error: {bomb}: it unpacks to over 128 MiB and over 200 times" in ran.stderr


def test_both_spellings_of_a_field_are_read(grid):
    lines = "".join(ROUTE[:-1] + f', "{name}": true}}\n' for name in ("omitPaths", "omit_paths"))
    assert [set(a["routes"][0]) for a in answers(grid.path, stdin=lines)] == [
        {"cost", "totals"}
    ] * 2


def test_each_line_is_answered_without_waiting_for_the_next(grid):
    with subprocess.Popen(
        [BYWAY, "batch", grid.path], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as run:
        for line in (ROUTE, "nonsense", ROUTE):
            print(line, file=run.stdin, flush=True)
            assert "status" in json.loads(run.stdout.readline())


def test_a_missing_file_and_a_missing_server_are_one_line_errors(grid):
    assert (
        byway("batch", grid.path, "nowhere.jsonl").stderr
        == "error: nowhere.jsonl: No such file or directory\n"
    )
    ran = byway("batch", "--server", "127.0.0.1:1", stdin=ROUTE)
    assert (ran.returncode, ran.stderr.count("\n")) == (1, 1)
    assert ran.stderr.startswith("error: 127.0.0.1:1 is unavailable")


def test_our_json_is_proto3_json(grid):
    route = {"start": {"node": 0}, "end": {"node": 5}, "via": [{"node": 0}]}
    for message in (grid.engine.solve(Query(route=route)), grid.engine.describe()):
        assert json_format.ParseDict(to_dict(message), type(message)()) == message
