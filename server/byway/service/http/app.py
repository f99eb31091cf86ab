"""Every request's way in: its origin, token, size and slot; then its handler, on a thread."""

import asyncio
import gzip
import io
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs

from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect
from starlette.requests import Request as HttpRequest
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from byway.calling.json_form import json_pieces, query_from_json, to_json
from byway.engine.engine import Call
from byway.engine.requests import require_small_json
from byway.errors import BusyError, BywayError, InvalidQueryError, LimitError
from byway.fleet import vroom
from byway.service.addresses import is_loopback, is_loopback_host
from byway.service.core import ServerOptions, Service
from byway.service.http import explorer, osrm
from byway.service.http.backlog import Backlog
from byway.service.http.connection import Connection
from byway.service.http.exchange import Reply, Request, as_json, refusal, status_of
from byway.service.http.osrm.asking import with_plus
from byway.service.logs import logger
from byway.v1.answer_pb2 import Answer
from byway_common.wire import error_answer

# JSON takes many times its size to parse.
_MAX_BODY_BYTES = 16 << 20
_PATIENCE_SECONDS = 30
_CHUNK_BYTES = 64 << 10
# A caller that takes longer over one chunk gives way when other answers need the memory.
_STALL_SECONDS = 2
_MIN_PACKED_BYTES = 1400  # anything smaller fits one packet
_GZIP = re.compile(r"\bgzip\b(?! ?; ?q=0(\.0*)? ?(,|$))", re.IGNORECASE)
# No other site's page may send these types without asking first.
_POSTED = dict.fromkeys(["/solve", "/vroom"], "application/json")
_POSTED["/read"] = "application/octet-stream"


def make_app(service: Service, options: ServerOptions) -> ASGIApp:
    app = _App(service, options)
    return _Cors(app, options.origins) if options.origins else app


