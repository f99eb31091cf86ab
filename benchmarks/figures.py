"""Figures as text, and their tables."""

import sys
from collections.abc import Iterable, Sequence


def rounded(number: float) -> str:
    """To three digits, or to a whole number."""
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def duration(seconds: float) -> str:
    unit, size = ("µs", 1e-6) if seconds < 1e-3 else ("ms", 1e-3) if seconds < 1 else ("s", 1)
    return f"{rounded(seconds / size)} {unit}"


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


class Figures:
    """A table of Byway's results, each beside another's."""

    def __init__(self) -> None:
        self._rows: list[list[str]] = []

    def add(self, work: str, ours: str, theirs: str, figure: float) -> None:
        # At once, so that it outlives a suite that fails later.
        print(work, ours, theirs, rounded(figure), sep="; ", file=sys.stderr)
        is_another_peer = self._rows and self._rows[-1][:2] == [work, ours]
        subject = ["", ""] if is_another_peer else [work, ours]
        self._rows.append([*subject, theirs, f"**{rounded(figure)}**"])

    def time(self, work: str, ours: float, theirs: float, peer: str) -> None:
        self.add(work, duration(ours), f"{peer}: {duration(theirs)}", ours / theirs)

    def size(self, work: str, ours: float, theirs: float, peer: str) -> None:
        self.add(work, megabytes(ours), f"{peer}: {megabytes(theirs)}", ours / theirs)

    def __str__(self) -> str:
        return table(["work", "Byway", "against", "figure"], self._rows)
