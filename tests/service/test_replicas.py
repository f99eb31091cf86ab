"""Several machines' worth of Byway, on loopback: behind Envoy, restarted, and on Dask."""

import collections
import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest

from byway.errors import UnavailableError
from byway.v1.planner_pb2 import SolveRequest
from byway.v1.planner_pb2_grpc import PlannerServiceStub
from byway_client import Planner
from service.test_operation import ENDLESS, ENDS, QUICK, code_of, occupy
from support import BYWAY, ROOT, eventually, freeze, serving


def lines(count):
    trips = [{"start": {"node": n % 3600}, "end": {"node": n * 7 % 3600}} for n in range(count)]
    return "".join(json.dumps({"route": trip, "omit_paths": True}) + "\n" for trip in trips)


@pytest.mark.slow
def test_batch_resends_what_a_broken_stream_left_and_writes_each_answer_once(grid, tmp_path):
    (queries := tmp_path / "queries.jsonl").write_text(lines(12_000))
    wanted = subprocess.run([BYWAY, "batch", grid.path, queries], capture_output=True).stdout
    with (
        serving(grid.path) as first,
        subprocess.Popen(
            [BYWAY, "batch", "--server", first.address, queries], stdout=subprocess.PIPE
        ) as batch,
    ):
        # The pipe is full long before the last query is sent.
        written = batch.stdout.readline()
        first.kill()
        first.wait()
        with serving(grid.path, listen=first.address):
            written += batch.stdout.read()
    assert (batch.returncode, written) == (0, wanted)


@pytest.mark.slow
def test_batch_resends_though_no_answer_had_come_and_the_server_is_long_away(grid):
    slow = json.dumps(ENDLESS | {"time_limit_seconds": 3})
    with (
        serving(grid.path, "--max-calls", 1) as first,
        grpc.insecure_channel(first.address) as channel,
        subprocess.Popen(
            [BYWAY, "batch", "--server", first.address],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        ) as batch,
    ):
        batch.stdin.write(slow.encode())
        batch.stdin.close()
        eventually(lambda: code_of(PlannerServiceStub(channel)) == "RESOURCE_EXHAUSTED")
        first.kill()
        threading.Event().wait(4)
        with serving(grid.path, listen=first.address):
            written = batch.stdout.read()
    assert (batch.returncode, json.loads(written)["status"]) == (0, "STATUS_FEASIBLE")


@pytest.mark.slow
def test_the_client_notices_a_frozen_server(grid):
    with serving(grid.path) as server, Planner.connect(server.address) as planner:
        planner.route(0, 1)
        freeze(server)
        try:
            with pytest.raises(UnavailableError):
                planner.route(0, 1)
        finally:
            server.send_signal(signal.SIGCONT)


def test_calls_that_reach_a_stopping_server_are_unavailable_not_cancelled(grid):
    def outcome(end):
        try:
            return planner.route(0, end).cost > 0
        except UnavailableError:
            return True

    with (
        serving(grid.path) as server,
        Planner.connect(server.address) as planner,
        ThreadPoolExecutor(40) as callers,
    ):
        planner.route(0, 1)
        # Frozen, it gathers calls that it has yet to take up when it stops.
        freeze(server)
        outcomes = callers.map(outcome, range(3560, 3600))
        threading.Event().wait(0.3)
        server.send_signal(signal.SIGTERM)
        server.send_signal(signal.SIGCONT)
        assert all(outcomes)
        assert server.wait(20) == 0


@contextlib.contextmanager
def envoy(folder, replicas):
    with socket.create_server(("127.0.0.1", 0)) as free:
        addresses = [f"127.0.0.1:{free.getsockname()[1]}", *(r.address for r in replicas)]
    text = (ROOT / "deploy/envoy.yaml").read_text()
    for port, address in enumerate(addresses, 50050):
        text = text.replace(f"port_value: {port} ", f"port_value:  {address.split(':')[1]} ")
    (folder / "envoy.yaml").write_text(text)
    command = [Path(sys.executable).with_name("envoy"), "-c", folder / "envoy.yaml"]
    flags = ["--disable-hot-restart", "--concurrency", "1", "--log-level", "error"]
    with subprocess.Popen(command + flags, start_new_session=True) as proxy:
        try:
            yield addresses[0]
        finally:
            os.killpg(proxy.pid, signal.SIGKILL)


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_envoy_loses_no_call_when_a_replica_ends_under_load(grid, tmp_path, number):
    trip = {"start": {"node": 0}, "end": {"node": 3599}}
    request = SolveRequest(query={"solver": "dijkstra", "route": trip})
    codes, is_done = [], threading.Event()
    with (
        serving(grid.path) as doomed,
        serving(grid.path) as survivor,
        envoy(tmp_path, [doomed, survivor]) as address,
        grpc.insecure_channel(address) as channel,
    ):
        solve = PlannerServiceStub(channel).Solve
        eventually(lambda: solve.future(request, timeout=5).code().name == "OK")

        def load():
            for _ in range(5000):
                if not is_done.is_set():
                    codes.append(solve.future(request, timeout=30).code().name)

        callers = [threading.Thread(target=load) for _ in range(8)]
        for caller in callers:
            caller.start()
        eventually(lambda: len(codes) > 500)
        # Frozen, it gathers calls, so that some are sure to be in flight when it ends.
        freeze(doomed)
        threading.Event().wait(0.3)
        doomed.send_signal(number)
        doomed.send_signal(signal.SIGCONT)
        doomed.wait(20)
        before = len(codes)
        eventually(lambda: len(codes) > before + 500)
        is_done.set()
        for caller in callers:
            caller.join()
    assert collections.Counter(codes).keys() == {"OK"}


