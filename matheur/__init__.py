"""Plan delivery routes, and prove how good they are.

    problem = matheur.read("orders.xlsx")
    result = matheur.solve(problem, time_limit=10)
    matheur.write(result, "plan.html")

The names in `__all__` are the public ones, as are those of `matheur.models` and `matheur.heuristics`.
"""

from typing import TYPE_CHECKING

from matheur.core.lazy import export_lazily
from matheur.core.version import __version__

if TYPE_CHECKING:
    from matheur import heuristics as heuristics
    from matheur import models as models
    from matheur.check import Verdict, check
    from matheur.formats import read, read_solution, write
    from matheur.generator import generate
    from matheur.inputs.errors import InputError
    from matheur.problem import Customer, Depot, Problem, VehicleType
    from matheur.report.picture import plot
    from matheur.solution import Progress, Result, Route, Stop
    from matheur.solve import lower_bound, recombine, solve

__all__ = [
    "Customer",
    "Depot",
    "InputError",
    "Problem",
    "Progress",
    "Result",
    "Route",
    "Stop",
    "VehicleType",
    "Verdict",
    "__version__",
    "check",
    "generate",
    "lower_bound",
    "plot",
    "read",
    "read_solution",
    "recombine",
    "solve",
    "write",
]

_MODULES = {
    "check": ("Verdict", "check"),
    "inputs.errors": ("InputError",),
    "formats": ("read", "read_solution", "write"),
    "generator": ("generate",),
    "problem": ("Customer", "Depot", "Problem", "VehicleType"),
    "report.picture": ("plot",),
    "solution": ("Progress", "Result", "Route", "Stop"),
    "solve": ("lower_bound", "recombine", "solve"),
    "heuristics": (),
    "models": (),
}
export_lazily(__name__, _MODULES)
