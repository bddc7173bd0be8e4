"""Running a Pyomo model: on HiGHS directly, or on any solver that Pyomo knows."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import inf
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.opt import TerminationCondition
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from matheur.errors import InputError
from matheur.models.program import new_highs
from matheur.run import Run

Start = Sequence[tuple[Any, int]]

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

    def __init__(self, model: Any, run: Run, reports: bool) -> None:
        self.run, self.reports, self.reported_at = run, reports, -inf
        self.highs = new_highs(**_HIGHS_OPTIONS, mip_rel_gap=max(run.gap, 1e-7), random_seed=run.seed % 2**31)
        self.highs.setOptionValue("mip_max_nodes", min(run.iterations or inf, 2**31 - 1))
        self.highs.cbMipInterrupt.subscribe(self._on_step)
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
        sense, limit, matrix = np.array([row[1] for row in form.rows]), np.array(form.rhs, float), form.A.tocsc()
        matrix.data[np.abs(matrix.data) < 1e-9] = 0
        matrix.eliminate_zeros()
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_, lp.offset_ = len(limit), len(self.variables), self.offset
        lp.col_cost_ = form.c.toarray()[0].astype(float)
        lp.col_lower_ = [-inf if variable.lb is None else variable.lb for variable in self.variables]
        lp.col_upper_ = [inf if variable.ub is None else variable.ub for variable in self.variables]
        lp.row_lower_, lp.row_upper_ = np.where(sense <= 0, limit, -inf), np.where(sense >= 0, limit, inf)
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
        self.highs.passModel(lp)

    def add(self, rows: Sequence[Any]) -> None:
        for row in rows:
            terms = generate_standard_repn(row.body)
            least, most = (-inf if row.lb is None else row.lb), (inf if row.ub is None else row.ub)
            columns = np.array([self.column[id(variable)] for variable in terms.linear_vars], np.int32)
            values = np.array(terms.linear_coefs, float)
            self.highs.addRow(least - terms.constant, most - terms.constant, len(columns), columns, values)

    def relax(self) -> Attempt:
        """Only before the first `solve`."""
        if not self.variables:
            return Attempt(False, -inf)
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + self.run.seconds_left + 1e-3)
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return Attempt(False, -inf)
        self._store_solution()
        return Attempt(True, self.highs.getInfo().objective_function_value)

    def solve(self, start: Start) -> Attempt:
        if not self.variables:
            return Attempt(self.offset < inf, self.offset)
        whole = np.flatnonzero([variable.is_integer() for variable in self.variables]).astype(np.int32)
        self.highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        known = [(self.column[id(variable)], value) for variable, value in start if id(variable) in self.column]
        for heuristic in ("rins", "rens", "root_reduced_cost", "feasibility_jump") if known else ():
            self.highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        for presolve in "on", "off":  # presolve has been seen to call a feasible model infeasible
            self.highs.clearSolver()
            self.highs.setOptionValue("presolve", presolve)
            self.highs.setOptionValue("time_limit", self.highs.getRunTime() + self.run.seconds_left + 1e-3)
            if known:
                columns, values = np.array(known).T
                self.highs.setSolution(len(known), columns.astype(np.int32), values.astype(float))
            self.highs.run()
            if self.highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
                break
        else:
            return Attempt(False, inf)
        info = self.highs.getInfo()
        if found := info.primal_solution_status == highspy.kSolutionStatusFeasible:
            self._store_solution()
        return Attempt(found, info.mip_dual_bound if info.valid and len(whole) else -inf, max(0, info.mip_node_count))

    def _store_solution(self) -> None:
        for variable, value in zip(self.variables, self.highs.getSolution().col_value, strict=True):
            variable.set_value(value, skip_validation=True)

    def _on_step(self, event: Any) -> None:
        if self.run.seconds > self.reported_at + 0.1:
            self.reported_at, state = self.run.seconds, event.data_out
            figures = (state.mip_primal_bound, state.mip_dual_bound) if self.reports else ()
            self.run.report("searching", state.mip_node_count, *figures)
        event.interrupt(self.run.seconds_left <= 0)


class PyomoSolver:
    def __init__(self, model: Any, run: Run, name: str) -> None:
        self.model, self.run, self.name = model, run, name

    def add(self, rows: Sequence[Any]) -> None:
        """They are in the model already, which is handed over anew each time."""

    def solve(self, start: Start) -> Attempt:
        solver, arguments = require_solver(self.name), dict[str, Any](load_solutions=False)
        seconds = None if self.run.seconds_left == inf else max(1, int(self.run.seconds_left))
        if names := next((names for family, names in _OPTION_NAMES.items() if family in self.name), None):
            options = zip(names, (seconds, max(self.run.gap, 1e-7)), strict=True)
            arguments["options"] = {name: value for name, value in options if value is not None}
        else:
            arguments["timelimit"] = seconds
        if start and hasattr(solver, "warm_start_capable") and solver.warm_start_capable():
            for variable, value in start:
                variable.set_value(variable.value if variable.fixed else value)
            arguments["warmstart"] = True
        with _quiet_pyomo():
            results = solver.solve(self.model, **arguments)
            if results.solver.termination_condition == TerminationCondition.infeasible:
                return Attempt(False, inf)
            if found := len(results.solution) > 0:
                self.model.solutions.load_from(results)
        bound = results.problem.lower_bound
        return Attempt(found, float(bound) if isinstance(bound, int | float) and bound < inf else -inf)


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
