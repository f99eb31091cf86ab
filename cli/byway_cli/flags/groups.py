"""Lets commands share groups of flags.

A group is a class whose constructor takes flags, or `Annotated[T, make]` for a function that makes
a `T` from flags. A command, or another group, takes a group by giving a parameter that type.
"""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any, get_args

from typer import Context, Option


def option(name: str, metavar: str, text: str) -> Any:
    return Option(name, metavar=metavar, help=text)


def panel(title: str, **settings: Any) -> Callable[..., Any]:
    """`Option`, for the flags that the help lists under one title."""
    return functools.partial(Option, rich_help_panel=title, **settings)


def flag(name: str, kind: Any, default: object, details: Any) -> inspect.Parameter:
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=default, annotation=Annotated[kind, details])


def signed(run: Callable[..., Any], flags: Iterable[inspect.Parameter]) -> Callable[..., Any]:
    """Make a function that takes any keywords look as if it took these."""
    flags = [one.replace(kind=one.KEYWORD_ONLY) for one in flags]
    run.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    run.__annotations__ = {one.name: one.annotation for one in flags}
    return run


@functools.cache
def with_groups(command: Callable[..., Any]) -> Callable[..., Any]:
    """Replace each parameter that is a group by the flags that make its value."""
    kept, groups = [], {}
    for name, parameter in inspect.signature(command).parameters.items():
        # The type itself, or what it is annotated with. A flag's `Option` is not callable.
        *_, make = parameter.annotation, *get_args(parameter.annotation)
        if callable(make) and make is not Context:
            groups[name] = with_groups(make)
        else:
            kept.append(parameter)
    flags = {name: inspect.signature(make).parameters for name, make in groups.items()}

    @functools.wraps(command, updated=())
    def run(**given: Any) -> Any:
        made = {
            name: groups[name](**{key: given.pop(key) for key in flags[name]}) for name in flags
        }
        return command(**made, **given)

    return signed(run, kept + [one for group in flags.values() for one in group.values()])
