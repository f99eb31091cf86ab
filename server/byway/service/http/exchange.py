"""A request as a handler gets it, and its reply."""

import json
import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from byway._native import Budget
from byway.engine.engine import Call, Engine
from byway.errors import BywayError, LimitError
from byway.service.core import ServerOptions
from byway.v1.answer_pb2 import Answer
from byway.v1.query_pb2 import Query
from byway_common.wire import join_parts

_MAX_ANSWER_MIB = 256
# An answer is held whole: as parts, joined, and as text. One of a single part is always allowed.
_MEMORY_PER_ANSWER_BYTE, _MIN_ANSWER_MIB = 8, 4
_STATUS_BY_GRPC_CODE = {1: 499, 3: 400, 4: 504, 8: 429, 12: 501, 14: 503, 16: 401}


@dataclass
class Request:
    engine: Engine
    options: ServerOptions
    call: Call
    path: str
    arguments: Mapping[str, list[str]]
    body: bytes = b""
    solving_seconds: float = 0

    def argument(self, name: str) -> str:
        return self.arguments.get(name, [""])[0]

    def budget(self, seconds: float = math.inf) -> Budget:
        """For work that is no query: that of a query with no limit of its own, or `seconds`."""
        now = time.monotonic()
        return self.engine.budget(Query(), Call(self.call.cancellation, now + seconds), now)

    def solve(self, query: Query) -> Answer:
        """A bad query raises its error."""
        began, parts, size = time.perf_counter(), [], 0
        share = self.engine.limits.max_query_memory // _MEMORY_PER_ANSWER_BYTE
        max_mib = min(_MAX_ANSWER_MIB, max(_MIN_ANSWER_MIB, share))
        for part in self.engine.parts_or_raise(query, self.call, query.id):
            if (size := size + len(part)) > max_mib << 20:
                remedy = "raise --max-query-memory, or " * (max_mib < _MAX_ANSWER_MIB)
                raise LimitError(f"the answer is past {max_mib} MiB; {remedy}use gRPC")
            parts.append(Answer.FromString(part))
        self.solving_seconds += time.perf_counter() - began
        return join_parts(parts)


class Reply(NamedTuple):
    body: bytes
    content_type: str = "application/json; charset=utf-8"
    status: int = 200
    is_packed: bool = False
    """By gzip."""


def as_json(fields: object) -> bytes:
    return json.dumps(fields, separators=(",", ":"), check_circular=False).encode()


def refusal(status: int, code: str, message: str) -> Reply:
    return Reply(as_json({"code": code, "message": message}), status=status)


def status_of(error: BywayError) -> int:
    return _STATUS_BY_GRPC_CODE.get(error.code, 500)
