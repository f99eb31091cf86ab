"""Every request's way in: its origin, token, size and slot; then its handler, on a thread."""

import asyncio
import re
from collections.abc import Awaitable, Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias
from urllib.parse import parse_qs

from byway.calling.json_form import query_from_json, to_json
from byway.engine.engine import Call
from byway.errors import BywayError, InvalidQueryError, LimitError
from byway.service.addresses import is_loopback, is_loopback_host
from byway.service.admission import Ticket
from byway.service.core import ServerOptions, Service
from byway.service.http import osrm
from byway.service.http.exchange import Reply, Request, as_json, refusal, status_of
from byway.service.http.explorer import Explorer
from byway.service.logs import logger
from byway_client.wire import error_answer

Receive: TypeAlias = Callable[[], Awaitable[dict[str, Any]]]
Send: TypeAlias = Callable[[dict[str, Any]], Awaitable[None]]

# JSON takes many times its size to parse.
_MOST_BODY_BYTES = 16 << 20
_PATIENCE_SECONDS = 30
# No other site's page may send these types without asking first.
_POSTED = {"/solve": "application/json", "/read": "application/octet-stream"}


class App:
    def __init__(self, service: Service, options: ServerOptions) -> None:
        self._service, self._origins = service, options.origins
        self._most_bytes = min(_MOST_BODY_BYTES, options.max_message << 20)
        self._checks_host = is_loopback(options.http) and not options.credentials.tokens
        self._explorer = Explorer(options)
        self._threads = ThreadPoolExecutor(options.max_calls)
        self._policy = self._explorer.content_policy.encode()

    async def __call__(self, scope: dict[str, Any], receive: Receive, send: Send) -> None:
        headers = {
            name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]
        }
        ticket: Ticket = scope["state"]["ticket"]
        arguments = parse_qs(scope["query_string"].decode("latin-1"), keep_blank_values=True)
        request = Request(self._service.engine, Call(), scope["path"], arguments)
        try:
            reply = await self._reply(request, scope["method"], headers, ticket, receive)
            own = [
                (b"content-type", reply.content_type.encode()),
                (b"content-length", b"%d" % len(reply.body)),
                (b"content-security-policy", self._policy),
                (b"x-content-type-options", b"nosniff"),
                (b"server-timing", b"solve;dur=%.3f" % (1000 * request.solving_seconds)),
                *_shared_with(headers.get("origin", ""), self._origins),
                *[(b"www-authenticate", b"Bearer")] * (reply.status == 401),
            ]
            await send({"type": "http.response.start", "status": reply.status, "headers": own})
            await send({"type": "http.response.body", "body": reply.body})
        finally:
            ticket.rest()
            ticket.has_worked = False  # so that its next request is never left waiting

    async def _reply(
        self,
        request: Request,
        method: str,
        headers: dict[str, str],
        ticket: Ticket,
        receive: Receive,
    ) -> Reply:
        # Another site's page can reach loopback only under a name of its own.
        host = re.sub(r":\d+$", "", headers.get("host", "")) or "localhost"
        if self._checks_host and not is_loopback_host(host):
            return refusal(403, "Forbidden", "use a loopback address")
        if method == "OPTIONS":
            return Reply(b"")
        is_solve, body_type = request.path == "/solve", _POSTED.get(request.path)
        if method not in (["POST"] if body_type else ["GET", "HEAD"]):
            return refusal(405, "InvalidUrl", f"use {'POST' if body_type else 'GET'}")
        try:
            if request.path == "/health":  # it takes no slot, since a full server is healthy
                self._service.admission.require_serving()
                return Reply(as_json({"code": "Ok"}))
            self._service.authenticate(lambda: headers.get("authorization", ""))
            if body_type:
                request.body = await self._body(body_type, headers, receive)
            ticket.work(len(request.body))
            handle = _solve if is_solve else self._explorer.handler(request.path) or osrm.handle
            return await self._until_gone(handle, request, receive)
        except BywayError as error:
            return _failed("", error) if is_solve else osrm.refuse(error)
        except Exception:
            logger.exception("a request failed")
            return refusal(500, "InternalError", "the server failed")

    async def _body(self, wanted: str, headers: dict[str, str], receive: Receive) -> bytes:
        if headers.get("content-type", "").partition(";")[0].strip().lower() != wanted:
            raise InvalidQueryError(f"Content-Type: it must be {wanted}")
        body = bytearray()
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                while True:
                    body += (event := await receive()).get("body", b"")
                    if len(body) > self._most_bytes:
                        raise LimitError(
                            f"the request is past {self._most_bytes >> 20} MiB; use gRPC"
                        )
                    if not event.get("more_body"):
                        return bytes(body)
        except TimeoutError:
            raise InvalidQueryError(
                f"the request took over {_PATIENCE_SECONDS} s to arrive"
            ) from None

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


def _shared_with(origin: str, allowed: Collection[str]) -> list[tuple[bytes, bytes]]:
    vary = [(b"vary", b"origin")] * bool(allowed)
    if not ("*" in allowed or origin in allowed):
        return vary
    return [
        *vary,
        (b"access-control-allow-origin", b"*" if "*" in allowed else origin.encode("latin-1")),
        (b"access-control-allow-headers", b"authorization, content-type"),
    ]
