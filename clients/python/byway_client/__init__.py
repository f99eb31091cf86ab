"""Byway from Python: one interface for a graph file and for a server. See docs/python.md."""

import importlib
from typing import TYPE_CHECKING, Any

from byway_client.errors import (
    BywayError,
    BywayWarning,
    CancelledError,
    FileError,
    InvalidQueryError,
    LimitError,
    TimeLimitError,
    UnauthenticatedError,
    UnavailableError,
    UnsupportedError,
)

if TYPE_CHECKING:
    from byway_client.arguments import Stay, Stop
    from byway_client.arrays import Category, Heading
    from byway_client.async_planner import AsyncPlanner
    from byway_client.embedded import build
    from byway_client.fleets import Plan
    from byway_client.kinds import queries
    from byway_client.planner import Planner
    from byway_client.results import Answer, Isochrone, NoRouteError, Route
    from byway_client.vehicles import open_ev_battery

__all__ = [
    "Answer",
    "AsyncPlanner",
    "BywayError",
    "BywayWarning",
    "CancelledError",
    "Category",
    "FileError",
    "Heading",
    "InvalidQueryError",
    "Isochrone",
    "LimitError",
    "NoRouteError",
    "Plan",
    "Planner",
    "Route",
    "Stay",
    "Stop",
    "TimeLimitError",
    "UnauthenticatedError",
    "UnavailableError",
    "UnsupportedError",
    "build",
    "open_ev_battery",
    "queries",
]


def __getattr__(name: str) -> Any:
    """NumPy and protobuf load on first use, since `byway --help` needs the errors alone."""
    if name in __all__:
        for part in (
            "embedded",
            "arguments",
            "kinds",
            "results",
            "fleets",
            "vehicles",
            "planner",
            "async_planner",
        ):
            if found := getattr(importlib.import_module(f"{__name__}.{part}"), name, None):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
