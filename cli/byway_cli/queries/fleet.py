"""`byway fleet`"""

from pathlib import Path
from typing import Annotated

from typer import BadParameter, Exit, Option

from byway.errors import BywayError
from byway_cli.bulk.place_files import PlaceFiles
from byway_cli.flags import words
from byway_cli.flags.groups import option, panel
from byway_cli.output.files import write_text
from byway_cli.output.notes import note
from byway_cli.queries.question import Question

_flag = panel("Vehicles; each stands for a column of their table")


def _vehicle_cells(
    capacity: Annotated[
        list[str] | None, _flag(metavar="[NAME=]NUMBER", help="Such as 40, or kg=800. Repeatable.")
    ] = None,
    shift: Annotated[str | None, _flag(metavar="FROM-UNTIL", help="Such as 06:00-14:00.")] = None,
    max_hours: Annotated[float | None, _flag(help="A driver's working time.")] = None,
    reload_minutes: Annotated[float | None, _flag(help="Lets them reload at their start.")] = None,
    fixed_cost: Annotated[float | None, _flag(help="Of using one, in the query's cost.")] = None,
) -> dict[str, object]:
    given = {"shift": shift, "max_hours": max_hours, "reload_minutes": reload_minutes}
    cells: dict[str, object] = {**given, "fixed_cost": fixed_cost}
    for name, _, number in (text.rpartition("=") for text in capacity or ()):
        if (title := f"capacity {name}".strip()) in cells:
            raise BadParameter("name each of several, as in kg=800", param_hint="--capacity")
        cells[title] = words.number(number, "--capacity")
    return {title: cell for title, cell in cells.items() if cell is not None}


def fleet(
    question: Question,
    files: PlaceFiles,
    cells: Annotated[dict[str, object], _vehicle_cells],
    jobs: Annotated[Path | None, Option(help="A table of places, with loads and windows.")] = None,
    shipments: Annotated[Path | None, Option(help="A table of pickups with deliveries.")] = None,
    vehicles: Annotated[str, option("--vehicles", "FILE|NUMBER", "A table, or how many.")] = "",
    start: Annotated[
        str | None, Option("--depot", "--from", metavar="PLACE", help="Or a name in --jobs.")
    ] = None,
    end: Annotated[str | None, option("--to", "PLACE", "By default, where they start.")] = None,
    open_end: Annotated[bool, Option("--open-end", help="End at the last job.")] = False,
    count_only_driving: Annotated[
        bool, Option("--count-only-driving", help="Waits and stops cost nothing.")
    ] = False,
    ignore_rush_hours: Annotated[
        bool, Option("--ignore-rush-hours", help="Roads are the same all day.")
    ] = False,
    vroom: Annotated[
        Path | None, Option(help="Instead: VROOM's request. Writes its reply.")
    ] = None,
    geometry: Annotated[bool, Option("--geometry", "-g", help="In VROOM's reply.")] = False,
) -> None:
    """Which vehicle serves which jobs, and in what order. It needs the extra byway\\[fleet].

    Example: byway fleet city.byway --jobs depots.csv --vehicles 2 --depot 49.41,8.665 -o plan.xlsx
    """
    words.refuse_headings(question.headings)
    if question.durations or question.windows:
        raise BadParameter("give --stay and --window as columns of the table")
    if vroom and (jobs or shipments or vehicles or cells or start or end or open_end):
        raise BadParameter("it holds the whole fleet, so give no other", param_hint="--vroom")
    if vroom:
        return _answer_vroom(question, vroom, geometry)
    if not (vehicles and (jobs or shipments)):
        raise BadParameter("give --vehicles, and --jobs or --shipments; or give --vroom")
    if geometry or (end and open_end):
        raise BadParameter("--geometry needs --vroom" if geometry else "give --to or --open-end")
    from byway_cli.queries.table_fleet import TableFleet

    tables = TableFleet(question, files, vehicles, cells, jobs, shipments)
    flags = {"count_only_driving": count_only_driving, "ignore_rush_hours": ignore_rush_hours}
    return tables.plan(start, "" if open_end else end, flags)


def _answer_vroom(question: Question, path: Path, has_geometry: bool) -> None:
    import json

    from byway.fleet import vroom
    from byway.importers.decoding import read_text

    asker, settings = question.asker, question.asker.settings
    if question.form not in ("summary", "json"):
        raise BadParameter("its reply is JSON", param_hint="--vroom")
    asker.refuse_to_overwrite(path)
    try:
        graphs = [asker.graph] if asker.graph.name else asker.transport.describe().graphs
        request = vroom.VroomRequest(read_text(path), graphs, settings.depart_at)
        request.has_geometry |= has_geometry
        request.limit_time(settings.time_limit_seconds or float("inf"))
        settings.depart_at = ""
        request.query.MergeFrom(settings)
        reply = request.reply(asker.solve(request.query))
    except BywayError as error:
        reply = vroom.refusal(error)
        note(f"error: {reply['error']}")
    write_text(asker.output, json.dumps(reply) + "\n")
    if reply["code"]:
        raise Exit(reply["code"])
