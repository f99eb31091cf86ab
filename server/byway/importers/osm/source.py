"""A map as libosmium can read it: with its changes, without what editors and Overpass add."""

import re
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import osmium

from byway.errors import FileError, quoted
from byway.importers.decoding import unicode_encoding
from byway.importers.files import XML_ERRORS, open_unpacked, refusing_damage

SIGNS_OF_DAMAGE = RuntimeError, osmium.InvalidLocationError, *XML_ERRORS
_FORMAT = "pbf,locations_on_ways=true,pbf_compression=none"
_ODDITY = re.compile(
    rb"action\s*=\s*.delete|visible\s*=\s*.false|<(remark|center|action|count|area)\b|</member>"
)
_KINDS = ("node", "way", "relation")


def open_map(
    path: Path, changes: list[Path], scratch: Path, note: Callable[[str], None]
) -> tuple[Any, str]:
    """Also its date, such as 2026-03-02T21:20:00Z; empty if no file states one."""
    header = _header(source := _open(path, scratch, note))
    dates = [header.get("osmosis_replication_timestamp") or header.get("timestamp")]
    if changes:
        # Of an object's versions the highest counts, in any order.
        merger = osmium.MergeInputReader()
        dates += (_add_changes(merger, one) for one in changes)
        source = source if header.get("sorting") == "Type_then_ID" else _sorted(source, scratch)
        merged = osmium.io.File(changed := str(scratch / "changed.pbf"), _FORMAT)
        with osmium.io.Reader(source) as reader, closing(osmium.io.Writer(merged)) as writer:
            merger.apply_to_reader(reader, writer)
        source = osmium.io.File(changed)
    if _header(source).has_multiple_object_versions or re.search(r"\.osh(\.\w+)?$", path.name):
        raise FileError(f"{path}: a history file; take one date (osmium time-filter)")
    return source, max(dates)


def _header(source: Any) -> Any:
    with osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
        return reader.header()


def _add_changes(merger: Any, path: Path) -> str:
    """Returns the date of the newest."""
    with refusing_damage(path, *SIGNS_OF_DAMAGE), open_unpacked(path) as file:
        merger.add_buffer(content := file.read(), "osc")
        changed: Any = osmium.FileProcessor(osmium.io.FileBuffer(content, "osc"))
        newest = max((one.timestamp for one in changed), default=None)
    return f"{newest:%Y-%m-%dT%H:%M:%SZ}" if newest and newest.timestamp() > 0 else ""


def _sorted(source: Any, scratch: Path) -> Any:
    """A merge needs the objects in order. A map that does not promise that is sorted in memory."""
    copy, result = str(scratch / "copy.pbf"), str(scratch / "sorted.pbf")
    with osmium.SimpleWriter(osmium.io.File(copy, _FORMAT)) as writer:
        osmium.apply(osmium.io.Reader(source), writer)
    (objects := osmium.MergeInputReader()).add_file(copy)
    with osmium.SimpleWriter(osmium.io.File(result, _FORMAT)) as writer:
        objects.apply(writer)
    return osmium.io.File(result)


def _open(path: Path, scratch: Path, note: Callable[[str], None]) -> Any:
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
