"""`byway fleet` from tables: the query that they make, and its answer under their own names."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from typer import BadParameter

from byway.bulk.places import MAX_VEHICLES, PAIRS, VEHICLES, PlaceRows, area_of, read_pairs
from byway.errors import BywayError, FileError, InvalidQueryError, LimitError
from byway.importers.tables.column import column_of
from byway.importers.tables.frames import table_of_records
from byway.importers.tables.reading import read_table
from byway.importers.tables.table import Table
from byway.v1.answer_pb2 import Answer, Progress
from byway_cli.bulk.pairs import ask_rows
from byway_cli.bulk.place_files import PlaceFiles, exit_if_failed, lookup_settings, unread_rows
from byway_cli.flags import words
from byway_cli.output.notes import note
from byway_cli.output.report import Driver, LeftOut, Report, units_of
from byway_cli.output.summary import amount
from byway_cli.queries.question import Question
from byway_cli.queries.table_tour import row_called
from byway_client.arrays import Heading, place
from byway_client.transport import checked, solve_by_stream
from byway_common.fleet_columns import Fields, JobColumns, VehicleColumns, is_depot


def _place_of(places: PlaceRows, row: int, side: int = 0) -> Any:
    at, degrees = places.sides[side][row], places.headings[side][row]
    return place(at if math.isnan(degrees) else Heading(at, degrees), places.where(row))


class TableFleet:
    def __init__(
        self,
        question: Question,
        files: PlaceFiles,
        vehicles: str,
        cells: Mapping[str, object],
        jobs: Path | None,
        shipments: Path | None,
    ) -> None:
        self._question, self._files, asker = question, files, question.asker
        self._vehicle_table = self._read_vehicles(vehicles, cells)
        self._vehicles = VehicleColumns(self._vehicle_table)
        if not vehicles.isdecimal():
            self._vehicle_table.report(files.options)
        self._lists: dict[str, PlaceRows] = {}
        self._columns: dict[str, JobColumns] = {}
        self._depot_rows: set[int] = set()
        if shipments:
            self._read_shipments(shipments)
        if jobs:

            def take(table: Table) -> None:
                self._columns["jobs"] = JobColumns(table, self._vehicles.figures)

            if asker.category_named(jobs):
                raise BadParameter(
                    "save the category with `byway places` first", param_hint="--jobs"
                )
            (self._lists["jobs"],) = files.read_lists(asker, jobs, take=take)
        files.options.columns.require_met()

    def _read_vehicles(self, given: str, cells: Mapping[str, object]) -> Table:
        if given.isdecimal():
            if not 1 <= int(given[:9]) <= MAX_VEHICLES:
                raise BadParameter(f"it is not from 1 to {MAX_VEHICLES}", param_hint="--vehicles")
            table = table_of_records("--vehicles", [{"count": int(given)}], "row")
        else:
            self._question.asker.refuse_to_overwrite(Path(given))
            table = read_table(Path(given), VEHICLES, self._files.options)
            table = table.without_totals(self._files.options) if table.ends_with_total() else table
        for title, cell in cells.items():
            if title in table.columns:
                raise table.error(f"it has a column {title}, so leave that flag out")
            table.add(title, column_of([cell] * len(table)))
        return table

    def _read_shipments(self, path: Path) -> None:
        asker, options = self._question.asker, self._files.options
        asker.refuse_to_overwrite(path)
        table = read_table(path, PAIRS, options)
        self._lists["shipments"] = places = read_pairs(
            table, area_of(asker.graph), options, is_named=True
        )
        columns = JobColumns(places.table, self._vehicles.figures, of_shipments=True)
        self._columns["shipments"] = columns
        places.table.report(options)
        for block in ask_rows(asker.solve, lookup_settings(asker), places):
            for text in block.far_places:
                note(text)
            for row, text in sorted(block.errors.items()):
                note(f"error: {places.table.where(row)}: {text}")

    def _find(self, word: str, flag: str = "--vehicles") -> tuple[Any, str]:
        """A place, and what to call it. A row of the jobs that is named here is a depot."""
        jobs = self._lists.get("jobs")
        if not jobs or (row := row_called(self._question, jobs, word, flag)) is None:
            return words.place(word), word
        return self._depot_in_row(jobs, row, flag)

    def _depot_in_row(self, jobs: PlaceRows, row: int, flag: str) -> tuple[Any, str]:
        if row in jobs.errors:
            raise InvalidQueryError(f"{jobs.where(row)} is not a place on the graph", field=flag)
        self._depot_rows.add(row)
        return _place_of(jobs, row), jobs.names()[row]

    def _usual_depot(self) -> tuple[Any, str]:
        """A row that is called so; or else the first, as in a tour, if it has no load."""
        if jobs := self._lists.get("jobs"):
            rows = [row for row, name in enumerate(jobs.names()) if is_depot(name)] or [0]
            if not (rows[1:] or self._has_load(rows[0])):
                note(f"the depot is {jobs.where(rows[0])}; --depot names another")
                return self._depot_in_row(jobs, rows[0], "--depot")
        raise BadParameter("give it, or give the vehicles a column start", param_hint="--depot")

    def _has_load(self, row: int) -> bool:
        (job,) = self._columns["jobs"].jobs([row])
        return any(job["delivery"] + job["pickup"])

    def _fleet(self, start: str | None, end: str | None) -> list[tuple[int, Driver, Fields]]:
        """An `end` of "" is an open one."""
        names: dict[int, str] = {}  # of the places that cells name, by their identity

        def find(word: str) -> Any:
            found, names[id(found)] = self._find(word)
            return found

        rows = [*self._vehicles.read(find)]
        depot = self._find(start, "--depot") if start else None
        last = self._find(end, "--to") if end else (None, "")
        fleet = []
        for row, name, fields in rows:
            own = {
                side: (at := fields.get(side), names.get(id(at), "")) for side in ("start", "end")
            }
            if not own["start"][0]:
                own["start"] = depot = depot or self._usual_depot()
            if "end" not in fields or (end is not None and not own["end"][0]):
                own["end"] = own["start"] if end is None else last
            ends = {side: at for side, (at, _) in own.items()}
            fleet.append((row, Driver(name, own["start"][1], own["end"][1]), fields | ends))
        return fleet

    def plan(self, start: str | None, end: str | None, flags: Mapping[str, bool]) -> None:
        asker, fleet = self._question.asker, self._fleet(start, end)
        if not asker.settings.depart_at and (first := self._vehicles.first_shift_start()):
            asker.settings.depart_at = first
            note(f"the day begins with the first shift, at {first}; --depart-at gives its date")
        request: dict[str, Any] = {"vehicles": [fields for _, _, fields in fleet]}
        self._rows = {"vehicles": [row for row, _, _ in fleet], "jobs": [], "shipments": []}
        for kind, places in self._lists.items():
            idle = {row for row in self._depot_rows if kind == "jobs" and not self._has_load(row)}
            rows = self._rows[kind] = [
                row for row in places.sound_rows().tolist() if row not in idle
            ]
            columns = self._columns[kind]
            request[kind] = columns.jobs(rows) if kind == "jobs" else columns.shipments(rows)
            for row, fields in zip(rows, request[kind], strict=True):
                calls = [fields] if kind == "jobs" else [fields["pickup"], fields["delivery"]]
                for side, call in enumerate(calls):
                    call["place"] = _place_of(places, row, side)
        query = asker.query(fleet=request | dict(flags) | {"report_progress": True})
        try:
            answer = checked(
                asker.recorded(solve_by_stream(asker.transport, query, None, self._show))
            )
        except (InvalidQueryError, LimitError) as error:
            raise self._in_tables(error) from None
        report = self._report(query, answer, [driver for _, driver, _ in fleet])
        if self._question.form != "summary" or asker.output:
            for name, reason, _ in report.left_out()[: len(answer.unassigned)][:20]:
                note(f"left out: {name}: {reason}")
            served = self._of_all(self._job_count - len(answer.unassigned))
            note(f"{len(answer.routes)} of {len(fleet)} vehicles serve {served}")
        self._question.write(report)
        for places in self._lists.values():
            exit_if_failed(places, "the plan leaves them out")

    @property
    def _job_count(self) -> int:
        return len(self._rows["jobs"]) + len(self._rows["shipments"])

    def _of_all(self, jobs: int) -> str:
        return f"{jobs:,} of {self._job_count:,} jobs"

    def _show(self, progress: Progress) -> None:
        graph = self._question.asker.graph
        units = units_of(graph)
        cost = amount(
            progress.cost,
            units.get(self._question.asker.settings.cost or next(iter(units), ""), ""),
        )
        note(f"after {progress.seconds:.0f} s: {self._of_all(progress.served)}, for {cost}")

    def _in_tables(self, error: BywayError) -> BywayError:
        """The same error, by file and line."""
        if not (at := re.match(r"fleet\.(\w+)\[(\d+)\]\.?([\w.]*)", str(error))):
            return error
        table = self._vehicle_table if at[1] == "vehicles" else self._lists[at[1]].table
        cause = error.cause.replace("needs depart_at", "needs --depart-at")
        return FileError(f"{table.where(self._rows[at[1]][int(at[2])])}: {at[3]}: {cause}")

    def _report(self, query: Any, answer: Answer, drivers: list[Driver]) -> Report:
        names: dict[int, str] = {}
        own_cells: dict[int | str, dict[str, Any]] = {}
        unread: list[LeftOut] = []
        form = self._question.form
        for kind, ends in (("jobs", [""]), ("shipments", ["Pick up ", "Deliver "])):
            if places := self._lists.get(kind):
                columns, own_names = self._files.own_columns(places.table, form), places.names()
                unread += unread_rows(places, columns)
                for row, end in ((row, end) for row in self._rows[kind] for end in ends):
                    own_cells[len(names)] = {title: cells[row] for title, cells in columns.items()}
                    names[len(names)] = end + (own_names[row] or places.table.line(row))
        for visit in (visit for route in answer.routes for visit in route.visits):
            visit.place_name = "Reload" if visit.is_reload else names[visit.stop]
        first = next(iter(self._lists.values())).table
        return Report(
            query,
            answer,
            units_of(self._question.asker.graph),
            style=self._files.style(first, form, []),
            own_cells=own_cells,
            vehicles=drivers,
            names=names,
            load_titles=next(iter(self._columns.values())).load_titles,
            unread=unread,
        )
