"""A command for each kind of query that returns routes, and one for any query as JSON."""

from pathlib import Path
from typing import Annotated, Literal

from typer import BadParameter, Option

from byway_cli.bulk.place_files import PlaceFiles
from byway_cli.flags import words
from byway_cli.flags.asking import Asker, exit_without_route
from byway_cli.flags.connection import message_pool
from byway_cli.flags.groups import option
from byway_cli.output.files import format_named, write_text
from byway_cli.queries.question import Question

Start = Annotated[str, option("--from", "PLACE", "LAT,LON, a node's id, or stop:NAME.")]
End = Annotated[str, option("--to", "PLACE", "Where it ends.")]
OpenEnd = Annotated[str | None, option("--to", "PLACE", "By default, the last stop.")]
Stops = Annotated[
    list[str],
    option("--stop", "STOP", "fuel, or fuel,brand=Aral, or @PLACE@PLACE for a choice. Repeatable."),
]
Before = Annotated[
    list[str] | None, option("--before", "A:B", "Stop A before stop B, counted from 0. Repeatable.")
]
Epsilon = Annotated[float, Option(help="Allow a cost of up to 1 + epsilon times the best.")]


def route(
    question: Question,
    start: Start,
    end: End,
    via: Annotated[list[str] | None, option("--via", "PLACE", "On the way. Repeatable.")] = None,
    continue_straight: Annotated[
        bool, Option("--continue-straight", help="Pass each --via without turning round at it.")
    ] = False,
) -> None:
    """The cheapest path.

    Example: byway route city.byway --from 49.41,8.665 --to 49.405,8.70 --avoid toll -o trip.gpx
    """
    places = [words.place(text) for text in via or ()]
    question.ask("route", start, end, via=places, continue_straight=continue_straight)


def sequence(
    question: Question, start: Start, stops: Stops, end: OpenEnd = None, epsilon: Epsilon = 0
) -> None:
    """The cheapest route that makes some stops in the order given.

    Example: byway sequence city.byway --from 49.41,8.665 --stop atm --stop bakery
    """
    question.ask(
        "sequence", start, end, stops=list(map(question.asker.stop, stops)), epsilon=epsilon
    )


def errands(
    question: Question,
    start: Start,
    stops: Stops,
    end: OpenEnd = None,
    before: Before = None,
    epsilon: Epsilon = 0,
) -> None:
    """The cheapest route that makes some stops, in the best order.

    Example: byway errands city.byway --from 49.41,8.665 --stop fuel --stop pharmacy --height 3.8
    """
    listed, rules = list(map(question.asker.stop, stops)), words.rules(before)
    question.ask("errands", start, end, stops=listed, precedence=rules, epsilon=epsilon)


