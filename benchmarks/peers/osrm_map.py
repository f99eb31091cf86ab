"""Prepares a map for OSRM's car."""

import shutil
import subprocess
from pathlib import Path

import osrm


def prepare(source: str, folder: Path) -> None:
    package = Path(osrm.__file__).parent
    folder.mkdir(exist_ok=True)
    shutil.copyfile(source, folder / "map.osm.pbf")
    for command in (
        [package / "bin/osrm-extract", "-p", package / "share/profiles/car.lua", "map.osm.pbf"],
        [package / "bin/osrm-contract", "map.osrm"],
    ):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
