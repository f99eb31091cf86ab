"""The entry point, and what happens on an error, on Ctrl-C and on a closed pipe."""

import io
import os
import signal
import sys
from types import FrameType

import typer

from byway.cli import batch, build, demo, info, serve
from byway.errors import BywayError

app = typer.Typer(
    help="Byway plans routes, errands, tours and alternatives, under any restrictions.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (build.build, info.info, serve.serve, batch.batch, demo.demo):
    app.command()(command)


def _terminate(number: int, frame: FrameType | None) -> None:
    raise SystemExit(128 + number)


def main() -> None:
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, _terminate)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    code: object = 0
    try:
        app()
    except SystemExit as stop:
        code = stop.code
    except BywayError as error:
        print(f"error: {error}", file=sys.stderr)
        code = 1
    except OSError as error:
        print(f"error: {error.filename or 'output'}: {error.strerror}", file=sys.stderr)
        code = 1
    except KeyboardInterrupt:
        code = 130
    try:
        sys.stdout.flush()
    except OSError:
        code = code or 1
    sys.stderr.flush()
    # Threads may still be reading standard input or unwinding a search; neither is waited for.
    os._exit(code if isinstance(code, int) else 0)
