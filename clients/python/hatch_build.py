"""Adds two packages from elsewhere in the repository: `byway_common`, and the stubs, `byway.v1`."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class SharedPackages(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        stubs, common = Path(self.root, "byway"), Path(self.root, "byway_common")
        self._scratch = tempfile.TemporaryDirectory()
        if not stubs.exists():  # a source archive has both already
            repository = Path(self.root).parents[1]
            generate = repository / "protos/generate.py"
            subprocess.run([sys.executable, generate, self._scratch.name], check=True)
            stubs, common = Path(self._scratch.name, "byway"), repository / "common/byway_common"
        build_data["force_include"] |= {str(stubs): "byway", str(common): "byway_common"}
