"""Every error that Byway reports. They are the client's, so that both sides raise the same."""

from byway_client.errors import BusyError as BusyError
from byway_client.errors import (
    BywayError,
    CancelledError,
    FileError,
    InvalidQueryError,
    LimitError,
    TimeLimitError,
    UnauthenticatedError,
    UnavailableError,
    UnsupportedError,
)
from byway_client.errors import TooLargeError as TooLargeError
from byway_client.errors import quoted as quoted
from byway_client.errors import unknown as unknown
from byway_client.errors import warn as warn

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
