"""The list of commands."""

from typing import Annotated

import typer

from byway_cli.building import build
from byway_cli.bulk import tables
from byway_cli.queries import batch, isochrone, kinds, match, query
from byway_cli.service import demo, explore, info, serve

app = typer.Typer(
    help="Byway plans routes, errands, tours and alternatives, under any restrictions."
    "\n\nExample: byway build city.osm.pbf -o city.byway && byway explore city.byway",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version  # slow to load

        print("byway", version("byway"))
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


for command in (build.build, info.info, serve.serve, batch.batch, explore.explore, demo.demo):
    app.command()(command)
for command in (
    *kinds.COMMANDS,
    isochrone.isochrone,
    match.match,
    tables.pairs,
    tables.matrix,
    query.query,
):
    app.command(rich_help_panel="Queries")(command)


def run(words: list[str]) -> None:
    # Typer takes 50 ms to prepare them all.
    for known in app.registered_commands:
        if known.callback and [known.callback.__name__.replace("_", "-")] == words[:1]:
            app.registered_commands = [known]
    app(words)
