"""The flags that say how to read tables and layers."""

from typing import Annotated, Literal

from byway.importers.options import ColumnChoices, ImportOptions
from byway_cli.flags.groups import panel
from byway_cli.flags.words import named
from byway_cli.output.notes import note

_flag = panel("Reading the input")


def _read_options(
    column: Annotated[
        list[str] | None,
        _flag(metavar="ROLE=HEADER", help="Name a column, as lat=Breite. Repeatable."),
    ] = None,
    layer: Annotated[str, _flag("--layer", "--sheet", help="Of a file that has several.")] = "",
    crs: Annotated[str, _flag(help="Of coordinates whose file names none, as EPSG:25832.")] = "",
    encoding: Annotated[str, _flag(help="Of text that is not Unicode.")] = "",
    decimal: Annotated[
        Literal[".", ","] | None, _flag(help="The decimal mark, where a table leaves it open.")
    ] = None,
) -> ImportOptions:
    columns = ColumnChoices(named(column, "--column"))
    return ImportOptions(
        encoding=encoding, decimal=decimal or "", crs=crs, layer=layer, columns=columns, note=note
    )


ReadingFlags = Annotated[ImportOptions, _read_options]
