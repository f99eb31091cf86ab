"""How to read the input: the flags of `byway build` that concern importers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class ImportOptions:
    costs: Sequence[str] = ()
    undirected: bool = False
    profile: str = ""
    encoding: str = ""
    decimal: str = ""
    """"." or ",", where a file leaves it open."""
    note: Callable[[str], None] = lambda text: None
    """Told what was taken for what, and what was left out."""
