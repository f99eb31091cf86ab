"""Asks one query that returns routes, and writes its answer."""

import dataclasses
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from typer import BadParameter, Option

from byway_cli.flags.asking import Asker, exit_without_route, read_asker
from byway_cli.flags.groups import with_groups
from byway_cli.flags.words import named_numbers
from byway_cli.output.names import format_named
from byway_cli.output.notes import note
from byway_cli.queries import stays

if TYPE_CHECKING:
    from byway_cli.output.report import Report

Format = Literal["summary", "json", "geojson", "gpx", "csv", "tsv", "xlsx", "parquet"]


@dataclasses.dataclass(frozen=True)
class Question:
    asker: Asker
    form: str
    headings: dict[str, float]
    durations: list[str]
    windows: list[str]

    def ask(self, kind: str, **fields: Any) -> None:
        self.write(self.solve(kind, **fields))

    def solve(self, kind: str, *, known_far: str = "", **fields: Any) -> "Report":
        """Points that move far are named, but for those of the field `known_far`."""
        from byway_cli.output.report import Report, units_of
        from byway_client.snaps import far_snaps

        vias = {str(index): via for index, via in enumerate(fields.get("via", ()))}
        places = {"from": fields.get("start") or fields["place"], "to": fields.get("end"), **vias}
        for name, degrees in self.headings.items():
            if not places.get(name):
                raise BadParameter(f"this query has no place {name!r}", param_hint="--heading")
            places[name]["heading_degrees"] = degrees
        stops = [fields["stop"]] if kind == "nearest" else fields.get("stops", [])
        if kind == "tour" and (self.durations or self.windows):
            stops = fields.setdefault("stays", [{} for _ in next(iter(fields["visit"].values()))])
        stays.add_flags(stops, self.durations, self.windows)
        query = self.asker.query(**{kind: fields})
        answer = self.asker.solve(query)
        for far in far_snaps(answer):
            if far.field != known_far:
                note(str(far))
        is_prose = self.form in ("summary", "gpx")
        return Report(query, answer, units_of(self.asker.graph) if is_prose else {})

    def write(self, report: "Report") -> None:
        """Exits with 1 if there is no route."""
        from byway_cli.output.route_formats import TEXT_WRITERS, leg_table

        if self.form in TEXT_WRITERS and (report.answer.routes or self.form == "json"):
            self.asker.write_text(TEXT_WRITERS[self.form](report))
        elif report.answer.routes:
            self.asker.write_table(self.form, leg_table(report))
        if not report.answer.routes:
            exit_without_route(report.answer)


@with_groups(asker=read_asker)
def read_question(
    asker: Asker,
    form: Annotated[
        Format | None,
        Option(
            "--format",
            metavar="NAME",
            help="summary, json, geojson, gpx, csv, tsv, xlsx or parquet; by default as -o ends.",
        ),
    ] = None,
    heading: Annotated[
        list[str] | None,
        Option(metavar="WHERE=DEGREES", help="from=90, to=180, or 0=45 for the first --via."),
    ] = None,
    stay: Annotated[
        list[str] | None,
        Option(metavar="STOP=SECONDS", help="How long a stop lasts; 0 is the first."),
    ] = None,
    window: Annotated[
        list[str] | None,
        Option(metavar="STOP=FROM..UNTIL", help="When it may begin: 0=09:00..09:30, or 1=..18:15."),
    ] = None,
) -> Question:
    forms = [name.replace("summary", "txt") for name in get_args(Format)]
    headings = named_numbers(heading, "--heading")
    chosen = form or format_named(asker.output, forms, "txt").replace("txt", "summary")
    return Question(asker, chosen, headings, stay or [], window or [])
