"""A graph file that is written over, replaced or rebuilt while it is in use."""

import multiprocessing
import os
import re
import shutil
import signal
import socket
import subprocess
import threading

import grpc
import pytest

from byway.v1.planner_pb2 import SolveRequest
from byway.v1.planner_pb2_grpc import PlannerServiceStub
from byway_client import Planner
from support import BYWAY, byway, eventually, grid_table, read_until, serving

TRIP = SolveRequest(query={"route": {"start": {"node": 0}, "end": {"node": 3599}}})


@pytest.fixture
def files(grid, built, tmp_path):
    """The file in use, its cost of the trip, and a shorter file on which the trip costs 7."""
    shutil.copy(grid.path, path := tmp_path / "live.byway")
    return path, grid.route(0, 3599)["cost"], built("source,target,cost\n0,3599,7\n").path


def costs(address, count=12):
    """Each on a new connection, so that every worker is asked."""
    found = []
    for _ in range(count):
        with grpc.insecure_channel(address, [("grpc.use_local_subchannel_pool", 1)]) as channel:
            found.append(PlannerServiceStub(channel).Solve(TRIP, timeout=30).answer.routes[0].cost)
    return found


@pytest.mark.parametrize("workers", [1, 2])
def test_a_file_that_is_written_over_serves_on_until_a_reload(files, workers):
    path, old_cost, other = files
    with serving(path, "--workers", workers) as server:
        seen = []
        load = threading.Thread(target=lambda: seen.extend(costs(server.address, 100)))
        load.start()
        subprocess.run(["cp", other, path], check=True, timeout=20)
        load.join()
        assert seen + costs(server.address) == [old_cost] * 112
        server.send_signal(signal.SIGHUP)
        read_until(server, "reloaded")
        assert set(costs(server.address)) == {7}


@pytest.mark.parametrize("has_a_writer_already", [False, True])
def test_an_open_planner_keeps_the_graph_that_it_opened(files, has_a_writer_already):
    path, old_cost, other = files
    with path.open("r+b" if has_a_writer_already else "rb"), Planner.open(path) as planner:
        path.write_bytes(bytes(path.stat().st_size))
        assert planner.route(0, 3599).cost == old_cost
        shutil.copy(other, path)
        assert planner.route(0, 3599, solver="dijkstra").cost == old_cost
        assert Planner.open(path).route(0, 3599).cost == 7


def test_a_forked_child_keeps_it_too(files):
    path, old_cost, other = files
    planner = Planner.open(path)

    def child():
        shutil.copy(other, path)
        os._exit(planner.route(0, 3599).cost != old_cost)

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join(30)
    assert (process.exitcode, planner.route(0, 3599).cost) == (0, old_cost)


def test_a_replacement_worker_serves_the_graph_of_its_siblings(files):
    path, old_cost, other = files
    with serving(path, "--workers", 2) as server:
        other.rename(path)
        os.kill(int(re.search(r"worker (\d+)", server.log)[1]), signal.SIGKILL)
        read_until(server, r"worker \d+ started")
        assert set(costs(server.address, 20)) == {old_cost}


def test_all_workers_change_graphs_in_the_same_instant(files):
    path, old_cost, other = files
    with serving(path, "--workers", 3) as server:
        other.rename(path)
        server.send_signal(signal.SIGHUP)
        seen = []
        eventually(lambda: seen.extend(costs(server.address, 30)) or seen.count(7) > 40)
    assert seen == [old_cost] * seen.count(old_cost) + [7] * seen.count(7)


def test_of_two_servers_that_start_together_one_gets_the_port(grid):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    command = [BYWAY, "serve", grid.path, "--workers", "2", "--listen", address]
    servers = [subprocess.Popen(command, stderr=subprocess.PIPE, text=True) for _ in range(2)]
    try:
        outcomes = [read_until(server, "listen") for server in servers]
    finally:
        for server in servers:
            server.terminate()
            server.communicate(timeout=30)
    assert sorted("cannot listen" in outcome for outcome in outcomes) == [False, True]


def test_a_killed_build_replaces_nothing_and_leaves_nothing(tmp_path):
    (table := tmp_path / "roads.csv").write_text(grid_table(150))
    (output := tmp_path / "roads.byway").write_text("old")
    command = [BYWAY, "build", table, "--cost", "time", "-o", output]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as build:
        read_until(build, r"\d+ nodes, \d+ arcs")
        build.kill()
        build.stderr.read()  # ends when the builder does
    assert output.read_text() == "old"
    assert sorted(tmp_path.iterdir()) == [output, table]


def test_an_output_that_is_replaced_keeps_its_mode(grid, tmp_path):
    (table := tmp_path / "roads.csv").write_text("source,target,cost\n0,1,7\n")
    (output := tmp_path / "output").touch(0o600)
    for words in (["build", table], ["route", grid.path, "--from", 0, "--to", 1]):
        assert byway(*words, "-o", output).returncode == 0
        assert output.stat().st_size and output.stat().st_mode & 0o777 == 0o600
