"""Certificates, keys and tokens, from a file or from the environment; never from a flag's value."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from byway.errors import FileError


@dataclass(frozen=True)
class Credentials:
    """Those of a server or of a caller. `authority` signed the certificates of the other side."""

    certificate: bytes | None = None
    key: bytes | None = field(default=None, repr=False)
    authority: bytes | None = None
    tokens: tuple[str, ...] = field(default=(), repr=False)


def read_credentials(
    certificate: Path | None, key: Path | None, authority: Path | None, token_file: Path | None
) -> Credentials:
    text = _read(token_file, "BYWAY_TOKEN")
    tokens = tuple(text.decode("utf-8-sig", errors="replace").split()) if text else ()
    if not all(token.isascii() and token.isprintable() for token in tokens):
        raise FileError(f"{token_file or 'BYWAY_TOKEN'}: a token must be printable ASCII")
    found = Credentials(
        _read_pem(certificate, "BYWAY_TLS_CERT"),
        _read_pem(key, "BYWAY_TLS_KEY"),
        _read_pem(authority, "BYWAY_TLS_CA"),
        tokens,
    )
    if bool(found.certificate) != bool(found.key):
        raise FileError("--tls-cert and --tls-key go together")
    return found


def _read(path: Path | None, variable: str) -> bytes | None:
    try:
        content = path.read_bytes() if path else os.environb.get(variable.encode())
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None
    # An empty secret must not turn protection off unnoticed.
    if content is not None and not content.removeprefix(b"\xef\xbb\xbf").strip():
        raise FileError(f"{path or variable}: it is empty")
    return content


def _read_pem(path: Path | None, variable: str) -> bytes | None:
    content = _read(path, variable)
    if content and b"-----BEGIN " not in content:
        raise FileError(f"{path or variable}: it is not in PEM format")
    return content