class _Cors(CORSMiddleware):
    """Leaves preflights to the app, which checks their host and answers 200 for any origin."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(raw=[*scope["headers"], (b"origin", b"")])  # * holds without one too
        await self.simple_response(scope, receive, send, headers)


class _App:
    def __init__(self, service: Service, options: ServerOptions) -> None:
        self._service, self._options = service, options
        self._max_bytes = min(_MAX_BODY_BYTES, options.max_message << 20)
        self._checks_host = is_loopback(options.http) and not options.credentials.tokens
        self._threads = ThreadPoolExecutor(options.max_calls)
        self._leaving = Backlog(options.max_message << 20, _STALL_SECONDS)
        self._headers = [
            (b"content-security-policy", explorer.content_policy(options.tiles).encode()),
            (b"x-content-type-options", b"nosniff"),
        ]
        if options.origins:
            self._headers.append((b"access-control-allow-headers", b"authorization, content-type"))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        http, connection = HttpRequest(scope, receive), scope["state"]["connection"]
        request = Request(self._service.engine, self._options, Call(), scope["path"], {})
        try:
            reply = await self._reply(request, http, connection)
        finally:  # a slow reader must not hold a slot
            request.body = b""
            connection.ticket.rest()
            connection.ticket.has_worked = False  # so that its next request is never left waiting
        # All callers get the same bytes of a file, of which memory holds one copy.
        is_counted = len(reply.body) > _CHUNK_BYTES and request.path not in explorer.FILES
        if is_counted and not self._leaving.make_room(len(reply.body)):
            reply, is_counted = _refused(request, _crowded("answers on their way out")), False
        response = Response(reply.body, reply.status, media_type=reply.content_type)
        timing = b"server-timing", b"solve;dur=%.3f" % (1000 * request.solving_seconds)
        response.raw_headers += [*self._headers, timing]
        if reply.is_packed:
            response.raw_headers += [(b"content-encoding", b"gzip"), (b"vary", b"accept-encoding")]
        if reply.status == 401:
            response.headers["www-authenticate"] = "Bearer"
        if len(reply.body) <= _CHUNK_BYTES:
            await response(scope, receive, send)
        else:
            await self._send_in_chunks(response, send, connection, is_counted * len(reply.body))

    async def _send_in_chunks(
        self, response: Response, send: Send, connection: Connection, held_bytes: int
    ) -> None:
        """Each chunk waits until the caller has taken the last, so the body is never copied."""
        body, status, headers = response.body, response.status_code, response.raw_headers
        try:
            if held_bytes:
                self._leaving.hold(connection.abort, held_bytes)
            await send({"type": "http.response.start", "status": status, "headers": headers})
            for first in range(0, len(body), _CHUNK_BYTES):
                chunk = body[first : first + _CHUNK_BYTES]
                await send({"type": "http.response.body", "body": chunk, "more_body": True})
                if connection.transport.is_closing():
                    break
                if held_bytes:
                    self._leaving.hold(connection.abort, held_bytes)
                await asyncio.sleep(0)  # a fast reader would keep the loop from everyone else
        finally:
            self._leaving.release(connection.abort)
        if not connection.transport.is_closing():
            await send({"type": "http.response.body"})

    async def _reply(self, request: Request, http: HttpRequest, connection: Connection) -> Reply:
        # Another site's page can reach loopback only under a name of its own.
        host = re.sub(r":\d+$", "", http.headers.get("host", "")) or "localhost"
        if self._checks_host and not is_loopback_host(host):
            return refusal(403, "Forbidden", "use a loopback address")
        if http.method == "OPTIONS":
            return Reply(b"")
        is_osrms = http.method == "POST" and osrm.takes_a_body(request.path)
        body_type = "application/json" if is_osrms else _POSTED.get(request.path)
        if http.method not in (["POST"] if body_type else ["GET", "HEAD"]):
            return refusal(405, "InvalidUrl", f"use {'POST' if body_type else 'GET'}")
        try:
            if request.path == "/health":  # it takes no slot, since a full server is healthy
                self._service.admission.require_serving()
                return Reply(as_json({"code": "Ok"}))
            if request.path not in explorer.FILES:  # the page has no data, and asks for the token
                self._service.authenticate(lambda: http.headers.get("authorization", ""))
            if body_type:
                request.body = await self._body(body_type, http, connection)
            connection.ticket.work(len(request.body))
            connection.release_request()  # from here on, the slot limits its memory
            return await self._until_gone(request, http)
        except BywayError as error:
            return _refused(request, error)
        except Exception:
            logger.exception("a request failed")
            return refusal(500, "InternalError", "the server failed")

    async def _body(self, wanted: str, http: HttpRequest, connection: Connection) -> bytes:
        if http.headers.get("content-type", "").partition(";")[0].strip().lower() != wanted:
            raise InvalidQueryError(f"Content-Type: it must be {wanted}")
        try:
            with io.BytesIO() as body:  # closing frees it, though a traceback may keep this frame
                async with asyncio.timeout(_PATIENCE_SECONDS) as connection.body_timeout:
                    async for chunk in http.stream():
                        if body.tell() + len(chunk) > self._max_bytes:
                            mib = self._max_bytes >> 20
                            raise LimitError(f"the request is past {mib} MiB; use gRPC")
                        body.write(chunk)
                return body.getvalue()
        except (TimeoutError, ClientDisconnect):
            if connection.is_crowded_out:
                raise _crowded("unfinished requests") from None
            cause = f"the request took over {_PATIENCE_SECONDS} s to arrive"
            raise InvalidQueryError(cause) from None
        finally:
            connection.body_timeout, connection.is_crowded_out = None, False

    async def _until_gone(self, request: Request, http: HttpRequest) -> Reply:
        """A search stops when its caller hangs up. Quick ones are not watched."""
        text = http.scope["query_string"].decode("latin-1")

        def work() -> Reply:
            request.arguments = parse_qs(text, keep_blank_values=True)  # a megabyte takes a while
            if request.path == "/solve":
                return _packed(_solve(request), http)
            if request.path == "/vroom":
                return _packed(_solve_vroom(request), http)
            return explorer.handle(request) or _packed(osrm.handle(request), http)

        if osrm.is_quick(request, text):
            return work()

        async def watch() -> None:
            while (await http.receive())["type"] != "http.disconnect":
                pass
            request.call.cancellation.set()

        loop, watching = asyncio.get_running_loop(), list[asyncio.Task[None]]()
        timer = loop.call_later(0.01, lambda: watching.append(loop.create_task(watch())))
        try:
            return await loop.run_in_executor(self._threads, work)
        finally:
            request.call.cancellation.set()
            timer.cancel()
            for task in watching:
                task.cancel()


def _packed(reply: Reply, http: HttpRequest) -> Reply:
    if len(reply.body) < _MIN_PACKED_BYTES or not _GZIP.search(
        http.headers.get("accept-encoding", "")
    ):
        return reply
    return reply._replace(body=gzip.compress(reply.body, 1, mtime=0), is_packed=True)


def _solve(request: Request) -> Reply:
    require_small_json(request.body, request.engine.limits)
    try:
        query = query_from_json(request.body.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InvalidQueryError("the query is not UTF-8 text") from None
    try:
        return Reply(_written(request.solve(query), request))
    except BywayError as error:
        return _refused(request, error, query.id[:1024])


def _solve_vroom(request: Request) -> Reply:
    limits, graphs = request.engine.limits, request.engine.describe().graphs
    require_small_json(request.body, limits)
    asked = vroom.VroomRequest(request.body, graphs, with_plus(request.argument("depart_at")))
    asked.limit_time(min(limits.time_limit, limits.max_time_limit))
    return Reply(as_json(asked.reply(request.solve(asked.query))))


def _written(answer: Answer, request: Request) -> bytes:
    budget = request.budget().without_deadline()
    with io.BytesIO() as text:
        for piece in json_pieces(answer):
            budget.check()
            text.write(piece.encode())
            if text.tell() > budget.memory_bytes // 2:
                raise LimitError("the answer's JSON is past half of --max-query-memory; use gRPC")
        return text.getvalue()


def _crowded(what: str) -> BusyError:
    return BusyError(f"the server holds too many {what} (--max-message); try again")


def _refused(request: Request, error: BywayError, query_id: str = "") -> Reply:
    if request.path == "/vroom":
        is_too_large = isinstance(error, LimitError) and not isinstance(error, BusyError)
        return Reply(
            as_json(vroom.refusal(error)), status=400 if is_too_large else status_of(error)
        )
    if request.path != "/solve":
        return osrm.refuse(error)
    return Reply(to_json(error_answer(query_id, error)).encode(), status=status_of(error))
