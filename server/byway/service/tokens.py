"""Refuses every call but a health check unless it carries one of the bearer tokens."""

import hmac
from collections.abc import Callable, Sequence
from typing import Any

import grpc


def _refuse(request: object, context: grpc.ServicerContext) -> Any:
    context.abort(grpc.StatusCode.UNAUTHENTICATED, "the bearer token is missing or wrong")


class TokenCheck(grpc.ServerInterceptor):
    def __init__(self, tokens: Sequence[str]) -> None:
        self._tokens = [token.encode() for token in tokens]

    def intercept_service(
        self, continuation: Callable[[Any], Any], handler_call_details: Any
    ) -> Any:
        header = dict(handler_call_details.invocation_metadata).get("authorization", "")
        scheme, _, given = header.encode(errors="replace").partition(b" ")
        is_known = scheme.lower() == b"bearer" and any(
            hmac.compare_digest(given, t) for t in self._tokens
        )
        if is_known or handler_call_details.method.startswith("/grpc.health.v1.Health/"):
            return continuation(handler_call_details)
        return grpc.stream_stream_rpc_method_handler(_refuse)
