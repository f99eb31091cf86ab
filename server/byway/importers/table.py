"""Columns of text, and how their cells are read as numbers and ids."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError, quoted
from byway.importers.network import TEXT, Ids, Reals, Texts

# One mark with three digits after it may be a decimal mark, or may set off thousands.
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{group} '\u2019\xa0\u202f]\d{{3}})+([{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
_NUMERIC = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?")
_WHOLE = re.compile(r"(-?[1-9]\d*|0)([.,]0{1,2}|[.,]0{4,})?")
_SCIENTIFIC = re.compile(r"-?\d([.,]\d+)?[eE]\+\d+")
_NO_VALUE = ["", "na", "n/a", "nan", "null", "none", "\\n", "<na>", "#n/a"]


@dataclass
class Table:
    name: str
    columns: dict[str, Texts]
    """By lower-case name; cells are stripped."""
    lines: NDArray[np.int64]
    """Where each row is, for messages."""
    unit: str = "line"
    decimal: str = ""
    """The decimal mark, if the format or the user has fixed it."""
    separator: str = ","
    used: dict[str, str] = field(default_factory=dict)
    """The columns that have been taken, with what for."""

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, role: str, names: Iterable[str]) -> str | None:
        """The first of these columns that exists and has not been taken."""
        for name in names:
            if name in self.columns and name not in self.used:
                self.used[name] = role
                return name
        return None

    def require(self, role: str, names: Iterable[str]) -> str:
        if found := self.take(role, names := list(names)):
            return found
        also = f" (or {', '.join(names[1:5])})" if names[1:] else ""
        raise FileError(
            f"{self.name}: the column {quoted(names[0])}{also} is missing; "
            f"it has {', '.join(map(quoted, list(self.columns)[:30]))}"
        )

    def summary(self) -> str:
        taken = [role if role == name else f"{role} = {name}" for name, role in self.used.items()]
        unused = [name for name in self.columns if name not in self.used]
        return f"{self.name}: {', '.join(taken)}" + (
            f"; unused: {', '.join(unused)}" if unused else ""
        )

    def fault(self, row: int, column: str, cause: str) -> FileError:
        value = (
            quoted(self.columns[column][row]) + " " if self.columns[column][row] else "the cell "
        )
        return FileError(
            f"{self.name}, {self.unit} {self.lines[row]}, column {column}: {value}{cause}"
        )

    def refuse(self, column: str, is_wrong: NDArray[np.bool_], cause: str) -> None:
        if is_wrong.any():
            raise self.fault(int(is_wrong.argmax()), column, cause)

    def rows(self, is_kept: NDArray[np.bool_]) -> "Table":
        if is_kept.all():
            return self
        columns = {name: cells[is_kept] for name, cells in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[is_kept])

    def lacks_value(self, column: str) -> NDArray[np.bool_]:
        """Empty cells; and among numbers, those such as NaN or #N/A, which could else be names."""
        cells = self.columns[column]
        is_worded = ~np.strings.isdigit(np.strings.lstrip(np.strings.slice(cells, 2), "-+"))
        odd = {cell for cell in cells[is_worded].tolist() if not _NUMERIC.fullmatch(cell)}
        if not odd or not {cell.lower() for cell in odd} <= {*_NO_VALUE}:
            return np.asarray(cells == "")
        return np.isin(cells, list(odd))

    def numbers(self, column: str, *, optional: bool = False) -> Reals:
        """Finite numbers. In an optional column, also infinity, and NaN for an empty cell."""
        cells = self.columns[column]
        is_given = cells != ""
        if not optional:
            self.refuse(column, ~is_given, "is empty")
        values = np.full(len(cells), np.nan)
        try:
            # Python reads 1_000 as a number, and 1.234 may be in the thousands.
            if _contains(cells, "_") or (_contains(cells, ".") and self._mark(column) != "."):
                raise ValueError
            values[is_given] = cells[is_given].astype(np.float64)
        except ValueError:
            values = self._spelled_numbers(column, optional)
        if not optional:
            self.refuse(column, np.isnan(values), "is not a number (NaN)")
            self.refuse(column, np.isinf(values), "is infinite")
        return values

    def _spelled_numbers(self, column: str, optional: bool) -> Reals:
        mark = self._mark(column)
        other = "," if mark == "." else "."
        values = []
        for row, cell in enumerate(self.columns[column].tolist()):
            text = cell.replace("\u2212", "-")
            if optional and text.lower() in _NO_VALUE:
                text = "nan"
            elif _GROUPED[mark].fullmatch(text):
                text = re.sub(rf"[^-\d{mark}]", "", text)
            elif other in text and _NUMERIC.fullmatch(text):
                raise self.fault(row, column, f"has {other!r} where the decimal mark is {mark!r}")
            try:
                values.append(float(text.replace(mark, ".").replace("_", "?")))
            except ValueError:
                raise self.fault(row, column, "is not a number") from None
        return np.array(values)

    def _mark(self, column: str) -> str:
        """The decimal mark, from the cells that can be read in one way only."""
        cells = self.columns[column]
        if self.decimal:
            return self.decimal
        if self.separator != ";" and not _contains(cells, ","):
            return "."
        marks = _evident_marks(cells)
        is_marked = (np.strings.find(cells, ",") >= 0) | (np.strings.find(cells, ".") >= 0)
        if not marks and is_marked.any():
            marks = set().union(*map(_evident_marks, self.columns.values()))
            if not marks and self.separator == ";" and not _contains(cells, "."):
                return ","
            if len(marks) != 1 and _NUMERIC.fullmatch(cells[row := int(is_marked.argmax())]):
                raise self.fault(row, column, "is ambiguous; say --decimal . or --decimal ,")
        return "," if marks == {","} else "."

    def ids(self, *columns: str) -> list[Ids]:
        """Ids of one kind: int64 if all these columns allow it, else text."""
        for column in columns:
            self.refuse(column, self.columns[column] == "", "is empty")
        try:
            numbers = [self.columns[column].astype(np.int64) for column in columns]
            pairs = zip(numbers, columns, strict=True)
            # 007 and +7 are text.
            if all((_digits(ids) == np.strings.str_len(self.columns[c])).all() for ids, c in pairs):
                return numbers
        except (ValueError, OverflowError):
            pass
        spelled = [self._whole_numbers(column) for column in columns]
        if all(ids is not None for ids in spelled):
            return [np.asarray(ids) for ids in spelled]
        return [self.columns[column] for column in columns]

    def _whole_numbers(self, column: str) -> Ids | None:
        """Ids that pandas or a spreadsheet has saved as 17.0, 17,00 or 1,017."""
        cells = self.columns[column].tolist()
        has_only_zeros = all(cell[-4:] in (".000", ",000") for cell in cells)
        numbers = []
        for row, cell in enumerate(cells):
            if has_only_zeros:
                cell = cell[:-4]
            if _SCIENTIFIC.fullmatch(cell):
                numbers.append(self._exact_scientific(row, column))
            elif match := _WHOLE.fullmatch(cell):
                numbers.append(int(match[1][:20]))
            elif re.fullmatch(r"-?[1-9]\d{0,2}([,. '\u2019\xa0\u202f]\d{3})+", cell) and (
                "." not in cell or self.separator == ";"
            ):
                numbers.append(int(re.sub(r"[^-\d]", "", cell)[:20]))
            elif cell.lower() in ("nan", "null", "#n/a", "\\n", "<na>") and numbers:
                raise self.fault(row, column, "is not an id; the value is missing")
            else:
                return None
        return np.array(numbers, np.int64) if all(-(2**63) <= n < 2**63 for n in numbers) else None

    def _exact_scientific(self, row: int, column: str) -> int:
        mantissa, exponent = re.split(r"[eE]\+", self.columns[column][row])
        digits = len(mantissa.lstrip("-")) - 2
        value = float(f"{mantissa.replace(',', '.')}e{exponent}")
        # Excel shortens numbers of twelve digits or more.
        if (
            (abs(value) >= 1e11 and digits < int(exponent))
            or abs(value) > 2**53
            or not value.is_integer()
        ):
            raise self.fault(row, column, "is an id that was rounded on saving; save it in full")
        return int(value)


