"""Set partitioning and Split by way of their Pyomo models, for a solver of the user's choice."""

import threading
from itertools import accumulate

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.features import CLASSIC, require_ability
from matheur.core.run import Run
from matheur.inputs.errors import InputError, prefixed
from matheur.models.solvers import require_solver_for_models
from matheur.models.solving import optimise
from matheur.models.subproblems import set_partitioning_model, shortest_path_model
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.set_partitioning import Selection

MOST_CUSTOMERS_TO_SPLIT = 100  # with more, the models for a first population would take most of a usual run


def admit_recombination(arrays: ProblemArrays, solver: str) -> None:
    require_solver_for_models(solver)
    with prefixed("recombining takes this problem only without a solver"):
        require_ability(arrays, "model", "set_partitioning", {"set_partitioning": CLASSIC})


def admit_split(arrays: ProblemArrays, solver: str) -> None:
    require_solver_for_models(solver)
    if len(arrays.customers) > MOST_CUSTOMERS_TO_SPLIT:
        raise InputError(
            f"split=model takes up to {MOST_CUSTOMERS_TO_SPLIT} customers, not {len(arrays.customers):,}; "
            "split=bellman finds the same routes at any size"
        )


def choose_by_model(
    run: Run, solver: str, arrays: ProblemArrays, columns: Columns, known: int, effort: Effort
) -> Selection:
    """The first `known` columns are a plan to improve on."""
    tours = columns.tours(arrays.demand[columns.stops])
    with run.changed(time_limit=run.seconds + effort.seconds_left()):
        model = set_partitioning_model(arrays, tours, columns.cost.tolist())
        found = optimise(model, run, solver, tours[:known]).tours
        return Selection(None if found is None else list(found), run.seconds_left > 0, 0)


class ModelSplit:
    """From a giant tour to where its routes end, or to None if there is no path or no time."""

    def __init__(self, arrays: ProblemArrays, run: Run, solver: str, turn: threading.Lock) -> None:
        """Pyomo is not made for threads, and its solvers capture standard output. So workers take `turn`s."""
        self.arrays, self.run, self.solver, self.turn = arrays, run, solver, turn

    def __call__(self, giant_tour: np.ndarray) -> list[int] | None:
        with self.turn, self.run.surviving_failure():
            if self.run.seconds_left > 0:
                # A run of its own, since only the caller's thread may report progress.
                silent = Run(time_limit=self.run.seconds_left, remarks=self.run.remarks)
                model = shortest_path_model(self.arrays, giant_tour.tolist())
                if tours := optimise(model, silent, self.solver, ()).tours:
                    return list(accumulate(len(tour.stops) for tour in tours))
        return None
