"""Answers as they travel: in parts, or as errors. Both the engine and its callers use this."""

from collections.abc import Iterable

from byway.v1.answer_pb2 import REMEDY_RETRY, REMEDY_USE_STREAM, STATUS_ERROR, Answer, Error, Remedy
from byway_client.errors import BusyError, BywayError, TooLargeError

# With its head and framing, a part stays under gRPC's default limit of 4 MiB.
MAX_PART_BYTES = 3_600_000
ERROR_TRAILER = "byway-error-bin"
_REMEDIES: dict[type[BywayError], Remedy] = {
    BusyError: REMEDY_RETRY,
    TooLargeError: REMEDY_USE_STREAM,
}
_BY_REMEDY: dict[int, type[BywayError]] = {remedy: kind for kind, remedy in _REMEDIES.items()}
_BY_CODE = {k.code: k for k in BywayError.__subclasses__() if k.__module__ == BywayError.__module__}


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


def error_message(error: BywayError) -> Error:
    # A text can quote a path, which need not be UTF-8.
    message, field, cause = (
        text.encode(errors="replace").decode() for text in (str(error), error.field, error.cause)
    )
    remedy = _REMEDIES.get(type(error))
    return Error(
        code=error.code, message=message, field=field, index=error.index, cause=cause, remedy=remedy
    )


def error_of(error: Error) -> BywayError:
    kind = _BY_REMEDY.get(error.remedy) or _BY_CODE.get(error.code, BywayError)
    index = error.index if error.HasField("index") else None
    return kind(error.cause or error.message, field=error.field, index=index, message=error.message)


def error_answer(query_id: str, error: BywayError) -> Answer:
    return Answer(id=query_id, status=STATUS_ERROR, error=error_message(error))


def checked(answer: Answer) -> Answer:
    """Raise the error that an answer holds."""
    if answer.status == STATUS_ERROR:
        raise error_of(answer.error)
    return answer


def join_parts(parts: Iterable[Answer]) -> Answer:
    """The whole answer, from its parts in order. The first part is changed in place."""
    whole, *rest = parts
    if not rest:
        return whole
    if rest[-1].status == STATUS_ERROR:
        return rest[-1]
    for part in rest:
        # Protobuf would replace the entries of a map.
        for name in [*part.table.totals]:
            whole.table.totals[name].MergeFrom(part.table.totals[name])
            del part.table.totals[name]
        whole.MergeFrom(part)
    if whole.isochrone.continued:
        areas = whole.isochrone.areas
        for entry in reversed(whole.isochrone.continued):
            areas[entry - 1] += areas.pop(entry)
        whole.isochrone.ClearField("continued")
    whole.partial = False
    if whole.HasField("table"):
        whole.table.first_row = 0
    return whole
