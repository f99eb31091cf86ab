"""`byway pairs` and `byway matrix`: tables in, tables out."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from typer import Option

from byway_cli.bulk.place_files import PlaceFiles, exit_if_failed
from byway_cli.flags.asking import Asker
from byway_cli.output.files import format_named, write_table
from byway_cli.output.geo_formats import GEO_FORMATS, shapes_of
from byway_cli.output.notes import Listing, progress
from byway_cli.output.table_formats import TABLE_WRITERS, Columns, OutputTable

TABLE_FORMATS = (*TABLE_WRITERS, *GEO_FORMATS)
_CELLS_PER_QUERY = 2_000_000

Totals = Annotated[
    list[str] | None,
    Option("--total", metavar="COST", help="Another cost of the same routes. Repeatable."),
]


def pairs(
    asker: Asker,
    files: PlaceFiles,
    table: Annotated[
        Path, Option("--pairs", help="Has start and end, or start_lat, start_lon and so on.")
    ],
    totals: Totals = None,
) -> None:
    """Add the cost of each pair to a table. Writes CSV, or the format that --output names.

    A row whose place is not found gets a message in the column `error`, and the exit code is 1.
    For headings, give --column start_heading=HEADER, or end_heading.

    Example: byway pairs city.byway --pairs trips.csv --avoid toll -o costs.csv
    """
    from byway.bulk.places import PAIRS, area_of, read_pairs
    from byway.importers.tables.reading import read_table
    from byway_cli.bulk.pairs import ask_rows, found_columns, refuse_result_columns

    form = format_named(asker.output, TABLE_FORMATS, "csv")
    asker.refuse_to_overwrite(table)
    read = read_table(table, PAIRS, files.options)
    places = read_pairs(read, area_of(asker.graph), files.options)
    files.options.columns.require_met()
    read.report(files.options)
    totals, found = totals or [], found_columns(places, slice(0))
    refuse_result_columns(given := places.table, [*totals, *found])
    kept = files.own_columns(given, form)
    is_geo = form in GEO_FORMATS

    def blocks() -> Iterator[Columns]:
        far = Listing("far places")
        for block in ask_rows(asker.solve, asker.settings, places, totals):
            far.add(*block.far_places)
            costs = [block.costs.tolist(), *block.totals.tolist()]
            shapes = (
                [shapes_of(*(places.points(side, block.rows) for side in (0, 1)))] if is_geo else []
            )
            yield [
                *(cells[block.rows] for cells in kept.values()),
                *costs,
                *found_columns(places, block.rows).values(),
                block.messages(),
                *shapes,
            ]

    header = [*kept, "cost", *totals, *found, "error"]
    style = files.style(given, form, list(given.columns))
    write_with_progress(asker, form, OutputTable(header, len(given), blocks(), style))
    exit_if_failed(places, "see `error`")


def matrix(
    asker: Asker,
    files: PlaceFiles,
    starts: Annotated[
        Path, Option("--from", help="A table or a layer of places, or category:NAME.")
    ],
    ends: Annotated[Path | None, Option("--to", help="Likewise; by default the same.")] = None,
    long: Annotated[bool, Option("--long", help="A row for each pair: from, to, cost.")] = False,
    totals: Totals = None,
) -> None:
    """The cost from each place of a table to each of another. Writes CSV, or as --output ends.

    A place that is not found gets empty cells, and the exit code is 1. --total implies --long.
    For headings, give --column heading=HEADER.

    Example: byway matrix city.byway --from depots.csv --height 3.8 -o costs.csv
    """
    import numpy as np

    from byway_cli.bulk.pairs import list_of_rows

    form = format_named(asker.output, TABLE_FORMATS, "csv")
    long, totals = long or bool(totals) or form in GEO_FORMATS, totals or []
    lists = files.read_lists(asker, *filter(None, (starts, ends)))
    origins, targets = lists[0], lists[-1]
    row_names, column_names = origins.labels(), targets.labels()
    sound_starts, sound_ends = origins.sound_rows(), targets.sound_rows()
    packed = list_of_rows(targets, sound_ends)
    step = len(row_names) if origins.category else max(1, _CELLS_PER_QUERY // len(column_names))

    def blocks() -> Iterator[Columns]:
        for first in range(0, len(row_names), step):
            names = row_names[first : first + step]
            rows = sound_starts[slice(*np.searchsorted(sound_starts, [first, first + step]))]
            fields = {"starts": list_of_rows(origins, rows), "ends": packed, "totals": totals}
            table = asker.solve(asker.query(matrix=fields)).table
            found = np.array([table.costs, *(table.totals[name].costs for name in totals)])
            tables = np.full((len(found), len(names), len(column_names)), np.nan)
            found = found.reshape(len(found), len(rows), len(sound_ends))
            tables[:, (rows - first)[:, None], sound_ends] = found
            if long:
                repeated = np.repeat(names, len(column_names)).tolist()
                costs = tables.reshape(len(tables), -1).tolist()
                if form in GEO_FORMATS:
                    here = np.repeat(origins.points()[first : first + step], len(column_names), 0)
                    costs.append(shapes_of(here, np.tile(targets.points(), (len(names), 1))))
                yield [repeated, column_names.tolist() * len(names), *costs]
            else:
                yield [names.tolist(), *tables[0].T.tolist()]

    corner = "from"
    if not long and form != "xlsx":
        corner = files.title(origins.table, origins.name_column, corner, form)
    header = [corner, *(["to", "cost", *totals] if long else map(str, column_names.tolist()))]
    count = len(row_names) * (len(column_names) if long else 1)
    style = files.style(origins.table, form, [])
    write_with_progress(asker, form, OutputTable(header, count, blocks(), style))
    for places in lists:
        exit_if_failed(places, "their cells are empty")


def write_with_progress(asker: Asker, form: str, table: OutputTable) -> None:
    with progress("rows", table.row_count, writes_stdout=not asker.output) as advance:

        def counted() -> Iterator[Columns]:
            for columns in table.blocks:
                yield columns
                advance(len(columns[0]))

        write_table(asker.output, form, dataclasses.replace(table, blocks=counted()))
