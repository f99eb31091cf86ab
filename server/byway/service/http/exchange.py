"""A request as a handler gets it, and its reply."""

import json
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from byway.engine.engine import Call, Engine
from byway.errors import BywayError, LimitError
from byway.v1.answer_pb2 import Answer
from byway.v1.query_pb2 import Query
from byway_client.wire import join_parts

_MOST_ANSWER_BYTES = 256 << 20
_STATUS_BY_GRPC_CODE = {1: 499, 3: 400, 4: 504, 8: 429, 12: 501, 14: 503, 16: 401}


@dataclass
class Request:
    engine: Engine
    call: Call
    path: str
    arguments: Mapping[str, list[str]]
    body: bytes = b""
    solving_seconds: float = 0

    def argument(self, name: str) -> str:
        return self.arguments.get(name, [""])[0]

    def solve(self, query: Query) -> Answer:
        """A bad query raises its error."""
        began, parts, size = time.perf_counter(), [], 0
        for part in self.engine.parts_or_raise(query, self.call, query.id):
            if (size := size + len(part)) > _MOST_ANSWER_BYTES:
                raise LimitError(f"the answer is past {_MOST_ANSWER_BYTES >> 20} MiB; use gRPC")
            parts.append(Answer.FromString(part))
        self.solving_seconds += time.perf_counter() - began
        return join_parts(parts)


class Reply(NamedTuple):
    body: bytes
    content_type: str = "application/json; charset=utf-8"
    status: int = 200


def as_json(fields: object) -> bytes:
    return json.dumps(fields, separators=(",", ":"), check_circular=False).encode()


def refusal(status: int, code: str, message: str) -> Reply:
    return Reply(as_json({"code": code, "message": message}), status=status)


def status_of(error: BywayError) -> int:
    return _STATUS_BY_GRPC_CODE.get(error.code, 500)
