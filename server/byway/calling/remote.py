"""Calls a server."""

from collections.abc import Generator, Iterator

import grpc

from byway.credentials import Credentials
from byway.errors import BywayError, UnavailableError, error_with_code
from byway.v1 import planner_pb2_grpc
from byway.v1.answer_pb2 import Answer
from byway.v1.planner_pb2 import (
    DescribeRequest,
    DescribeResponse,
    SolveStreamRequest,
    SolveStreamResponse,
)
from byway.v1.query_pb2 import Query
from byway.wire import join_parts

_DESCRIBE_SECONDS = 20


class Remote:
    def __init__(self, address: str, credentials: Credentials | None = None) -> None:
        self._address = address
        own = credentials or Credentials()
        if own.authority or own.certificate:
            secure = grpc.ssl_channel_credentials(own.authority, own.key, own.certificate)
            self._channel = grpc.secure_channel(address, secure)
        else:
            self._channel = grpc.insecure_channel(address)
        self._metadata = [("authorization", f"Bearer {token}") for token in own.tokens[:1]]
        self._stub = planner_pb2_grpc.PlannerServiceStub(self._channel)  # type: ignore[no-untyped-call]

    def solve(self, query: Query) -> Answer:
        replies = self.stream(iter([SolveStreamRequest(queries=[query])]))
        answer = join_parts(part for reply in replies for part in reply.answers)
        answer.id = query.id
        return answer

    def stream(
        self, requests: Iterator[SolveStreamRequest]
    ) -> Generator[SolveStreamResponse, None, None]:
        replies = self._stub.SolveStream(requests, metadata=self._metadata)
        try:
            yield from replies
        except grpc.RpcError as error:
            raise self._translate(error) from None
        finally:
            replies.cancel()

    def describe(self) -> DescribeResponse:
        try:
            response: DescribeResponse = self._stub.Describe(
                DescribeRequest(), timeout=_DESCRIBE_SECONDS, metadata=self._metadata
            )
        except grpc.RpcError as error:
            raise self._translate(error) from None
        return response

    def close(self) -> None:
        self._channel.close()

    def _translate(self, error: grpc.RpcError) -> BywayError:
        if error.code() == grpc.StatusCode.UNAVAILABLE:
            return UnavailableError(f"{self._address} is unavailable: {error.details()}")
        return error_with_code(error.code().value[0], error.details() or "")
