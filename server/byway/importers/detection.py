"""Tells the formats apart by their content."""

import re
from pathlib import Path
from typing import Literal, TypeAlias

from byway.errors import FileError
from byway.importers.decoding import unicode_encoding
from byway.importers.files import archive_members, open_unpacked

Format: TypeAlias = Literal[
    "graph",
    "osm",
    "osc",
    "graphml",
    "gpx",
    "geojson",
    "dimacs",
    "parquet",
    "workbook",
    "layer",
    "text",
]

_SIGNATURES: dict[bytes, Format] = {
    b"BYWAY\r\n": "graph",
    b"PAR1": "parquet",
    b"SQLite format 3\0": "layer",
    b"\0\0\x27\x0a": "layer",
    b"fgb\3": "layer",
}
_ROOTS: dict[str, Format] = {"osm": "osm", "osmChange": "osc", "graphml": "graphml", "gpx": "gpx"}
_DIMACS = re.compile(
    r"(\s*c\b[^\r\n]*+)*+\s*(p\s+(sp|aux)\b|[av]([ \t]+-?\d+){2}[ \t]+\S+\s)", re.I
)
_OTHER_WORKBOOK = "a workbook in another format, or with a password; save it as .xlsx or CSV"


def detect_format(path: Path) -> Format:
    if path.is_fifo():  # it can be read only once
        return "text"
    members = archive_members(path)
    if "xl/workbook.xml" in members:
        return "workbook"
    if "[Content_Types].xml" in members or "content.xml" in members:
        raise FileError(f"{path}: {_OTHER_WORKBOOK}")
    if any(name.lower().endswith(".shp") for name in members):
        return "layer"
    with open_unpacked(path) as file:
        start = file.read(16384)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(f"{path}: {_OTHER_WORKBOOK}")
    for signature, kind in _SIGNATURES.items():
        if start.startswith(signature):
            return kind
    if b"OSMHeader" in start[:32]:
        return "osm"
    text = start.decode(unicode_encoding(start), errors="replace").lstrip()
    if text.startswith("<"):
        if found := re.search(r"<(osmChange|osm|graphml|gpx)\b", text):
            return _ROOTS[found[1]]
        raise FileError(f"{path}: XML or HTML, but neither OpenStreetMap, GraphML nor GPX")
    # What was pasted with a comment or a fence above it is then refused as JSON, not as a table.
    is_pasted = text.startswith(("//", "/*", "```")) and "\n{" in text
    if is_pasted or text.startswith(("{", "\x1e")):
        return "geojson"
    has_dimacs_name = re.search(r"\.(gr|co)(\.(gz|bz2|xz))?$", path.name, re.I)
    return "dimacs" if has_dimacs_name or _DIMACS.match(text) else "text"


def is_parquet(path: Path) -> bool:
    if not path.is_file():  # a pipe can be read only once
        return False
    with open_unpacked(path) as file:
        return file.read(4) == b"PAR1"
