"""Parses requests in bounded memory: what one would become is counted first."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from google.protobuf.message import DecodeError, Message

from byway._native import Bundle, MessageSize, Schema, find_bundles, last_field
from byway.errors import BywayError, InvalidQueryError, LimitError
from byway.limits import Limits
from byway.v1.answer_pb2 import Answer
from byway.v1.planner_pb2 import SolveStreamRequest
from byway.v1.query_pb2 import Query
from byway_common.wire import error_answer


@dataclass(slots=True)
class Bundled:
    """A run of queries that may go to their solver in one call. See cpp/answer/bundle.hpp."""

    bundle: Bundle
    queries: Sequence[Query]


Job: TypeAlias = Query | Bundled | Answer
"""An answer is the refusal of a query that cannot be read."""
Piece: TypeAlias = tuple[Sequence[Job], int]
"""Some queries of a message, and the memory that they take."""

_Parsed = TypeVar("_Parsed", bound=Message)

_PIECE_BYTES = 1 << 20
_MESSAGES_PER_STOP = 8
_SPARE_MESSAGES = 200_000
_TEXTS_PER_MIB = 8192
_JSON_VALUE_BYTES = 64


def parse(kind: type[_Parsed], data: bytes, limits: Limits) -> _Parsed:
    if len(data) > _SPARE_MESSAGES:
        size = _schema(kind.DESCRIPTOR).message_size(data, 0, 1 << 62)
        _require_few(size.messages, size.texts, limits)
    try:
        return kind.FromString(data)
    except DecodeError:
        raise InvalidQueryError(f"the request is not a valid {kind.DESCRIPTOR.full_name}") from None


def require_small_json(text: bytes, limits: Limits) -> None:
    """As `parse` does for protobuf. Marks within strings count too, which is the safe side."""
    objects, lists, values = map(text.count, b"{[,")
    _require_few(objects, 0, limits)
    needed = _JSON_VALUE_BYTES * (values + 2 * (objects + lists))
    limits.require("max_query_memory", needed >> 20, "", "MiB for the parsed JSON")


def pieces(request: bytes, limits: Limits) -> Iterator[Piece]:
    """The queries of a SolveStreamRequest. One that cannot be read is refused alone."""
    for data, size in _split(request, _PIECE_BYTES):
        try:
            yield _queries(data, size, limits)
        except BywayError:
            for field, its_size in _split(data, 0):
                try:
                    yield _queries(field, its_size, limits)
                except BywayError as error:
                    query = last_field(field, SolveStreamRequest.QUERIES_FIELD_NUMBER)
                    query_id = last_field(query, Query.ID_FIELD_NUMBER)[:1024]
                    yield [error_answer(query_id.decode(errors="replace"), error)], _PIECE_BYTES


def _split(request: bytes, max_memory: int) -> Iterator[tuple[bytes, MessageSize]]:
    first = 0
    while first < len(request):
        size = _schema(SolveStreamRequest.DESCRIPTOR).message_size(request, first, max_memory)
        if not size.is_whole:
            raise InvalidQueryError("the request is not a valid byway.v1.SolveStreamRequest")
        yield request[first : (first := first + size.bytes)], size


def _queries(data: bytes, size: MessageSize, limits: Limits) -> Piece:
    _require_few(size.messages, size.texts, limits)
    try:
        queries = SolveStreamRequest.FromString(data).queries
    except DecodeError:
        raise InvalidQueryError("the query is not a valid byway.v1.Query, or is too deep") from None
    jobs: list[Job] = []
    taken = 0
    for bundle in find_bundles(data):
        jobs += queries[taken : bundle.first]
        taken = bundle.first + len(bundle)
        jobs.append(Bundled(bundle, queries[bundle.first : taken]))
    return [*jobs, *queries[taken:]], size.memory


def _require_few(messages: int, texts: int, limits: Limits) -> None:
    max_messages = _SPARE_MESSAGES + _MESSAGES_PER_STOP * limits.max_stops
    max_texts = _SPARE_MESSAGES + _TEXTS_PER_MIB * limits.max_query_memory
    for count, most, what, flag in (
        (messages, max_messages, "messages", "--max-stops"),
        (texts, max_texts, "texts", "--max-query-memory"),
    ):
        if count > most:
            past = f"past the limit of {most:,}, which grows with {flag}"
            raise LimitError(f"the query holds {count:,} {what}, {past}")


@functools.cache
def _schema(outermost: Any) -> Schema:
    types, tables = [outermost], []
    for descriptor in types:
        inner = {f.number: f.message_type for f in descriptor.fields if f.message_type}
        types += [found for found in dict.fromkeys(inner.values()) if found not in types]
        tables.append({number: types.index(found) for number, found in inner.items()})
    return Schema(tables)
