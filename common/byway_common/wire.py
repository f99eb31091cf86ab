"""Messages as they travel: protobuf fields written as bytes, errors, and answers in parts."""

from collections.abc import Iterable
from typing import Protocol

from byway.v1.answer_pb2 import STATUS_ERROR, Answer, Error
from byway.v1.place_pb2 import PlaceList

ERROR_TRAILER = "byway-error-bin"


class Failure(Protocol):
    """A `BywayError`, whose class this package cannot import."""

    field: str
    index: int | None
    cause: str

    @property
    def code(self) -> int: ...


def count_places(places: PlaceList) -> int:
    return len(places.nodes or places.names or places.lats or places.stops or places.addresses)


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


def error_message(error: Failure) -> Error:
    # A text can quote a path, which need not be UTF-8.
    message, field, cause = (
        text.encode(errors="replace").decode() for text in (str(error), error.field, error.cause)
    )
    remedy = getattr(error, "remedy", None)
    return Error(
        code=error.code, message=message, field=field, index=error.index, cause=cause, remedy=remedy
    )


def error_answer(query_id: str, error: Failure) -> Answer:
    return Answer(id=query_id, status=STATUS_ERROR, error=error_message(error))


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
    whole.ClearField("progress")
    if whole.HasField("table"):
        whole.table.first_row = 0
    return whole
