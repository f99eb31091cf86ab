"""Queries and answers as proto3 JSON, with field names in snake_case."""

import functools
import json
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from google.protobuf import json_format
from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.descriptor_pool import DescriptorPool
from google.protobuf.message import Message

from byway.errors import InvalidQueryError
from byway.v1.query_pb2 import Query

# proto3 JSON leaves out zeros; a reader should not have to know that of these.
_ALWAYS_WRITTEN: dict[str, dict[str, object]] = {
    "Route": {"cost": 0},
    "Visit": {"stop": 0, "position": 0},
    "Unassigned": {"stop": 0},
    "Table": {"costs": ()},
    "Totals": {"costs": ()},
    "CostInfo": {"rounded": False},
    "GraphInfo": {"labels": (), "limits": (), "categories": {}, "has_coordinates": False},
}
# On the wire, where 100 is the limit, two of these levels can take three.
_MAX_DEPTH = 60
_VALUES_PER_PIECE = 10_000
_EXAMPLES = {
    "Place": ', such as {"node": 17} or {"point": {"lat": 49.4, "lon": 8.7}}',
    "PlaceList": ', such as {"nodes": [4, 8]}',
    "Stop": ', such as {"category": "fuel"}',
}
_compact = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def query_from_json(text: str, pool: DescriptorPool | None = None) -> Query:
    """`pool` has the messages of `custom` queries, if they are not imported in this process."""
    try:
        fields = json.loads(text, object_pairs_hook=_checked_keys)
    except json.JSONDecodeError as error:
        raise InvalidQueryError(f"not JSON: {error.msg} at column {error.colno}") from None
    except (RecursionError, ValueError):
        raise InvalidQueryError(
            "not JSON that can be read: too deep, or a number too long"
        ) from None
    if not isinstance(fields, dict):
        raise InvalidQueryError("a query is a JSON object")
    if type(fields.get("id")) is int:
        fields["id"] = str(fields["id"])
    try:
        return json_format.ParseDict(
            fields, Query(), descriptor_pool=pool, max_recursion_depth=_MAX_DEPTH
        )
    except Exception as error:  # json_format lets many kinds through, not only its ParseError
        message = " ".join(str(error).split())[-1000:]
        raise _misplaced(fields, Query.DESCRIPTOR, "") or InvalidQueryError(message) from None


def _misplaced(value: Any, descriptor: Any, path: str) -> InvalidQueryError | None:
    """Name a value that stands where an object belongs; protobuf's own message does not."""
    if value is None or descriptor.file.package != "byway.v1":
        return None
    if not isinstance(value, dict):
        cause = f"it must be an object{_EXAMPLES.get(descriptor.name, '')}"
        return InvalidQueryError(cause, field=path[1:])
    for key, inner in value.items():
        field = descriptor.fields_by_name.get(key) or descriptor.fields_by_camelcase_name.get(key)
        if field and field.message_type:
            for item in inner if field.is_repeated and isinstance(inner, list) else [inner]:
                if found := _misplaced(item, field.message_type, f"{path}.{key}"):
                    return found
    return None


def id_in_json(text: str) -> str:
    """The id of a query that could not be read, if that much of it can."""
    try:
        found = json.loads(text)["id"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return ""
    return str(found).encode(errors="replace").decode() if type(found) in (str, int) else ""


def _checked_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    for key, value in pairs:
        # Half of a surrogate pair, which JSON can spell, crashes protobuf's look-ups by name.
        text = key + value if type(value) is str else key
        if not text.isascii() and text.encode(errors="replace").decode() != text:
            raise InvalidQueryError(f"the key {key[:80]!a}, or its value, is not Unicode text")
    if len(fields) < len(pairs):
        repeated = next(key for key, value in pairs if value is not fields.pop(key, pairs))
        raise InvalidQueryError(f"the field {repeated[:80]!r} is given twice")
    return fields


def to_json(message: Message, pool: DescriptorPool | None = None, indent: int | None = None) -> str:
    fields = to_dict(message, pool)
    return json.dumps(fields, ensure_ascii=False, indent=indent) if indent else _compact(fields)


def json_pieces(message: Message) -> Iterator[str]:
    """`to_json` a piece at a time, so that a large answer never exists as Python objects."""
    if message.DESCRIPTOR.file.package != "byway.v1":
        yield to_json(message)
        return
    fields: dict[str, Iterable[str]] = {
        name: [_compact(value)]
        for name, value in _ALWAYS_WRITTEN.get(message.DESCRIPTOR.name, {}).items()
    }
    fields |= {field.name: _field_pieces(field, value) for field, value in message.ListFields()}
    yield from _object_pieces(fields)


def _object_pieces(fields: dict[str, Iterable[str]]) -> Iterator[str]:
    yield "{"
    for index, (name, pieces) in enumerate(fields.items()):
        yield f"{',' * bool(index)}{_compact(name)}:"
        yield from pieces
    yield "}"


def _field_pieces(field: FieldDescriptor, value: Any) -> Iterator[str]:
    inner = field.message_type
    if inner and inner.GetOptions().map_entry:
        entry = inner.fields_by_name["value"]
        yield from _object_pieces({key: _field_pieces(entry, value[key]) for key in sorted(value)})
    elif field.is_repeated:
        step = 1 if inner else _VALUES_PER_PIECE
        for first in range(0, len(value), step):
            listed = _compact(_converter(field)(value[first : first + step], None))
            yield ("," if first else "[") + listed[1:-1]
        yield "]"
    elif inner:
        yield from json_pieces(value)
    else:
        yield _compact(_converter(field)(value, None))


def to_dict(message: Message, pool: DescriptorPool | None = None) -> dict[str, Any]:
    """As `json_format.MessageToDict`, which takes ten times as long over a path or a table."""
    descriptor = message.DESCRIPTOR
    if descriptor.file.package != "byway.v1":
        return json_format.MessageToDict(
            message, preserving_proto_field_name=True, descriptor_pool=pool
        )
    fields = dict(_ALWAYS_WRITTEN.get(descriptor.name, ()))
    for field, value in message.ListFields():
        fields[field.name] = _converter(field)(value, pool)
    return fields


def _real(value: float) -> float | str:
    if math.isfinite(value):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    return json.dumps(value)


@functools.cache
def _converter(field: FieldDescriptor) -> Callable[[Any, DescriptorPool | None], Any]:
    inner: Descriptor | None = field.message_type
    if inner and inner.GetOptions().map_entry:
        convert = _converter(inner.fields_by_name["value"])
        return lambda entries, pool: {key: convert(entries[key], pool) for key in sorted(entries)}
    if inner:
        if field.is_repeated:
            return lambda messages, pool: [to_dict(message, pool) for message in messages]
        return to_dict
    one: Callable[[Any], Any] = lambda value: value  # noqa: E731
    if enum := field.enum_type:
        one = lambda n: enum.values_by_number[n].name if n in enum.values_by_number else n  # noqa: E731
    elif field.cpp_type in (field.CPPTYPE_INT64, field.CPPTYPE_UINT64):
        one = str
    elif field.cpp_type == field.CPPTYPE_DOUBLE:
        one = _real
    if field.is_repeated:
        return lambda values, pool: list(map(one, values[:]))
    return lambda value, pool: one(value)
