"""Calls a server."""

import ipaddress
import re
import time
from collections.abc import Generator, Iterator
from typing import Any, cast

import grpc

from byway.v1.answer_pb2 import Answer, Error
from byway.v1.planner_pb2 import (
    DescribeResponse,
    SolveRequest,
    SolveResponse,
    SolveStreamResponse,
)
from byway.v1.query_pb2 import Query
from byway_client.errors import BywayError, CancelledError, TooLargeError, UnavailableError
from byway_client.transport import CancelToken, error_of, solve_by_stream
from byway_common.credentials import Credentials
from byway_common.wire import ERROR_TRAILER, error_answer, framed

_SERVICE = "/byway.v1.PlannerService/"
_EXHAUSTED = grpc.StatusCode.RESOURCE_EXHAUSTED
# Their answers are often too large for one reply, and asking again would solve them twice.
_STREAMED_KINDS = ("pairs", "matrix", "pareto", "isochrone", "access", "places", "fleet")
_DESCRIBE_SECONDS = 20
_PROMPT_REFUSAL_SECONDS = 1
_CHANNEL_OPTIONS = {
    # A frozen server is noticed within the sum of these, however long a query may take.
    "grpc.keepalive_time_ms": 10_000,
    "grpc.keepalive_timeout_ms": 10_000,
    "grpc.http2.ping_timeout_ms": 10_000,
    "grpc.http2.max_pings_without_data": 0,
    # Calls fail untried while gRPC backs off, by default for up to two minutes.
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 1000,
}


def _is_this_machine(address: str) -> bool:
    host = re.sub(r"^(dns|ipv4|ipv6):(//[^/]*/)?|:\d+$", "", address).strip("[]")
    try:
        found = ipaddress.ip_address(host)
    except ValueError:
        return host.lower().rstrip(".").rpartition(".")[2] == "localhost"
    return found.is_loopback or found.is_unspecified


class Remote:
    def __init__(
        self, address: str, credentials: Credentials | None = None, *, tls: bool = False
    ) -> None:
        """TLS is on if there are certificates; `tls` turns it on with the system's authorities."""
        self._address = address
        self._is_closed = self._was_reached = False
        own = credentials or Credentials()
        # gRPC would send even a loopback call to `https_proxy`.
        may_use_proxy = int(not _is_this_machine(address))
        options = [*_CHANNEL_OPTIONS.items(), ("grpc.enable_http_proxy", may_use_proxy)]
        if tls or own.authority or own.certificate:
            secure = grpc.ssl_channel_credentials(own.authority, own.key, own.certificate)
            channel = grpc.secure_channel(address, secure, options)
        else:
            channel = grpc.insecure_channel(address, options)
        self._channel = channel
        self._metadata = tuple(("authorization", f"Bearer {token}") for token in own.tokens[:1])
        self._solve: Any = channel.unary_unary(_SERVICE + "Solve", None, SolveResponse.FromString)
        self._stream: Any = channel.stream_stream(
            _SERVICE + "SolveStream", None, SolveStreamResponse.FromString
        )
        self._describe: Any = channel.unary_unary(
            _SERVICE + "Describe", None, DescribeResponse.FromString
        )

    def solve(self, query: Query, cancel_token: CancelToken | None = None) -> Answer:
        if query.WhichOneof("kind") not in _STREAMED_KINDS:
            request = framed(SolveRequest.QUERY_FIELD_NUMBER, query.SerializeToString())
            try:
                if not cancel_token:
                    return cast(Answer, self._solve(request, metadata=self._metadata).answer)
                call = self._solve.future(request, metadata=self._metadata)
                cancel_token.add_done_callback(lambda _: call.cancel())
                return cast(Answer, call.result().answer)
            except grpc.FutureCancelledError:
                raise CancelledError("the query was cancelled") from None
            except grpc.RpcError as error:
                # An older server does not say whether a limit is that of one reply.
                failure = self._translate(error)
                is_unexplained = error.code() == _EXHAUSTED and not _details(error)
                if not (isinstance(failure, TooLargeError) or is_unexplained):
                    return error_answer(query.id, failure)
        return solve_by_stream(self, query, cancel_token)

    def stream(
        self, requests: Iterator[bytes], cancel_token: CancelToken | None = None
    ) -> Generator[SolveStreamResponse, None, None]:
        replies = self._stream(requests, metadata=self._metadata)
        if cancel_token:
            cancel_token.add_done_callback(lambda _: replies.cancel())
        try:
            yield from replies
        except grpc.RpcError as error:
            raise self._translate(error, cancel_token) from None
        finally:
            replies.cancel()

    def require_reachable(self) -> None:
        """A server that was reached before, or fails slowly, may be restarting, so it passes."""
        began = time.monotonic()
        try:
            self._was_reached = self._was_reached or bool(self.describe())
        except BywayError as error:
            is_prompt = time.monotonic() - began < _PROMPT_REFUSAL_SECONDS
            if is_prompt and isinstance(error, UnavailableError):
                raise

    def describe(self) -> DescribeResponse:
        try:
            reply = self._describe(b"", timeout=_DESCRIBE_SECONDS, metadata=self._metadata)
        except grpc.RpcError as error:
            raise self._translate(error) from None
        return cast(DescribeResponse, reply)

    def stream_stream(self, *method: Any, **settings: Any) -> Any:
        """All that reflection needs of a channel, with our token added."""
        call = self._channel.stream_stream(*method, **settings)
        return lambda requests: call(requests, metadata=self._metadata, timeout=_DESCRIBE_SECONDS)

    def close(self) -> None:
        self._is_closed = True
        self._channel.close()

    def _translate(self, error: grpc.RpcError, token: CancelToken | None = None) -> BywayError:
        gave_up = self._is_closed or (token and token.done())
        # gRPC cancels the calls that reach a server just as it stops.
        was_dropped = error.code() == grpc.StatusCode.CANCELLED and not gave_up
        if was_dropped or error.code() == grpc.StatusCode.UNAVAILABLE:
            return UnavailableError(f"{self._address} is unavailable: {error.details()}")
        failure = _details(error) or Error(code=error.code().value[0])
        failure.message = error.details() or ""
        if error.code() == _EXHAUSTED and not failure.cause:
            failure.message += " (--max-message)"  # gRPC itself refused, and knows no flags
        return error_of(failure)


def _details(error: Any) -> Error | None:
    written = dict(error.trailing_metadata() or ()).get(ERROR_TRAILER)
    return Error.FromString(written) if written else None
