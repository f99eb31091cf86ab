"""The groups that most commands take: a query's settings, limits and credentials."""

import inspect
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import get_args

from typer import BadParameter

from byway.limits import Limits
from byway_cli.flags.credentials import read_credentials
from byway_cli.flags.groups import flag, signed, with_groups
from byway_cli.flags.settings import read_settings, settings_flags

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
        kind, text = get_args(limit.type)
        yield flag(limit.name, kind, limit.default, help=text, **common)


def _credential_flags() -> Iterator[inspect.Parameter]:
    for name, text in _CREDENTIALS.items():
        yield flag(name, Path | None, None, help=text, rich_help_panel="Security")


with_shared_flags = with_groups(
    settings=signed(read_settings, settings_flags()),
    limits=signed(lambda **given: Limits(**given), _limit_flags()),
    credentials=signed(lambda **given: read_credentials(*given.values()), _credential_flags()),
)
