"""The one place where users' files are opened and unpacked."""

import contextlib
import io
import math
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from byway._native import ALWAYS_UNPACKED, MAX_UNPACKING_RATIO, UNPACKS_TOO_FAR
from byway.errors import FileError

XML_ERRORS = SyntaxError, ValueError, LookupError  # ElementTree's ParseError is a SyntaxError
_ZIP_SIGNATURE = b"PK\x03\x04"


def damaged(path: Path, error: Exception) -> FileError:
    cause = getattr(error, "strerror", None) or f"damaged or cut off: {error}"
    return FileError(f"{path}: {cause}")


@contextlib.contextmanager
def refusing_damage(path: Path, *signs: type[Exception]) -> Iterator[None]:
    """`signs` are the errors that a library raises for a file that it cannot read."""
    try:
        yield
    except signs as error:
        raise error if isinstance(error, FileError) else damaged(path, error) from None


def _max_unpacked(path: Path) -> float:
    size = path.stat().st_size or math.inf  # a pipe's is unknown
    return max(ALWAYS_UNPACKED, MAX_UNPACKING_RATIO * size)


class _Unpacking(io.RawIOBase):
    """Refuses damaged data, and a small file that unpacks to more than any memory holds."""

    def __init__(self, path: Path, source: Any) -> None:
        self._path, self._source = path, source
        self._left = _max_unpacked(path)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count: int = self._source.readinto(buffer)
        except EOFError:
            raise FileError(f"{self._path}: cut off: the compressed data ends early") from None
        except Exception as error:  # each format's library has its own kinds
            raise damaged(self._path, error) from None
        self._left -= count
        if self._left < 0:
            raise FileError(f"{self._path}: {UNPACKS_TOO_FAR}")
        return count

    def readall(self) -> bytes:
        """The inherited one asks for a few kilobytes at a time."""
        return b"".join(iter(lambda: self.read(1 << 20), b""))


@contextlib.contextmanager
def open_unpacked(path: Path) -> Iterator[IO[bytes]]:
    from xopen import xopen  # slow to load

    refusing = refusing_damage(path, OSError, zipfile.BadZipFile)
    # Browsers unpack downloads and keep the suffix, so xopen gets a file without a name.
    with refusing, path.open("rb") as named, open(named.fileno(), "rb", closefd=False) as file:
        is_zip = file.peek(4).startswith(_ZIP_SIGNATURE)
        source = _only_member(path, file) if is_zip else xopen(file, "rb", threads=0)
        yield file if source is file else io.BufferedReader(_Unpacking(path, source))


def archive_members(path: Path) -> dict[str, int]:
    """The unpacked size of each file in a zip archive, by name. Empty for any other file."""
    signs = OSError, zipfile.BadZipFile, NotImplementedError, ValueError
    with refusing_damage(path, *signs), path.open("rb") as file:
        members = zipfile.ZipFile(file).infolist() if file.read(4) == _ZIP_SIGNATURE else []
    if sum(member.file_size for member in members) > _max_unpacked(path):
        raise FileError(f"{path}: {UNPACKS_TOO_FAR}")
    return {m.filename: m.file_size for m in members if not m.filename.startswith("__MACOSX/")}


def _only_member(path: Path, file: IO[bytes]) -> IO[bytes]:
    archive = zipfile.ZipFile(file)
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    if len(names) != 1:
        raise FileError(f"{path}: an archive of {len(names)} files; unpack the one to read")
    try:
        return archive.open(names[0])
    except (RuntimeError, NotImplementedError) as error:
        raise FileError(f"{path}: {error}") from None