def orienteering(
    question: Question,
    start: Start,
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
    listed = [
        question.asker.stop(s) | {"prize": prize[i] if prize else None} for i, s in enumerate(stops)
    ]
    question.ask("orienteering", start, end, stops=listed, budget=budget)


def tour(
    question: Question,
    files: PlaceFiles,
    start: Annotated[
        str | None, option("--from", "PLACE", "Or a name in --visits; by default its first row.")
    ] = None,
    visit: Annotated[list[str] | None, option("--visit", "PLACE", "Repeatable.")] = None,
    visits: Annotated[Path | None, Option(help="Or a table of them, or category:NAME.")] = None,
    end: OpenEnd = None,
    before: Before = None,
) -> None:
    """The cheapest route through every one of some places.

    For the headings of --visits, give --column heading=HEADER.

    Example: byway tour city.byway --from 49.41,8.665 --visit 49.405,8.70 --visit 49.415,8.67
    """
    if bool(visit) == bool(visits):
        raise BadParameter("give either --visit or --visits")
    category = question.asker.category_named(visits) if visits else None
    if visits and not category:
        from byway_cli.queries.table_tour import tour_of_table

        tour_of_table(question, files, visits, start, end, words.rules(before))
    elif start is None:
        raise BadParameter(
            f"{'a category' if category else '--visit'} needs it", param_hint="--from"
        )
    else:
        places = category or words.place_list(visit or [], "--visit")
        places |= words.take_headings(question.headings, len(visit or []))
        question.ask("tour", start, end, visit=places, precedence=words.rules(before))


def multi_cost(
    question: Question,
    start: Start,
    end: End,
    score: Annotated[str, Option(help="Costs and numbers, with + - * / ^ max min sqrt exp.")],
    budget: Annotated[
        list[str] | None, option("--budget", "COST=LIMIT", "A limit on one cost. Repeatable.")
    ] = None,
) -> None:
    """The path with the lowest score over several costs.

    Example: byway multi-cost city.byway --from 49.41,8.665 --to 49.405,8.70 --score 'time+distance'
    """
    budgets = words.named_numbers(budget, "--budget")
    question.ask("multi_cost", start, end, score=score, budgets=budgets)


def pareto(
    question: Question,
    start: Start,
    end: End,
    trade: Annotated[
        list[str] | None, option("--trade", "COST", "Repeatable; by default all but ascent.")
    ] = None,
    epsilon: Annotated[float, Option(help="Fewer routes, within 1 + epsilon of each.")] = 0,
) -> None:
    """Every trade-off between costs.

    Example: byway pareto city.byway --from 49.41,8.665 --to 49.405,8.70 --format csv
    """
    question.ask("pareto", start, end, costs=trade, epsilon=epsilon)


def alternatives(
    question: Question,
    start: Start,
    end: End,
    k: Annotated[int, Option("-k", "--k", min=1, max=2**31, help="How many routes.")] = 3,
    theta: Annotated[float, Option(help="Each pair is less similar than this.")] = 0.5,
    similarity: Annotated[
        Literal["jaccard", "shorter", "longer"],
        option("--similarity", "NAME", "jaccard, shorter or longer: what divides the shared cost."),
    ] = "jaccard",
    max_stretch: Annotated[float | None, Option(help="At most this times the shortest.")] = None,
) -> None:
    """Several routes that differ from one another.

    Example: byway alternatives city.byway --from 49.41,8.665 --to 49.405,8.70 -o routes.geojson
    """
    measure = f"SIMILARITY_{similarity.upper()}"
    question.ask(
        "alternatives", start, end, k=k, theta=theta, similarity=measure, max_stretch=max_stretch
    )


def nearest(
    question: Question,
    start: Start,
    stop: Annotated[str, option("--stop", "STOP", "fuel, or fuel,brand=Aral, or @PLACE@PLACE.")],
    k: Annotated[int, Option("-k", "--k", min=1, max=2**31, help="How many places.")] = 1,
    budget: Annotated[float | None, Option(help="The most that a route may cost.")] = None,
    inbound: Annotated[bool, Option("--inbound", help="From the places, not to them.")] = False,
) -> None:
    """The cheapest places of a kind, by road.

    Example: byway nearest city.byway --from 49.41,8.665 --stop pharmacy -k 3
    """
    question.ask(
        "nearest", start, stop=question.asker.stop(stop), k=k, budget=budget, inbound=inbound
    )


def query(
    asker: Asker, text: Annotated[str, Option("--json", help="The query; flags add to it.")]
) -> None:
    """Any query as JSON, such as a plugin's own kind. It writes the answer as JSON.

    Example: byway query city.byway --json '{"route": {"start": {"node": 1}, "end": {"node": 9}}}'
    """
    from byway.calling.json_form import query_from_json, to_json
    from byway.v1.answer_pb2 import STATUS_NO_ROUTE

    format_named(asker.output, ["json"], "json")
    pool = message_pool(asker.transport)
    asked = query_from_json(text, pool)
    asked.MergeFrom(asker.settings)
    answer = asker.solve(asked)
    write_text(asker.output, to_json(answer, pool) + "\n")
    if answer.status == STATUS_NO_ROUTE:
        exit_without_route(answer)


COMMANDS = (route, sequence, errands, orienteering, tour, multi_cost, pareto, alternatives, nearest)
