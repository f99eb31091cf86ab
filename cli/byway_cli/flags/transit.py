"""The flags for public transport."""

from typing import Annotated, Any

from byway_cli.flags.groups import panel

_option = panel("Public transport")


def _read_flags(
    transit: Annotated[
        bool, _option("--transit", help="Use the timetables. The flags below imply it.")
    ] = False,
    mode: Annotated[
        list[str] | None, _option("--mode", metavar="MODE", help="Such as tram. Repeatable.")
    ] = None,
    max_rides: Annotated[int | None, _option(min=0, max=2**31, help="By default 8.")] = None,
    max_walk: Annotated[
        float | None, _option(metavar="SECONDS", help="Of each walk; by default 1,200.")
    ] = None,
    change_time: Annotated[
        float | None, _option(metavar="SECONDS", help="For each change, beside its walk.")
    ] = None,
    wheelchair: Annotated[
        bool, _option("--wheelchair", help="Only trips and stops that are accessible.")
    ] = False,
    journeys: Annotated[int | None, _option(min=1, max=2**31, help="List the next few.")] = None,
    departure_window: Annotated[
        int | None, _option(min=1, max=2**31, metavar="MINUTES", help="Leave at each of these.")
    ] = None,
    percentile: Annotated[
        int | None, _option(min=1, max=100, help="Of that window; by default 50.")
    ] = None,
) -> dict[str, Any] | None:
    """The fields of a `Transit`."""
    fields = {"modes": mode or None, "max_rides": max_rides, "max_walk_seconds": max_walk}
    fields |= {"change_seconds": change_time, "wheelchair": wheelchair or None}
    fields |= {"journeys": journeys, "departure_window_minutes": departure_window}
    given = {name: v for name, v in (fields | {"percentile": percentile}).items() if v is not None}
    return given if given or transit else None


TransitFlags = Annotated[dict[str, Any] | None, _read_flags]
