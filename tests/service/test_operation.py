"""What an operator relies on: limits on load, credentials, reloads, stops, workers and metrics."""

import functools
import json
import os
import shutil
import signal
import threading
import time
import urllib.request

import grpc
import pytest
import trustme
from grpc_health.v1 import health_pb2, health_pb2_grpc

from byway.building.town import town_map
from byway.service.named_views import adopt_views, make_views
from byway.v1.answer_pb2 import STATUS_FEASIBLE
from byway.v1.planner_pb2 import SolveRequest, SolveStreamRequest
from byway.v1.planner_pb2_grpc import PlannerServiceStub
from byway.v1.query_pb2 import Restrictions
from support import byway, eventually, grid_table, memory_of, read_until, serving

ENDS = {"start": {"node": 0}, "end": {"node": 3599}}
LINE = json.dumps({"route": ENDS})
QUICK = SolveRequest(query={"route": ENDS})
ENDLESS = {"solver": "ksp-dml", "alternatives": ENDS | {"k": 5, "theta": 0.05}}


def health(channel):
    reply = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(), timeout=10)
    return reply.ServingStatus.Name(reply.status)


def code_of(stub):
    return stub.Solve.future(QUICK, timeout=10).code().name


def occupy(stub, query):
    """Start a call that holds the only slot; a probe may have had it at that moment."""
    for _ in range(50):
        call = stub.Solve.future(SolveRequest(query=query), timeout=60)
        time.sleep(0.1)
        if code_of(stub) == "RESOURCE_EXHAUSTED" and not call.done():
            return call
        call.cancel()
    raise AssertionError("the call never began")


def test_a_full_server_refuses_at_once_stays_healthy_and_frees_a_cancelled_call(grid):
    with (
        serving(grid.path, "--max-calls", 1) as server,
        grpc.insecure_channel(server.address) as channel,
    ):
        stub = PlannerServiceStub(channel)
        endless = occupy(stub, ENDLESS)
        assert health(channel) == "SERVING"
        endless.cancel()
        eventually(lambda: code_of(stub) == "OK")
        assert stub.Solve(SolveRequest(query=ENDLESS), timeout=1.5).answer.status == STATUS_FEASIBLE


def test_sigterm_reports_not_serving_finishes_running_calls_and_exits_0(grid):
    with (
        serving(grid.path, "--max-calls", 1) as server,
        grpc.insecure_channel(server.address) as channel,
    ):
        stub = PlannerServiceStub(channel)
        running = occupy(stub, ENDLESS | {"time_limit_seconds": 3})
        server.terminate()
        eventually(lambda: health(channel) == "NOT_SERVING")
        assert code_of(stub) == "UNAVAILABLE"
        assert running.result().answer.status == STATUS_FEASIBLE
        assert server.wait(20) == 0


def test_sighup_swaps_graphs_under_load_and_refuses_a_bad_file(grid, built, tmp_path):
    other = built("source,target,cost\n0,3599,7\n").path
    shutil.copy(grid.path, path := tmp_path / "live.byway")
    with serving(path) as server, grpc.insecure_channel(server.address) as channel:
        stub, codes, is_done = PlannerServiceStub(channel), set(), threading.Event()
        load = threading.Thread(
            target=lambda: codes.update(
                code_of(stub) for _ in range(20_000) if not is_done.is_set()
            )
        )
        load.start()
        (bad := tmp_path / "bad").write_bytes(other.read_bytes()[:-1])
        for new, logged, cost in [
            (bad, "reload refused.*truncated", grid.route(0, 3599)["cost"]),
            (other, "reloaded", 7),
        ]:
            new.rename(path)
            server.send_signal(signal.SIGHUP)
            read_until(server, logged)
            assert stub.Solve(QUICK).answer.routes[0].cost == cost
        is_done.set()
        load.join()
    assert codes == {"OK"}


