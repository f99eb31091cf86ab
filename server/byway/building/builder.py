"""Runs `byway-build`."""

import gc
import os
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from byway import _native
from byway.building.outputs import refuse_to_overwrite, scratch_in
from byway.building.sections import to_sections
from byway.errors import FileError
from byway.importers.network import Network

BUILDER = Path(_native.__file__).with_name("byway-build")


@dataclass(frozen=True)
class IndexOptions:
    restricted: bool = True
    degree_limit: int | None = None
    top: int | None = None
    index: str | Sequence[str] | None = None
    cells: int | None = None
    contour_size: int | None = None
    threads: int | None = None
    quiet: bool = True
    note: Callable[[str], None] = lambda text: None
    compact: bool = False

    def flags(self) -> list[str]:
        values = {name: value for name, value in vars(self).items() if name != "note"}
        switches = {"no-restricted": not values.pop("restricted"), "quiet": values.pop("quiet")}
        switches["compact"] = values.pop("compact")
        indexes = values.pop("index") or ()
        return [
            *(f"--index={name}" for name in ([indexes] if isinstance(indexes, str) else indexes)),
            *(f"--{name.replace('_', '-')}={v}" for name, v in values.items() if v is not None),
            *(f"--{name}" for name, is_on in switches.items() if is_on),
        ]


def build_graph(
    read: Callable[[], Network], output: Path, options: IndexOptions, inputs: Sequence[Path] = ()
) -> None:
    """`read` is called only once the output is known to be writable, and freed before indexing."""
    refuse_to_overwrite(output, inputs)
    if output.exists() and not output.is_file():
        raise FileError(f"{output}: cannot be written: it is not a regular file")
    scratch_in(output.parent, output).cleanup()
    sections = to_sections(read())
    with scratch_in(output.parent, output) as folder:
        _native.write_sections(os.fsencode(source := Path(folder, "source")), sections)
        del sections
        gc.collect()  # it empties Python's free lists, whose few objects pin many arenas
        _native.release_freed_memory()
        nameless = source.open("rb")  # so that nothing is left, however the build ends
    with nameless:
        index_graph(Path(f"/dev/fd/{nameless.fileno()}"), output, options, nameless.fileno())


def index_graph(source: Path, output: Path, options: IndexOptions, *descriptors: int) -> None:
    """Index an importer's output, or a graph file again."""
    flags = ["--embedded", *options.flags()]
    command: list[str | Path] = [BUILDER, *flags, "-o", output, "--", source]
    # Progress goes straight to our standard error; notes and a failure come on standard output.
    # The builder stops when its standard input closes, as it does even if we are killed.
    pipe = subprocess.PIPE
    env = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1", **os.environ}  # huge pages fault less often
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, pass_fds=descriptors, env=env
    ) as builder:
        assert builder.stdout
        cause = ""
        try:
            for line in map(os.fsdecode, builder.stdout):
                if line.startswith("note: "):
                    options.note(line.removeprefix("note: ").strip())
                else:
                    cause += line
        except BaseException:
            builder.terminate()
            raise
        finally:
            builder.wait()
    if builder.returncode < 0:
        raise FileError(f"the builder was ended by signal {-builder.returncode}; is memory short?")
    if builder.returncode:
        raise FileError(cause.strip())
