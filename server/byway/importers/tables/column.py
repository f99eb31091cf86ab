"""The cells of one column, as stripped text."""

import contextlib
import functools
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway._native import Cells
from byway.importers.network import TEXT, Reals, Texts

_MAY_BE_NAN = float, np.floating, np.datetime64, np.timedelta64


class Column:
    def __init__(self, texts: Texts) -> None:
        self.texts = texts

    def rows(self, chosen: Any) -> "Column":
        return Column(self.texts[chosen])

    def tolist(self) -> list[str]:
        listed: list[str] = self.texts.tolist()
        return listed

    def plain_numbers(self, decimal_marks: str) -> Reals:
        """The quick way. A cell that needs a closer look is NaN, and others may be."""
        values, is_given = np.full(len(self.texts), np.nan), self.texts != ""
        # Python reads 1_000 as a number.
        if not any(contains(self.texts, mark) for mark in "_." if mark not in decimal_marks):
            with contextlib.suppress(ValueError):
                values[is_given] = self.texts[is_given].astype(np.float64)
        return np.where(np.isinf(values), np.nan, values)

    def plain_integers(self) -> NDArray[np.int64] | None:
        """If every cell reads back as it was written; 007 and +7 do not."""
        with contextlib.suppress(ValueError, OverflowError):
            numbers = self.texts.astype(np.int64)
            if (numbers.astype(TEXT) == self.texts).all():
                return numbers
        return None

    def plain_couples(self) -> Reals:
        """Likewise, for two numbers with a comma between them."""
        return np.full((len(self.texts), 2), np.nan)


class SplitColumn(Column):
    """Of delimited text. Numbers are read from it without an object for each cell."""

    def __init__(self, cells: Cells, rows: NDArray[np.intp], column: int) -> None:
        self._cells, self._rows, self._column = cells, rows, column

    @functools.cached_property
    def texts(self) -> Texts:  # type: ignore[override]
        return np.array(self.tolist(), dtype=TEXT)

    def rows(self, chosen: Any) -> Column:
        return SplitColumn(self._cells, self._rows[chosen], self._column)

    def tolist(self) -> list[str]:
        return self._cells.texts(self._rows, self._column)

    def plain_numbers(self, decimal_marks: str) -> Reals:
        return self._cells.numbers(self._rows, self._column, decimal_marks)

    def plain_integers(self) -> NDArray[np.int64] | None:
        numbers = self._cells.integers(self._rows, self._column)
        return super().plain_integers() if numbers is None else numbers

    def plain_couples(self) -> Reals:
        return self._cells.couples(self._rows, self._column)


class NumberColumn(Column):
    """Of a format with types. Its numbers are spelt only if the text is asked for."""

    def __init__(self, values: NDArray[Any]) -> None:
        self._values = values

    @functools.cached_property
    def texts(self) -> Texts:  # type: ignore[override]
        is_missing = np.isnan(self._values)
        return np.where(is_missing, "", np.where(is_missing, 0, self._values).astype(TEXT))

    def rows(self, chosen: Any) -> Column:
        return NumberColumn(self._values[chosen])

    def plain_numbers(self, decimal_marks: str) -> Reals:
        # NumPy writes a float32 in its own few digits, so a limit of 3.8 stays 3.8.
        if self._values.dtype.type in (np.float16, np.float32):
            return super().plain_numbers(decimal_marks)
        return np.where(np.isinf(self._values), np.nan, self._values.astype(np.float64))

    def plain_integers(self) -> NDArray[np.int64] | None:
        if np.can_cast(self._values.dtype, np.int64):
            return self._values.astype(np.int64)
        return super().plain_integers()


def contains(cells: Texts, text: str) -> bool:
    return bool((np.strings.find(cells, text) >= 0).any())


def is_given(value: object) -> bool:
    """Not None, NaN, NaT (not a time) or pandas' NA."""
    is_nan = isinstance(value, _MAY_BE_NAN) and np.isnan(value)
    return not (value is None or is_nan or type(value).__name__ in ("NAType", "NaTType"))


def column_of(values: Iterable[object]) -> Column:
    """From a format that has types of its own. A list becomes `a|b`, like labels."""
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iuf":
        return NumberColumn(values)

    def cell(value: object) -> str:
        if value is None or (type(value) is str and value.isascii()):
            return value or ""
        if isinstance(value, list | tuple | set | frozenset | np.ndarray):
            return "|".join(map(str, value))
        return str(value).encode(errors="replace").decode() if is_given(value) else ""

    return Column(np.strings.strip(np.array([cell(value) for value in values], dtype=TEXT)))
