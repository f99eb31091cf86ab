"""The inner loops of these solvers are a part of the engine's extension."""

from byway._native import *  # noqa: F403
