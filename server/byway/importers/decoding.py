"""The one place where users' bytes become text."""

import contextlib
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

import numpy as np

from byway.errors import FileError
from byway.importers.files import open_unpacked

_UNICODE = ["utf_8", "utf_16", "utf_32"]
_WITHOUT_MARK = ["utf_16_le", "utf_16_be"]
_PREFERENCE = {"utf_8": 0, "cp1252": 1}
_SAMPLE_BYTES = 4096
_BLOCK_BYTES = 1 << 16
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_WHOLE_LETTERS = re.compile(rb"(?:..)*[\0-\x7f]{2}", re.S)
# In UTF-8, combining accents and the byte-order mark begin with this byte or a higher one.
_FIRST_COMBINING_BYTE = 0xCC


def _encoding(sample: bytes, candidates: list[str]) -> str:
    """The library lists the encodings that fit. Its own order would put Windows-1252 or UTF-16
    before valid UTF-8 in a short table, so they are ranked here."""
    from charset_normalizer import from_bytes  # slow to load

    candidates = candidates + _WITHOUT_MARK * (b"\0" in sample)  # or nearly any bytes would fit
    fitting = from_bytes(
        sample, threshold=np.inf, cp_isolation=candidates, preemptive_behaviour=False
    )
    best = min(
        (one for one in fitting if one.bom or ("\n" in str(one)) == (b"\n" in sample)),
        key=lambda one: (not one.bom, "\0" in str(one), _PREFERENCE.get(one.encoding, 2)),
        default=None,
    )
    name = best.encoding.replace("_", "-") if best else "utf-8"
    return "utf-8-sig" if best and best.bom and name == "utf-8" else name


def _cut(data: bytes, start: int, size: int) -> bytes:
    """At most `size` bytes, which do not end in the middle of a letter."""
    whole = _WHOLE_LETTERS.match(data, start, start + size)
    return whole[0] if whole else data[start : start + size]


def unicode_encoding(start: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, judged by the first bytes of a stream such as JSON or XML."""
    return _encoding(_cut(start, 0, 64), _UNICODE)


def _sample(data: bytes) -> bytes:
    """The bytes around the first that is not ASCII, since ASCII tells no encodings apart."""
    blocks = range(0, len(data), _BLOCK_BYTES)
    block = next((at for at in blocks if not data[at : at + _BLOCK_BYTES].isascii()), 0)
    found = _NOT_ASCII.search(data, block, block + _BLOCK_BYTES)
    start = max(found.start() // 4 * 4 - 256, 0) if found else 0
    return _cut(data, start, _SAMPLE_BYTES) if len(data) > start + _SAMPLE_BYTES else data[start:]


def read_text(
    path: Path, encoding: str = "", note: Callable[[str], None] = lambda _: None, max_bytes: int = 0
) -> str:
    """The whole text, with every line end as \\n. `max_bytes` counts after unpacking."""
    if max_bytes:
        with open_unpacked(path) as file:
            if len(file.read(max_bytes + 1)) > max_bytes:
                raise FileError(f"{path}: it is larger than the limit of {max_bytes >> 20} MiB")
    return read_utf8(path, encoding, note)[0].decode()


def read_utf8(path: Path, encoding: str, note: Callable[[str], None]) -> tuple[bytes, str]:
    """That text as UTF-8, and the encoding that it was in. A byte-order mark beats `encoding`."""
    with open_unpacked(path) as file:
        data = file.read(path.stat().st_size) + file.read()  # with a size, it is not copied twice
    found = _encoding(_sample(data), [*_UNICODE, "cp1252"])
    if not encoding and found == "cp1252":
        note(f"{path}: it is not UTF-8; read as Windows-1252 (see --encoding)")
    if not encoding or found not in ("utf-8", "cp1252"):
        encoding = found
    try:
        data = _as_utf8(data, encoding)
    except LookupError:
        raise FileError(f"--encoding: unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding != "utf-8" or b"\0" not in data:
            line = 1 + data.count(b"\n", 0, getattr(error, "start", 0))
            cause = f"not {encoding.upper().removesuffix('-SIG')} text; name its --encoding"
            raise FileError(f"{path}, line {line}: {cause}") from None
    if b"\0" in data:
        raise FileError(f"{path}: not a text file, or not in a format that Byway reads")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n")
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\x1a")  # DOS ends files with Ctrl-Z
    if not data or data.isspace():
        raise FileError(f"{path}: the file is empty")
    return data, encoding


def _as_utf8(data: bytes, encoding: str) -> bytes:
    """With accents composed, and without the byte-order marks of files that were joined."""
    highest = np.frombuffer(data, np.uint8).max(initial=0) if encoding == "utf-8" else 0xFF
    if highest < 0x80:
        return data
    if highest < _FIRST_COMBINING_BYTE:
        import pyarrow as pa  # slow to load

        # Nothing would change, so it is only checked.
        buffers = [None, pa.py_buffer(np.array([0, len(data)], np.int64)), pa.py_buffer(data)]
        with contextlib.suppress(pa.ArrowInvalid):
            pa.Array.from_buffers(pa.large_string(), 1, buffers).validate(full=True)
            return data
    return unicodedata.normalize("NFC", data.decode(encoding).replace("\ufeff", "")).encode()
