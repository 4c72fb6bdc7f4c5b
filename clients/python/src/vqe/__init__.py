"""Real quantifier elimination for SymPy, on this machine or on a job server.

>>> import sympy, vqe
>>> b, c, x = sympy.symbols("b c x")
>>> vqe.solve(vqe.exists(x, sympy.Eq(x**2 + b*x + c, 0)), exact=True).formula
b**2 >= 4*c
"""

from ._client import Client, Job
from ._errors import Cancelled, Error, Failed, LimitReached, Refused, ServerError, Unreachable, VqeWarning
from ._local import solve
from ._nodes import Det, Exists, ForAll, RootAtom, RootCondition, SpectralRadius
from ._preview import Preview
from ._problem import (
    Command,
    Problem,
    classify,
    critical_values,
    exists,
    forall,
    maximize,
    minimize,
    regular_points,
    root_condition,
    sample,
    spectral_radius,
    stable,
    to_text,
)
from ._progress import Stage
from ._result import Plot, Point, Region, Result

__all__ = [
    "Cancelled",
    "Client",
    "Command",
    "Det",
    "Error",
    "Exists",
    "Failed",
    "ForAll",
    "Job",
    "LimitReached",
    "Plot",
    "Point",
    "Preview",
    "Problem",
    "Refused",
    "Region",
    "Result",
    "RootAtom",
    "RootCondition",
    "ServerError",
    "SpectralRadius",
    "Stage",
    "Unreachable",
    "VqeWarning",
    "classify",
    "critical_values",
    "exists",
    "forall",
    "maximize",
    "minimize",
    "regular_points",
    "root_condition",
    "sample",
    "solve",
    "spectral_radius",
    "stable",
    "to_text",
]

# Tracebacks, help() and pickles should show the names that users import.
for _name in __all__:
    if _name not in ("Point", "Problem"):
        globals()[_name].__module__ = __name__
