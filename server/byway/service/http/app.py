"""Every request's way in: its origin, token, size and slot; then its handler, on a thread."""

import asyncio
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs

from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect
from starlette.requests import Request as HttpRequest
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from byway.calling.json_form import query_from_json, to_json
from byway.engine.engine import Call
from byway.errors import BywayError, InvalidQueryError, LimitError
from byway.service.addresses import is_loopback, is_loopback_host
from byway.service.core import ServerOptions, Service
from byway.service.http import osrm
from byway.service.http.exchange import Reply, Request, as_json, refusal, status_of
from byway.service.http.explorer import Explorer
from byway.service.logs import logger
from byway_client.wire import error_answer

# JSON takes many times its size to parse.
_MAX_BODY_BYTES = 16 << 20
_PATIENCE_SECONDS = 30
# No other site's page may send these types without asking first.
_POSTED = {"/solve": "application/json", "/read": "application/octet-stream"}


def make_app(service: Service, options: ServerOptions) -> ASGIApp:
    app = _App(service, options)
    return _Cors(app, options.origins) if options.origins else app


class _Cors(CORSMiddleware):
    """Leaves preflights to the app, which checks their host and answers 200 for any origin."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        origin = Headers(scope=scope).get("origin", "")
        await self.simple_response(scope, receive, send, Headers({"origin": origin}))


class _App:
    def __init__(self, service: Service, options: ServerOptions) -> None:
        self._service, self._explorer = service, Explorer(options)
        self._max_bytes = min(_MAX_BODY_BYTES, options.max_message << 20)
        self._checks_host = is_loopback(options.http) and not options.credentials.tokens
        self._threads = ThreadPoolExecutor(options.max_calls)
        self._headers = {
            "content-security-policy": self._explorer.content_policy,
            "x-content-type-options": "nosniff",
        }
        if options.origins:
            self._headers["access-control-allow-headers"] = "authorization, content-type"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        http, ticket = HttpRequest(scope, receive), scope["state"]["ticket"]
        arguments = parse_qs(scope["query_string"].decode("latin-1"), keep_blank_values=True)
        request = Request(self._service.engine, Call(), scope["path"], arguments)
        try:
            body, content_type, status = await self._reply(request, http)
            own = {"server-timing": f"solve;dur={1000 * request.solving_seconds:.3f}"}
            if status == 401:
                own["www-authenticate"] = "Bearer"
            await Response(body, status, self._headers | own, content_type)(scope, receive, send)
        finally:
            ticket.rest()
            ticket.has_worked = False  # so that its next request is never left waiting

    async def _reply(self, request: Request, http: HttpRequest) -> Reply:
        # Another site's page can reach loopback only under a name of its own.
        host = re.sub(r":\d+$", "", http.headers.get("host", "")) or "localhost"
        if self._checks_host and not is_loopback_host(host):
            return refusal(403, "Forbidden", "use a loopback address")
        if http.method == "OPTIONS":
            return Reply(b"")
        is_solve, body_type = request.path == "/solve", _POSTED.get(request.path)
        if http.method not in (["POST"] if body_type else ["GET", "HEAD"]):
            return refusal(405, "InvalidUrl", f"use {'POST' if body_type else 'GET'}")
        try:
            if request.path == "/health":  # it takes no slot, since a full server is healthy
                self._service.admission.require_serving()
                return Reply(as_json({"code": "Ok"}))
            self._service.authenticate(lambda: http.headers.get("authorization", ""))
            if body_type:
                request.body = await self._body(body_type, http)
            http.state.ticket.work(len(request.body))
            handle = _solve if is_solve else self._explorer.handler(request.path) or osrm.handle
            return await self._until_gone(handle, request, http.receive)
        except BywayError as error:
            return _failed("", error) if is_solve else osrm.refuse(error)
        except Exception:
            logger.exception("a request failed")
            return refusal(500, "InternalError", "the server failed")

    async def _body(self, wanted: str, http: HttpRequest) -> bytes:
        if http.headers.get("content-type", "").partition(";")[0].strip().lower() != wanted:
            raise InvalidQueryError(f"Content-Type: it must be {wanted}")
        body = bytearray()
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                async for chunk in http.stream():
                    body += chunk
                    if len(body) > self._max_bytes:
                        raise LimitError(
                            f"the request is past {self._max_bytes >> 20} MiB; use gRPC"
                        )
        except (TimeoutError, ClientDisconnect):
            raise InvalidQueryError(
                f"the request took over {_PATIENCE_SECONDS} s to arrive"
            ) from None
        return bytes(body)

    async def _until_gone(
        self, handle: Callable[[Request], Reply], request: Request, receive: Receive
    ) -> Reply:
        """A search stops when its caller hangs up. Quick ones are not watched."""

        async def watch() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass
            request.call.cancellation.set()

        loop, watching = asyncio.get_running_loop(), list[asyncio.Task[None]]()
        timer = loop.call_later(0.01, lambda: watching.append(loop.create_task(watch())))
        try:
            return await loop.run_in_executor(self._threads, handle, request)
        finally:
            request.call.cancellation.set()
            timer.cancel()
            for task in watching:
                task.cancel()


def _solve(request: Request) -> Reply:
    try:
        query = query_from_json(request.body.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InvalidQueryError("the query is not UTF-8 text") from None
    try:
        return Reply(to_json(request.solve(query)).encode())
    except BywayError as error:
        return _failed(query.id[:1024], error)


def _failed(query_id: str, error: BywayError) -> Reply:
    return Reply(to_json(error_answer(query_id, error)).encode(), status=status_of(error))
