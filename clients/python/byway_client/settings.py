"""The fields that every kind of query has: their keywords in Python, and their flags."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Annotated, Any, NamedTuple, TypedDict


class Flag(NamedTuple):
    """A list or a mapping is given by repeating the flag."""

    name: str
    metavar: str
    help: str


class Settings(TypedDict, total=False):
    """Each is a field of `Query`, or of its `Restrictions`."""

    avoid: Annotated[Iterable[str], Flag("avoid", "LABEL", "Such as toll. Repeatable.")]
    vehicle: Annotated[
        Mapping[str, float], Flag("vehicle", "NAME=NUMBER", "Any figure, such as width=2.5.")
    ]
    closed_edges: Annotated[Iterable[int | str], Flag("close", "EDGE", "By its id. Repeatable.")]
    avoid_areas: Annotated[
        Iterable[Any] | Any, Flag("avoid_area", "FILE", "Polygons in GeoJSON. Repeatable.")
    ]
    depart_at: Annotated[
        str | datetime, Flag("depart_at", "TIME", "Such as 2026-03-02T07:40, 07:40 or now.")
    ]
    arrive_by: Annotated[
        str | datetime, Flag("arrive_by", "TIME", "Instead: leave last, and end by then.")
    ]
    leave_late: Annotated[bool, Flag("leave_late", "", "Leave as late as ends no later.")]
    preferences: Annotated[
        Mapping[str, float], Flag("weigh", "LABEL=FACTOR", "Such as toll=3. Repeatable.")
    ]
    speed: float | Mapping[str, float]
    """A walker's or a cyclist's km/h; or any of `factor`, `max_kmh` and `kmh`."""
    battery: str | Mapping[str, Any]
    """A generic vehicle's name, or the fields of `Battery`, with `chargers` as any stop."""
    transit: bool | Mapping[str, Any]
    """True, or the fields of `Transit`."""
    walk_to_road_kmh: Annotated[
        float, Flag("walk_to_road", "KMH", "Charge the way from each point to its road.")
    ]
    side: Annotated[
        str, Flag("side", "SIDE", "curb or opposite: where each point or address is to lie.")
    ]
    cost: Annotated[
        str, Flag("cost", "NAME", "What to minimise; by default the graph's first cost.")
    ]
    solver: Annotated[str, Flag("solver", "NAME", "By default the fastest exact one.")]
    options: Annotated[
        Mapping[str, bool | int | float | str],
        Flag("option", "NAME=VALUE", "Of the solver. Repeatable."),
    ]
    snap_radius_meters: Annotated[
        float,
        Flag("snap_radius", "METRES", "How far a point may move to a road; by default 5,000."),
    ]
    time_limit_seconds: float
    ignore_live: Annotated[bool, Flag("ignore_live", "", "Answer without the live costs.")]
    steps: Annotated[bool, Flag("steps", "", "Add turn-by-turn steps.")]
    language: Annotated[str, Flag("language", "CODE", "Of the steps: en, de, es, fr or pt.")]
    intersections: Annotated[bool, Flag("intersections", "", "Each step lists its junctions.")]
    segments: Annotated[bool, Flag("segments", "", "The length and time of each piece.")]
    details: Annotated[
        Iterable[str], Flag("detail", "NAME", "Such as surface, along the route. Repeatable.")
    ]
    statistics: Annotated[bool, Flag("statistics", "", "Report solving time and search counts.")]
    omit_paths: bool
    graph: str
    id: str
