"""Writes _native.pyi into a folder. Run it in the folder that holds the compiled extension."""

import re
import sys
from pathlib import Path

import pybind11_stubgen

folder = sys.argv[1]
sys.path.insert(0, "")
# A score's operations have names such as `+`.
pybind11_stubgen.main(["_native", "-o", folder, "--exit-code", r"--ignore-invalid-identifiers=\W"])
# pybind11 says that an int may be any SupportsInt, which would let a float past a type checker.
stub = Path(folder, "_native.pyi")
loose = r"typing\.Supports(Int|Float)( \| typing\.SupportsIndex)?"
stub.write_text(re.sub(loose, lambda found: found[1].lower(), stub.read_text()))