def test_workers_share_the_port_are_replaced_and_have_their_metrics_summed(grid, tmp_path):
    flags = "--workers", 2, "--metrics", "127.0.0.1:0", "--log-json"
    with serving(grid.path, *flags, env=os.environ | {"TMPDIR": str(tmp_path)}) as server:
        shutil.rmtree(tmp_path)  # as a cleaner of old temporary files would
        messages = [json.loads(line)["message"] for line in server.log.splitlines()]
        first, _ = (int(m.split()[1]) for m in messages if m.startswith("worker"))

        def ask(count):
            for _ in range(count):
                with grpc.insecure_channel(
                    server.address, [("grpc.use_local_subchannel_pool", 1)]
                ) as channel:
                    assert code_of(PlannerServiceStub(channel)) == "OK"

        ask(10)
        os.kill(first, signal.SIGKILL)
        read_until(server, r"worker \d+ started")
        ask(10)
        byway(
            "batch", "--server", server.address, stdin=json.dumps({"solver": 'a"b', "route": ENDS})
        )
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        metrics = opener.open(messages[0].split()[-1], timeout=10).read().decode()
        assert (
            'byway_query_seconds_count{kind="route",solver="ch",status="optimal"} 20.0' in metrics
        )
        assert 'byway_query_seconds_count{kind="route",solver="",status="error"} 1.0' in metrics
        assert (
            "cannot listen"
            in byway("serve", grid.path, "--workers", 2, "--listen", server.address).stderr
        )
        server.terminate()
        assert server.wait(20) == 0


@pytest.mark.parametrize("workers", [1, 2])
def test_named_views_are_shared_and_survive_a_reload(grid, workers):
    places = {"nodes": [*range(0, 3600, 50)]}
    query = {
        "restrictions": {"avoid": ["toll"]},
        "cost": "length",
        "matrix": {"starts": places, "ends": places},
    }
    lone = json.dumps({"restrictions": query["restrictions"], "route": ENDS})
    with serving(grid.path, "--workers", workers, "--view", "toll") as server:
        for _ in range(2):
            ask = functools.partial(byway, "batch", "--server", server.address)
            assert json.loads(ask(stdin=lone).stdout)["solver"] == "ch"  # as its view is ready
            assert (
                json.loads(ask(stdin=json.dumps(query)).stdout)["table"]
                == grid.ask(**query)["table"]
            )
            server.send_signal(signal.SIGHUP)
            read_until(server, "reloaded")
    refused = byway("serve", grid.path, "--view", "tol", "--listen", "127.0.0.1:0")
    assert refused.returncode == 1 and "--view: " in refused.stderr and "toll" in refused.stderr


def test_the_process_that_made_a_named_view_uses_the_shared_copy_and_its_labels(built):
    planner = built(grid_table(20), costs=["time"], index={"index": "labels"})
    graphs, no_toll = [planner.graph], {"avoid": ["toll"]}
    adopt_views(graphs, make_views(graphs, [Restrictions(**no_toll)]))
    nodes = {"nodes": [*range(400)] * 2}
    planner.ask(restrictions=no_toll, pairs={"starts": nodes, "ends": nodes})
    usage = planner.graph._file.indexes_held_and_built()
    assert usage == (0, 1)


@pytest.mark.slow
def test_freed_memory_goes_back(grid):
    places = {"nodes": [*range(3600)]}
    with serving(grid.path) as server, grpc.insecure_channel(server.address) as channel:
        before = memory_of(server.pid, "RssAnon")
        request = SolveStreamRequest(queries=[{"matrix": {"starts": places, "ends": places}}] * 3)
        for _ in PlannerServiceStub(channel).SolveStream(iter([request]), timeout=60):
            pass
        assert memory_of(server.pid, "VmHWM") > before + (100 << 20)
        eventually(lambda: memory_of(server.pid, "RssAnon") < before + (33 << 20))


def test_a_token_guards_all_but_health_checks(grid, tmp_path):
    (tmp_path / "tokens").write_text("\ufeffold\r\n\n # revoked: OLD\n new \n")
    with serving(grid.path, "--token-file", tmp_path / "tokens") as server:
        with grpc.insecure_channel(server.address) as channel:
            assert (health(channel), code_of(PlannerServiceStub(channel))) == (
                "SERVING",
                "UNAUTHENTICATED",
            )
            for token in ("OLD", "#", "revoked:", ""):
                header = [("authorization", f"Bearer {token}")]
                call = PlannerServiceStub(channel).Solve.future(QUICK, metadata=header)
                assert call.code().name == "UNAUTHENTICATED"
        right, wrong = (
            byway(
                "batch",
                "--server",
                server.address,
                stdin=LINE,
                env=os.environ | {"BYWAY_TOKEN": token},
            )
            for token in ("new", "ne")
        )
    assert "STATUS_OPTIMAL" in right.stdout
    assert wrong.stderr == "error: the bearer token is missing or wrong\n"


