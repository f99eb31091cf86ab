"""Prepares a map for OSRM's car."""

import shutil
import subprocess
from pathlib import Path

import osrm

PACKAGE = Path(osrm.__file__).parent


def run_tool(folder: Path, tool: str, *words: str | Path) -> None:
    command = [PACKAGE / f"bin/osrm-{tool}", *words]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def extract(source: str, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    shutil.copyfile(source, folder / "map.osm.pbf")
    run_tool(folder, "extract", "-p", PACKAGE / "share/profiles/car.lua", "map.osm.pbf")


def prepare(source: str, folder: Path) -> None:
    extract(source, folder)
    run_tool(folder, "contract", "map.osrm")
