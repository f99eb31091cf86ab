"""The cells of one column, from any format, as an Arrow array of text or of numbers.

Arrow is slow to load, so this module is imported only once a table is read. Values pass between
NumPy and Arrow as buffers, since `pyarrow.array` and `to_numpy` would load pandas too.
"""

import contextlib
import functools
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from byway.importers.network import TEXT, Reals, Texts
from byway.importers.tables.spelling import is_given

_MIN_ROWS_FOR_THREADS = 500_000
_PLAIN_NUMBER = r"^-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"


class Column:
    """Text is stripped when it is read. A cell that has no value is empty text, or NaN."""

    def __init__(self, cells: Any) -> None:
        self.cells = cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])
        self._is_text = not pa.types.is_primitive(cells.type)

    @functools.cached_property
    def texts(self) -> Texts:
        if self._is_text:
            return np.array(self.tolist(), dtype=TEXT)
        is_missing = np.isnan(values := to_numpy(self.cells))
        return np.where(is_missing, "", np.where(is_missing, 0, values).astype(TEXT))

    def tolist(self) -> list[str]:
        if self._is_text:
            return [*pc.utf8_trim_whitespace(self.cells).to_pylist()]
        return [*self.texts.tolist()]

    def cell(self, row: int) -> str:
        return Column(self.cells.slice(row % len(self.cells), 1)).tolist()[0]

    def rows(self, chosen: Any) -> "Column":
        """Those that a mask, a slice or indexes choose, in the column's own order."""
        is_chosen = np.zeros(len(self.cells), dtype=bool)
        is_chosen[chosen] = True
        return Column(self.cells.filter(to_arrow(is_chosen)))

    def distinct(self) -> tuple[list[str], NDArray[np.int32]]:
        """The texts in order of first appearance, and for each row the index of its own."""
        cells = pc.utf8_trim_whitespace(self.cells) if self._is_text else text_array(self.tolist())
        texts = pc.unique(cells)
        return texts.to_pylist(), to_numpy(pc.index_in(cells, texts))

    def plain_numbers(self, decimal_marks: str) -> Reals:
        """The cells that are finite numbers with no mark but one of these. The others are NaN."""
        if self._is_text:
            values = self._by_chunk(lambda cells: _numbers(cells, decimal_marks))
        elif self.cells.type in (pa.float16(), pa.float32()):
            # NumPy writes a float32 in its own few digits, so a limit of 3.8 stays 3.8.
            values = np.where(self.texts == "", "nan", self.texts).astype(np.float64)
        else:
            values = to_numpy(self.cells).astype(np.float64, copy=False)
        values[np.isinf(values)] = np.nan
        return values

    def plain_couples(self) -> Reals:
        """Likewise, for two numbers with a comma between them."""
        return self._by_chunk(_couples) if self._is_text else np.full((len(self.cells), 2), np.nan)

    @functools.cached_property
    def plain_integers(self) -> NDArray[np.int64] | None:
        """If every cell reads back as it was written; 007, +7 and 7.0 do not."""
        if pa.types.is_floating(self.cells.type):
            return None
        cells = pc.ascii_trim_whitespace(self.cells) if self._is_text else self.cells
        with contextlib.suppress(pa.ArrowInvalid):
            cells[:1].cast(pa.int64())  # to fail on a whole column of text is slow
            numbers = to_numpy(cells.cast(pa.int64()))
            if not self._is_text or not _has_leading_zero(cells):
                return numbers
        return None

    def stripped_lengths(self) -> NDArray[np.int32]:
        """In bytes, of a column of text."""
        return self._by_chunk(
            lambda cells: to_numpy(pc.binary_length(pc.ascii_trim_whitespace(cells)))
        )

    def _by_chunk(self, read: Callable[[Any], NDArray[Any]]) -> NDArray[Any]:
        chunks = self.cells.chunks or [text_array([])]
        if len(self.cells) < _MIN_ROWS_FOR_THREADS:
            return np.concatenate([*map(read, chunks)])
        with ThreadPoolExecutor(pa.cpu_count()) as threads:
            return np.concatenate([*threads.map(read, chunks)])


