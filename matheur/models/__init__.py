"""Routing problems as plain Pyomo models: `build` one, add your own constraints, and `solve` or `write` it."""

from typing import TYPE_CHECKING

from matheur.core.lazy import export_lazily

if TYPE_CHECKING:
    from matheur.models.catalogue import build
    from matheur.models.export import write
    from matheur.models.solving import solve
    from matheur.models.subproblems import set_partitioning, shortest_path

__all__ = ["build", "set_partitioning", "shortest_path", "solve", "write"]

_MODULES = {
    "catalogue": ("build",),
    "export": ("write",),
    "solving": ("solve",),
    "subproblems": ("set_partitioning", "shortest_path"),
}
export_lazily(__name__, _MODULES)
