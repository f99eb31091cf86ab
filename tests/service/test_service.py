"""The gRPC service, through a real server and the generated stubs."""

import json
import pickle
import queue
import shutil

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from byway.v1.answer_pb2 import STATUS_ERROR, STATUS_OPTIMAL, Error
from byway.v1.planner_pb2 import DescribeRequest, SolveRequest, SolveStreamRequest
from byway.v1.planner_pb2_grpc import PlannerServiceStub
from byway.v1.query_pb2 import Query
from byway_client import InvalidQueryError, Planner
from support import byway, serving

ROUTE = {"start": {"node": 0}, "end": {"node": 3599}}
LARGE = {"starts": {"nodes": list(range(1000))}, "ends": {"nodes": list(range(2000, 3100))}}


@pytest.fixture(scope="module")
def address(grid):
    with serving(grid.path) as server:
        yield server.address


@pytest.fixture
def channel(address):
    with grpc.insecure_channel(address) as channel:
        yield channel


@pytest.fixture
def stub(channel):
    return PlannerServiceStub(channel)


def test_solve_answers_as_the_engine_does(stub, grid):
    query = Query(id="q", route=ROUTE)
    assert stub.Solve(SolveRequest(query=query)).answer == grid.engine.solve(query)


@pytest.mark.parametrize(
    ("query", "code", "message"),
    [
        (Query(), "INVALID_ARGUMENT", "no kind"),
        (
            Query(route=ROUTE | {"end": {"node": 7777}}),
            "INVALID_ARGUMENT",
            "route.end: the graph has no node 7777",
        ),
        (Query(custom={"type_url": "x/no.Such"}), "UNIMPLEMENTED", "no.Such"),
        (Query(matrix=LARGE), "RESOURCE_EXHAUSTED", "use SolveStream"),
    ],
)
def test_solve_turns_a_bad_query_into_a_status(stub, query, code, message):
    with pytest.raises(grpc.RpcError) as raised:
        stub.Solve(SolveRequest(query=query))
    assert raised.value.code().name == code
    assert message in raised.value.details()


@pytest.mark.parametrize(
    ("fields", "parts"),
    [
        ({"pairs": {"starts": {"nodes": [1, 2]}, "ends": {"nodes": [3, -8]}}}, ("pairs.ends", 1)),
        ({"route": ROUTE | {"via": [{"node": -8}]}}, ("route.via", 0)),
        ({"route": ROUTE | {"end": {"node": -8}}}, ("route.end", None)),
    ],
)
def test_an_error_has_its_parts_by_every_door(stub, address, grid, fields, parts):
    query, wanted = Query(**fields), (*parts, "the graph has no node -8")
    trailers = dict(stub.Solve.future(SolveRequest(query=query)).trailing_metadata())
    (reply,) = stub.SolveStream(iter([SolveStreamRequest(queries=[query])]))
    for error in (Error.FromString(trailers["byway-error-bin"]), reply.answers[0].error):
        assert (
            error.field,
            error.index if error.HasField("index") else None,
            error.cause,
        ) == wanted
    for planner in (Planner.connect(address), Planner.open(grid.path)):
        with planner, pytest.raises(InvalidQueryError) as raised:
            planner.solve(query)
        copy = pickle.loads(pickle.dumps(raised.value))
        assert (copy.field, copy.index, copy.cause, str(copy)) == (
            *wanted,
            reply.answers[0].error.message,
        )


def test_a_stream_answers_as_it_goes_and_survives_a_bad_query(stub):
    requests = queue.SimpleQueue()
    replies = stub.SolveStream(iter(requests.get, None), timeout=20)
    for query, wanted in [
        (Query(route=ROUTE), ("1", STATUS_OPTIMAL)),
        (Query(id="bad"), ("bad", STATUS_ERROR)),
        (Query(route=ROUTE), ("3", STATUS_OPTIMAL)),
    ]:
        requests.put(SolveStreamRequest(queries=[query]))
        assert [(answer.id, answer.status) for answer in next(replies).answers] == [wanted]
    requests.put(None)
    assert list(replies) == []


def test_a_large_table_comes_in_blocks_of_rows(stub, grid):
    replies = list(
        stub.SolveStream(iter([SolveStreamRequest(queries=[Query(id="m", matrix=LARGE)])]))
    )
    parts = [part for reply in replies for part in reply.answers]
    assert [(p.id, p.partial) for p in parts] == [("m", True), ("m", True), ("m", False)]
    costs = []
    for part in parts:
        assert part.table.first_row * 1100 == len(costs)
        costs += part.table.costs
    assert costs[::1100] == grid.matrix(list(range(1000)), [2000], solver="dijkstra")


def test_many_routes_in_one_message_stay_under_the_reply_limit(stub):
    request = SolveStreamRequest(
        queries=[Query(route=ROUTE | {"via": [{"node": 3599}, {"node": 0}] * 5})] * 1500
    )
    replies = list(stub.SolveStream(iter([request])))
    assert sum(reply.ByteSize() for reply in replies) > 8 << 20
    assert sorted(int(a.id) for reply in replies for a in reply.answers) == list(range(1, 1501))


