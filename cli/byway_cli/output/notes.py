"""Remarks on standard error."""

import sys
import unicodedata

_MAX_LISTED = 20
_REORDERING = "\u202a\u202b\u202d\u202e\u2066\u2067\u2068"


def for_terminal(text: str) -> str:
    """A name must not steer the terminal. Joiners stay: Persian is misspelt without them."""
    return "".join(
        (" " if c.isspace() else "\ufffd")
        if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in _REORDERING
        else c
        for c in text
    )


def note(text: str) -> None:
    print(for_terminal(text), file=sys.stderr)


def note_errors(errors: int, count: int, what: str) -> None:
    if errors:
        note(f"{errors:,} of {count:,} {what} got an error answer")


class Listing:
    """Prints the first few remarks of one sort, and says so if more follow."""

    def __init__(self, sort: str) -> None:
        self._sort, self._count = sort, 0

    def add(self, text: str) -> None:
        self._count += 1
        if self._count <= _MAX_LISTED + 1:
            note(text if self._count <= _MAX_LISTED else f"more {self._sort} are not listed")
