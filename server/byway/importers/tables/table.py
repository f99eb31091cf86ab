"""A table, whose columns are taken for roles and read as numbers, ids or truths."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError, quoted
from byway.importers.geometry.shapes import Geometry
from byway.importers.network import Ids, Reals, Texts
from byway.importers.options import ColumnChoices, ImportOptions, column_name
from byway.importers.tables import spelling
from byway.importers.tables.spelling import NO_VALUE, NUMERIC, contains

if TYPE_CHECKING:
    from byway.importers.tables.column import Column

_TOTAL = re.compile(
    r"(grand |gesamt)?(totals?|totaal|totale|sum|summe|somme|suma|gesamt|ergebnis|razem|итого):?",
    re.I,
)


@dataclass(frozen=True)
class TableKind:
    knows: Callable[[str], bool]
    """Whether a title is one of this kind's. The line with the most of them is the header."""
    example: str = ""
    """Of a header, to suggest for a list that has none and whose columns cannot be named."""
    name_columns: Callable[["Table"], list[str] | None] = lambda table: None
    shape: str = "Point"
    holds_places: bool = False
    """A place may be called Total, so its position says whether the last row is one."""
    keeps_misfits: bool = False
    """Whether a row with too many or too few cells fails alone, and not the whole table."""
    may_be_empty: bool = False
    max_rows: float = math.inf

    def require_rows_allowed(self, name: str, count: int) -> None:
        if count > self.max_rows:
            raise FileError(f"{name}: it has over {self.max_rows:,} rows")


def one_of(*lists: Iterable[str]) -> Callable[[str], bool]:
    """The `knows` of a kind whose titles can be listed."""
    known = set[str]().union(*lists)
    return lambda title: column_name(title) in known


