"""Answers as they travel: in parts, or as errors. Both the engine and its callers use this."""

from collections.abc import Iterable

from byway.errors import BywayError, error_with_code
from byway.v1.answer_pb2 import STATUS_ERROR, Answer, Error

# With its head and framing, a part stays under gRPC's default limit of 4 MiB.
MOST_PART_BYTES = 3_600_000
# A key of the trailing metadata, which tells a full server's refusal from a query's own limit.
BUSY_KEY = "byway-busy"
USE_THE_STREAM = "the answer is too large for one reply; use SolveStream"


def _varint(value: int) -> bytes:
    digits = []
    while value >= 0x80:
        digits.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes([*digits, value])


def field_header(number: int, size: int) -> bytes:
    """What precedes `size` bytes of a message, string or packed list."""
    if number < 16 and size < 0x80:
        return bytes((number << 3 | 2, size))
    return _varint(number << 3 | 2) + _varint(size)


def framed(number: int, content: bytes) -> bytes:
    return field_header(number, len(content)) + content


def error_answer(query_id: str, error: BywayError) -> Answer:
    # A message can quote a path, which need not be UTF-8.
    message = str(error).encode(errors="replace").decode()
    return Answer(id=query_id, status=STATUS_ERROR, error=Error(code=error.code, message=message))


def checked(answer: Answer) -> Answer:
    """Raise the error that an answer holds."""
    if answer.status == STATUS_ERROR:
        raise error_with_code(answer.error.code, answer.error.message)
    return answer


def join_parts(parts: Iterable[Answer]) -> Answer:
    """The whole answer, from its parts in order. The first part is changed in place."""
    whole, *rest = parts
    if not rest:
        return whole
    if rest[-1].status == STATUS_ERROR:
        return rest[-1]
    for part in rest:
        whole.MergeFrom(part)
    whole.partial = False
    if whole.HasField("table"):
        whole.table.first_row = 0
    return whole
