"""What the commands that read a table of places share."""

import copy
import dataclasses
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from byway.errors import FileError
from byway_cli.flags.asking import Asker
from byway_cli.flags.reading import ReadingFlags
from byway_cli.output.geo_formats import GEO_FORMATS
from byway_cli.output.notes import Listing, note
from byway_cli.output.table_formats import Style, as_numbers

if TYPE_CHECKING:
    from byway.bulk.places import PlaceRows
    from byway.importers.tables.table import Table
    from byway.v1.query_pb2 import Query
    from byway_cli.output.report import LeftOut

_TYPED = ("xlsx", *GEO_FORMATS)


@dataclasses.dataclass(frozen=True)
class PlaceFiles:
    options: ReadingFlags
    like_input: Annotated[
        bool,
        Option("--like-input", help="Write CSV with the input's headers, separator and marks."),
    ] = False

    def read_lists(
        self, asker: Asker, *paths: Path, take: "Callable[[Table], None] | None" = None
    ) -> list["PlaceRows"]:
        """Their places are looked up on the graph; those that fail or move far are named."""
        from byway.bulk.places import LIST, area_of, read_list, rows_of_category
        from byway.importers.tables.reading import read_table
        from byway_cli.bulk.pairs import ask_rows

        asker.refuse_to_overwrite(*paths)
        area, lists = area_of(asker.graph), []
        for path in paths:
            if category := asker.category_named(path):
                lists.append(rows_of_category(str(path), category, asker.places_of(category)))
                continue
            table = read_table(path, LIST, self.options)
            if take:
                take(table)
            lists.append(read_list(table, area, self.options))
        self.options.columns.require_met()
        settings = lookup_settings(asker)
        for places in (places for places in lists if not places.category):
            places.table.report(self.options)
            far, failed = Listing("far places"), Listing("errors")
            for block in ask_rows(asker.solve, settings, places):
                far.add(*block.far_places)
                for row, text in sorted(block.errors.items()):
                    failed.add(f"error: {places.table.where(row)}: {text}")
            if len(places.errors) == len(places.table):
                raise FileError(f"{places.table.name}: none of its rows is a place on the graph")
        return lists

    def style(self, table: "Table", form: str, titles: list[str]) -> Style:
        """Suggests the flag if it would change the output, which has the columns `titles`."""
        # Excel reads unmarked text in the machine's code page, so such a file gets a mark.
        is_wide = table.encoding.lower().startswith(("utf-16", "utf-32"))
        is_plain = table.encoding.lower() in ("utf-8", "utf8")
        encoding = "utf-16" if is_wide else "utf-8" if is_plain else "utf-8-sig"
        own = Style(table.separator.replace(" ", ","), table.likely_mark(), encoding)
        differs = own != Style() or any(table.title(name) != name for name in titles)
        if differs and form == "csv" and not self.like_input:
            note("--like-input writes the CSV with the input's headers, separator and decimal mark")
        return own if self.like_input else Style()

    def title(self, table: "Table", column: str | None, usual: str, form: str) -> str:
        """A workbook or a layer has no form of its own to keep, so it takes the input's headers."""
        return table.title(column) if column and (self.like_input or form in _TYPED) else usual

    def own_columns(self, table: "Table", form: str) -> dict[str, Sequence[Any]]:
        """All of the input's, by the titles that they are written under."""
        mark = table.likely_mark() if form in _TYPED else ""
        return {
            self.title(table, name, name, form): as_numbers(column.tolist(), mark)
            if mark
            else column.tolist()
            for name, column in table.columns.items()
        }


def lookup_settings(asker: Asker) -> "Query":
    """For a table that only looks places up. The real query is the one to judge the others."""
    settings = copy.copy(asker.settings)
    settings.depart_at = settings.arrive_by = ""
    settings.leave_late = settings.steps = settings.statistics = False
    for name in ("details", "intersections", "segments", "solver", "options", "transit"):
        settings.ClearField(name)
    return settings


def unread_rows(places: "PlaceRows", columns: Mapping[str, Sequence[Any]]) -> list["LeftOut"]:
    from byway_cli.output.report import LeftOut

    names = places.names()
    return [
        LeftOut(
            names[row] or places.table.line(row), error, {t: c[row] for t, c in columns.items()}
        )
        for row, error in sorted(places.errors.items())
    ]


def exit_if_failed(places: "PlaceRows", hint: str) -> None:
    if places.errors:
        counts = f"{len(places.errors)} of {len(places.table)} rows failed"
        note(f"error: {places.table.name}: {counts}; {hint}")
        raise Exit(1)