@dataclass
class Table:
    name: str
    columns: dict[str, "Column"]
    """By lower-case name."""
    lines: NDArray[np.int64]
    """Where each row is, for messages."""
    titles: dict[str, str] = field(default_factory=dict)
    """The names as they were written."""
    unit: str = "line"
    decimal: str = ""
    """The decimal mark, if the format or the user has fixed it."""
    separator: str = ","
    misfits: dict[int, str] = field(default_factory=dict)
    """By line: why a row's cells do not match the header."""
    encoding: str = "utf-8"
    geometry: Geometry | None = None
    choices: ColumnChoices = field(default_factory=ColumnChoices)
    used: dict[str, str] = field(default_factory=dict)
    """The columns that have been taken, with what for."""

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: str) -> Texts:
        return self.columns[column].texts

    def add(self, title: str, column: "Column", where: str = "") -> None:
        """One without a title is left out. A title may be repeated only with the same cells."""
        key = column_name(title)
        if key in self.columns and (self[key] != column.texts).any():
            raise FileError(f"{where or self.name}: two columns are called {quoted(key)}")
        if key:
            self.columns[key], self.titles[key] = column, title

    def title(self, column: str) -> str:
        return self.titles.get(column, column)

    def unused(self) -> list[str]:
        """The columns that have not been taken, and that the user has not named for a role."""
        taken = {*self.used, *self.choices.names.values()}
        return [name for name in self.columns if name not in taken]

    def take(self, role: str, names: Iterable[str]) -> str | None:
        """The column that the user has named for the role, or the first unused one of these."""
        self.choices.roles[role] = None
        if (chosen := self.choices.names.get(role)) in self.columns:
            self.choices.met.add(role)
            found: str | None = chosen
        else:
            unused = self.unused()
            found = next((name for name in names if name in unused), None)
        if found:
            self.used.setdefault(found, role)
        return found

    def taken(self) -> dict[str, str]:
        """The column of each role."""
        return {role: name for name, role in self.used.items()}

    def require(self, role: str, names: Iterable[str]) -> str:
        if found := self.take(role, names := list(names)):
            return found
        also = f" (or {', '.join(names[1:5])})" if names[1:] else ""
        raise self.lacking(f"the column {quoted(names[0])}{also} is missing")

    def lacking(self, cause: str) -> FileError:
        listed = ", ".join(map(quoted, list(self.columns)[:30])) or "no columns"
        return self.error(f"{cause}; it has {listed}. Name one with --column ROLE=HEADER")

    def error(self, cause: str) -> FileError:
        return FileError(f"{self.name}: {cause}")

    def report(self, options: ImportOptions) -> None:
        """Say which columns were taken for what."""
        taken = [role if role == name else f"{role} = {name}" for name, role in self.used.items()]
        text = f"{self.name}: {', '.join(['geometry'] * bool(self.geometry) + taken)}"
        if unused := [name for name in self.columns if name not in self.used]:
            options.note(f"{text}; unused: {', '.join(unused)}")
        else:
            options.inform(text)

    def line(self, row: int | np.integer) -> str:
        return f"{self.unit} {self.lines[row]}"

    def unmatched_note(self, fits: NDArray[np.bool_]) -> str:
        """For a table whose rows name edges. Empty if every row fits one."""
        if fits.all():
            return ""
        counts = f"{(~fits).sum():,} of {len(self):,} rows"
        return f"{self.name}: {counts} fit no edge, such as {self.line(fits.argmin())}"

    def where(self, row: int) -> str:
        return f"{self.name}, {self.line(row)}"

    def cell(self, row: int, column: str) -> str:
        return self.columns[column].cell(row)

    def fault(self, row: int, column: str, cause: str) -> FileError:
        """No column stands for the table's own geometry."""
        if not column:
            return FileError(f"{self.where(row)}: its geometry {cause}")
        value = quoted(cell) if (cell := self.cell(row, column)) else "the cell"
        return FileError(f"{self.where(row)}, column {column}: {value} {cause}")

    def refuse(self, column: str, is_wrong: NDArray[np.bool_], cause: str) -> None:
        if is_wrong.any():
            raise self.fault(int(is_wrong.argmax()), column, cause)

    def rows(self, is_kept: NDArray[np.bool_]) -> "Table":
        """A table of these rows. A column that is taken from either counts as used in both."""
        if is_kept.all():
            return self
        columns = {name: column.rows(is_kept) for name, column in self.columns.items()}
        if geometry := self.geometry:
            geometry = geometry.parts(is_kept[geometry.rows])
            geometry = geometry._replace(rows=np.cumsum(is_kept)[geometry.rows] - 1, unreadable=[])
        return replace(self, columns=columns, lines=self.lines[is_kept], geometry=geometry)

    def ends_with_total(self) -> bool:
        """A word such as Total, and then nothing but numbers."""
        cells = filter(None, (self.cell(-1, name) for name in self.columns if len(self)))
        return bool(_TOTAL.fullmatch(next(cells, ""))) and all(map(NUMERIC.fullmatch, cells))

    def without_totals(self, options: ImportOptions) -> "Table":
        options.note(f"{self.where(-1)}: a row of totals, left out")
        return self.rows(np.arange(len(self)) < len(self) - 1)

    def is_given(self, column: str | None) -> NDArray[np.bool_]:
        """Which cells are not empty."""
        if column and self.columns[column].plain_integers is None:
            return np.asarray(self[column] != "")
        return np.full(len(self), bool(column))

    def lacks_value(self, column: str) -> NDArray[np.bool_]:
        """Empty cells; and among numbers, those such as NaN or #N/A, which could else be names."""
        if not np.isnan(self.columns[column].plain_numbers(".,")).any():
            return np.zeros(len(self), dtype=bool)
        cells = self[column]
        is_worded = ~np.strings.isdigit(np.strings.lstrip(np.strings.slice(cells, 2), "-+"))
        odd = {cell for cell in cells[is_worded].tolist() if not NUMERIC.fullmatch(cell)}
        if not odd or not {cell.lower() for cell in odd} <= {*NO_VALUE}:
            return np.asarray(cells == "")
        return np.isin(cells, list(odd))

    def numbers(
        self, column: str, *, optional: bool = False, may_be_infinite: bool = False
    ) -> Reals:
        """Finite numbers. In an optional column, also infinity, and NaN for an empty cell."""
        sure_mark = self.decimal or ("" if self.separator == ";" else ".")
        if not np.isnan(values := self.columns[column].plain_numbers(sure_mark)).any():
            return values
        if not optional:
            self.refuse(column, self[column] == "", "is empty")
        mark = self._mark(column)
        values = self.columns[column].plain_numbers(mark)
        for row in np.flatnonzero(np.isnan(values) & (self[column] != "")).tolist():
            try:
                values[row] = spelling.read_number(self[column][row], mark, optional)
            except ValueError as error:
                raise self.fault(row, column, str(error)) from None
        if not optional:
            self.refuse(column, np.isnan(values), "is not a number (NaN)")
            self.refuse(column, np.isinf(values) & (not may_be_infinite), "is infinite")
        return values

    def truths(self, column: str | None, *, if_empty: bool = False) -> NDArray[np.bool_]:
        if not column:
            return np.full(len(self), if_empty)
        cells, cell_of_row = self.columns[column].distinct()
        truths = spelling.TRUTHS | {"": if_empty}
        read = [truths.get(spelling.without_zero_decimals(cell.lower())) for cell in cells]
        is_unknown = np.array([truth is None for truth in read], dtype=bool)
        self.refuse(column, is_unknown[cell_of_row], "is neither true nor false")
        return np.array(read, dtype=bool)[cell_of_row]

    def likely_mark(self) -> str:
        """The decimal mark to write beside this table's own numbers."""
        samples = (column.rows(slice(1000)).texts for column in self.columns.values())
        numbers = "".join(c for cells in samples for c in cells.tolist() if NUMERIC.fullmatch(c))
        usual = ",." if self.separator == ";" else ".,"
        return self.decimal or max(usual, key=numbers.count)

    def _mark(self, column: str) -> str:
        """The decimal mark, from the cells that can be read in one way only."""
        cells = self[column]
        if self.decimal:
            return self.decimal
        if self.separator != ";" and not contains(cells, ",").any():
            return "."
        marks = spelling.evident_marks(cells)
        is_marked = contains(cells, ".,")
        if not marks and is_marked.any():
            marks = set().union(*(spelling.evident_marks(self[name]) for name in self.columns))
            if not marks and self.separator == ";" and not contains(cells, ".").any():
                return ","
            if len(marks) != 1 and NUMERIC.fullmatch(cells[row := int(is_marked.argmax())]):
                raise self.fault(row, column, "is ambiguous; say --decimal . or --decimal ,")
        return "," if marks == {","} else "."

    def ids(self, *columns: str) -> list[Ids]:
        """Ids of one kind: int64 if all these columns allow it, else text."""
        plain = [self.columns[column].plain_integers for column in columns]
        if all(ids is not None for ids in plain):
            return [np.asarray(ids) for ids in plain]
        for column in columns:
            self.refuse(column, self[column] == "", "is empty")
        spelled = [self._whole_numbers(column) for column in columns]
        if all(ids is not None for ids in spelled):
            return [np.asarray(ids) for ids in spelled]
        return [self[column] for column in columns]

    def _whole_numbers(self, column: str) -> Ids | None:
        cells = self[column].tolist()
        if all(cell[-4:] in (".000", ",000") for cell in cells):
            cells = [cell[:-4] for cell in cells]
        numbers: list[int] = []
        for row, cell in enumerate(cells):
            if numbers and cell.lower() in ("nan", "null", "#n/a", "\\n", "<na>"):
                raise self.fault(row, column, "is not an id; the value is missing")
            try:
                number = spelling.read_id(cell, may_points_group=self.separator == ";")
            except ValueError as error:
                raise self.fault(row, column, str(error)) from None
            if number is None:
                return None
            numbers.append(number)
        return np.array(numbers, np.int64) if all(-(2**63) <= n < 2**63 for n in numbers) else None
