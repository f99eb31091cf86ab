"""Maps prepared for OSRM's car, by the tools of `osrm-bindings`."""

import shutil
import subprocess
from pathlib import Path

from harness import SCRATCH, installed, measured
from portos import name_of


def tool(name: str) -> Path:
    return installed("osrm-bindings", f"osrm/bin/osrm-{name}")


def _base(source: Path, step: str) -> Path:
    return SCRATCH / f"osrm-{step}-{name_of(source)}" / "map.osrm"


def prepare(source: Path, step: str = "contract") -> float:
    """Extracts it, and then contracts or partitions it. Returns the CPU seconds."""
    base = _base(source, step)
    shutil.rmtree(base.parent, ignore_errors=True)
    base.parent.mkdir()
    copy = shutil.copyfile(source, base.with_suffix(".osm.pbf"))
    profile = installed("osrm-bindings", "osrm/share/profiles/car.lua")
    seconds = measured(tool("extract"), "-lERROR", "-p", profile, copy).cpu_seconds
    seconds += measured(tool(step), "-lERROR", base).cpu_seconds
    base.with_name("ready").touch()
    return seconds


def prepared(source: Path, step: str = "contract") -> Path:
    """The name that OSRM opens. An earlier run's files will do."""
    base = _base(source, step)
    if not base.with_name("ready").exists():
        prepare(source, step)
    return base


def size(base: Path) -> int:
    """Of the files that its server reads."""
    listed = subprocess.check_output([tool("routed"), "--list-inputs"], text=True)
    paths = (base.with_name(base.stem + line.split()[-1]) for line in listed.splitlines())
    return sum(path.stat().st_size for path in paths if path.exists())
