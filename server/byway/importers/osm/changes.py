"""Applies OpenStreetMap's change files to a map, and tells how recent the result is."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import osmium

from byway.importers.errors import damaged
from byway.importers.files import open_unpacked

_FORMAT = "pbf,locations_on_ways=true,pbf_compression=none"


def date_of(source: Any) -> str:
    """As its header states it, such as 2026-03-02T21:20:00Z; empty if it does not."""
    with osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
        header = reader.header()
    return str(header.get("osmosis_replication_timestamp") or header.get("timestamp"))


def apply_changes(source: Any, paths: Sequence[Path], scratch: Path) -> tuple[Any, str]:
    """The changed map, and its date. Of an object's versions the highest counts, in any order."""
    changes, dates = osmium.MergeInputReader(), [date_of(source)]
    for path in paths:
        with open_unpacked(path) as file:
            content = file.read()
        try:
            changes.add_buffer(content, "osc")
            changed: Any = osmium.FileProcessor(osmium.io.FileBuffer(content, "osc"))
            newest = max((one.timestamp for one in changed), default=None)
        except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
            raise damaged(path, error) from None
        if newest and newest.timestamp() > 0:
            dates.append(f"{newest:%Y-%m-%dT%H:%M:%SZ}")
    merged = osmium.io.File(str(scratch / "changed.pbf"), _FORMAT)
    with (
        osmium.io.Reader(_sorted(source, scratch)) as reader,
        closing(osmium.io.Writer(merged)) as writer,
    ):
        changes.apply_to_reader(reader, writer)
    return osmium.io.File(str(scratch / "changed.pbf")), max(dates)


def _sorted(source: Any, scratch: Path) -> Any:
    """A merge needs the objects in order. A map that does not promise that is sorted in memory."""
    with osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
        if reader.header().get("sorting") == "Type_then_ID":
            return source
    copy, result = str(scratch / "copy.pbf"), str(scratch / "sorted.pbf")
    with osmium.SimpleWriter(osmium.io.File(copy, _FORMAT)) as writer:
        osmium.apply(osmium.io.Reader(source), writer)
    (objects := osmium.MergeInputReader()).add_file(copy)
    with osmium.SimpleWriter(osmium.io.File(result, _FORMAT)) as writer:
        objects.apply(writer)
    return osmium.io.File(result)
