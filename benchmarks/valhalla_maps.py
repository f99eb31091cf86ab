"""Maps prepared for Valhalla, by `pyvalhalla` with its defaults, and queries on them."""

import json
import shutil
from pathlib import Path
from typing import Any

import osmium

from harness import SCRATCH, installed, measured, run_peer
from portos import name_of


class Valhalla:
    def __init__(self, source: Path) -> None:
        folder = SCRATCH / f"valhalla-{name_of(source)}"
        shutil.rmtree(folder, ignore_errors=True)
        (tiles := folder / "tiles").mkdir(parents=True)
        _sort(source, copy := folder / "map.osm.pbf")
        self._settings = run_peer("valhalla_settings.py", "pyvalhalla", str(tiles))
        (settings := folder / "valhalla.json").write_text(json.dumps(self._settings))
        builder = installed("pyvalhalla", "valhalla/bin/valhalla_build_tiles")
        self.cpu_seconds = measured(builder, "-c", settings, copy).cpu_seconds
        self.size = sum(path.stat().st_size for path in tiles.rglob("*.gph"))

    def time(
        self, action: str, warm_up: list[dict[str, Any]], queries: list[dict[str, Any]], **thor: str
    ) -> tuple[float, list[Any]]:
        """The mean seconds for each, by car, and the answers. `thor` changes its searches."""
        settings = self._settings | {"thor": self._settings["thor"] | thor}
        request = {"settings": settings, "action": action, "warm_up": warm_up, "queries": queries}
        seconds, answers = run_peer("valhalla_peer.py", "pyvalhalla", request)
        return seconds, answers


def _sort(source: Path, target: Path) -> None:
    reader = osmium.MergeInputReader()
    reader.add_file(str(source))
    with osmium.SimpleWriter(str(target)) as writer:
        reader.apply(writer)