class ParsedColumn(Column):
    """Numbers that were parsed with this decimal mark. Their text is split only when needed."""

    def __init__(self, numbers: Column, mark: str, split: Callable[[], Any]) -> None:
        self._numbers, self._mark, self._split, self._is_text = numbers, mark, split, True

    @functools.cached_property
    def cells(self) -> Any:
        return self._split()

    def rows(self, chosen: Any) -> Column:
        numbers = self._numbers.rows(chosen)
        return ParsedColumn(numbers, self._mark, lambda: Column.rows(self, chosen).cells)

    def plain_numbers(self, decimal_marks: str) -> Reals:
        column = self._numbers if self._mark in decimal_marks else Column(self.cells)
        return column.plain_numbers(decimal_marks)


def _has_leading_zero(cells: Any) -> bool:
    is_padded = to_numpy(pc.starts_with(cells, "0")) & (to_numpy(pc.binary_length(cells)) > 1)
    return bool(is_padded.any() or pc.any(pc.starts_with(cells, "-0")).as_py())


def _numbers(cells: Any, decimal_marks: str) -> Reals:
    if "." in decimal_marks:
        with contextlib.suppress(pa.ArrowInvalid):
            cells[:8].cast(pa.float64())  # to fail on a whole column of text is slow
            return to_numpy(cells.cast(pa.float64()))
    validity, offsets, letters = cells.buffers()
    text = bytes(letters or b"")
    # Arrow reads decimal points only. A mark that is not allowed becomes one that it refuses.
    if "." not in decimal_marks:
        text = text.replace(b".", b"?")
    text = text.replace(b",", b"." if "," in decimal_marks else b"?")
    buffers = [validity, offsets, pa.py_buffer(text)]
    cells = pa.Array.from_buffers(cells.type, len(cells), buffers, offset=cells.offset)
    if b" " in text:
        cells = pc.ascii_trim_whitespace(cells)
    has_text = to_numpy(pc.binary_length(cells)) > 0
    if b"?" not in text:
        with contextlib.suppress(pa.ArrowInvalid):
            return _cast(cells, has_text)
    return _cast(cells, to_numpy(pc.match_substring_regex(cells, _PLAIN_NUMBER)))


def _cast(cells: Any, is_number: NDArray[np.bool_]) -> Reals:
    if is_number.all():
        return to_numpy(cells.cast(pa.float64()))
    values = np.full(len(cells), np.nan)
    values[is_number] = to_numpy(cells.filter(to_arrow(is_number)).cast(pa.float64()))
    return values


def _couples(cells: Any) -> Reals:
    for gap in (", ", ","):  # to split at the space too saves stripping it
        parts = pc.split_pattern(cells, gap)
        if (is_couple := to_numpy(pc.list_value_length(parts)) == 2).all():
            return _numbers(parts.flatten(), ".").reshape(-1, 2)
    couples = np.full((len(cells), 2), np.nan)
    couples[is_couple] = _numbers(parts.filter(to_arrow(is_couple)).flatten(), ".").reshape(-1, 2)
    return couples


def to_numpy(values: Any) -> NDArray[Any]:
    """Of an Arrow array of numbers or truths, none of which is missing. It may be read-only."""
    if values.type == pa.bool_():
        return to_numpy(values.cast(pa.uint8())).view(bool)
    if isinstance(values, pa.ChunkedArray):
        return np.concatenate([*map(to_numpy, values.chunks or [pa.nulls(0, values.type)])])
    return np.from_dlpack(values) if len(values) else np.empty(0, values.type.to_pandas_dtype())


def to_arrow(values: NDArray[Any]) -> Any:
    if values.dtype == bool:
        return to_arrow(values.view(np.uint8)).cast(pa.bool_())
    values = np.ascontiguousarray(values, values.dtype.newbyteorder("="))
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def text_array(texts: Iterable[str]) -> Any:
    encoded = [text.encode(errors="replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(encoded), buffers)


def column_of(values: Iterable[object]) -> Column:
    """From a format that has types of its own. A list becomes `a|b`, like labels."""
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.char in "bhilqBHILQefd":
        return Column(to_arrow(values))

    def cell(value: object) -> str:
        if value is None or type(value) is str:
            return value or ""
        if isinstance(value, list | tuple | set | frozenset | np.ndarray):
            return "|".join(map(str, value))
        return str(value) if is_given(value) else ""

    return Column(text_array(map(cell, values)))
