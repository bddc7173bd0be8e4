"""Running a Pyomo model: on HiGHS directly, or on any solver that Pyomo knows."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from math import inf
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from matheur.core.run import Run, SolverFailure
from matheur.inputs.errors import InputError
from matheur.models.equilibration import scales
from matheur.partitioning.highs import Status, load, new_highs, run_highs

Start = Sequence[tuple[Any, int]]

ABSOLUTE_TOLERANCE = 1e-6  # in a bound, where a typical leg costs 50
DEAREST = 1e9  # a higher cost would drown the others, and a lower one keeps the bound valid

# The names of each solver's options for the time limit and the relative gap.
_OPTION_NAMES = {
    "cbc": ("seconds", "ratioGap"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "glpk": ("tmlim", "mipgap"),
    "gurobi": ("TimeLimit", "MIPGap"),
    "highs": ("time_limit", "mip_rel_gap"),
    "scip": ("limits/time", "limits/gap"),
    "xpress": ("maxtime", "miprelstop"),
}
_NO_SOLUTION = "infeasible", "infeasibleOrUnbounded"
_SOUND_ENDINGS = (
    "optimal",
    "globallyOptimal",
    "feasible",
    "maxTimeLimit",
    "maxIterations",
    "userInterrupt",
    "noSolution",
)
_HIGHS_OPTIONS = {
    "mip_feasibility_tolerance": 1e-7,  # times a big M, the default could make a route late
    # The root has our own cuts. Branching then pays better than more of HiGHS's.
    "mip_pscost_minreliable": 2,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
}


class Attempt(NamedTuple):
    found: bool  # the model's variables hold a solution
    bound: float  # infinite if there is proven to be none
    nodes: int = 0


class Highs:
    """Pyomo's own interfaces to HiGHS swallow Ctrl-C and capture standard output, so only its compiler is used."""

    def __init__(self, model: Any, run: Run, cost_unit: float = 1) -> None:
        self.run, self.cost_unit, self.minimises_cost = run, cost_unit, model.decoder.minimises_cost(model)
        self.reports = self.minimises_cost and model.decoder.excluded_bound == inf
        self.highs = new_highs(**_HIGHS_OPTIONS, mip_rel_gap=max(run.gap, 1e-7), random_seed=run.seed % 2**31)
        self.highs.setOptionValue("mip_max_nodes", min(run.iterations or inf, 2**31 - 1))
        self.progress = progress = [0, inf, -inf]  # nodes, cost and bound

        def on_step(event: Any) -> None:
            state = event.data_out
            progress[:] = state.mip_node_count, state.mip_primal_bound, state.mip_dual_bound
            event.interrupt(run.seconds_left <= 0)

        self.highs.cbMipInterrupt.subscribe(on_step)
        self.variables: list[Any] = []
        self.offset = 0.0
        try:
            self._load(model)
        except InfeasibleConstraintException:
            self.offset = inf
        except ValueError as error:
            raise InputError(f"HiGHS needs a linear model: {error}") from None
        self.column = {id(variable): i for i, variable in enumerate(self.variables)}

    def _load(self, model: Any) -> None:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
        if len(form.objectives) != 1:
            raise InputError(f"the model needs one active objective, not {len(form.objectives)}")
        self.variables, self.offset = list(form.columns), float(form.c_offset[0])
        sense, limit, matrix = np.array([row[1] for row in form.rows]), np.array(form.rhs, float), form.A.tocoo()
        matrix.eliminate_zeros()
        least = np.array([-inf if variable.lb is None else variable.lb for variable in self.variables], float)
        most = np.array([inf if variable.ub is None else variable.ub for variable in self.variables], float)
        self.whole = np.array([variable.is_integer() for variable in self.variables], bool)
        self.units, row_units = scales(matrix, limit, np.maximum(most, -least), self.whole)
        matrix.data = matrix.data * self.units[matrix.col] / row_units[matrix.row]
        negligible = np.abs(matrix.data) < 1e-9
        dropped, matrix.data[negligible] = np.abs(matrix.data[negligible]).max(initial=0), 0
        matrix, limit = matrix.tocsc(), limit / row_units
        matrix.eliminate_zeros()
        costs = form.c.toarray()[0] * self.units / self.cost_unit
        costs = np.where(least >= 0, np.minimum(costs, DEAREST), costs) if self.minimises_cost else costs
        self.tolerance = ABSOLUTE_TOLERANCE + len(limit) * dropped * np.abs(costs).max(where=~self.whole, initial=0)
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_, lp.offset_ = len(limit), len(self.variables), self.offset / self.cost_unit
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = costs, least / self.units, most / self.units
        lp.row_lower_, lp.row_upper_ = np.where(sense <= 0, limit, -inf), np.where(sense >= 0, limit, inf)
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
        load(self.highs, lp)

    def add(self, rows: Sequence[Any]) -> None:
        """They hold only whole variables, which are not scaled."""
        for row in rows:
            terms = generate_standard_repn(row.body)
            least, most = (-inf if row.lb is None else row.lb), (inf if row.ub is None else row.ub)
            columns = np.array([self.column[id(variable)] for variable in terms.linear_vars], np.int32)
            values = np.array(terms.linear_coefs, float)
            self.highs.addRow(least - terms.constant, most - terms.constant, len(columns), columns, values)

    def relax(self) -> Attempt:
        """Only before the first `solve`, which can do without it."""
        with suppress(SolverFailure):
            if self.variables and self._run() == Status.kOptimal:
                self._store_solution()
                return Attempt(True, self._bound(self.highs.getInfo().objective_function_value))
        return Attempt(False, -inf)

    def solve(self, start: Start) -> Attempt:
        if not self.variables:
            return Attempt(self.offset < inf, self.offset)
        whole = np.flatnonzero(self.whole).astype(np.int32)
        self.highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        known = [(self.column[id(variable)], value) for variable, value in start if id(variable) in self.column]
        for heuristic in ("rins", "rens", "root_reduced_cost", "feasibility_jump") if known else ():
            self.highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        status = Status.kInfeasible
        with suppress(SolverFailure):
            status = self._search(known, presolve="on")
        # Presolve has been seen to call a feasible model infeasible.
        if status == Status.kInfeasible and self._search(known, presolve="off") == Status.kInfeasible:
            return Attempt(False, inf)
        info = self.highs.getInfo()
        if found := info.primal_solution_status == highspy.kSolutionStatusFeasible:
            self._store_solution()
        bound = self._bound(info.mip_dual_bound) if info.valid and len(whole) and info.mip_dual_bound < inf else -inf
        return Attempt(found, bound, max(0, info.mip_node_count))

    def _search(self, known: list[tuple[int, int]], presolve: str) -> Any:
        self.highs.clearSolver()
        self.highs.setOptionValue("presolve", presolve)
        if known:
            columns, values = np.array(known).T
            self.highs.setSolution(len(known), columns.astype(np.int32), values.astype(float))
        return self._run()

    def _run(self) -> Any:
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + self.run.seconds_left + 1e-3)
        return self.run.aside(partial(run_highs, self.highs), self._report)

    def _report(self) -> None:
        nodes, cost, bound = self.progress
        figures = (cost * self.cost_unit, self._bound(bound)) if self.reports and bound < inf else ()
        self.run.report("searching", int(nodes), *figures)

    def _bound(self, value: float) -> float:
        return (value - self.tolerance) * self.cost_unit

    def _store_solution(self) -> None:
        for variable, value in zip(self.variables, self.highs.getSolution().col_value * self.units, strict=True):
            variable.set_value(float(value), skip_validation=True)