@pytest.mark.slow
def test_envoy_moves_calls_from_a_full_or_frozen_replica_but_not_those_past_a_limit(grid, tmp_path):
    flags = "--max-stops", 1, "--metrics", "127.0.0.1:0"
    with (
        serving(grid.path, *flags, "--max-calls", 1) as troubled,
        serving(grid.path, *flags) as sound,
        envoy(tmp_path, [troubled, sound]) as address,
        grpc.insecure_channel(address) as channel,
        grpc.insecure_channel(troubled.address) as direct,
    ):
        stub = PlannerServiceStub(channel)
        eventually(lambda: code_of(stub) == "OK")
        too_many = SolveRequest(query={"route": ENDS | {"via": [ENDS["end"]] * 2}})
        assert stub.Solve.future(too_many).code().name == "RESOURCE_EXHAUSTED"
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        pages = [opener.open(re.search(r"http\S+", r.log)[0]).read() for r in (troubled, sound)]
        assert re.findall(rb'count.*status="error"} (.*)', b"".join(pages)) == [b"1.0"]

        running = occupy(PlannerServiceStub(direct), ENDLESS)
        assert {code_of(stub) for _ in range(40)} == {"OK"}
        running.cancel()
        freeze(troubled)
        try:
            calls = [stub.Solve.future(QUICK, timeout=40) for _ in range(12)]
            assert {call.code().name for call in calls} == {"OK"}
        finally:
            troubled.send_signal(signal.SIGCONT)


@pytest.fixture
def cluster():
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as local,
        Client(local) as client,
    ):
        yield client


def spread(cluster, *words):
    command = [BYWAY, "batch", "--scheduler", cluster.scheduler.address, *map(str, words)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@pytest.mark.slow
def test_dask_answers_each_query_once_though_a_worker_is_killed(grid, cluster, tmp_path):
    (queries := tmp_path / "queries.jsonl").write_text(lines(20_000) + '\nnonsense\n{"\\ud800": 1}')
    wanted = subprocess.run([BYWAY, "batch", grid.path, queries], capture_output=True, text=True)
    victim = min(cluster.run(os.getpid).values())
    with spread(cluster, grid.path, queries, "-o", tmp_path / "out", "--part-size", 200) as job:
        eventually(lambda: len(list(tmp_path.glob("out/part-*"))) > 4)
        os.kill(victim, signal.SIGKILL)
        assert not (tmp_path / "out/_SUCCESS").exists()
        output, warnings = job.communicate(timeout=120)
    assert (job.returncode, output) == (0, "")
    # Dask warns if the worker died with a finished part.
    *warnings, summary = warnings.splitlines(keepends=True)
    assert all("WARNING - Couldn't gather" in line for line in warnings), warnings
    assert summary == wanted.stderr == "2 of 20,002 queries got an error answer\n"
    marker, *parts = sorted((tmp_path / "out").iterdir())
    assert (marker.name, len(parts)) == ("_SUCCESS", 101)
    assert "".join(part.read_text() for part in parts) == wanted.stdout
    with spread(cluster, grid.path, queries) as job:
        assert job.communicate(timeout=120) == (wanted.stdout, summary)

    # Dask counts a mapping as memory in use, and would pause the worker for good.
    def mappings():
        return "".join(
            Path(f"/proc/{pid}/maps").read_text() for pid in cluster.run(os.getpid).values()
        )

    eventually(lambda: str(grid.path) not in mappings())


@pytest.mark.slow
def test_dask_adds_costs_to_a_table_of_pairs(grid, cluster, tmp_path):
    import pandas

    pairs = pandas.DataFrame(
        {"trip": list("abcdefg"), "from": [0, 1, 9999, 3, None, 4, None], "to": 3599}
    )
    pairs.to_parquet(path := tmp_path / "pairs.parquet")

    def run(graph, folder, *flags):
        with spread(cluster, graph, path, "-o", tmp_path / folder, *flags) as job:
            return job.communicate(timeout=120)[1]

    summary = run(grid.path, "out", "--part-size", 3, "--cost", "length", "--avoid", "toll")
    assert summary == "3 of 7 pairs got an error answer\n"
    found = pandas.read_parquet(tmp_path / "out").set_index("trip")
    wanted = grid.matrix([0, 1, 3, 4], [3599], cost="length", restrictions={"avoid": ["toll"]})
    assert found.cost.dropna().tolist() == wanted
    assert found.error.dropna().to_dict() == {
        "c": "start: the graph has no node 9999"
    } | dict.fromkeys("eg", "from: the cell has no value")

    assert "it is not empty" in run(grid.path, "out")
    assert run(grid.path, "a", "--avoid", "tol").startswith("error: restrictions.avoid: unknown")
    assert run("/no/such.byway", "b") == "error: /no/such.byway: No such file or directory\n"
