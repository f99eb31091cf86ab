"""A progress bar on standard error, if that is a terminal and the results go elsewhere."""

import contextlib
import sys
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def progress(
    what: str, total: int | None, *, writes_stdout: bool
) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with each further amount that is done."""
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
