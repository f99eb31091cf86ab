"""`byway isochrone`"""

import json
import math
from pathlib import Path
from typing import Annotated

from typer import BadParameter, Option

from byway_cli.bulk.place_files import PlaceFiles, exit_if_failed
from byway_cli.flags import words
from byway_cli.flags.asking import Asker
from byway_cli.flags.groups import option
from byway_cli.output.files import format_named, write_features, write_table, write_text
from byway_cli.output.geo_formats import GEO_FORMATS
from byway_cli.output.notes import note
from byway_cli.output.table_formats import TABLE_WRITERS, OutputTable


def isochrone(
    asker: Asker,
    files: PlaceFiles,
    budget: Annotated[list[float], Option(help="In the query's cost. Repeatable.")],
    start: Annotated[list[str] | None, option("--from", "PLACE", "Repeatable.")] = None,
    table: Annotated[
        Path | None, Option("--places", help="Or a table of them, or category:NAME.")
    ] = None,
    inbound: Annotated[bool, Option("--inbound", help="Towards the places.")] = False,
    heading: Annotated[
        list[str] | None,
        option("--heading", "WHERE=DEGREES", "from=90 for each --from, or 0=45 for the first."),
    ] = None,
) -> None:
    """All that lies within some budgets. Writes GeoJSON; or the nodes, if --output is a table.

    Example: byway isochrone city.byway --from 49.41,8.665 --budget 60 --budget 120 -o reach.geojson
    """
    import numpy as np

    from byway_cli.bulk.pairs import list_of_rows
    from byway_client.results import Isochrone
    from byway_client.snaps import doubts

    if bool(start) == bool(table):
        raise BadParameter("give either --from or --places")
    usual = "geojson" if asker.graph.has_coordinates else "csv"
    form = format_named(asker.output, ["geojson", "json", *GEO_FORMATS, *TABLE_WRITERS], usual)
    if form not in TABLE_WRITERS and not asker.graph.has_coordinates and asker.graph.name:
        name = form if form in GEO_FORMATS else "GeoJSON"
        raise BadParameter(
            f"{name} needs a graph with coordinates (--nodes)",
            param_hint="-o",
        )
    lists = files.read_lists(asker, *filter(None, [table]))
    headings = words.named_numbers(heading, "--heading")
    places: object
    if start:
        headed = words.take_headings(headings, len(start), headings.pop("from", math.nan))
        names, places = np.array(start), words.place_list(start, "--from") | headed
    else:
        sound = lists[0].sound_rows()
        names, places = lists[0].labels()[sound], list_of_rows(lists[0], sound)
    words.refuse_headings(headings)
    fields = {"budgets": sorted({*budget}), "inbound": inbound, "places": places}
    query = asker.query(isochrone=fields, omit_paths=form not in TABLE_WRITERS)
    answer = asker.solve(query)
    for far in doubts(answer) if start else ():
        note(str(far))
    if answer.reason:
        note(f"not exact: {answer.reason}")
    found = Isochrone(answer.isochrone, query.isochrone.budgets)
    if form in TABLE_WRITERS:
        order = np.argsort(found.costs, kind="stable")
        columns = [each[order].tolist() for each in (found.nodes, found.costs, names[found.places])]
        write_table(
            asker.output, form, OutputTable(["node", "cost", "place"], len(order), [columns])
        )
    elif form in GEO_FORMATS:
        write_features(asker.output, form, {"areas": found.__geo_interface__["features"]})
    else:
        write_text(asker.output, json.dumps(found.__geo_interface__) + "\n")
    for rows in lists:
        exit_if_failed(rows, "they are left out")
