"""HTTP callers that stall, idle or ask for much use up no slots, files or memory."""

import contextlib
import http.client
import json
import resource
import socket
import ssl
import time
from pathlib import Path

import grpc
import pytest
import trustme

from byway.calling.json_form import json_pieces, query_from_json, to_json
from byway.v1.planner_pb2_grpc import PlannerServiceStub
from cli.test_place_files import workbook
from service.test_http import exchange, serving_http
from service.test_operation import code_of
from support import eventually, memory_of, place

QUICK = {"route": {"start": place(0), "end": place(1)}}


def matrix(side, **fields):
    places = {"nodes": [*range(side)]}
    return {"matrix": {"starts": places, "ends": places, **fields}}


def post(body, path="/solve", kind="application/json", missing=0):
    body = json.dumps(body).encode() if isinstance(body, dict) else body
    head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: {kind}\r\n"
    return f"{head}Content-Length: {len(body) + missing}\r\n\r\n".encode() + body


@pytest.fixture
def send():
    """Opens a connection that sends these bytes, and reads only when the test does."""
    with contextlib.ExitStack() as held:

        def connect(server, data=b"", tls=None, port=None):
            line = socket.socket()
            line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 64 << 10)
            line.settimeout(60)
            line = held.enter_context(
                tls.wrap_socket(line, server_hostname="127.0.0.1") if tls else line
            )
            line.connect(("127.0.0.1", port or server.port))
            line.sendall(data)
            return line

        yield connect


def reply_on(line):
    (reply := http.client.HTTPResponse(line)).begin()
    return reply


def grpc_code(server):
    with grpc.insecure_channel(server.address) as channel:
        return code_of(PlannerServiceStub(channel))


@pytest.fixture(params=["plain", "tls"])
def security(request, tmp_path):
    """The server's flags, and the caller's context."""
    if request.param == "plain":
        return [], None
    authority, tls = trustme.CA(), ssl.create_default_context()
    pem = tmp_path / "pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    authority.configure_trust(tls)
    return ["--tls-cert", pem, "--tls-key", pem], tls


def test_callers_that_stop_reading_hold_no_slot(grid, send):
    script = b"GET /maplibre-gl.js HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with serving_http(grid.path, "--max-calls", 2, "--max-message", 1, "--grace", 0) as server:
        for request in [script * 20] * 5 + [post(matrix(600))]:
            line = send(server, request)
            assert line.recv(12) == b"HTTP/1.1 200"
        assert (exchange(server, "/solve", QUICK)[0].status, grpc_code(server)) == (200, "OK")


@pytest.mark.slow
def test_an_unread_answer_makes_way_for_a_new_one(grid, send):
    with serving_http(grid.path, "--max-message", 1) as server:
        stalled = reply_on(send(server, post(matrix(600))))
        refused, answer = exchange(server, "/solve", matrix(200))
        assert refused.status == 429 and "--max-message" in answer["error"]["message"]
        eventually(lambda: exchange(server, "/solve", matrix(200))[0].status == 200)
        with pytest.raises((http.client.IncompleteRead, ConnectionError)):
            stalled.read()


def few_files():
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))


def test_idle_connections_do_not_use_up_the_open_files(grid, send, security):
    flags, tls = security
    with serving_http(grid.path, *flags, preexec_fn=few_files) as server:
        for _ in range(400):
            send(server)
        assert exchange(server, "/solve", QUICK, tls=tls)[0].status == 200
        assert tls or grpc_code(server) == "OK"
        server.terminate()
        assert len(server.stderr.readlines()) == 1 and server.wait(20) == 0


@pytest.mark.slow
def test_nor_do_those_to_the_grpc_port(grid, send):
    with serving_http(grid.path, preexec_fn=few_files) as server:
        for _ in range(400):
            send(server, port=int(server.address.rpartition(":")[2]))
        assert exchange(server, "/solve", QUICK)[0].status == 200
        eventually(lambda: grpc_code(server) == "OK")


def test_unfinished_requests_share_one_limit(grid, send):
    with serving_http(grid.path, "--max-message", 8) as server:
        before = memory_of(server.pid, "VmHWM")
        first = send(server, unfinished := post(b" " * (6 << 20), missing=1))
        # A busy server may drop one of these while it is still being sent.
        for data in [unfinished] * 19 + [b"GET /" + b"x" * 1_000_000] * 100:
            with contextlib.suppress(ConnectionError):
                send(server, data)
        assert exchange(server, "/solve", QUICK)[0].status == 200
        assert memory_of(server.pid, "VmHWM") - before < 50 << 20
        refused = reply_on(first)
        assert refused.status == 429 and b"--max-message" in refused.read()


