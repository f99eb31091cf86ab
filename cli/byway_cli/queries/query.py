"""`byway query`"""

from typing import Annotated

from typer import Option

from byway_cli.flags.asking import Asker, exit_without_route, read_asker
from byway_cli.flags.connection import message_pool
from byway_cli.flags.groups import with_groups
from byway_cli.output.names import format_named


@with_groups(asker=read_asker)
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
    asker.write_text(to_json(answer, pool) + "\n")
    if answer.status == STATUS_NO_ROUTE:
        exit_without_route(answer)
