"""Every error that Byway reports, each with its canonical gRPC status code."""

import difflib
from collections.abc import Iterable
from typing import ClassVar

__all__ = [
    "BywayError",
    "CancelledError",
    "FileError",
    "InvalidQueryError",
    "LimitError",
    "TimeLimitError",
    "UnauthenticatedError",
    "UnavailableError",
    "UnsupportedError",
]


class BywayError(Exception):
    """The base of the others. By itself: a fault in Byway or in a plugin (INTERNAL)."""

    code: ClassVar[int] = 13


class CancelledError(BywayError):
    """The caller gave up."""

    code = 1


class InvalidQueryError(BywayError):
    """The query is wrong; the message names the field and the cause."""

    code = 3


class TimeLimitError(BywayError):
    """The time ran out with no route yet."""

    code = 4


class LimitError(BywayError):
    """The query, or the load on the server, is past a limit."""

    code = 8


class BusyError(LimitError):
    """The server is full. The same call may succeed later, or on another replica."""


class FileError(BywayError):
    """A file cannot be read or written; the message names it, the line and the cause."""

    code = 9


class UnsupportedError(BywayError):
    """No installed solver takes this kind of query."""

    code = 12


class UnavailableError(BywayError):
    """The server cannot be reached, or cannot start."""

    code = 14


class UnauthenticatedError(BywayError):
    """The bearer token is missing or wrong."""

    code = 16


def error_with_code(code: int, message: str) -> BywayError:
    kinds = {kind.code: kind for kind in BywayError.__subclasses__()}
    return kinds.get(code, BywayError)(message)


def quoted(text: str) -> str:
    """A user's text as it may stand in a message: short, and on one line."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def unknown(field: str, what: str, name: str, known: Iterable[str]) -> InvalidQueryError:
    """The error for a name that does not exist, with those that do."""
    names = list(known)
    near = difflib.get_close_matches(name[:80], names)
    hint = f" (did you mean {' or '.join(map(quoted, near))}?)" if near else ""
    listed = ", ".join(names[:50]) + (f" and {len(names) - 50} more" if names[50:] else "")
    exist = f"known: {listed[:2000]}" if names else "there are none"
    return InvalidQueryError(f"{field}: unknown {what} {quoted(name)}{hint}; {exist}")