class PyomoSolver:
    def __init__(self, model: Any, run: Run, name: str, cost_unit: float) -> None:
        self.model, self.run, self.name, self.cost_unit = model, run, name, cost_unit
        self.solver = require_solver(name)

    def add(self, rows: Sequence[Any]) -> None:
        """They are in the model already, which is handed over anew each time."""

    def solve(self, start: Start) -> Attempt:
        """An infinite bound is only the solver's word."""
        with _quiet_pyomo(), _objective_in(self.model, self.cost_unit):
            try:
                call = partial(self.solver.solve, self.model, **self._arguments(start))
                # Some solvers are HiGHS itself, which must keep off the caller's thread. Others need it for Ctrl-C.
                results = self.run.aside(call) if "highs" in self.name else call()
            except Exception as error:  # each solver has errors of its own
                raise SolverFailure(f"'{self.name}'", str(error).strip().rstrip(".") or repr(error)) from None
            ending = results.solver.termination_condition
            if ending in _NO_SOLUTION:
                return Attempt(False, inf)
            if ending not in _SOUND_ENDINGS:
                raise SolverFailure(f"'{self.name}'", f"its status is '{ending}'")
            if found := len(results.solution) > 0:
                self.model.solutions.load_from(results)
        bound = results.problem.lower_bound
        is_number = isinstance(bound, int | float) and bound < inf
        return Attempt(found, (bound - ABSOLUTE_TOLERANCE) * self.cost_unit if is_number else -inf)

    def _arguments(self, start: Start) -> dict[str, Any]:
        arguments = dict[str, Any](load_solutions=False)
        seconds = None if self.run.seconds_left == inf else max(1, int(self.run.seconds_left))
        if names := next((names for family, names in _OPTION_NAMES.items() if family in self.name), None):
            options = zip(names, (seconds, max(self.run.gap, 1e-7)), strict=True)
            arguments["options"] = {name: value for name, value in options if value is not None}
        else:
            arguments["timelimit"] = seconds
        if start and hasattr(self.solver, "warm_start_capable") and self.solver.warm_start_capable():
            for variable, value in start:
                variable.set_value(variable.value if variable.fixed else value)
            arguments["warmstart"] = True
        return arguments


@contextmanager
def _objective_in(model: Any, unit: float) -> Iterator[None]:
    usual = [(objective, objective.expr) for objective in model.component_data_objects(pyo.Objective, active=True)]
    try:
        for objective, expression in usual:
            objective.set_value(expression / unit)
        yield
    finally:
        for objective, expression in usual:
            objective.set_value(expression)


def require_solver_for_models(name: str) -> None:
    if name == "cpsat":
        raise InputError("'cpsat' cannot see a Pyomo model, and serves only the method 'milp'; use 'highs'")
    if name != "highs":
        require_solver(name)


def require_solver(name: str) -> Any:
    with _quiet_pyomo():
        solver = pyo.SolverFactory(name) if isinstance(name, str) and name in pyo.SolverFactory else None
        if solver is None or not solver.available(exception_flag=False):
            cause = "Pyomo does not know it" if solver is None else "it is not installed"
            raise InputError(f"the solver '{name}' cannot be used: {cause}; 'highs' and 'cpsat' come with matheur")
    return solver


@contextmanager
def _quiet_pyomo() -> Iterator[None]:
    """Pyomo logs to standard output, which is for results."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
