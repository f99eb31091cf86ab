"""`byway match`"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from byway.errors import quoted
from byway_cli.flags.asking import Asker
from byway_cli.flags.reading import ReadingFlags
from byway_cli.output.files import format_named, write_features, write_table, write_text
from byway_cli.output.geo_formats import GEO_FORMATS
from byway_cli.output.notes import note
from byway_cli.output.table_formats import TABLE_WRITERS, Columns, OutputTable

if TYPE_CHECKING:
    from byway.v1.answer_pb2 import Answer


def match(
    asker: Asker,
    reading: ReadingFlags,
    files: Annotated[list[Path], Option("--trace", help="GPX, GeoJSON or a table. Repeatable.")],
    accuracy: Annotated[float, Option(metavar="METRES", help="Of the fixes; by default 10.")] = 0,
) -> None:
    """The roads that GPS traces followed. Writes GeoJSON, JSON lines, or a table of the fixes.

    A trace that fails is named, the rest are written, and the exit code is 1.

    Example: byway match city.byway --trace drive.csv -o matched.geojson
    """
    import numpy as np

    from byway.bulk.places import area_of
    from byway.calling.json_form import to_json
    from byway.importers.traces import read_traces
    from byway.v1.query_pb2 import Query
    from byway_cli.output.route_formats import feature_collection
    from byway_client.arrays import place_list
    from byway_client.batch import answer_in_order
    from byway_common.geometry import route_feature

    form = format_named(
        asker.output, ["geojson", "json", "jsonl", *GEO_FORMATS, *TABLE_WRITERS], "geojson"
    )
    asker.refuse_to_overwrite(*files)
    area = area_of(asker.graph)
    traces = [(path, trace) for path in files for trace in read_traces(path, area, reading)]
    reading.columns.require_met()

    def queries() -> Iterator[Query]:
        for path, (name, points, seconds) in traces:
            if (seconds < np.fmax.accumulate(seconds)).any():
                note(f"{path}, trace {quoted(name)}: its times run backwards, so they are left out")
                seconds = seconds[:0]
            fields = {"times_seconds": seconds.tolist(), "accuracy_meters": accuracy}
            yield asker.query(match={"points": place_list(points, "--trace"), **fields})

    answers = [*map(asker.recorded, answer_in_order(asker.transport, queries()))]
    for (path, trace), answer in zip(traces, answers, strict=True):
        answer.id = trace.name if len(files) == 1 else f"{path.name}: {trace.name}"
        if not answer.routes:
            cause = answer.error.message or answer.reason
            note(f"error: {path}, trace {quoted(trace.name)}: {cause}")
    if form in TABLE_WRITERS:
        header = ["trace", "fix", "route", "lat", "lon", "distance_meters"]
        count = sum(len(answer.match.routes) for answer in answers)
        write_table(asker.output, form, OutputTable(header, count, map(_fixes, answers)))
    elif form in ("geojson", *GEO_FORMATS):
        features = [
            route_feature(route, trace=answer.id, confidence=confidence)
            for answer in answers
            for route, confidence in zip(answer.routes, answer.match.confidences, strict=True)
        ]
        if form == "geojson":
            write_text(asker.output, feature_collection(features))
        elif features:
            write_features(asker.output, form, {"routes": features})
    else:
        write_text(asker.output, "".join(to_json(answer) + "\n" for answer in answers))
    if not all(answer.routes for answer in answers):
        raise Exit(1)


def _fixes(answer: "Answer") -> Columns:
    found = answer.match
    figures: Columns = [[*found.routes], [*found.lats], [*found.lons], [*found.distances_meters]]
    return [[answer.id] * len(found.routes), [*range(len(found.routes))], *figures]
