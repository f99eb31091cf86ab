"""`byway pairs` and `byway matrix`: tables in, tables out."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Exit, Option

from byway.cli.asking import Asker, read_asker
from byway.cli.cells import csv_text
from byway.cli.flags import with_groups
from byway.cli.progress import progress
from byway.errors import FileError, InvalidQueryError

if TYPE_CHECKING:
    from byway.importers.table import Table
    from byway.importers.table_files import TableKind

_CELLS_PER_QUERY = 2_000_000

Decimal = Annotated[
    Literal[".", ","] | None, Option(help="The decimal mark, where a table leaves it open.")
]
Encoding = Annotated[str, Option(help="Of text that is not Unicode.")]


@with_groups(asker=read_asker)
def pairs(
    asker: Asker,
    table: Annotated[
        Path, Option("--pairs", help="Has start and end, or start_lat, start_lon and so on.")
    ],
    decimal: Decimal = None,
    encoding: Encoding = "",
) -> None:
    """Add the cost of each pair to a table. Writes CSV, or Parquet if --output ends so.

    A row whose place is not found gets a message in the column `error`, and the exit code is 1.

    Example: byway pairs city.byway --pairs trips.csv --avoid toll -o costs.csv
    """
    from byway.bulk.pairs import pair_costs, refuse_result_columns
    from byway.bulk.places import PAIRS, read_pairs

    given = _read(asker, table, PAIRS, decimal, encoding)
    refuse_result_columns(given)
    places = read_pairs(given)
    failed = 0

    def blocks() -> Iterator[list[Any]]:
        nonlocal failed
        first = 0
        for costs, errors in pair_costs(asker.transport.solve, asker.settings, places):
            rows = slice(first, first := first + len(costs))
            failed += sum(map(bool, errors))
            yield [
                *(cells[rows].tolist() for cells in given.columns.values()),
                costs.tolist(),
                errors,
            ]

    _write(asker, [*given.columns, "cost", "error"], blocks(), len(given))
    if failed:
        print(f"error: {table}: {failed} of {len(given)} rows failed; see `error`", file=sys.stderr)
        raise Exit(1)


@with_groups(asker=read_asker)
def matrix(
    asker: Asker,
    starts: Annotated[Path, Option("--from", help="Has node, or lat and lon; and maybe name.")],
    ends: Annotated[Path | None, Option("--to", help="Likewise; by default the same.")] = None,
    long: Annotated[bool, Option("--long", help="A row for each pair: from, to, cost.")] = False,
    decimal: Decimal = None,
    encoding: Encoding = "",
) -> None:
    """The cost from each place of a table to each of another. Writes CSV, or Parquet likewise.

    Example: byway matrix city.byway --from depots.csv --height 3.8 -o costs.csv
    """
    import numpy as np

    from byway.bulk.places import LIST, read_list
    from byway.v1.query_pb2 import Query
    from byway_client.wire import checked

    tables = [_read(asker, path, LIST, decimal, encoding) for path in (starts, ends) if path]
    lists = [read_list(table) for table in tables]
    (origins, row_names), (targets, column_names) = lists[0], lists[-1]
    step = max(1, _CELLS_PER_QUERY // len(column_names))

    def blocks() -> Iterator[list[Any]]:
        for first in range(0, len(row_names), step):
            names = row_names[first : first + step]
            query = Query(
                matrix={"starts": origins.packed(first, first + step), "ends": targets.packed()}
            )
            query.MergeFrom(asker.settings)
            try:
                costs = checked(asker.transport.solve(query)).table.costs
            except InvalidQueryError as error:
                sides = {"matrix.starts": (tables[0], first), "matrix.ends": (tables[-1], 0)}
                if error.field not in sides or error.index is None:
                    raise
                table, row = sides[error.field]
                where = f"{table.name}, {table.unit} {table.lines[row + error.index]}"
                raise FileError(f"{where}: {error.cause}") from None
            if long:
                rows = np.repeat(names, len(column_names))
                yield [rows.tolist(), column_names.tolist() * len(names), costs[:]]
            else:
                yield [names.tolist(), *np.reshape(costs, (len(names), -1)).T.tolist()]

    header = ["from", *(["to", "cost"] if long else map(str, column_names.tolist()))]
    _write(asker, header, blocks(), len(row_names) * (len(column_names) if long else 1))


def _read(
    asker: Asker, path: Path, kind: "TableKind", decimal: str | None, encoding: str
) -> "Table":
    from byway.importers.options import ImportOptions
    from byway.importers.table_files import read_table

    asker.refuse_to_overwrite(path)
    options = ImportOptions(
        encoding=encoding, decimal=decimal or "", note=lambda text: print(text, file=sys.stderr)
    )
    return read_table(path, kind, options)


def _write(asker: Asker, header: Sequence[str], blocks: Iterator[list[Any]], rows: int) -> None:
    """Each block is a list of columns."""
    with asker.writing() as file, progress("rows", rows, writes_stdout=not asker.output) as advance:
        if not (asker.output and asker.output.suffix.lower() == ".parquet"):
            for index, columns in enumerate(blocks):
                lines = zip(*columns, strict=True)
                file.write(csv_text(lines if index else [header, *lines]).encode())
                advance(len(columns[0]))
            return
        try:
            import pyarrow.parquet
        except ImportError:
            raise FileError(f"{asker.output}: Parquet needs the extra byway[parquet]") from None
        if len({*header}) < len(header):
            raise FileError(f"{asker.output}: two columns would have the same name; use --long")
        writer = None
        for columns in blocks:
            block = pyarrow.table(columns, names=header)
            writer = writer or pyarrow.parquet.ParquetWriter(file, block.schema)
            writer.write_table(block)
            advance(len(block))
        if writer:
            writer.close()