@pytest.mark.parametrize(
    ("query", "flag"),
    [
        (matrix(3000), b"--max-query-memory"),
        (b'{"options": {"a": [' + b"[]," * 2_000_000 + b"0]}}", b"--max-query-memory"),
        (b'{"route": {"via": [' + b"{}," * 300_000 + b"{}]}}", b"--max-stops"),
    ],
    ids=["table", "lists", "messages"],
)
def test_json_keeps_to_the_memory_limit(grid, send, query, flag):
    with serving_http(grid.path, "--max-query-memory", 64) as server:
        before = memory_of(server.pid, "VmHWM")
        refused = reply_on(send(server, post(query)))
        assert refused.status == 429 and flag in refused.read()
        assert memory_of(server.pid, "VmHWM") - before < 64 << 20


def test_json_in_pieces_is_the_same_json(grid, city):
    ends = {"start": place(1), "end": place(234)}
    for graph, query in [
        (grid, matrix(110, totals=["length", "time"])),
        (grid, matrix(0, totals=["length"])),
        (city, {"id": 'é"', "alternatives": ends | {"k": 3}, "steps": True}),
        (city, {"route": ends, "restrictions": {"avoid": ["bridge", "ferry"]}}),
    ]:
        answer = graph.engine.solve(query_from_json(json.dumps(query)))
        assert not answer.HasField("error") and "".join(json_pieces(answer)) == to_json(answer)


@pytest.mark.slow
def test_a_server_that_stops_sends_its_answers_to_the_end(grid, send, security):
    flags, tls = security
    with serving_http(grid.path, *flags) as server:
        reply = reply_on(send(server, post(matrix(1000)), tls))
        send(server, tls=tls)  # an idle connection is not waited for
        server.terminate()
        time.sleep(3)
        assert len(json.loads(reply.read())["table"]["costs"]) == 1000**2
        assert server.wait(20) == 0


@pytest.mark.slow
def test_but_only_for_its_grace(grid, send):
    with serving_http(grid.path, "--grace", 1) as server:
        assert reply_on(send(server, post(matrix(1000)))).status == 200
        server.terminate()
        assert server.wait(20) == 0


def children_of(pid):
    return [
        c for path in Path(f"/proc/{pid}/task").glob("*/children") for c in path.read_text().split()
    ]


def drop(content):
    return post(content, "/read?name=a", "application/octet-stream")


@pytest.mark.slow
def test_reading_a_dropped_file_ends_with_its_caller_its_time_or_its_memory(city, send):
    long = drop(workbook(Sheet=[["lat", "lon"]] + [{"A": 49.4, "XFD": 1}] * 3000))
    with serving_http(city.path) as server:
        line = send(server, long)
        eventually(lambda: children_of(server.pid))
        (reader,) = children_of(server.pid)
        line.close()
        while Path(f"/proc/{reader}").exists():
            with contextlib.suppress(OSError, TypeError):
                assert memory_of(reader, "VmHWM") < 200 << 20  # the whole sheet takes more
    for flag, limit, status in [("--time-limit", 0.2, 504), ("--max-query-memory", 16, 400)]:
        with serving_http(city.path, flag, limit) as server:
            refused = reply_on(send(server, long))
            assert refused.status == status and flag.encode() in refused.read()
            assert not children_of(server.pid)


def test_mutual_tls_refuses_a_caller_without_a_certificate_and_logs_nothing(grid, tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context()
    (issued := authority.issue_cert("127.0.0.1")).private_key_and_cert_chain_pem.write_to_path(
        pem := tmp_path / "pem"
    )
    authority.cert_pem.write_to_path(trusted := tmp_path / "ca")
    authority.configure_trust(tls)
    with serving_http(
        grid.path, "--tls-cert", pem, "--tls-key", pem, "--tls-ca", trusted
    ) as server:
        for context in (None, tls):
            with pytest.raises((OSError, http.client.HTTPException)):
                exchange(server, "/health", tls=context)
        issued.configure_cert(tls)
        assert exchange(server, "/health", tls=tls)[0].status == 200
        server.terminate()
        assert len(server.stderr.readlines()) == 1
