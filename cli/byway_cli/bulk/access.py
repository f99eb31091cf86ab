"""`byway access` and `byway places`: what lies near each place of a table, and what there is."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

from byway.errors import FileError
from byway_cli.bulk.place_files import PlaceFiles, exit_if_failed
from byway_cli.bulk.tables import TABLE_FORMATS, write_with_progress
from byway_cli.flags.asking import Asker
from byway_cli.flags.groups import option
from byway_cli.output.files import format_named, write_table
from byway_cli.output.geo_formats import GEO_FORMATS, shapes_of
from byway_cli.output.table_formats import Columns, OutputTable

if TYPE_CHECKING:
    from byway.bulk.places import PlaceRows

_ROWS_PER_QUERY = 20_000


def _format(asker: Asker) -> str:
    """A GeoParquet file is Parquet too."""
    form = format_named(asker.output, TABLE_FORMATS, "csv")
    return "geoparquet" if form == "parquet" else form


def access(
    asker: Asker,
    files: PlaceFiles,
    table: Annotated[Path, Option("--places", help="A table or a layer, or category:NAME.")],
    stop: Annotated[
        str | None, option("--stop", "STOP", "pharmacy, or fuel,brand=Aral, or @PLACE@PLACE.")
    ] = None,
    targets: Annotated[Path | None, Option("--to", help="Instead: a table of candidates.")] = None,
    k: Annotated[int, Option("-k", "--k", min=0, max=2**31, help="How many of the nearest.")] = 1,
    budget: Annotated[
        list[float] | None, Option(help="Count those within this cost. Repeatable.")
    ] = None,
    total: Annotated[
        str, option("--sum", "NAME", "Add up this attribute or column, in place of counting.")
    ] = "",
    inbound: Annotated[
        bool, Option("--inbound", help="From the candidates to the places.")
    ] = False,
) -> None:
    """Add to each row of a table the costs of its nearest few of a kind, and how many are in reach.

    A row whose place is not found gets a message in the column `error`, and the exit code is 1.

    Example: byway access city.byway --places depots.csv --stop pharmacy -k 3 --budget 300
    """
    import numpy as np

    from byway_cli.bulk.pairs import found_columns, list_of_rows
    from byway_client.result_shapes import access_titles

    if bool(stop) == bool(targets):
        raise BadParameter("give either --stop or --to")
    form, budgets = _format(asker), sorted({*(budget or ())})
    places, *others = files.read_lists(asker, *filter(None, (table, targets)))
    fields = {"k": k, "budgets": budgets, "inbound": inbound}
    fields |= (
        _candidates(others[0], total) if others else {"stop": asker.stop(stop or ""), "sum": total}
    )
    # So that a k past the engine's limit is refused before it has columns.
    asker.solve(asker.query(access={"places": {}, **fields}))
    found, titles = found_columns(places, slice(None)), [*access_titles(k, budgets), "error"]
    kept = files.own_columns(places.table, form) | found
    if taken := places.table.columns.keys() & [*titles, *found]:
        raise FileError(f"{places.table.name}: it has a column {min(taken)} already; rename it")
    count, sound, points = len(places.table), places.sound_rows(), places.points()
    step = count if places.category else _ROWS_PER_QUERY

    def blocks() -> Iterator[Columns]:
        for first in range(0, count, step):
            block = slice(first, min(first + step, count))
            rows = sound[slice(*np.searchsorted(sound, [block.start, block.stop]))]
            query = asker.query(access={"places": list_of_rows(places, rows), **fields})
            cells = np.full((block.stop - first, len(titles) - 1), np.nan)
            cells[rows - first] = np.reshape(
                asker.solve(query).table.costs, (len(rows), cells.shape[1])
            )
            errors = [places.errors.get(row, "") for row in range(first, block.stop)]
            shapes = [shapes_of(points[block])] if form in GEO_FORMATS else []
            yield [*(own[block] for own in kept.values()), *cells.T.tolist(), errors, *shapes]

    style = files.style(places.table, form, list(places.table.columns))
    write_with_progress(asker, form, OutputTable([*kept, *titles], count, blocks(), style))
    exit_if_failed(places, "see `error`")
    for listed in others:
        exit_if_failed(listed, "they do not count")


def _candidates(listed: "PlaceRows", total: str) -> dict[str, Any]:
    import numpy as np

    from byway.importers.options import column_name
    from byway_cli.bulk.pairs import list_of_rows

    if listed.category:
        return {"stop": listed.category, "sum": total}
    rows, table = listed.sound_rows(), listed.table
    fields: dict[str, Any] = {"stop": {"places": list_of_rows(listed, rows)}}
    if total:
        if (column := column_name(total)) not in table.columns:
            raise table.error(f"--sum: it has no column {total}, only {', '.join(table.columns)}")
        amounts = table.numbers(column, optional=True)
        table.refuse(column, np.isinf(amounts), "is infinite")
        fields["amounts"] = np.nan_to_num(amounts[rows]).tolist()
    return fields


def places(
    asker: Asker,
    category: Annotated[str, option("--category", "NAME", "pharmacy, or fuel,brand=Aral.")],
) -> None:
    """List the places of a category, with their attributes. Writes CSV, or as --output ends.

    Example: byway places city.byway --category pharmacy -o pharmacies.csv
    """
    import numpy as np

    if "category" not in (fields := asker.stop(category)):
        raise BadParameter("give the name of a category", param_hint="--category")
    form, records = _format(asker), asker.places_of(fields)
    header = [*dict.fromkeys(["id", "name", *(key for record in records for key in record)])]
    blank = {"lat": np.nan, "lon": np.nan}
    columns = [[record.get(key, blank.get(key, "")) for record in records] for key in header]
    if form in GEO_FORMATS:
        points = [[record.get(axis, np.nan) for axis in ("lon", "lat")] for record in records]
        columns.append(shapes_of(np.array(points, float).reshape(-1, 2)))
    write_table(asker.output, form, OutputTable(header, len(records), [columns]))