def is_given(value: object) -> bool:
    """Not None, NaN or pandas' NA."""
    is_nan = isinstance(value, float | np.floating) and np.isnan(value)
    return not (value is None or is_nan or type(value).__name__ == "NAType")


def text_column(values: Iterable[object]) -> Texts:
    """Cells from a format that has types of its own. A list becomes `a|b`, like labels."""

    def cell(value: object) -> str:
        if isinstance(value, list | tuple | set | frozenset | np.ndarray):
            return "|".join(map(str, value))
        return str(value).encode(errors="replace").decode() if is_given(value) else ""

    return np.strings.strip(np.array([cell(value) for value in values], dtype=TEXT))


def table_of_records(name: str, records: Sequence[Mapping[str, object]], unit: str) -> Table:
    keys = dict.fromkeys(key for record in records for key in record)
    columns = {key.lower(): text_column(record.get(key) for record in records) for key in keys}
    return Table(name, columns, np.arange(1, len(records) + 1), unit=unit, decimal=".")


def table_of_columns(name: str, data: Any) -> Table:
    """From a data frame, or a mapping from names to arrays. Rows count from 0, as they do there."""
    if not hasattr(data, "keys"):
        raise FileError(f"{name}: give a file, a data frame, or a dict of columns")
    # OSMnx keeps the ends of edges, and the ids of nodes, in the index.
    if named := [
        n for n in getattr(getattr(data, "index", None), "names", ()) if n and n not in data
    ]:
        data = data.reset_index(named)
    columns = {}
    for title, cells in data.items():
        if (key := " ".join(str(title).lower().split())) in columns:
            raise FileError(f"{name}: two columns are called {quoted(key)}")
        if isinstance(cells, str) or not isinstance(cells, Iterable):
            raise FileError(f"{name}: the column {quoted(key)} is not a sequence")
        columns[key] = text_column(cells)
    lengths = {key: len(cells) for key, cells in columns.items()}
    if len({*lengths.values()}) > 1:
        raise FileError(f"{name}: its columns differ in length: {lengths}")
    if not (count := max(lengths.values(), default=0)):
        raise FileError(f"{name}: the table is empty: it has no rows")
    return Table(name, columns, np.arange(count), unit="row", decimal=".")


def _contains(cells: Texts, text: str) -> bool:
    return bool((np.strings.find(cells, text) >= 0).any())


def _digits(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    powers = 10 ** np.arange(1, 19, dtype=np.uint64)
    return (
        np.searchsorted(powers, np.abs(numbers).astype(np.uint64), side="right") + 1 + (numbers < 0)
    )


def _evident_marks(cells: Texts) -> set[str]:
    marks = set()
    for cell in cells[
        (np.strings.find(cells, ",") >= 0) | (np.strings.find(cells, ".") >= 0)
    ].tolist():
        if _NUMERIC.fullmatch(cell) and not _EITHER_WAY.fullmatch(cell):
            last = max(".,", key=cell.rfind)
            if cell.count(last) == 1:
                marks.add(last)
            elif _GROUPED[other := "." if last == "," else ","].fullmatch(cell):
                marks.add(other)
    return marks
