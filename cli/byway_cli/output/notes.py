"""Remarks and progress on standard error."""

import contextlib
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator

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


class Listing:
    """Prints the first few remarks of one sort, and says so if more follow."""

    def __init__(self, sort: str) -> None:
        self._sort, self._count = sort, 0

    def add(self, *texts: str) -> None:
        for text in texts:
            self._count += 1
            if self._count <= _MAX_LISTED + 1:
                note(text if self._count <= _MAX_LISTED else f"more {self._sort} are not listed")


@contextlib.contextmanager
def progress(
    what: str, total: int | None, *, writes_stdout: bool
) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with each further amount that is done."""
    # The bar needs a terminal, and results that go elsewhere.
    if not sys.stderr.isatty() or (writes_stdout and sys.stdout.isatty()):
        yield lambda amount: None
        return
    from rich import console, progress

    with progress.Progress(
        "{task.description}",
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True),
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(what, total=total)
        yield lambda amount: bar.advance(task, amount)


@contextlib.contextmanager
def tally(
    what: str, total: int | None, *, writes_stdout: bool
) -> Iterator[Callable[[int, int, Iterable[str]], None]]:
    """`progress` for answers. Its function also takes how many were errors, and far places."""
    done = failed = 0
    far = Listing("far places")

    def count(answers: int, errors: int, far_places: Iterable[str]) -> None:
        nonlocal done, failed
        done, failed = done + answers, failed + errors
        far.add(*far_places)
        advance(answers)

    with progress(what, total, writes_stdout=writes_stdout) as advance:
        yield count
    if failed:
        note(f"{failed:,} of {done:,} {what} got an error answer")
