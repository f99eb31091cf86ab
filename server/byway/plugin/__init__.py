"""What a solver is written against. See docs/plugins.md."""

from pathlib import Path as _Path

from byway import _native
from byway._native import (
    Battery,
    Budget,
    Clock,
    Potential,
    Route,
    Site,
    Sites,
    Transit,
    Trips,
    View,
)
from byway.fleet.driving import Fleet
from byway.fleet.parts import Assignment, Driven
from byway.graph import Arrays, Graph
from byway.plugin.problem import Problem
from byway.plugin.solver import Matched, NoRoute, Plan, Reached, Solution, Solver

INCLUDE_DIR = str(_Path(_native.__file__).with_name("include"))
"""For a compiler's -I, so that it finds <byway/roads.hpp>."""

__all__ = [
    "INCLUDE_DIR",
    "Arrays",
    "Assignment",
    "Battery",
    "Budget",
    "Clock",
    "Driven",
    "Fleet",
    "Graph",
    "Matched",
    "NoRoute",
    "Plan",
    "Potential",
    "Problem",
    "Reached",
    "Route",
    "Site",
    "Sites",
    "Solution",
    "Solver",
    "Transit",
    "Trips",
    "View",
]
