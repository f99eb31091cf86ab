"""The files of one GTFS feed, and their rows. A row that is broken is skipped, and counted."""

import math
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from byway.errors import FileError, quoted
from byway.importers.decoding import read_utf8
from byway.importers.files import archive_members, refusing_damage
from byway.importers.options import ImportOptions
from byway.importers.tables.delimited import parse_table
from byway.importers.tables.table import Table, TableKind, one_of

MAX_FILE_BYTES = 8 << 30
MISSING, BROKEN = -1, -2
"""What a cell reads as if it is empty, and if it makes no sense."""

_TIME = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d))?", re.ASCII)
_SIGNS = ("agency.txt", "stop_times.txt", "trips.txt")


def _members(path: Path) -> dict[str, int]:
    """The size of each file, by its path within the zip or the folder."""
    if not path.is_dir():
        return archive_members(path)
    files = (*path.glob("*"), *path.glob("*/*"))
    return {str(file.relative_to(path)): file.stat().st_size for file in files if file.is_file()}


def _folders(members: Mapping[str, int]) -> list[str]:
    found = (name.rpartition("/") for name in members)
    return sorted({folder + slash for folder, slash, name in found if name.lower() in _SIGNS})


def is_feed(path: Path) -> bool:
    return (path.is_dir() or path.is_file()) and bool(_folders(_members(path)))


def seconds_of(text: str) -> int:
    if not (parts := _TIME.fullmatch(text)):
        return BROKEN if text else MISSING
    return 3600 * int(parts[1]) + 60 * int(parts[2]) + int(parts[3] or 0)


def whole_number(text: str) -> int:
    digits = text.removesuffix(".0")
    is_number = digits.isascii() and digits.isdecimal() and len(digits) < 10
    return int(digits) if is_number else BROKEN if text else MISSING


class Rows:
    def __init__(self, table: Table, options: ImportOptions) -> None:
        self.table, self._note = table, options.note
        self.is_sound = np.ones(len(table), bool)

    def __len__(self) -> int:
        return len(self.table)

    def texts(self, column: str) -> list[str]:
        own = self.table.columns.get(column)
        return own.tolist() if own else [""] * len(self)

    def read(self, column: str, convert: Callable[[str], int]) -> NDArray[np.int64]:
        """Each distinct cell is converted once."""
        if not (own := self.table.columns.get(column)) or not len(self):
            return np.full(len(self), convert(""), np.int64)
        cells, of_row = own.distinct()
        return np.fromiter(map(convert, cells), np.int64, len(cells))[of_row]

    def numbers(self, column: str) -> NDArray[np.float64]:
        """NaN where there is none."""
        own = self.table.columns.get(column)
        return own.plain_numbers(".") if own and len(self) else np.full(len(self), math.nan)

    def refer(self, column: str, known: Mapping[str, int]) -> NDArray[np.int64]:
        """Rows that name nothing known are skipped."""
        found = self.read(column, lambda text: known.get(text, MISSING))
        self.skip(found == MISSING, column, "is unknown, or was skipped")
        return found

    def ids(self, column: str) -> dict[str, int]:
        """The sound rows by their ids, numbered from 0. Of two with one id, the first counts."""
        texts, known = self.texts(column), dict[str, int]()
        is_repeated = np.zeros(len(self), bool)
        for row in np.flatnonzero(self.is_sound).tolist():
            is_repeated[row] = texts[row] in known
            known.setdefault(texts[row], len(known))
        self.skip(is_repeated, column, "is given twice")
        return known

    def skip(self, is_wrong: NDArray[np.bool_], column: str, cause: str, what: str = "") -> None:
        """If no row is left, the feed is refused."""
        if not (is_wrong := is_wrong & self.is_sound).any():
            return
        fault = self.table.fault(int(is_wrong.argmax()), column, cause)
        self.is_sound &= ~is_wrong
        if not self.is_sound.any() and not what:
            raise fault
        self._note(f"{fault}; {is_wrong.sum():,} such {what or 'rows'} are skipped")

    def sound(self, values: Any) -> Any:
        if isinstance(values, list):
            return [values[row] for row in np.flatnonzero(self.is_sound).tolist()]
        return values if self.is_sound.all() else values[self.is_sound]


class Feed:
    def __init__(self, path: Path, options: ImportOptions) -> None:
        self.path, self.options = path, options
        if not path.exists():
            raise FileError(f"{path}: no such file or folder")
        members = _members(path)
        if len(folders := _folders(members)) != 1:
            cause = (
                f"it holds several, in {', '.join(folders)}" if folders else "no trips.txt in it"
            )
            raise FileError(f"{path}: not one GTFS feed, as a zip or a folder: {cause}")
        self._members = {
            name.removeprefix(folders[0]).lower(): (name, size)
            for name, size in members.items()
            if name.startswith(folders[0]) and size
        }

    def has(self, name: str) -> bool:
        return name in self._members

    def rows(self, name: str, columns: str, *, is_required: bool = True) -> Rows:
        """`columns` must be there. A file that need not be, and is not, has no rows."""
        title, needed = f"{self.path}/{name}", columns.split()
        table = Table(title, {}, np.empty(0, np.int64))
        if self.has(name) and (text := self._text(name, title)).strip():
            kind = TableKind(
                one_of(needed),
                ",".join(needed),
                holds_places=True,
                keeps_misfits=True,
                may_be_empty=True,
            )
            table = parse_table(title, text, kind, ImportOptions(note=self.options.note))
        if is_required and not len(table):
            raise FileError(f"{self.path}: {name} is missing, or has no rows")
        for column in (column for column in needed if len(table) and column not in table.columns):
            raise table.error(f"the column {quoted(column)} is missing")
        if table.misfits:
            line, cause = min(table.misfits.items())
            count = f"{len(table.misfits):,} such rows are read as far as they go"
            self.options.note(f"{title}, line {line}: {cause}; {count}")
        return Rows(table, self.options)

    def _text(self, name: str, title: str) -> bytes:
        member, size = self._members[name]
        if size > MAX_FILE_BYTES:
            raise FileError(f"{title}: it is larger than {MAX_FILE_BYTES >> 30} GiB")
        with tempfile.TemporaryDirectory(prefix="byway-") as folder:
            path = self.path / member if self.path.is_dir() else Path(folder, name)
            if not self.path.is_dir():
                with (
                    refusing_damage(self.path, Exception),
                    zipfile.ZipFile(self.path).open(member) as packed,
                    path.open("wb") as copy,
                ):
                    shutil.copyfileobj(packed, copy, 1 << 20)
            try:
                return read_utf8(
                    path,
                    self.options.encoding,
                    lambda text: self.options.note(text.replace(str(path), title)),
                )[0]
            except FileError as error:
                raise FileError(str(error).replace(str(path), title)) from None
