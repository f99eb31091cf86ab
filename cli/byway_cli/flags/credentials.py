"""Certificates, keys and tokens, from a file or from the environment; never from a flag's value."""

import codecs
import os
from pathlib import Path
from typing import Annotated

from byway.errors import FileError
from byway_cli.flags.groups import panel
from byway_common.credentials import Credentials

_flag = panel("Security")


def _read_credentials(
    tls_cert: Annotated[
        Path | None, _flag(help="Our own certificate, in PEM; or set BYWAY_TLS_CERT to its text.")
    ] = None,
    tls_key: Annotated[Path | None, _flag(help="Its private key; or BYWAY_TLS_KEY.")] = None,
    tls_ca: Annotated[
        Path | None, _flag(help="Who signs the other side's certificates; or BYWAY_TLS_CA.")
    ] = None,
    token_file: Annotated[
        Path | None, _flag(help="Bearer tokens, of which a caller sends the first; or BYWAY_TOKEN.")
    ] = None,
) -> Credentials:
    found = Credentials(
        _read_pem(tls_cert, "BYWAY_TLS_CERT"),
        _read_pem(tls_key, "BYWAY_TLS_KEY"),
        _read_pem(tls_ca, "BYWAY_TLS_CA"),
        _read_tokens(token_file),
    )
    if bool(found.certificate) != bool(found.key):
        raise FileError("--tls-cert and --tls-key go together")
    return found


CredentialFlags = Annotated[Credentials, _read_credentials]


def _read_tokens(path: Path | None) -> tuple[str, ...]:
    """One to a line. No message quotes a line, since it may hold a secret."""
    content, name = _read(path, "BYWAY_TOKEN"), path or "BYWAY_TOKEN"
    if content is None:
        return ()
    tokens = []
    for number, line in enumerate(content.removeprefix(codecs.BOM_UTF8).splitlines(), 1):
        token = line.decode(errors="replace").strip()
        if not token or token.startswith("#"):
            continue
        if len(token.split()) > 1:
            raise FileError(f"{name}, line {number}: it has a space; write one token a line")
        if not (token.isascii() and token.isprintable()):
            raise FileError(f"{name}, line {number}: a token must be printable ASCII")
        tokens.append(token)
    if not tokens:
        raise FileError(f"{name}: it holds no token")
    return tuple(tokens)


def _read(path: Path | None, variable: str) -> bytes | None:
    try:
        content = path.read_bytes() if path else os.environb.get(variable.encode())
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None
    # An empty secret must not turn protection off unnoticed.
    if content is not None and not content.removeprefix(codecs.BOM_UTF8).strip():
        raise FileError(f"{path or variable}: it is empty")
    return content


def _read_pem(path: Path | None, variable: str) -> bytes | None:
    content = _read(path, variable)
    if content and b"-----BEGIN " not in content:
        raise FileError(f"{path or variable}: it is not in PEM format")
    return content
