"""Holds a solver against slow, plain oracles on random graphs. See docs/plugins.md."""

from byway.conformance.kit import check_solver
from byway.conformance.oracles import Oracle

__all__ = ["Oracle", "check_solver"]
