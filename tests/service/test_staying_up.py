"""Callers that idle, flood, ping or send too much must not lock others out."""

import contextlib
import os
import queue
import subprocess
import sys
import time

import grpc
import pytest
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest, ServerReflectionResponse

from byway.v1.answer_pb2 import STATUS_FEASIBLE, STATUS_OPTIMAL
from byway.v1.planner_pb2 import SolveRequest, SolveStreamRequest, SolveStreamResponse
from byway.v1.planner_pb2_grpc import PlannerServiceStub
from byway.v1.query_pb2 import Query
from byway_common.wire import framed
from service.test_operation import ENDLESS, ENDS, code_of, health, occupy
from support import byway, eventually, memory_of, serving

STREAM = "/byway.v1.PlannerService/SolveStream"
REFLECTION = "/grpc.reflection.%s.ServerReflection/ServerReflectionInfo"
ROUTE = SolveStreamRequest(queries=[{"route": ENDS}]).SerializeToString()


@contextlib.contextmanager
def calling(*words, options=()):
    """A server, a channel, and a way to open a call that sends only what is put in its `sent`."""
    with serving(*words) as server, grpc.insecure_channel(server.address, options) as channel:
        queues = []

        def open_call(method):
            queues.append(sent := queue.SimpleQueue())
            call = channel.stream_stream(method)(iter(sent.get, None), timeout=100)
            call.sent = sent
            return call

        try:
            yield server, channel, open_call
        finally:
            for sent in queues:
                sent.put(None)


def ask(stream):
    stream.sent.put(ROUTE)
    return SolveStreamResponse.FromString(next(stream)).answers[0].status


def test_a_thousand_idle_streams_block_no_query_no_health_check_and_no_stop(grid):
    with calling(grid.path) as (server, channel, open_call):
        streams = []
        for index in range(1000):
            streams.append(open_call(STREAM))
            assert index % 5 or ask(streams[-1]) == STATUS_OPTIMAL
        silent = [REFLECTION % "v1", "/grpc.health.v1.Health/Check", STREAM.removesuffix("Stream")]
        others = [open_call(method) for method in silent * 170]
        assert (health(channel), code_of(PlannerServiceStub(channel))) == ("SERVING", "OK")
        assert ask(streams[0]) == ask(streams[1]) == STATUS_OPTIMAL
        assert not any(call.done() for call in streams + others)
        server.terminate()
        assert server.wait(30) == 0  # the grace is 60 s
        assert {stream.code().name for stream in streams} == {"UNAVAILABLE"}


def test_past_the_cap_the_stream_that_is_idle_longest_makes_way(grid):
    with calling(grid.path, "--max-calls", 2, "--max-idle-streams", 2) as (_, channel, open_call):
        streams = []
        for _ in range(4):
            streams.append(open_call(STREAM))
            assert ask(streams[-1]) == STATUS_OPTIMAL
            time.sleep(0.1)
        assert code_of(PlannerServiceStub(channel)) == "OK"
        assert "--max-idle-streams" in streams[0].details()
        assert [ask(stream) for stream in streams[1:]] == [STATUS_OPTIMAL] * 3


def test_on_a_full_server_a_new_stream_is_refused_and_an_old_one_waits(grid):
    with calling(grid.path, "--max-calls", 1) as (_, channel, open_call):
        ask(old := open_call(STREAM))
        running = occupy(PlannerServiceStub(channel), ENDLESS | {"time_limit_seconds": 2})
        (new := open_call(STREAM)).sent.put(ROUTE)
        assert new.code().name == "RESOURCE_EXHAUSTED"
        assert dict(new.trailing_metadata())["byway-busy"]
        assert ask(old) == STATUS_OPTIMAL
        eventually(running.done)


def test_a_message_of_millions_of_queries_is_parsed_a_piece_at_a_time(grid):
    with calling(grid.path) as (server, _, open_call):
        before = memory_of(server.pid, "VmHWM")
        (stream := open_call(STREAM)).sent.put(framed(1, b"") * (4 << 20))
        answered = 0
        while answered < 20_000:
            answered += len(SolveStreamResponse.FromString(next(stream)).answers)
        assert memory_of(server.pid, "VmHWM") - before < 100 << 20
        stream.cancel()


