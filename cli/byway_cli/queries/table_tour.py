"""`byway tour --visits`: a tour of a table's places, under their own names."""

import dataclasses
import math
import re
import unicodedata
from pathlib import Path
from typing import Any

from typer import BadParameter

from byway.bulk.places import PlaceRows
from byway.errors import FileError, InvalidQueryError, quoted, unknown
from byway.v1.query_pb2 import Query
from byway_cli.bulk.pairs import list_of_rows
from byway_cli.bulk.place_files import PlaceFiles, exit_if_failed, unread_rows
from byway_cli.flags import words
from byway_cli.output.geo_formats import GEO_FORMATS
from byway_cli.output.notes import note
from byway_cli.queries import stays
from byway_cli.queries.question import Question
from byway_client.arrays import Heading, place


def tour_of_table(
    question: Question,
    files: PlaceFiles,
    path: Path,
    start: str | None,
    end: str | None,
    rules: list[dict[str, int]],
) -> None:
    if question.durations or question.windows:
        raise BadParameter("with --visits, give --stay and --window as columns of the table")
    settings = question.asker.settings
    is_timed = bool(settings.depart_at or settings.arrive_by)
    take = stays.take_columns if is_timed else stays.refuse_windows
    (places,) = files.read_lists(question.asker, path, take=take)
    table, (values,), names = places.table, places.sides, places.names()
    first = 0 if start is None else row_called(question, places, start, "--from")
    last = None if end is None else row_called(question, places, end, "--to")
    ends: dict[str, Any] = words.ends(start or "", end)
    for side, flag, row in (("start", "--from", first), ("end", "--to", last)):
        if row in places.errors:
            raise InvalidQueryError(f"{places.where(row)} is not a place on the graph", field=flag)
        if row is not None:
            at, degrees = values[row], question.headings.pop(flag[2:], places.headings[0][row])
            ends[side] = place(at if math.isnan(degrees) else Heading(at, degrees), flag)

    left_out = {*places.errors, first, last}
    rows = [row for row in range(len(table)) if row not in left_out]
    try:
        report = question.solve(
            "tour",
            **ends,
            visit=list_of_rows(places, rows),
            precedence=_rules(rules, rows, len(table), first, last),
            stays=stays.of_rows(table, rows) if is_timed else None,
            known_far="tour.visit",
        )
    except InvalidQueryError as error:
        if at := re.match(r"tour\.stays\[(\d+)", error.field):
            raise FileError(f"{places.where(rows[int(at[1])])}: {error.cause}") from None
        raise
    report.answer.reason = re.sub(
        r"visit\[(\d+)\](?: \(.*?\)(?= cannot))?",
        lambda at: places.where(rows[int(at[1])]),
        report.answer.reason,
    )
    for route in report.answer.routes:
        for visit in route.visits:
            visit.stop = rows[visit.stop]
            visit.place_name = names[visit.stop]
    taken = table.taken()
    titles = {
        usual: files.title(table, taken.get(role), usual, question.form)
        for usual, role in (("to", "name"), ("lat", "lat"), ("lon", "lon"))
    }
    start_name, end_name = ("" if row is None else names[row] for row in (first, last))
    style = files.style(table, question.form, list(taken.values()))
    report = dataclasses.replace(report, start=start_name, end=end_name, titles=titles, style=style)
    if question.form in (*GEO_FORMATS, "xlsx", "html"):
        columns = files.own_columns(table, question.form)
        listed: dict[Any, int | None] = {"start": first, "end": last}
        listed |= {row: row for row in rows}
        own = {
            key: {title: cells[row] for title, cells in columns.items()}
            for key, row in listed.items()
            if row is not None
        }
        unread = unread_rows(places, columns)
        report = dataclasses.replace(report, own_cells=own, unread=unread)
    question.write(report)
    exit_if_failed(places, "the tour leaves them out")


def row_called(question: Question, places: PlaceRows, word: str, flag: str) -> int | None:
    """None for a point, or for a node's id; that outranks a name."""

    def plain(name: str) -> str:
        return " ".join(unicodedata.normalize("NFC", name).casefold().split())

    if "point" in words.place(word):
        return None
    names = places.names()
    rows = [row for row, name in enumerate(names) if name == word]
    rows = rows or [row for row, name in enumerate(names) if name and plain(name) == plain(word)]
    probe = Query(
        graph=question.asker.settings.graph, matrix={"starts": {"names": [word]}, "ends": {}}
    )
    answer = question.asker.transport.solve(probe)
    if not answer.HasField("error") and not (rows and answer.addresses):
        if rows and str(places.sides[0][rows[0]]) != word:
            note(f"{flag} {word} is the node with that id, not {places.where(rows[0])}")
        return None
    if not rows:
        raise unknown(flag, "node or name", word, filter(None, names))
    if rows[1:]:
        lines = ", ".join(map(str, places.table.lines[rows[:10]]))
        cause = f"{quoted(word)} is the name of several places: {places.table.unit}s {lines}"
        raise InvalidQueryError(cause, field=flag)
    return rows[0]


def _rules(
    rules: list[dict[str, int]], rows: list[int], count: int, first: int | None, last: int | None
) -> list[dict[str, int]]:
    """The user counts the table's rows; the query holds only those that are visited."""
    index = {row: at for at, row in enumerate(rows)}
    for rule in rules:
        is_too_early = rule["after"] == first != last
        if max(rule.values()) >= count or is_too_early or rule["before"] == last != first:
            raise BadParameter("{before}:{after} cannot hold".format(**rule), param_hint="--before")
    kept = [rule for rule in rules if index.keys() >= {*rule.values()}]
    return [{key: index[row] for key, row in rule.items()} for rule in kept]
