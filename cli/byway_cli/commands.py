"""The list of commands."""

from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

from byway.features import FEATURES
from byway_cli.building import build
from byway_cli.bulk import access, tables
from byway_cli.flags.groups import with_groups
from byway_cli.queries import batch, compare, fleet, isochrone, kinds, match
from byway_cli.service import demo, explore, info, serve

_FEATURE_OF_FLAG = {
    "--weigh": "preferences",
    "--depart-at": "depart_at",
    "--arrive-by": "arrive_by",
    "--leave-late": "leave_late",
    "--heading": "heading",
    "--steps": "steps",
    "--detail": "details",
    **{f"--{name}": name for name in ("language", "intersections", "segments", "side")},
    "--walk-to-road": "walk_to_road_kmh",
    "--ignore-case": "where",
    "--stay": "stays",
    "--window": "stays",
    "--statistics": "statistics",
}
_FEATURE_OF_FLAG |= dict.fromkeys(["--battery", "--model", "--mass", "--chargers"], "battery")
_FEATURE_OF_FLAG |= dict.fromkeys(["--start-charge", "--reserve", "--end-charge"], "battery")
_FEATURE_OF_FLAG["--charging-epsilon"] = "battery"
_FEATURE_OF_FLAG |= dict.fromkeys(["--transit", "--mode", "--max-rides", "--max-walk"], "transit")
_FEATURE_OF_FLAG |= dict.fromkeys(["--change-time", "--wheelchair"], "transit")
_FEATURE_OF_FLAG |= {
    "--journeys": "journeys",
    "--departure-window": "table",
    "--percentile": "table",
}
_TAKEN = {kind: {*features, "statistics"} for kind, features in FEATURES.items()}
for _kind in (
    "sequence",
    "errands",
    "orienteering",
    "tour",
    "nearest",
    "matrix",
    "isochrone",
    "access",
    "places",
):
    _TAKEN[_kind].add("where")
for _kind in ("pairs", "matrix", "access"):
    _TAKEN[_kind].add("table")
_TAKEN["route"].add("journeys")
_TAKEN["batch"] = {*FEATURES["pairs"], "table"}  # its query flags apply only to a table of pairs


class _Command(TyperCommand):
    """Its help omits the flags that its kind of query refuses. Given anyway, they get an error."""

    def format_help(self, *arguments: Any) -> None:
        kind = str(self.name).replace("-", "_")
        for option in self.params if kind in _TAKEN else ():
            if isinstance(option, TyperOption) and option.opts[0] in _FEATURE_OF_FLAG:
                option.hidden = _FEATURE_OF_FLAG[option.opts[0]] not in _TAKEN[kind]
        super().format_help(*arguments)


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


def _add(*commands: Callable[..., None], panel: str | None = "Queries") -> None:
    for command in commands:
        app.command(cls=_Command, rich_help_panel=panel)(with_groups(command))


_add(build.build, info.info, serve.serve, batch.batch, explore.explore, demo.demo, panel=None)
_add(*kinds.COMMANDS, fleet.fleet, isochrone.isochrone, match.match)
_add(tables.pairs, tables.matrix, access.access, access.places, kinds.query, compare.compare)


def run(words: list[str]) -> None:
    # Typer takes 50 ms to prepare them all.
    for known in app.registered_commands:
        if known.callback and [known.callback.__name__.replace("_", "-")] == words[:1]:
            app.registered_commands = [known]
    app(words)
