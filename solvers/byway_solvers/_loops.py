"""The inner loops of these solvers are a part of the engine's extension. See _loops.pyi."""

import sys

from byway._native import loops

sys.modules[__name__] = loops
