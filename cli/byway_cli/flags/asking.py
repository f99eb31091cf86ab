"""What the commands for single queries share: whom they ask, and where the result goes."""

import dataclasses
import functools
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

from typer import Argument, BadParameter, Context, Exit, Option

from byway.building.outputs import refuse_to_overwrite
from byway.limits import Limits
from byway_cli.flags import words
from byway_cli.flags.connection import Connection, LimitFlags
from byway_cli.flags.settings import QueryFlags
from byway_cli.output.notes import note

if TYPE_CHECKING:
    from byway.v1.answer_pb2 import Answer
    from byway.v1.planner_pb2 import GraphInfo
    from byway.v1.query_pb2 import Query


class Asker:
    def __init__(
        self,
        context: Context,
        settings: QueryFlags,
        limits: LimitFlags,
        connection: Connection,
        graph: Annotated[
            Path | None,
            Argument(help="A graph file. With --server: one of its graphs, if it has several."),
        ] = None,
        output: Annotated[Path | None, Option("--output", "-o", help="A file, not stdout.")] = None,
        ignore_case: Annotated[
            bool, Option("--ignore-case", help="In a category's conditions, such as brand=aral.")
        ] = False,
    ) -> None:
        if limits.time_limit != Limits().time_limit:
            if not limits.time_limit > 0:
                raise BadParameter("it must be above 0", param_hint="--time-limit")
            settings.time_limit_seconds = limits.time_limit
            limits = dataclasses.replace(limits, time_limit=Limits().time_limit)
        if connection.server and graph:
            settings.graph, graph = graph.name.removesuffix(".byway"), None
        self.settings = settings
        """A query that holds the flags, and has no kind yet."""
        self.output, self._ignores_case = output, ignore_case
        self.refuse_to_overwrite(
            graph, *connection.live or (), *map(Path, context.params["avoid_area"] or ())
        )
        self.transport = connection.open(graph, limits)
        self._seconds, self._counts = list[float](), Counter[str]()
        context.call_on_close(self._note_statistics)

    @functools.cached_property
    def graph(self) -> "GraphInfo":
        """Empty if it is not clear which is meant; the query will then say so."""
        from byway.v1.planner_pb2 import GraphInfo

        held = [g for g in self.transport.describe().graphs if self.settings.graph in ("", g.name)]
        return held[0] if len(held) == 1 else GraphInfo()

    def query(self, **fields: Any) -> "Query":
        from byway.v1.query_pb2 import Query

        query = Query(**fields)
        query.MergeFrom(self.settings)
        return query

    def stop(self, text: str) -> dict[str, Any]:
        """As `words.stop` reads it."""
        stop = words.stop(text)
        return stop | {"ignore_case": self._ignores_case} if "category" in stop else stop

    def category_named(self, path: Path) -> dict[str, Any] | None:
        """`category:fuel,brand=Aral` stands for a table of those places."""
        prefix, _, text = str(path).partition(":")
        return self.stop(text) if prefix == "category" and text and not path.exists() else None

    def places_of(self, category: dict[str, Any]) -> list[dict[str, Any]]:
        from byway.v1.query_pb2 import Query
        from byway_client.results import Answer

        return Answer(self.solve(Query(graph=self.settings.graph, places=category))).places

    def solve(self, query: "Query") -> "Answer":
        """An error answer is raised."""
        from byway_client.transport import checked

        return checked(self.recorded(self.transport.solve(query)))

    def recorded(self, answer: "Answer") -> "Answer":
        if answer.HasField("statistics"):
            self._seconds.append(answer.statistics.solving_seconds)
            self._counts.update(dict(answer.statistics.counts))
        return answer

    def _note_statistics(self) -> None:
        if self._seconds:
            listed = ", ".join(f"{name} {count:,}" for name, count in sorted(self._counts.items()))
            note(f"solved in {1000 * sum(self._seconds):,.3f} ms; {listed}")

    def refuse_to_overwrite(self, *inputs: Path | None) -> None:
        refuse_to_overwrite(self.output, inputs)


def exit_without_route(answer: "Answer") -> NoReturn:
    note(f"no route: {answer.reason}")
    raise Exit(1)
