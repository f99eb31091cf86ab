"""Whatever befalls an update or the process around it, the closures in force stay in force."""

import asyncio
import multiprocessing
import os
import queue
import re
import resource
import signal
import time
from pathlib import Path

import pyarrow.parquet
import pytest

from byway.service.signals import next_signal
from byway_client import AsyncPlanner, Planner
from live.test_live import ROADS, replace
from support import build, eventually, memory_of, read_until, serving


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    return build(tmp_path_factory.mktemp("roads"), ROADS, costs=["time"], undirected=True).path


@pytest.fixture
def live(tmp_path):
    replace(path := tmp_path / "live.csv", "edge,time\n7,1\n")
    return path


def costs(server):
    """Connections of their own reach all workers."""
    found = set()
    for _ in range(12):
        with Planner.connect(server.address) as planner:
            found.add(planner.route(1, 3).cost)
    return found


def workers_of(server):
    return [*map(int, re.findall(r"worker (\d+) started", server.log))]


def test_a_forked_child_answers_and_follows_the_file(roads, live):
    planner, later = Planner.open(roads, live=live), AsyncPlanner.open(roads, live=live)

    def has_cost(cost):
        tables = planner.matrix([1], [3]), asyncio.run(later.matrix([1], [3]))
        return tables[0][0, 0] == tables[1][0, 0] == planner.tour(1, 3, [2]).cost == cost

    def child():
        replace(live, "edge,time\n7,2\n")
        eventually(lambda: has_cost(12))
        planner.close()

    assert has_cost(11)
    (process := multiprocessing.get_context("fork").Process(target=child)).start()
    process.join(20)
    process.kill()
    assert process.exitcode == 0
    eventually(lambda: has_cost(12))
    planner.close()
    later.close()


def test_a_server_outlasts_odd_parquet_and_the_loss_of_its_temporary_folder(roads, live, tmp_path):
    (folder := tmp_path / "temporary").mkdir()
    with serving(roads, "--live", live, env=os.environ | {"TMPDIR": str(folder)}) as server:
        never = pyarrow.array([2**63 - 1], pyarrow.timestamp("us"))
        table = pyarrow.table({"edge": [7], "time": [2], "valid_until": never})
        pyarrow.parquet.write_table(table, draft := tmp_path / "draft")
        folder.rmdir()
        draft.replace(live)
        eventually(lambda: costs(server) == {12})

        folder.rmdir()
        folder.touch()
        replace(live, "edge,time\n7,3\n")
        read_until(server, "last good state stays in force: .*live.csv: it could not be applied")
        server.send_signal(signal.SIGHUP)
        read_until(server, "reload refused.*temporary folder")
        assert costs(server) == {12}
        folder.unlink()
        server.send_signal(signal.SIGHUP)
        eventually(lambda: costs(server) == {13})


@pytest.mark.parametrize("last", [signal.SIGHUP, signal.SIGTERM])
def test_signals_that_have_waited_count_as_one(last):
    signals = queue.SimpleQueue()
    for number in [signal.SIGHUP] * 10 + [last]:
        signals.put(number)
    assert [next_signal(signals, 0), next_signal(signals, 0)] == [last, None]


def kill_workers_during_an_update(server, live):
    for pid in workers_of(server):
        os.kill(pid, signal.SIGSTOP)
    replace(live, "edge,time\n7,2\n")
    time.sleep(0.5)  # for the supervisor to hand it over
    for pid in workers_of(server):
        os.kill(pid, signal.SIGKILL)


@pytest.mark.slow
def test_an_update_outlives_all_the_workers_that_apply_it(roads, live):
    with serving(roads, "--live", live, "--workers", 2) as server:
        kill_workers_during_an_update(server, live)
        for _ in range(2):
            read_until(server, r"worker \d+ started")
        assert costs(server) == {12}


@pytest.mark.slow
def test_it_is_refused_if_their_replacement_dies_too(roads, live):
    with serving(roads, "--live", live, "--workers", 2) as server:
        children = Path(f"/proc/{server.pid}/task/{server.pid}/children")
        known = {*children.read_text().split()}
        kill_workers_during_an_update(server, live)
        eventually(lambda: {*children.read_text().split()} - known)
        os.kill(int(min({*children.read_text().split()} - known)), signal.SIGKILL)
        read_until(server, "stays in force: .*it could not be applied: a worker died")
        read_until(server, r"worker \d+ started")
        assert costs(server) == {11}


@pytest.mark.slow
def test_what_one_worker_has_no_memory_for_all_refuse(roads, live):
    with serving(roads, "--live", live, "--workers", 2) as server:
        pid, unlimited = workers_of(server)[0], resource.RLIM_INFINITY
        resource.prlimit(
            pid, resource.RLIMIT_AS, (memory_of(pid, "VmSize") + (40 << 20), unlimited)
        )
        replace(live, "edge,time\n" + "7,2\n" * 1_500_000)
        read_until(server, "stays in force: .*it could not be applied")
        resource.prlimit(pid, resource.RLIMIT_AS, (unlimited, unlimited))
        assert costs(server) == {11}


@pytest.mark.slow
def test_a_large_file_takes_a_few_times_its_size(built, live):
    roads = built(
        "source,target,time,length_km\n1000001,1000002,10,1\n", costs=["time", "length_km"]
    )
    replace(live, "source,target,speed\n")
    with serving(roads.path, "--live", live) as server:
        before = memory_of(server.pid, "VmHWM")
        replace(live, "1000001,1000002,36\n" * 5_000_000 + "1,2,3\n")
        read_until(server, "1 of 5,000,001 rows fit no edge, such as line 5000001")
        assert memory_of(server.pid, "VmHWM") - before < 7 * live.stat().st_size