def test_a_query_of_millions_of_parts_or_of_endless_depth_is_refused_alone(grid):
    swollen = framed(1, b"wide") + framed(Query.ERRANDS_FIELD_NUMBER, framed(3, b"") * (4 << 20))
    deep = Query(id="deep")
    inner = deep.options
    for _ in range(40):
        inner = inner.get_or_create_struct("a")
    with calling(grid.path) as (server, channel, open_call):
        before = memory_of(server.pid, "VmHWM")
        stream = open_call(STREAM)
        stream.sent.put(ROUTE + framed(1, swollen) + framed(1, deep.SerializeToString()) + ROUTE)
        stream.sent.put(None)
        answers = [a for reply in stream for a in SolveStreamResponse.FromString(reply).answers]
        assert {a.id: a.error.code for a in answers} == {"1": 0, "wide": 8, "deep": 3, "4": 0}
        solve = channel.unary_unary(STREAM.removesuffix("Stream"))
        assert "4,194,306 messages" in solve.future(framed(1, swollen)).details()
        assert memory_of(server.pid, "VmHWM") - before < 100 << 20


@pytest.mark.slow
def test_a_caller_may_ping_all_through_a_long_query(grid):
    pings = [("grpc.keepalive_time_ms", 500), ("grpc.http2.max_pings_without_data", 0)]
    with calling(grid.path, options=pings) as (_, channel, _):
        request = SolveRequest(query=ENDLESS | {"time_limit_seconds": 6})
        assert PlannerServiceStub(channel).Solve(request).answer.status == STATUS_FEASIBLE


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_describes_every_service_that_it_lists(grid, version):
    with calling(grid.path) as (_, _, open_call):
        call = open_call(REFLECTION % version)

        def reflect(**request):
            call.sent.put(ServerReflectionRequest(**request).SerializeToString())
            return ServerReflectionResponse.FromString(next(call))

        names = [
            service.name for service in reflect(list_services="").list_services_response.service
        ]
        assert len(names) == 4
        for name in names:
            assert reflect(file_containing_symbol=name).HasField("file_descriptor_response")


def test_a_loopback_call_never_goes_to_a_proxy():
    proxies = dict.fromkeys(("https_proxy", "http_proxy", "grpc_proxy"), "http://127.0.0.1:1")
    exceptions = dict.fromkeys(("no_proxy", "no_grpc_proxy"), "")
    ran = byway("demo", "--once", env=os.environ | proxies | exceptions)
    assert (ran.returncode, ran.stderr) == (0, "")


@pytest.mark.slow
def test_on_a_full_server_a_stream_that_is_not_read_makes_way(grid):
    places = {"nodes": range(3000)}
    request = SolveStreamRequest(queries=[{"matrix": {"starts": places, "ends": places}}])
    with calling(grid.path, "--max-calls", 1) as (_, channel, open_call):
        (unread := open_call(STREAM)).sent.put(request.SerializeToString())
        next(unread)
        stub = PlannerServiceStub(channel)
        assert code_of(stub) == "RESOURCE_EXHAUSTED"
        eventually(lambda: code_of(stub) == "OK")
        with pytest.raises(grpc.RpcError, match="CANCELLED"):
            list(unread)


INTERRUPTED = """
import os, signal, sys, threading
from byway.v1.query_pb2 import Query
from byway_client import Planner

# It touches no road, but each must be tested against every side: minutes of work.
area = {"lats": [0, 1] * 49_999 + [2, 2], "lons": [0] * 99_999 + [9]}
area["lats"][0] = 2
ends = {"start": {"node": 0}, "end": {"node": 1}}
query = Query(route=ends, restrictions={"avoid_areas": [area]}, time_limit_seconds=3600)
planner = Planner.open(sys.argv[1])
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    planner.solve(query)
except KeyboardInterrupt:
    print("interrupted")
"""


def test_ctrl_c_ends_an_embedded_route_round_a_huge_area(built):
    edges = "source,target,cost\n" + "".join(f"{n},{n + 1},1\n" for n in range(10_000))
    nodes = "id,lat,lon\n" + "".join(f"{n},{n % 2},{5 + n / 1e4}\n" for n in range(10_001))
    command = [sys.executable, "-c", INTERRUPTED, built(edges, nodes=nodes).path]
    assert subprocess.check_output(command, text=True, timeout=30) == "interrupted\n"
