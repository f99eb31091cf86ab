"""Every error that Byway reports. They are the client's, so that both sides raise the same."""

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
from byway_client.errors import quoted as quoted
from byway_client.errors import unknown as unknown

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