def test_health_reflection_and_describe(channel, stub):
    for service in ("", "byway.v1.PlannerService"):
        reply = health_pb2_grpc.HealthStub(channel).Check(
            health_pb2.HealthCheckRequest(service=service)
        )
        assert reply.status == reply.SERVING
    assert "byway.v1.PlannerService" in ProtoReflectionDescriptorDatabase(channel).get_services()
    (graph,) = stub.Describe(DescribeRequest()).graphs
    assert (graph.node_count, list(graph.labels)) == (3600, ["toll"])


def test_several_graphs_are_told_apart_by_name(grid, town, tmp_path):
    shutil.copy(town("A--B").path, tmp_path / "hamlet.byway")
    route = {"start": {"name": "A"}, "end": {"name": "B"}}
    lines = "".join(
        json.dumps({"graph": name, "route": route}) + "\n" for name in ("hamlet", "", "x")
    )
    with serving(grid.path, tmp_path / "hamlet.byway") as server:
        found, unnamed, wrong = map(
            json.loads, byway("batch", "--server", server.address, stdin=lines).stdout.splitlines()
        )
    assert found["routes"][0]["cost"] == 3
    assert unnamed["error"]["message"] == "graph: missing; give one of roads, hamlet"
    assert "unknown graph 'x'" in wrong["error"]["message"]


def test_batch_joins_the_blocks_and_matches_a_local_batch(address, grid):
    lines = "".join(
        json.dumps(query) + "\n" for query in ({"matrix": LARGE}, {"id": "r", "route": ROUTE})
    )
    remote = byway("batch", "--server", address, stdin=lines).stdout
    assert remote == byway("batch", grid.path, stdin=lines).stdout
    table = json.loads(remote.splitlines()[0])["table"]
    assert (len(table["costs"]), table["rows"], table["columns"]) == (1_100_000, 1000, 1100)


def test_limits_name_their_flags(grid):
    queries = [{"matrix": LARGE}, {"route": ROUTE | {"via": [{"node": 1}] * 3}}, {"route": ROUTE}]
    lines = "".join(json.dumps(query) + "\n" for query in queries)
    with serving(grid.path, "--max-table-cells", 1000, "--max-stops", 2) as server:
        ran = byway("batch", "--server", server.address, stdin=lines)
    cells, stops, route = map(json.loads, ran.stdout.splitlines())
    assert cells["error"] == {
        "code": 8,
        "message": "matrix: 1,100,000 cells is past the limit of 1,000 (--max-table-cells)",
        "field": "matrix",
        "cause": "1,100,000 cells is past the limit of 1,000 (--max-table-cells)",
    }
    assert ("--max-stops" in stops["error"]["message"], route["status"]) == (True, "STATUS_OPTIMAL")


def test_a_port_in_use_is_an_error(grid, address):
    ran = byway("serve", grid.path, "--listen", address)
    assert (ran.returncode, ran.stderr) == (
        1,
        f"error: cannot listen on {address}; is the port in use?\n",
    )


@pytest.mark.parametrize("flag", ["--listen", "--http", "--metrics"])
@pytest.mark.parametrize("wrong", ["127..0.1:0", "127.0.0.1:0070000"])
def test_a_malformed_address_names_its_flag(grid, flag, wrong):
    ran = byway("serve", grid.path, "--listen", "127.0.0.1:0", flag, wrong)
    assert (ran.returncode, ran.stderr) == (1, f"error: {flag}: '{wrong}' is not HOST:PORT\n")


def test_a_quick_query_overtakes_slow_ones_in_its_stream(stub):
    slow = Query(solver="ksp-dml", alternatives=ROUTE | {"k": 5, "theta": 0.05})
    quick = [Query(id="route", route=ROUTE), Query(id="tour", tour=ROUTE)]
    replies = stub.SolveStream(
        iter([SolveStreamRequest(queries=[slow, slow, slow, *quick])]), timeout=50
    )
    answered = []
    while len(answered) < 2:
        answered += [answer.id for answer in next(replies).answers]
    replies.cancel()
    assert sorted(answered) == ["route", "tour"]


def test_a_large_front_comes_in_parts(built):
    # Each step is quick or short, by a different margin, so every choice of steps is undominated.
    steps = [f"{i},{i + 1},{2**i},0\n{i},{i + 1},0,{2**i}\n" for i in range(11)]
    steps += [f"{i},{i + 1},1,1\n" for i in range(11, 600)]
    planner = built("source,target,time,length\n" + "".join(steps), costs=["time", "length"])
    request = SolveStreamRequest(queries=[Query(pareto=ROUTE | {"end": {"node": 600}})])
    with serving(planner.path) as server, grpc.insecure_channel(server.address) as channel:
        parts = [
            a
            for reply in PlannerServiceStub(channel).SolveStream(iter([request]))
            for a in reply.answers
        ]
    assert [part.partial for part in parts] == [True, False]
    assert [route.cost for part in parts for route in part.routes] == list(range(589, 589 + 2048))
