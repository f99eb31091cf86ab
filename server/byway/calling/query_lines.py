"""Reads a file of JSON queries, one to a line, as editors and shells save it."""

import contextlib
import io
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from google.protobuf.descriptor_pool import DescriptorPool

from byway.calling.json_form import id_in_json, query_from_json
from byway.errors import InvalidQueryError
from byway.importers.decoding import unicode_encoding
from byway.importers.files import open_unpacked
from byway.v1.answer_pb2 import Answer
from byway.v1.query_pb2 import Query
from byway_common.wire import error_answer


def read_lines(path: Path | None) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers. Without a path, of standard input."""
    with open_unpacked(path) if path else contextlib.nullcontext(sys.stdin.buffer) as file:
        encoding = unicode_encoding(cast(io.BufferedReader, file).peek())
        for number, line in enumerate(io.TextIOWrapper(file, encoding, errors="replace"), 1):
            if text := line.strip().strip("\ufeff\x1a\x1e"):
                yield number, text


def parse_line(number: int, line: str, pool: DescriptorPool | None = None) -> Query | Answer:
    """The query, or the error answer for a line that is none."""
    try:
        if "\ufffd" in line:
            raise InvalidQueryError("it is not UTF-8 text")
        return query_from_json(line, pool)
    except InvalidQueryError as error:
        error.args = (f"line {number}: {error}",)
        return error_answer(id_in_json(line), error)


def read_queries(path: Path | None, pool: DescriptorPool | None = None) -> Iterator[Query | Answer]:
    return (parse_line(number, line, pool) for number, line in read_lines(path))
