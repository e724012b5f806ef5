"""Designs satellite constellations: the cheapest mix of orbits that gives your places the service they need.

>>> report = optimize(Problem.load("problems/maine-london.toml"), trials=20)
>>> report.status
'optimal'

There is a function for each command, with a keyword for each flag, and a result has its JSON's keys as attributes.
"""

from . import _native, records
from ._waiting import Progress
from .commands import (
    compare,
    disperse,
    drift,
    evaluate,
    export,
    init,
    optimize,
    passes,
    plan,
    simulate,
    sweep,
    visibility,
)
from .design import Design
from .errors import Error, InputError, Interrupted, SolverError
from .problem import Problem
from .results import Dispersal, Drift, Exported, Passes, Ranking, Report, Result, SideBySide, Sweep, Visibilities

__version__: str = _native.VERSION

__all__ = [
    "Design",
    "Dispersal",
    "Drift",
    "Error",
    "Exported",
    "InputError",
    "Interrupted",
    "Passes",
    "Problem",
    "Progress",
    "Ranking",
    "Report",
    "Result",
    "SideBySide",
    "SolverError",
    "Sweep",
    "Visibilities",
    "compare",
    "disperse",
    "drift",
    "evaluate",
    "export",
    "init",
    "optimize",
    "passes",
    "plan",
    "records",
    "simulate",
    "sweep",
    "visibility",
]