def test_mutual_tls_admits_only_callers_with_a_certificate(grid, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca")
    identity = authority.issue_cert("127.0.0.1")
    identity.cert_chain_pems[0].write_to_path(tmp_path / "cert")
    identity.private_key_pem.write_to_path(tmp_path / "key")
    trust, own = (
        ["--tls-ca", tmp_path / "ca"],
        ["--tls-cert", tmp_path / "cert", "--tls-key", tmp_path / "key"],
    )
    for server_flags, admitted in [(own, [False, True, True]), (own + trust, [False, False, True])]:
        with serving(grid.path, *server_flags) as server:
            ran = [
                byway("batch", "--server", server.address, *flags, stdin=LINE)
                for flags in ([], trust, trust + own)
            ]
        assert ["STATUS_OPTIMAL" in run.stdout for run in ran] == admitted


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"BYWAY_TOKEN": " "}, "BYWAY_TOKEN: it is empty"),
        ({"BYWAY_TOKEN": "\xa0"}, "BYWAY_TOKEN: it holds no token"),
        ({"BYWAY_TOKEN": "# none yet"}, "BYWAY_TOKEN: it holds no token"),
        ({"BYWAY_TOKEN": "a\nb # mine"}, "BYWAY_TOKEN, line 2: it has a space"),
        ({"BYWAY_TLS_CERT": "x"}, "not in PEM format"),
    ],
)
def test_a_bad_secret_stops_the_server_from_starting(grid, variables, message):
    ran = byway("serve", grid.path, "--listen", "127.0.0.1:0", env=os.environ | variables)
    assert (ran.returncode, message in ran.stderr) == (1, True)


def test_listening_widely_without_protection_gets_a_warning():
    # The file is missing, so nothing is ever bound.
    assert (
        "open to other machines" in byway("serve", "missing.byway", "--listen", "0.0.0.0:0").stderr
    )


def test_a_caller_that_stops_reading_stops_the_work_and_the_reading(grid):
    """Each message asks for 80 MB of answers."""
    table = {"starts": {"nodes": range(100)}, "ends": {"nodes": range(1000)}}
    request, sent = SolveStreamRequest(queries=[{"matrix": table}] * 100), []

    def requests():
        for _ in range(500):
            sent.append(time.monotonic())
            yield request

    with serving(grid.path) as server, grpc.insecure_channel(server.address) as channel:
        before, stub = memory_of(server.pid), PlannerServiceStub(channel)
        replies = stub.SolveStream(requests(), timeout=60)
        assert next(replies).answers
        eventually(lambda: time.monotonic() > sent[-1] + 2)
        assert len(sent) < 500
        assert memory_of(server.pid) - before < 200 << 20
        assert code_of(stub) == "OK"
        replies.cancel()


def test_a_message_past_the_limit_is_refused_and_the_batch_goes_on(grid):
    def pairs(count):
        nodes = {"nodes": [0] * count}
        return json.dumps({"pairs": {"starts": nodes, "ends": nodes}})

    lines = [LINE, pairs(200_000), pairs(100_000), LINE, pairs(150_000)]
    with serving(grid.path, "--max-message", 2) as server:
        ran = byway("batch", "--server", server.address, stdin="\n".join(lines))
    errors = [json.loads(line).get("error", {"message": ""}) for line in ran.stdout.splitlines()]
    assert ["--max-message" in e["message"] for e in errors] == [False, True, False, False, True]
    assert (ran.returncode, ran.stderr) == (0, "2 of 5 queries got an error answer\n")


def test_the_log_holds_no_coordinates_and_no_forged_line(built, tmp_path):
    (tmp_path / "faulty.py").write_text(
        "from byway.plugin import Solver\n"
        "class Faulty(Solver):\n"
        "    kinds = ('route',)\n"
        "    def solve(self, problem): raise ValueError(problem.query)\n"
    )
    (metadata := tmp_path / "faulty-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: faulty\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[byway.solvers]\nfaulty = faulty:Faulty\n")
    point = {"point": {"lat": 49.40123, "lon": 8.66123}}
    query = {"id": "x\nforged", "route": {"start": point, "end": point}}
    lines = "".join(json.dumps(query | {"solver": name}) + "\n" for name in ("faulty", "ch"))
    graph = built(town_map(), name="town.osm").path
    with serving(graph, env=os.environ | {"PYTHONPATH": str(tmp_path)}) as server:
        ran = byway("batch", "--server", server.address, stdin=lines)
        server.terminate()
        log = server.stderr.read()
    failed, answered = map(json.loads, ran.stdout.splitlines())
    assert (failed["error"]["code"], answered["status"]) == (13, "STATUS_OPTIMAL")
    assert "solver faulty failed" in log and "faulty.py" in log and "ValueError" in log
    assert "49.40" not in log and "forged" not in log
