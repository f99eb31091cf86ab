"""A command for each kind of query that returns routes."""

import dataclasses
import sys
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from typer import BadParameter, Exit, Option

from byway.cli import words
from byway.cli.asking import Asker, read_asker
from byway.cli.flags import with_groups
from byway.cli.settings import named, number

Format = Literal["summary", "json", "geojson", "gpx", "csv"]


def _flag(name: str, metavar: str, text: str) -> Any:
    return Option(name, metavar=metavar, help=text)


End = Annotated[str, _flag("--to", "PLACE", "Where it ends.")]
OpenEnd = Annotated[str | None, _flag("--to", "PLACE", "By default, the last stop.")]
Stops = Annotated[
    list[str],
    _flag("--stop", "STOP", "fuel, or fuel,brand=Aral, or @PLACE@PLACE for a choice. Repeatable."),
]
Before = Annotated[
    list[str] | None, _flag("--before", "A:B", "Stop A before stop B, counted from 0. Repeatable.")
]
Epsilon = Annotated[float, Option(help="Allow a cost of up to 1 + epsilon times the best.")]


@dataclasses.dataclass(frozen=True)
class Question:
    asker: Asker
    start: str
    form: str

    def ask(self, kind: str, end: str | None, **fields: Any) -> None:
        """Exits with 1 if there is no route."""
        from byway.cli.route_formats import WRITERS
        from byway.v1.query_pb2 import Query
        from byway_client.wire import checked

        places = {
            "start": words.place(self.start),
            "end": None if end is None else words.place(end),
        }
        query = self.asker.settings
        query.MergeFrom(Query(**{kind: places | fields}))  # type: ignore[arg-type]
        answer = checked(self.asker.transport.solve(query))
        if answer.routes or self.form == "json":
            text = WRITERS[self.form](query, answer)
            with self.asker.writing() as file:
                file.write(text.encode())
        if not answer.routes:
            print(f"no route: {answer.reason}", file=sys.stderr)
            raise Exit(1)


@with_groups(asker=read_asker)
def _read_question(
    asker: Asker,
    start: Annotated[str, _flag("--from", "PLACE", "LAT,LON, or a node's id.")],
    form: Annotated[
        Format | None,
        _flag("--format", "NAME", "summary, json, geojson, gpx or csv; by default as -o ends."),
    ] = None,
) -> Question:
    suffix = asker.output.suffix.lower()[1:] if asker.output else ""
    return Question(asker, start, form or (suffix if suffix in get_args(Format) else "summary"))


_command = with_groups(question=_read_question)


@_command
def route(
    question: Question,
    end: End,
    via: Annotated[list[str] | None, _flag("--via", "PLACE", "On the way. Repeatable.")] = None,
) -> None:
    """The cheapest path.

    Example: byway route city.byway --from 49.41,8.665 --to 49.405,8.70 --avoid toll -o trip.gpx
    """
    question.ask("route", end, via=[words.place(text) for text in via or ()])


@_command
def sequence(question: Question, stops: Stops, end: OpenEnd = None, epsilon: Epsilon = 0) -> None:
    """The cheapest route that makes some stops in the order given.

    Example: byway sequence city.byway --from 49.41,8.665 --stop atm --stop bakery
    """
    question.ask("sequence", end, stops=list(map(words.stop, stops)), epsilon=epsilon)


@_command
def errands(
    question: Question,
    stops: Stops,
    end: OpenEnd = None,
    before: Before = None,
    epsilon: Epsilon = 0,
) -> None:
    """The cheapest route that makes some stops, in the best order.

    Example: byway errands city.byway --from 49.41,8.665 --stop fuel --stop pharmacy --height 3.8
    """
    listed = list(map(words.stop, stops))
    question.ask("errands", end, stops=listed, precedence=words.rules(before), epsilon=epsilon)


