"""`byway query`"""

from typing import Annotated

from typer import Exit, Option

from byway.cli.asking import Asker, read_asker
from byway.cli.connection import message_pool
from byway.cli.flags import with_groups
from byway.cli.notes import note
from byway.cli.output_names import format_named


@with_groups(asker=read_asker)
def query(
    asker: Asker, text: Annotated[str, Option("--json", help="The query; flags add to it.")]
) -> None:
    """Any query as JSON, such as a plugin's own kind. It writes the answer as JSON.

    Example: byway query city.byway --json '{"route": {"start": {"node": 1}, "end": {"node": 9}}}'
    """
    from byway.calling.json_form import query_from_json, to_json
    from byway.v1.answer_pb2 import STATUS_NO_ROUTE
    from byway_client.wire import checked

    format_named(asker.output, ["json"], "json")
    pool = message_pool(asker.transport)
    asked = query_from_json(text, pool)
    asked.MergeFrom(asker.settings)
    answer = checked(asker.transport.solve(asked))
    with asker.writing() as file:
        file.write(to_json(answer, pool).encode() + b"\n")
    if answer.status == STATUS_NO_ROUTE:
        note(f"no route: {answer.reason}")
        raise Exit(1)
