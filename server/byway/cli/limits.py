"""The flags that limit a query, for every command that runs an engine."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields
from typing import Annotated, Any

from typer import Option

from byway.limits import Limits

_HELP = {
    "time_limit": "Seconds, for a query that sets none.",
    "max_time_limit": "The most seconds that a query may set.",
    "max_query_memory": "MiB for one query.",
    "max_table_cells": "Cells of one matrix, or pairs.",
    "max_stops": "Stops of one query.",
    "max_k": "Alternatives of one query.",
    "max_score_length": "Characters of a score.",
    "view_cache": "MiB of hierarchies kept for recent restrictions, for each graph.",
}


def with_limit_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's parameter `limits` by one flag for each limit."""

    @functools.wraps(command)
    def run(**given: Any) -> None:
        limits = Limits(**{name: given.pop(name) for name in _HELP})
        command(limits=limits, **given)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "limits"]
    flags = [
        inspect.Parameter(
            limit.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=limit.default,
            annotation=Annotated[
                limit.type,
                Option(min=0, max=1 << 40, help=_HELP[limit.name], rich_help_panel="Limits"),
            ],
        )
        for limit in fields(Limits)
    ]
    run.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *flags)}
    return run
