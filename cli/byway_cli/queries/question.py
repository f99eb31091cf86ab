"""Asks one query that returns routes, and writes its answer."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from byway_cli.flags import words
from byway_cli.flags.asking import Asker, exit_without_route
from byway_cli.flags.groups import option
from byway_cli.output.files import format_named, write_features, write_table, write_text
from byway_cli.output.geo_formats import GEO_FORMATS
from byway_cli.output.notes import note
from byway_cli.output.table_formats import TABLE_WRITERS, OutputTable
from byway_cli.queries import stays

if TYPE_CHECKING:
    from byway_cli.output.report import Report

Format = Literal[
    "summary",
    "json",
    "geojson",
    "gpx",
    "gpkg",
    "geoparquet",
    "csv",
    "tsv",
    "xlsx",
    "parquet",
    "png",
    "svg",
    "html",
]
_FORMAT_HELP = f"{', '.join(get_args(Format))}; by default as -o ends."
_HEADING_HELP = "from=90, to=180, or 0=45 for the first --via, --visit or --stop @PLACE."


class Question:
    def __init__(
        self,
        asker: Asker,
        form: Annotated[Format | None, option("--format", "NAME", _FORMAT_HELP)] = None,
        heading: Annotated[
            list[str] | None,
            option("--heading", "WHERE=DEGREES", _HEADING_HELP),
        ] = None,
        stay: Annotated[
            list[str] | None,
            option("--stay", "STOP=SECONDS", "How long a stop lasts; 0 is the first."),
        ] = None,
        window: Annotated[
            list[str] | None,
            option(
                "--window", "STOP=FROM..UNTIL", "When it may begin: 0=09:00..09:30, or 1=..18:15."
            ),
        ] = None,
    ) -> None:
        forms = [name.replace("summary", "txt") for name in get_args(Format)]
        self.asker, self.durations, self.windows = asker, stay or [], window or []
        self.headings = words.named_numbers(heading, "--heading")
        self.form = form or format_named(asker.output, forms, "txt").replace("txt", "summary")

    def ask(self, kind: str, start: str, end: str | None = None, **fields: Any) -> None:
        ends = {"place": words.place(start)} if kind == "nearest" else words.ends(start, end)
        self.write(self.solve(kind, **ends, **fields))

    def solve(self, kind: str, *, known_far: str = "", **fields: Any) -> "Report":
        """Points that move far are named, but for those of the field `known_far`."""
        from byway_cli.output.report import Report, units_of
        from byway_client.snaps import MAX_NAMED, doubts

        vias = {str(index): via for index, via in enumerate(fields.get("via", ()))}
        places = {"from": fields.get("start") or fields["place"], "to": fields.get("end"), **vias}
        for name, place in places.items():
            if place and name in self.headings:
                place["heading_degrees"] = self.headings.pop(name)
        stops = [fields["stop"]] if kind == "nearest" else fields.get("stops", [])
        for index, stop in enumerate(stops):
            if (listed := stop.get("places")) and str(index) in self.headings:
                count = len(listed.get("names") or listed["lats"])
                listed["headings_degrees"] = [self.headings.pop(str(index))] * count
        words.refuse_headings(self.headings)
        if kind == "tour" and (self.durations or self.windows):
            visit = fields["visit"]
            if "category" in visit:
                visits = self.asker.places_of(visit)
            else:
                visits = visit.get("names") or visit["lats"]
            stops = fields.setdefault("stays", [{} for _ in visits])
        stays.add_flags(stops, self.durations, self.windows)
        query = self.asker.query(**{kind: fields})
        answer = self.asker.solve(query)
        for far in doubts(answer):
            if far.field != known_far:
                note(str(far))
        named = {(far.field, far.entry or 0) for far in doubts(answer)}
        for one in answer.addresses if not known_far else ():
            if (one.field, one.index) not in named and len(answer.addresses) <= MAX_NAMED:
                note(f"{one.given}: {one.name}")
        has_units = self.form in ("summary", "gpx", "png", "svg", "html", "xlsx")
        return Report(query, answer, units_of(self.asker.graph) if has_units else {})

    def write(self, report: "Report") -> None:
        """Exits with 1 if there is no route. A fleet's plan that serves nothing is still a plan."""
        from byway_cli.output.route_formats import TEXT_WRITERS, layers

        output, is_found = self.asker.output, bool(report.answer.routes or report.vehicles)
        if self.form in TEXT_WRITERS and (is_found or self.form == "json"):
            write_text(output, TEXT_WRITERS[self.form](report))
        elif report.answer.routes and self.form in GEO_FORMATS:
            write_features(output, self.form, layers(report, self.form))
        elif report.answer.routes and self.form in ("png", "svg"):
            from byway_cli.output.plots import write_plot

            write_plot(output, self.form, report)
        elif is_found and self.form in TABLE_WRITERS:
            write_table(output, self.form, _table(report, self.form))
        if not is_found:
            exit_without_route(report.answer)


def _table(report: "Report", form: str) -> OutputTable:
    from byway_cli.output.route_formats import leg_table
    from byway_cli.output.sheets import sheets, stop_table

    if report.vehicles and form == "xlsx":
        first, *others = sheets(report)
        return replace(first, more_sheets=others)
    if report.vehicles:
        return stop_table(report)
    has_sheets = form == "xlsx" and report.query.HasField("tour")
    return replace(leg_table(report), more_sheets=sheets(report) if has_sheets else ())
