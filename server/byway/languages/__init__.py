"""The languages of instructions. Each is a file in this folder, and en.toml explains them."""

import functools
import tomllib
from pathlib import Path

from byway._native import Language
from byway.errors import unknown

_FILES = {path.stem.lower(): path for path in sorted(Path(__file__).parent.glob("*.toml"))}


def phrases_of(name: str) -> dict[str, str]:
    """The entries of a table are called TABLE.KEY."""
    phrases: dict[str, str] = {}
    for key, entry in tomllib.loads(_FILES[name].read_text("utf-8")).items():
        is_table = isinstance(entry, dict)
        phrases |= {f"{key}.{k}": text for k, text in entry.items()} if is_table else {key: entry}
    return phrases


@functools.lru_cache(256)
def language(tag: str) -> Language:
    """`pt-BR` is pt-br.toml over pt.toml, if there is such a file, or else pt.toml alone."""
    whole = tag.lower().replace("_", "-") or "en"
    if not (names := [name for name in (whole.partition("-")[0], whole) if name in _FILES]):
        raise unknown("language", "language", tag, _FILES)
    return Language({key: text for name in names for key, text in phrases_of(name).items()})
