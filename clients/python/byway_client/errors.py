"""Every error that Byway reports, each with its canonical gRPC status code."""

import difflib
import re
import sys
import warnings
from collections.abc import Iterable
from typing import ClassVar


class BywayError(Exception):
    """The base of the others. By itself: a fault in Byway or in a plugin (INTERNAL)."""

    code: ClassVar[int] = 13
    field: str = ""
    """The part of the query that is at fault, such as `pairs.ends`; or empty."""
    index: int | None = None
    """Where in that field: an entry of a list, or a character of a text, counted from 0."""
    cause: str = ""
    """The message without the field."""

    def __init__(
        self, *args: object, field: str = "", index: int | None = None, message: str = ""
    ) -> None:
        """The message is `field[index]: cause`, unless given. `field` may end in its index."""
        super().__init__(*args)
        self.field, self.index, self.cause = field, index, super().__str__()
        if index is None and (entry := re.fullmatch(r"(.*)\[(\d{1,9})\]", field)):
            self.field, self.index = entry[1], int(entry[2])
        if message or field:
            self.args = (message or f"{field}{'' if index is None else [index]}: {self.cause}",)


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

    remedy = "REMEDY_RETRY"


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


class TooLargeError(LimitError):
    """The answer does not fit one reply, though it would fit a stream."""

    remedy = "REMEDY_USE_STREAM"


class BywayWarning(UserWarning):
    """The result stands, but may not be what was meant: a point moved far, a column was unused."""


def warn(text: str) -> None:
    """The warning points at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and re.match(r"byway(_client)?\b", frame.f_globals.get("__name__", "")):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, BywayWarning, stacklevel=level)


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
    return InvalidQueryError(f"unknown {what} {quoted(name)}{hint}; {exist}", field=field)
