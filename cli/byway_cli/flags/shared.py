"""The groups that most commands take: a query's settings, limits and credentials."""

import inspect
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path

from typer import BadParameter

from byway.limits import Limits
from byway_cli.flags.credentials import read_credentials
from byway_cli.flags.groups import flag, signed, with_groups
from byway_cli.flags.settings import read_settings, settings_flags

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
    "view_cache": "MiB kept for recent restrictions and busy categories, for each graph.",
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


def _limit_flags() -> Iterator[inspect.Parameter]:
    common = {"callback": _checked_limit, "metavar": "NUMBER", "rich_help_panel": "Limits"}
    for limit in fields(Limits):
        yield flag(limit.name, limit.type, limit.default, help=_LIMITS[limit.name], **common)


def _credential_flags() -> Iterator[inspect.Parameter]:
    for name, text in _CREDENTIALS.items():
        yield flag(name, Path | None, None, help=text, rich_help_panel="Security")


with_shared_flags = with_groups(
    settings=signed(read_settings, settings_flags()),
    limits=signed(lambda **given: Limits(**given), _limit_flags()),
    credentials=signed(lambda **given: read_credentials(*given.values()), _credential_flags()),
)
