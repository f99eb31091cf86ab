"""What a solver is written against. See docs/plugins.md."""

from byway._native import Budget, Route, Site, Sites, View
from byway.graph import Graph
from byway.plugin.problem import Problem
from byway.plugin.solver import NoRoute, Solution, Solver

__all__ = [
    "Budget",
    "Graph",
    "NoRoute",
    "Problem",
    "Route",
    "Site",
    "Sites",
    "Solution",
    "Solver",
    "View",
]
