"""Runs the suites that are named, or all, and rewrites their sections of the manual."""

import importlib
import inspect
import os
import sys
import time
import traceback

import pages
from harness import SCRATCH


def run(name: str) -> None:
    suite = importlib.import_module(f"suites.{name}")
    section = pages.section(name, [inspect.getdoc(suite) or "", *suite.run()])
    print(section, flush=True)
    pages.write(pages.read() | {name: section})


def main(names: list[str]) -> None:
    if "BYWAY_DATA" not in os.environ:
        sys.exit("BYWAY_DATA must name the folder of real networks")
    if unknown := set(names) - set(pages.TITLES):
        sys.exit(f"unknown suite {unknown.pop()}; there are {', '.join(pages.TITLES)}")
    SCRATCH.mkdir(parents=True, exist_ok=True)
    failed, start = [], time.monotonic()
    for name in names or pages.TITLES:
        began, outcome = time.monotonic(), "took"
        try:
            run(name)
        except Exception:
            traceback.print_exc()
            failed.append(name)
            outcome = "FAILED, so its figures are older, after"
        print(f"== {name}: {outcome} {time.monotonic() - began:.0f} s", flush=True)
    print(f"The run took {(time.monotonic() - start) / 60:.0f} min.", flush=True)
    if failed:
        sys.exit(f"to repeat the suites that failed: make bench ONLY='{' '.join(failed)}'")


if __name__ == "__main__":
    main(sys.argv[1:])
