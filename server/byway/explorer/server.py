"""Serves the page, the roads to draw, and JSON queries through the engine."""

import contextlib
import json
import re
import select
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from xstatic.pkg import leaflet

from byway._native import Box
from byway.calling.json_form import query_from_json, to_dict, to_json
from byway.engine.engine import Call, Engine
from byway.errors import BywayError, FileError, InvalidQueryError, LimitError, UnavailableError
from byway.explorer.example import example_query
from byway.graph import Graph
from byway.service.addresses import is_loopback, split_address
from byway.v1.answer_pb2 import Answer
from byway.v1.query_pb2 import Query
from byway_client.wire import error_answer, join_parts

_MOST_CALLS = 32
_PAGE_SECONDS = 5
_MOST_REQUEST_BYTES = 16 << 20
_MOST_ANSWER_BYTES = 32 << 20
_MOST_SEGMENTS_PER_TILE = 60_000
_HTTP_STATUS = {1: 499, 3: 400, 4: 504, 8: 429, 12: 501}
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_FILES = {f"/{path.name}": path for path in Path(__file__).with_name("static").iterdir()}
_FILES |= {f"/leaflet{end}": Path(leaflet.BASE_DIR, f"leaflet{end}") for end in (".js", ".css")}
_FILES["/"] = _FILES["/index.html"]


class Explorer(ThreadingHTTPServer):
    """Serves from a thread of its own, until `stop`."""

    request_queue_size = 128

    def __init__(self, engine: Engine, listen: str, tiles: str = "") -> None:
        self.engine = engine
        box = self.graph._file.bounds()
        if box.south > box.north:
            raise FileError(
                f"{self.graph.name}: it has no coordinates to draw; build it with --nodes"
            )
        self.tiles = urlsplit(tiles)
        self.is_private = is_loopback(listen)
        self.slots = threading.Semaphore(_MOST_CALLS)
        self.searches = ThreadPoolExecutor(_MOST_CALLS)
        self.setup = to_dict(engine.describe()) | {
            "bounds": [degrees / 1e7 for degrees in (box.south, box.west, box.north, box.east)],
            "example": example_query(engine, self.graph),
            "tiles": tiles,
            "time_limit": min(
                _PAGE_SECONDS, engine.limits.time_limit, engine.limits.max_time_limit
            ),
        }
        host, port = split_address(listen)
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host.strip("[]"), port), _Handler)
        except OSError as error:
            raise UnavailableError(f"cannot listen on {listen}: {error.strerror}") from None
        self.url = f"http://{host}:{self.server_port}/"
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    @property
    def graph(self) -> Graph:
        (graph,) = self.engine.graphs.values()
        return graph

    def stop(self) -> None:
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    server: Explorer
    timeout = 30

    def handle(self) -> None:
        with contextlib.suppress(OSError):  # the browser has gone
            super().handle()

    def log_message(self, format: str, *args: object) -> None:
        """Addresses hold coordinates."""

    def parse_request(self) -> bool:
        """Another site's page can reach loopback only under a name of its own."""
        if not super().parse_request():
            return False
        host = re.sub(r":\d+$", "", self.headers.get("Host", "")) or "localhost"
        if not self.server.is_private or is_loopback(f"{host}:0"):
            return True
        self.send_error(403, "Use a loopback address")
        return False

    def do_GET(self) -> None:
        path, _, arguments = self.path.partition("?")
        if file := _FILES.get(path):
            self._reply(200, _TYPES[file.suffix], file.read_bytes())
        elif path == "/setup":
            self._reply(200, "application/json", json.dumps(self.server.setup).encode())
        elif path == "/roads":
            try:
                self._reply(200, "application/octet-stream", self._roads(parse_qs(arguments)))
            except (BywayError, LookupError, ValueError, OverflowError):
                self.send_error(400, "Give box=SOUTH,WEST,NORTH,EAST and a query")
        else:
            self.send_error(404)

    def do_POST(self) -> None:
        if self.path != "/solve":
            self.send_error(404)
            return
        seconds = 0.0
        try:
            answer, seconds = self._solve(query_from_json(self._body()))
        except BywayError as error:
            answer = error_answer("", error)
        status = _HTTP_STATUS.get(answer.error.code, 500) if answer.HasField("error") else 200
        self._reply(status, "application/json", to_json(answer).encode(), seconds)

    def _roads(self, arguments: dict[str, list[str]]) -> bytes:
        """Five int32 for each piece of road: its two points, and whether the query may use it."""
        graph = self.server.graph
        south, west, north, east = (
            round(max(-180, min(180, float(text))) * 1e7) for text in arguments["box"][0].split(",")
        )
        view = graph.view("", query_from_json(arguments["query"][0]).restrictions)
        box = Box(south, west, north, east)
        return graph._file.pieces_within(view, box, _MOST_SEGMENTS_PER_TILE).tobytes()

    def _body(self) -> str:
        length = self.headers.get("Content-Length", "")
        if not (length.isascii() and length.isdecimal()):
            raise InvalidQueryError("Content-Length: missing")
        if int(length[:20]) > _MOST_REQUEST_BYTES:
            raise LimitError(f"the request is past {_MOST_REQUEST_BYTES >> 20} MiB; use gRPC")
        body = self.rfile.read(int(length))
        # No other site's page may send this type without asking first.
        if self.headers.get_content_type() != "application/json":
            raise InvalidQueryError("Content-Type: it must be application/json")
        try:
            return body.decode("utf-8-sig")
        except UnicodeDecodeError:
            raise InvalidQueryError("the query is not UTF-8 text") from None

    def _solve(self, query: Query) -> tuple[Answer, float]:
        """The page drops a request when the user moves on, and its search then stops."""
        if not self.server.slots.acquire(blocking=False):
            raise LimitError(f"the explorer is at its limit of {_MOST_CALLS} calls; try again")
        call = Call()
        try:
            search = self.server.searches.submit(_answer, self.server.engine, query, call)
            while not wait([search], 0.02).done:
                if select.select([self.connection], [], [], 0)[0] and not self.connection.recv(
                    4096
                ):
                    call.cancellation.set()
            return search.result()
        finally:
            call.cancellation.set()
            self.server.slots.release()

    def _reply(self, status: int, kind: str, body: bytes, seconds: float = 0) -> None:
        tiles = self.server.tiles
        origin = f"{tiles.scheme}://{tiles.netloc.replace('{s}', '*')}" if tiles.netloc else ""
        self.send_response(status)
        self.send_header("Content-Type", kind + "; charset=utf-8" * ("octet" not in kind))
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Content-Security-Policy", f"default-src 'self'; img-src data: {origin}")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Server-Timing", f"solve;dur={seconds * 1000:.3f}")
        self.end_headers()
        self.wfile.write(body)


def _answer(engine: Engine, query: Query, call: Call) -> tuple[Answer, float]:
    began, parts, size = time.perf_counter(), [], 0
    for part in engine.parts(query, call):
        if (size := size + len(part)) > _MOST_ANSWER_BYTES:
            raise LimitError(f"the answer is past {_MOST_ANSWER_BYTES >> 20} MiB; use gRPC")
        parts.append(Answer.FromString(part))
    return join_parts(parts), time.perf_counter() - began
