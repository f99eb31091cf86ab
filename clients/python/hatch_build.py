"""Adds the stubs, `byway.v1`, which are generated from the repository's schema."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Stubs(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        stubs = Path(self.root, "byway")  # a source archive has them already
        self._scratch = tempfile.TemporaryDirectory()
        if not stubs.exists():
            generate = Path(self.root, "../../protos/generate.py")
            subprocess.run([sys.executable, generate, self._scratch.name], check=True)
            stubs = Path(self._scratch.name, "byway")
        build_data["force_include"][str(stubs)] = "byway"
