"""The entry point, and what happens on an error, on Ctrl-C and on a closed pipe."""

import gc
import io
import os
import signal
import sys

from byway.errors import BywayError


def main() -> None:
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    code: object = 0
    try:
        gc.disable()  # what imports make is never garbage
        from byway_cli.commands import run  # here, where Ctrl-C is caught

        gc.freeze()
        gc.enable()
        run(sys.argv[1:])
    except SystemExit as stop:
        code = stop.code
    except BywayError as error:
        print(f"error: {error}", file=sys.stderr)
        code = 1
    except OSError as error:
        print(f"error: {error.filename or 'output'}: {error.strerror}", file=sys.stderr)
        code = 1
    except MemoryError:
        print("error: the machine ran out of memory", file=sys.stderr)
        code = 1
    except UnicodeEncodeError:
        print("error: an argument is not UTF-8 text", file=sys.stderr)
        code = 2
    except KeyboardInterrupt:
        code = 130
    try:
        sys.stdout.flush()
    except OSError:
        code = code or 1
    sys.stderr.flush()
    # Threads may still be reading standard input or unwinding a search; neither is waited for.
    os._exit(code if isinstance(code, int) else 0)
