"""Lists the names that programs may rely on, one to a line. Run it to add to the released list."""

import dataclasses
import importlib
import inspect
import re
import subprocess

import typer.main

from byway.engine.registry import Registry
from byway.limits import Limits
from byway_cli.commands import app
from byway_client.settings import Settings
from support import BYWAY_BUILD, ROOT

RELEASED = ROOT / "tests/released/surface.txt"
MODULES = ("byway_client", "byway.plugin", "byway.conformance", "byway.errors")
# Byway makes these; a program only receives them.
NOT_CONSTRUCTED = {"Answer", "AsyncPlanner", "Planner", "Potential", "Problem", "Route", "Site"}
NOT_CONSTRUCTED |= {
    "Battery",
    "Clock",
    "Driven",
    "byway_client.Plan",
    "Fleet",
    "Isochrone",
    "Sites",
    "Trips",
    "View",
    "Arrays",
    "Oracle",
    "Solver",
}


def parameters(function):
    """Names and kinds, with = for a default."""
    try:
        given = inspect.signature(function).parameters.values()
    except ValueError:  # pybind11 keeps the signature in the docstring
        text = re.sub(r"\[[^()]*?\]+(?=[,)]| =)", "", function.__doc__.partition(" -> ")[0])
        found = re.findall(r"(\*, )?(\w+): [^,=]+(=)?", text)
        return [f"{star}{name}{'=' * bool(default)}" for star, name, default in found]
    marks = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    marks[inspect.Parameter.KEYWORD_ONLY] = "."
    return [marks.get(p.kind, "") + p.name + "=" * (p.default is not p.empty) for p in given]


def call(name, function):
    return f"{name}({', '.join(p for p in parameters(function) if p != 'self')})"


def members(name, owner):
    ours = [base for base in owner.__mro__ if base.__module__.startswith("byway")]
    names = {key for base in ours for key in (*vars(base), *inspect.get_annotations(base))}
    for key in sorted(key for key in names if not key.startswith("_")):
        member = getattr(owner, key, None)
        is_method = inspect.isroutine(member) and callable(member)
        yield call(f"{name}.{key}", member) if is_method else f"{name}.{key}"


def python_names():
    for module in map(importlib.import_module, MODULES):
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            if inspect.isclass(value) and issubclass(value, Exception):
                yield f"{name} < {value.__base__.__name__}"
            elif inspect.isclass(value) and not {key, name} & NOT_CONSTRUCTED:
                yield call(name, value if dataclasses.is_dataclass(value) else value.__init__)
            else:
                yield call(name, value) if inspect.isfunction(value) else name
            if not inspect.isfunction(value):
                yield from members(name, value if inspect.isclass(value) else type(value))


def keywords():
    yield from (f"setting {name}" for name in Settings.__annotations__)
    yield from (f"limit {field.name}" for field in dataclasses.fields(Limits))


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        words = (word for p in command.params for word in (*p.opts, *p.secondary_opts))
        yield from (f"byway {name} {word}" for word in words if word.startswith("-"))
    usage = subprocess.run([BYWAY_BUILD, "--help"], capture_output=True, text=True).stdout
    yield from (f"byway-build {flag}" for flag in set(re.findall(r"(?<= )--?[a-z][a-z-]*", usage)))


def solvers():
    for name, solver in Registry().solvers.items():
        yield from (f"solver {name} {word}" for word in (*solver.kinds, *solver.honours))
        yield from (f"solver {name} {option}=" for option in solver.options)


def surface():
    return sorted({*python_names(), *keywords(), *flags(), *solvers()})


def keeps(present, released):
    """Whether a line is a released one, or that with optional parameters added."""

    def parts(line):
        name, _, listed = line.removesuffix(")").partition("(")
        positional, keywords, is_starred = [], set(), False
        for parameter in filter(None, listed.split(", ")):
            is_starred |= parameter == "*"
            if is_starred or parameter.startswith((".", "**")):
                keywords.add(parameter.removeprefix("."))
            else:
                positional.append(parameter)
        return name, positional, keywords - {"*"}

    (name, positional, keywords), (old_name, old_positional, old_keywords) = map(
        parts, (present, released)
    )
    added = [*positional[len(old_positional) :], *(keywords - old_keywords)]
    return (
        (name, "(" in present) == (old_name, "(" in released)
        and positional[: len(old_positional)] == old_positional
        and keywords >= old_keywords
        and all(parameter.endswith("=") for parameter in added)
    )


if __name__ == "__main__":
    lines = sorted({*RELEASED.read_text().splitlines(), *surface()})
    RELEASED.write_text("".join(f"{line}\n" for line in lines))
