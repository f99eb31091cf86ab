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

from byway._native import ALWAYS_UNPACKED, MOST_UNPACKING_RATIO, UNPACKS_TOO_FAR
from byway.errors import FileError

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


class _Unpacking(io.RawIOBase):
    """Refuses a small file that unpacks to more than any memory holds."""

    def __init__(self, path: Path, source: Any) -> None:
        self._path, self._source = path, source
        size = path.stat().st_size or math.inf  # a pipe's is unknown
        self._left = max(ALWAYS_UNPACKED, MOST_UNPACKING_RATIO * size)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count: int = self._source.readinto(buffer)
        self._left -= count
        if self._left < 0:
            raise FileError(f"{self._path}: {UNPACKS_TOO_FAR}")
        return count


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
        cause = getattr(error, "strerror", None) or f"damaged: {error}"
        raise FileError(f"{path}: {cause}") from None


def _only_member(path: Path, archive: zipfile.ZipFile) -> IO[bytes]:
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    if "[Content_Types].xml" in names or "content.xml" in names:
        raise FileError(f"{path}: a spreadsheet workbook; save the sheet as CSV")
    if len(names) != 1:
        raise FileError(f"{path}: an archive of {len(names)} files; unpack the one to read")
    try:
        return archive.open(names[0])
    except (RuntimeError, NotImplementedError) as error:
        raise FileError(f"{path}: {error}") from None


def is_parquet(path: Path) -> bool:
    if not path.is_file():  # a pipe can be read only once
        return False
    with open_unpacked(path) as file:
        return file.read(4) == b"PAR1"


def marked_encoding(start: bytes) -> str | None:
    """The encoding that the first bytes show, if it is not plain UTF-8 or a code page."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    if len(start) >= 2 and (start[0] == 0) != (start[1] == 0):
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return None


def read_text(path: Path, encoding: str, note: Callable[[str], None]) -> str:
    """The whole text, with every line end as \\n."""
    with open_unpacked(path) as file:
        data = file.read()
    known = marked_encoding(data[:4]) or encoding
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise FileError(f"--encoding: unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        text = _read_code_page(path, data, known, error, note)
    if "\0" in text:
        raise FileError(f"{path}: not a text file, or not in a format that Byway reads")
    if "\r" in text:
        text = io.StringIO(text.replace("\r\r\n", "\n"), newline=None).read()
    # DOS ends files with Ctrl-Z, and joined files carry a byte-order mark each.
    text = text.rstrip("\x1a").replace("\ufeff", "")
    if not text or text.isspace():
        raise FileError(f"{path}: the file is empty")
    return unicodedata.normalize("NFC", text)


def _read_code_page(
    path: Path, data: bytes, known: str, error: UnicodeError, note: Callable[[str], None]
) -> str:
    line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    has_utf8_too = not data.decode(errors="ignore").isascii() and data.count(b"\xc3") > 0
    if not known and not has_utf8_too:
        with contextlib.suppress(UnicodeError):
            text = data.decode("cp1252")
            # Other scripts come out as long runs of accented letters.
            if not re.search("[^\0-\x7f]{4}", text):
                note(f"{path}: line {line} is not UTF-8; read as Windows-1252 (see --encoding)")
                return text
    if b"\0" in data and not known:
        return "\0"
    raise FileError(f"{path}, line {line}: not {known or 'UTF-8'} text; name its --encoding")
