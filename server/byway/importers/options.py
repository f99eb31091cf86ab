"""How to read the input: the flags that concern importers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from byway.errors import FileError, quoted


def column_name(text: str) -> str:
    return " ".join(text.lstrip("#% ").lower().split())


class ColumnChoices:
    """The columns that the user has named, by role. Each holds for every table that has it."""

    def __init__(self, titles: Mapping[str, str] | None = None) -> None:
        self.names = {role: column_name(title) for role, title in (titles or {}).items()}
        self.met: set[str] = set()
        self.roles: dict[str, None] = {}
        """Those that readers have asked for."""

    def require_met(self) -> None:
        for role in sorted(self.names.keys() - self.met):
            cause = f"no table has a column {quoted(self.names[role])}"
            if role not in self.roles:
                cause = f"no such role is read here, only {', '.join(self.roles) or 'none'}"
            raise FileError(f"--column {role}: {cause}")


class Terrain(NamedTuple):
    """Ground that is worked out, in place of a raster."""

    cell_metres: float
    heights: Callable[[Any, Any], Any]
    """Takes arrays of latitudes and of longitudes."""


@dataclass(frozen=True)
class ImportOptions:
    costs: Sequence[str] = ()
    undirected: bool = False
    profile: str = ""
    elevation: Sequence[Path | Terrain] = ()
    """Rasters of heights."""
    feeds: Sequence[Path] = ()
    """Of GTFS."""
    timezone: str = ""
    encoding: str = ""
    decimal: str = ""
    """"." or ",", where a file leaves it open."""
    crs: str = ""
    """The coordinate system of files that name none."""
    layer: str = ""
    """Or sheet, of a file that has several."""
    columns: ColumnChoices = field(default_factory=ColumnChoices)
    note: Callable[[str], None] = lambda text: None
    """Told what was guessed, and what was left out."""
    report: Callable[[str], None] | None = None
    """Told what is no cause for doubt; by default `note` is."""

    @property
    def own_files(self) -> list[Path]:
        """Inputs that these options name."""
        rasters = (source for source in self.elevation if not isinstance(source, Terrain))
        return [*rasters, *self.feeds, *[Path(self.profile)] * self.profile.endswith(".toml")]

    def inform(self, text: str) -> None:
        (self.report or self.note)(text)
