"""Writes _native.pyi into a folder. Run it in the folder that holds the compiled extension."""

import re
import sys
from pathlib import Path

import pybind11_stubgen

CORRECTIONS = {
    # SupportsInt would let a float past a type checker, though the call refuses it.
    r"typing\.SupportsInt( \| typing\.SupportsIndex)?": "int",
    r"typing\.SupportsFloat( \| typing\.SupportsIndex)?": "float",
    # mypy wants an enum's members assigned, and has no use for its untyped __new__.
    r": typing\.ClassVar\[\w+\]": " = ...",
    r" +@classmethod\n +def __new__\(cls, value\):\n +\.\.\.\n": "",
}

folder = sys.argv[1]
sys.path.insert(0, "")
# A score's operations have names such as `+`, which are no identifiers.
pybind11_stubgen.main(["_native", "-o", folder, "--exit-code", r"--ignore-invalid-identifiers=\W"])
stub = Path(folder, "_native.pyi")
for pattern, correction in CORRECTIONS.items():
    stub.write_text(re.sub(pattern, correction, stub.read_text()))
