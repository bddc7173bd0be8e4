"""Building blocks for heuristics on giant tours: starts, crossovers, Prins's Split and local search.

A giant tour is a list of all customer ids, without depots. `split`, `split_costs` and `arc_costs` take up to
1,500 places.
"""

from typing import TYPE_CHECKING

from matheur.core.lazy import export_lazily

if TYPE_CHECKING:
    from matheur.heuristics.public import (
        arc_costs,
        borderline,
        improve,
        lin_kernighan,
        nearest_neighbour,
        split,
        split_costs,
        sweep,
    )
    from matheur.heuristics.toolkit.giant_tours.crossovers import obx, ox, pmx

__all__ = [
    "arc_costs",
    "borderline",
    "improve",
    "lin_kernighan",
    "nearest_neighbour",
    "obx",
    "ox",
    "pmx",
    "split",
    "split_costs",
    "sweep",
]

_CROSSOVERS = "obx", "ox", "pmx"
_OTHERS = [name for name in __all__ if name not in _CROSSOVERS]
export_lazily(__name__, {"toolkit.giant_tours.crossovers": _CROSSOVERS, "public": _OTHERS})
