"""Lets commands share groups of flags. A group is a function whose parameters are flags."""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any, TypeVar

from typer import Option

_Result = TypeVar("_Result")


def flag(
    name: str, kind: Any, default: object, *spellings: str, **settings: Any
) -> inspect.Parameter:
    annotation = Annotated[kind, Option(*spellings, **settings)]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def signed(
    run: Callable[..., _Result], flags: Iterable[inspect.Parameter]
) -> Callable[..., _Result]:
    """Make a function that takes any keywords look as if it took these."""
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
        return signed(run, kept + [one for group in flags.values() for one in group.values()])

    return decorate
