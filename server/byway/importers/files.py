"""The one place where users' files are opened, unpacked and decoded."""

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import math
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from byway._native import ALWAYS_UNPACKED, MAX_UNPACKING_RATIO, UNPACKS_TOO_FAR
from byway.errors import FileError

_PIECE_BYTES = 1 << 16
_NOT_TEXT = "not a text file, or not in a format that Byway reads"
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], object]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def _max_unpacked(path: Path) -> float:
    size = path.stat().st_size or math.inf  # a pipe's is unknown
    return max(ALWAYS_UNPACKED, MAX_UNPACKING_RATIO * size)


class _Unpacking(io.RawIOBase):
    """Refuses a small file that unpacks to more than any memory holds."""

    def __init__(self, path: Path, source: Any) -> None:
        self._path, self._source = path, source
        self._left = _max_unpacked(path)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count: int = self._source.readinto(buffer)
        self._left -= count
        if self._left < 0:
            raise FileError(f"{self._path}: {UNPACKS_TOO_FAR}")
        return count

    def readall(self) -> bytes:
        """The inherited one asks for a few kilobytes at a time."""
        return b"".join(iter(lambda: self.read(1 << 20), b""))


@contextlib.contextmanager
def open_unpacked(path: Path) -> Iterator[IO[bytes]]:
    """Go by the content, not by the name: browsers unpack downloads and keep the suffix."""
    try:
        with path.open("rb") as file:
            start = file.peek(8)[:8]
            if start.startswith(b"BZh") and start[4:7] == b"1AY":
                start = b"BZh91AY"
            unpack = next((f for magic, f in _UNPACKERS.items() if start.startswith(magic)), None)
            if start.startswith(b"PK\x03\x04"):
                yield io.BufferedReader(_Unpacking(path, _only_member(path, zipfile.ZipFile(file))))
            elif unpack:
                yield io.BufferedReader(_Unpacking(path, unpack(file)))
            else:
                yield file
    except EOFError:
        raise FileError(f"{path}: cut off: the compressed data ends early") from None
    except (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise _unreadable(path, error) from None


def _unreadable(path: Path, error: Exception) -> FileError:
    cause = getattr(error, "strerror", None) or f"damaged: {error}"
    return FileError(f"{path}: {cause}")


def archive_members(path: Path) -> list[str]:
    """Nothing unless it is a zip archive. One that would unpack too far is refused."""
    try:
        with path.open("rb") as file:
            members = zipfile.ZipFile(file).infolist() if file.read(4) == b"PK\x03\x04" else []
    except (OSError, zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise _unreadable(path, error) from None
    if sum(member.file_size for member in members) > _max_unpacked(path):
        raise FileError(f"{path}: {UNPACKS_TOO_FAR}")
    return [member.filename for member in members if not member.filename.startswith("__MACOSX/")]


def _only_member(path: Path, archive: zipfile.ZipFile) -> IO[bytes]:
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    if len(names) != 1:
        raise FileError(f"{path}: an archive of {len(names)} files; unpack the one to read")
    try:
        return archive.open(names[0])
    except (RuntimeError, NotImplementedError) as error:
        raise FileError(f"{path}: {error}") from None


def marked_encoding(start: bytes) -> str | None:
    """The encoding that the first bytes show, if it is not plain UTF-8 or a code page."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    if len(start) >= 2 and (start[0] == 0) != (start[1] == 0):
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return None


def read_text(path: Path, encoding: str = "", note: Callable[[str], None] = lambda _: None) -> str:
    """The whole text, with every line end as \\n."""
    return str(read_utf8(path, encoding, note)[0], "utf-8")


def read_utf8(path: Path, encoding: str, note: Callable[[str], None]) -> tuple[memoryview, str]:
    """That text as UTF-8, and the encoding that it was in."""
    with open_unpacked(path) as file:
        data = _block(path.stat().st_size)
        data = data[: file.readinto(data)]  # type: ignore[attr-defined]
        if rest := file.read():  # it was packed
            data = memoryview(b"".join([data, rest]))
    known = marked_encoding(bytes(data[:4])) or encoding
    try:
        "0".encode(known or "utf-8")  # which refuses codecs that are not for text
        return _recode(path, data, known or "utf-8"), known or "utf-8"
    except LookupError:
        raise FileError(f"--encoding: unknown encoding {encoding!r}") from None
    except UnicodeError:
        _require_code_page(path, bytes(data), known, note)
        return _recode(path, data, "cp1252"), "cp1252"


def _block(size: int) -> memoryview:
    """NumPy's large blocks fill five times as fast as Python's, and cost nothing until then."""
    return np.empty(size, np.uint8).data


def _recode(path: Path, data: memoryview, encoding: str) -> memoryview:
    """In pieces of whole lines that fit the processor's cache."""
    decode = codecs.getincrementaldecoder(encoding)().decode
    recoded, size, is_blank = _block(4 * len(data)), 0, True
    held: list[str] = []
    for first in range(0, len(data), _PIECE_BYTES):
        is_last = first + _PIECE_BYTES >= len(data)
        piece = decode(bytes(data[first : first + _PIECE_BYTES]), is_last)
        cut = len(piece) if is_last else piece.rfind("\n") + 1
        if not cut and not is_last:
            held.append(piece)
            continue
        text, held = "".join([*held, piece[:cut]]), [piece[cut:]]
        if "\0" in text:
            raise FileError(f"{path}: {_NOT_TEXT}")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        # DOS ends files with Ctrl-Z, and joined files carry a byte-order mark each.
        text = text.rstrip("\x1a").replace("\ufeff", "")
        is_blank = is_blank and not text.strip()
        is_latin = len(text.encode("latin-1", "ignore")) == len(text)  # and so composed already
        written = (text if is_latin else unicodedata.normalize("NFC", text)).encode()
        recoded[size : (size := size + len(written))] = written
    if is_blank:
        raise FileError(f"{path}: the file is empty")
    return recoded[:size]


def _require_code_page(path: Path, data: bytes, known: str, note: Callable[[str], None]) -> None:
    line = 1
    try:
        data.decode(known or "utf-8")
    except UnicodeError as error:
        line += data.count(b"\n", 0, getattr(error, "start", 0))
    has_utf8_too = not data.decode(errors="ignore").isascii() and data.count(b"\xc3") > 0
    if b"\0" in data and not known:
        raise FileError(f"{path}: {_NOT_TEXT}")
    if not known and not has_utf8_too:
        with contextlib.suppress(UnicodeError):
            # Other scripts come out as long runs of accented letters.
            if not re.search("[^\0-\x7f]{4}", data.decode("cp1252")):
                note(f"{path}: line {line} is not UTF-8; read as Windows-1252 (see --encoding)")
                return
    raise FileError(f"{path}, line {line}: not {known or 'UTF-8'} text; name its --encoding")
