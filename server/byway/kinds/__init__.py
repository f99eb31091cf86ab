"""A module for each kind of query, named as its field of `Query`. See docs/adding-a-kind.md."""

import importlib

from byway.kinds.base import Kind
from byway.v1.query_pb2 import Query

KINDS: dict[str, type[Kind]] = {
    field.name: importlib.import_module(f"{__name__}.{field.name}").KIND
    for field in Query.DESCRIPTOR.oneofs_by_name["kind"].fields
}
_QUICK = {name for name, kind in KINDS.items() if kind.is_quick}


def is_quick(query: Query) -> bool:
    return query.WhichOneof("kind") in _QUICK