@_command
def orienteering(
    question: Question,
    stops: Stops,
    budget: Annotated[float, Option(help="The most that the route may cost.")],
    end: OpenEnd = None,
    prize: Annotated[list[float] | None, Option(help="One for each stop; by default 1.")] = None,
) -> None:
    """The most prize within a budget.

    Example: byway orienteering city.byway --from 49.41,8.665 --stop cafe --stop atm --budget 300
    """
    if prize and len(prize) != len(stops):
        raise BadParameter(f"there are {len(prize)} for {len(stops)} stops", param_hint="--prize")
    listed = [words.stop(s) | {"prize": prize[i] if prize else None} for i, s in enumerate(stops)]
    question.ask("orienteering", end, stops=listed, budget=budget)


@_command
def tour(
    question: Question,
    visit: Annotated[list[str] | None, _flag("--visit", "PLACE", "Repeatable.")] = None,
    visits: Annotated[Path | None, Option(help="Or a table of them: node, or lat and lon.")] = None,
    end: OpenEnd = None,
    before: Before = None,
) -> None:
    """The cheapest route through every one of some places.

    Example: byway tour city.byway --from 49.41,8.665 --visit 49.405,8.70 --visit 49.415,8.67
    """
    if bool(visit) == bool(visits):
        raise BadParameter("give either --visit or --visits")
    places: Any = words.place_list(visit or [], "--visit")
    if visits:
        from byway.bulk.places import LIST, read_list
        from byway.importers.options import ImportOptions
        from byway.importers.table_files import read_table

        question.asker.refuse_to_overwrite(visits)
        places = read_list(read_table(visits, LIST, ImportOptions()))[0].packed()
    question.ask("tour", end, visit=places, precedence=words.rules(before))


@_command
def multi_cost(
    question: Question,
    end: End,
    score: Annotated[str, Option(help="Costs and numbers, with + - * / ^ max min sqrt exp.")],
    budget: Annotated[
        list[str] | None, _flag("--budget", "COST=MOST", "A limit on one cost. Repeatable.")
    ] = None,
) -> None:
    """The path with the lowest score over several costs.

    Example: byway multi-cost city.byway --from 49.41,8.665 --to 49.405,8.70 --score 'time+distance'
    """
    budgets = {name: number(text, "--budget") for name, text in named(budget, "--budget").items()}
    question.ask("multi_cost", end, score=score, budgets=budgets)


@_command
def pareto(
    question: Question,
    end: End,
    trade: Annotated[
        list[str] | None, _flag("--trade", "COST", "Repeatable; by default all the graph's costs.")
    ] = None,
    epsilon: Annotated[float, Option(help="Fewer routes, within 1 + epsilon of each.")] = 0,
) -> None:
    """Every trade-off between costs.

    Example: byway pareto city.byway --from 49.41,8.665 --to 49.405,8.70 --format csv
    """
    question.ask("pareto", end, costs=trade, epsilon=epsilon)


@_command
def alternatives(
    question: Question,
    end: End,
    k: Annotated[int, Option("-k", "--k", min=1, max=2**31, help="How many routes.")] = 3,
    theta: Annotated[float, Option(help="Each pair is less similar than this.")] = 0.5,
    similarity: Annotated[
        Literal["jaccard", "shorter", "longer"],
        _flag("--similarity", "NAME", "jaccard, shorter or longer: what divides the shared cost."),
    ] = "jaccard",
    max_stretch: Annotated[float | None, Option(help="At most this times the shortest.")] = None,
) -> None:
    """Several routes that differ from one another.

    Example: byway alternatives city.byway --from 49.41,8.665 --to 49.405,8.70 -o routes.geojson
    """
    measure = f"SIMILARITY_{similarity.upper()}"
    question.ask("alternatives", end, k=k, theta=theta, similarity=measure, max_stretch=max_stretch)


COMMANDS = (route, sequence, errands, orienteering, tour, multi_cost, pareto, alternatives)
