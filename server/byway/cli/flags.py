"""Groups of flags that several commands share. A group is a function whose parameters are flags."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from typer import BadParameter

from byway.cli.settings import flag, read_settings, settings_flags
from byway.limits import Limits
from byway_client.credentials import read_credentials

_Result = TypeVar("_Result")

_LIMITS = {
    "time_limit": "Seconds, for a query that sets none.",
    "max_time_limit": "The most seconds that a query may set.",
    "max_query_memory": "MiB for one query.",
    "max_table_cells": "Cells of one matrix, or pairs.",
    "max_stops": "Stops of one query.",
    "max_k": "Alternatives of one query.",
    "max_score_length": "Characters of a score.",
    "max_closed_edges": "Closed edges of one query.",
    "max_area_corners": "Corners of all the areas that one query avoids.",
    "view_cache": "MiB of hierarchies kept for recent restrictions, for each graph.",
}
_CREDENTIALS = {
    "tls_cert": "Our own certificate, in PEM; or set BYWAY_TLS_CERT to its text.",
    "tls_key": "Its private key; or BYWAY_TLS_KEY.",
    "tls_ca": "Who signs the other side's certificates; or BYWAY_TLS_CA.",
    "token_file": "Bearer tokens, of which a caller sends the first; or BYWAY_TOKEN.",
}


def _checked_limit(value: float) -> float:
    if not 0 <= value <= 1e12:
        raise BadParameter("it must be from 0 to 1e12")
    return value


def _signed(run: Callable[..., _Result], flags: list[inspect.Parameter]) -> Callable[..., _Result]:
    flags = [one.replace(kind=one.KEYWORD_ONLY) for one in flags]
    run.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    run.__annotations__ = {one.name: one.annotation for one in flags}
    return run


def with_groups(
    **groups: Callable[..., object],
) -> Callable[[Callable[..., _Result]], Callable[..., _Result]]:
    """Replace each parameter that is named after a group by the flags that make its value."""

    def decorate(command: Callable[..., _Result]) -> Callable[..., _Result]:
        own = inspect.signature(command).parameters
        flags = {name: inspect.signature(groups[name]).parameters for name in own if name in groups}

        @functools.wraps(command)
        def run(**given: Any) -> _Result:
            made = {
                name: groups[name](**{key: given.pop(key) for key in of_group})
                for name, of_group in flags.items()
            }
            return command(**made, **given)

        kept = [parameter for name, parameter in own.items() if name not in groups]
        return _signed(run, kept + [one for group in flags.values() for one in group.values()])

    return decorate


with_shared_flags = with_groups(
    settings=_signed(read_settings, list(settings_flags())),
    limits=_signed(
        lambda **given: Limits(**given),
        [
            flag(
                f.name,
                f.type,
                f.default,
                callback=_checked_limit,
                metavar="NUMBER",
                help=_LIMITS[f.name],
                rich_help_panel="Limits",
            )
            for f in fields(Limits)
        ],
    ),
    credentials=_signed(
        lambda **given: read_credentials(*given.values()),
        [
            flag(name, Path | None, None, help=text, rich_help_panel="Security")
            for name, text in _CREDENTIALS.items()
        ],
    ),
)
