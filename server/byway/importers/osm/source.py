"""A map file as libosmium can read it, without what editors and Overpass add."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import osmium

from byway.errors import FileError, quoted
from byway.importers.decoding import unicode_encoding
from byway.importers.files import open_unpacked

_ODDITY = re.compile(
    rb"action\s*=\s*.delete|visible\s*=\s*.false|<(remark|center|action|count|area)\b|</member>"
)
_KINDS = ("node", "way", "relation")


def open_source(path: Path, scratch: Path, note: Callable[[str], None]) -> Any:
    """What libosmium cannot unpack itself is held in memory."""
    with path.open("rb") as file:
        raw = file.read(32)
    with open_unpacked(path) as file:
        start = file.read(32)
        kind = "pbf" if b"OSMHeader" in start else "osm"
        is_odd = kind == "osm" and (_has_oddity(start, file) or "16" in unicode_encoding(start))
    packing = {b"\x1f\x8b": ".gz", b"BZ": ".bz2"}.get(raw[:2]) if kind == "osm" else None
    if is_odd:
        with open_unpacked(path) as file, (plain := scratch / "plain.osm").open("wb") as output:
            _rewrite(path, file, output, note)
        return osmium.io.File(str(plain))
    if raw == start or packing:
        # An absolute path, or osmium would take a name such as http:x for an address.
        return osmium.io.File(str(path.absolute()), kind + (packing or ""))
    with open_unpacked(path) as file:
        return osmium.io.FileBuffer(file.read(), kind)


def _has_oddity(tail: bytes, file: IO[bytes]) -> bool:
    while chunk := file.read(1 << 20):
        text, tail = tail + chunk, chunk[-100:]
        hints = (b"delete", b"false", b"<rem", b"<cen", b"<ac", b"<cou", b"<ar", b"</mem")
        if any(hint in text for hint in hints) and _ODDITY.search(text):
            return True
    return False


def _rewrite(path: Path, file: IO[bytes], output: IO[bytes], note: Callable[[str], None]) -> None:
    output.write(b'<osm version="0.6">\n')
    outlines: list[Element] = []
    events = ElementTree.iterparse(file, ("start", "end"))
    _, root = next(events)
    for event, element in events:
        if event == "start":
            if element.tag == "action":
                raise FileError(f"{path}: a file of changes, not a map")
        elif element.tag == "remark":
            remark = " ".join((element.text or "").split())
            if "error" in remark:
                raise FileError(f"{path}: incomplete; Overpass says {remark[:300]!r}")
            note(f"{path}: Overpass says {quoted(remark)}")
        elif element.tag in _KINDS:
            outlines += _make_plain(element)
            output.write(ElementTree.tostring(element))
            root.clear()
    # Last, since of two copies that are alike the first counts.
    output.writelines(map(ElementTree.tostring, outlines))
    output.write(b"</osm>\n")


def _make_plain(element: Element) -> list[Element]:
    """Returns the ways that a relation holds within itself, as `out geom` writes them."""
    if element.get("action") == "delete" or element.get("visible") == "false":
        # An object with nothing in it still outranks its older versions.
        kept = {key: element.get(key, "0") for key in ("id", "version")}
        element.clear()
        element.attrib |= kept
        return []
    centre = element.find("center")
    is_road = any(tag.get("k") in ("highway", "route") for tag in element.iterfind("tag"))
    if centre is not None and element.tag == "way" and not is_road:
        element.insert(0, Element("nd", centre.attrib, ref="0"))
    element[:] = [child for tag in ("nd", "member", "tag") for child in element.iterfind(tag)]
    outlines = []
    for member in element.iterfind("member[@type='way'][nd]"):
        outlines.append(way := Element("way", id=member.get("ref", "0")))
        way.extend(Element("nd", corner.attrib, ref="0") for corner in member)
        del member[:]
    return outlines
