"""The whole problem model for CP-SAT, with a circuit per vehicle. It shares no constraint with the MILPs.

CP-SAT counts in whole numbers. Everything is rounded in the plan's favour, so the model is a relaxation and its bound
holds. Each plan is then tried in real numbers, and one that fails is forbidden.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise
from math import ceil, floor, inf, isfinite
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from matheur.core.arrays import loosened
from matheur.core.features import features_of
from matheur.core.graph import Graph
from matheur.core.run import THREAD_NAME, Bound, Outcome, Run, SolverFailure
from matheur.core.tours import Tour
from matheur.inputs.fields import Feature
from matheur.models.outcomes import as_plan, outcome_of
from matheur.models.vehicles import Fleet
from matheur.partitioning.set_partitioning import Selection

TICKS = 2**29  # in the largest amount of a kind that is not whole; finer ones would leave too few bits for their cost
WORK_PER_ITERATION = 1e-3  # in CP-SAT's deterministic seconds


class TickScale(NamedTuple):
    factor: float
    exact: bool  # all the data are whole multiples of a tick

    def down(self, value: float) -> int:
        return round(value * self.factor) if self.exact else floor(value * self.factor)

    def up(self, value: float) -> int:
        """For limits. It also forgives the tick that rounding a difference can add."""
        return round(value * self.factor) if self.exact else ceil(loosened(value) * self.factor) + 1


def scale_for(largest: float, *data: np.ndarray) -> TickScale:
    values = np.concatenate([array[np.isfinite(array)] for array in data])
    largest = max(largest, np.abs(values).max(initial=0), 1e-9)
    for factor in (10**digits for digits in range(7) if largest * 10**digits <= TICKS):
        if np.allclose(values * factor, np.round(values * factor), rtol=1e-12, atol=0):
            return TickScale(factor, True)
    return TickScale(TICKS / largest, False)


class Circuit(NamedTuple):
    depot: int
    vehicle: int
    arcs: dict[tuple[int, int], Any]
    visits: dict[int, Any]  # the depot's says whether the vehicle is used
    units: dict[tuple[int, int], Any]  # by customer and product


class CircuitModel:
    def __init__(self, graph: Graph, fleet: Fleet) -> None:
        arrays = self.arrays = graph.arrays
        self.graph, self.model = graph, cp_model.CpModel()
        self.costs: list[tuple[float, Any, int]] = []  # cost per unit, variable, its upper limit
        self.goods = scale_for(arrays.quantity.sum(), arrays.demand, arrays.supply, arrays.capacity)
        if arrays.problem.split == "any":  # the best quantities may be any whole number, or else any fraction
            finest = TICKS / max(arrays.quantity.sum(), 1e-9)
            countable = arrays.whole_units and arrays.units.load <= finest
            self.goods = TickScale(arrays.units.load, True) if countable else TickScale(finest, False)
        self.lengths = scale_for(0, graph.distance, arrays.max_distance)
        self.times = scale_for(graph.horizon, graph.lag, arrays.earliest, arrays.latest, arrays.max_duration)
        self.circuits = [self._circuit(*base) for base, number in fleet.numbers.items() for _ in range(number)]
        self._serve_everyone()
        self._limit_fleet_and_supply()
        # As fine as 64 bits allow, but no finer than a proof needs.
        ceiling = sum(rate * most for rate, _, most in self.costs) or 1
        self.cost_factor = 2.0 ** (60 if arrays.soft_times else 44) / ceiling
        self.model.minimize(sum(floor(rate * self.cost_factor) * variable for rate, variable, _ in self.costs))

    def _circuit(self, depot: int, vehicle: int) -> Circuit:
        model, arrays, distance = self.model, self.arrays, self.graph.distance
        arcs = {(i, j): model.new_bool_var("") for i, j in np.argwhere(self.graph.usable(depot, vehicle)).tolist()}
        visits = {i: model.new_bool_var("") for i in sorted({depot}.union(*arcs))}
        model.add_circuit([(*arc, x) for arc, x in arcs.items()] + [(i, i, ~visit) for i, visit in visits.items()])
        for visit in visits.values():
            model.add_implication(visit, visits[depot])
        self.costs.append((arrays.fixed_cost[vehicle], visits[depot], 1))
        self.costs += [(arrays.distance_cost[vehicle] * distance[arc], x, 1) for arc, x in arcs.items()]
        if isfinite(longest := arrays.max_distance[vehicle]):
            model.add(sum(self.lengths.down(distance[arc]) * x for arc, x in arcs.items()) <= self.lengths.up(longest))
        circuit = Circuit(depot, vehicle, arcs, visits, {})
        self._load(circuit)
        if features_of(arrays) & Feature.WINDOWS or isfinite(arrays.max_duration[vehicle]):
            self._time(circuit)
        return circuit

    def _load(self, circuit: Circuit) -> None:
        model, arrays, split = self.model, self.arrays, self.arrays.problem.split
        for i, p in np.argwhere(arrays.demand > 0).tolist():
            if i not in circuit.visits:
                continue
            ordered, visit = self.goods.down(arrays.demand[i, p]), circuit.visits[i]
            if split == "none":
                circuit.units[i, p] = visit
            else:
                most = ordered if split == "any" else 1
                circuit.units[i, p] = model.new_int_var(0, most, "")
                model.add(circuit.units[i, p] <= most * visit)
        if (capacity := arrays.capacity[circuit.vehicle]) < arrays.quantity.sum():
            load = sum(self._amount(circuit, *line) for line in circuit.units)
            model.add(load <= self.goods.up(capacity) * circuit.visits[circuit.depot])

    def _amount(self, circuit: Circuit, i: int, p: int) -> Any:
        unit = 1 if self.arrays.problem.split == "any" else self.goods.down(self.arrays.demand[i, p])
        return unit * circuit.units.get((i, p), 0)

    def _time(self, circuit: Circuit) -> None:
        model, arrays, times, depot = self.model, self.arrays, self.times, circuit.depot
        horizon = times.up(self.graph.horizon)

        def moment(place: int) -> Any:
            first = times.down(arrays.hard_earliest[place])
            return model.new_int_var(
                first, max(first, times.up(min(arrays.hard_latest[place], self.graph.horizon))), ""
            )

        def limit(excess: Any, rate: float, visit: Any) -> None:
            allowed = 0 if rate == inf else model.new_int_var(0, 2 * horizon, "")
            model.add(excess <= allowed).only_enforce_if(visit)
            if rate < inf:
                self.costs.append((rate / times.factor, allowed, 2 * horizon))

        start, homecoming = {i: moment(i) for i in circuit.visits}, moment(depot)
        for (i, j), x in circuit.arcs.items():
            after = homecoming if j == depot else start[j]
            model.add(after >= start[i] + times.down(self.graph.lag[i, j])).only_enforce_if(x)
        for i, visit in circuit.visits.items():
            if arrays.early_penalty[i] < inf:
                limit(times.down(arrays.earliest[i]) - (not times.exact) - start[i], arrays.early_penalty[i], visit)
            if arrays.late_penalty[i] < inf and arrays.latest[i] < self.graph.horizon:
                limit(start[i] - times.up(arrays.latest[i]), arrays.late_penalty[i], visit)
        if (longest := arrays.max_duration[circuit.vehicle]) < self.graph.horizon:
            work = sum(times.down(self.graph.lag[arc]) * x for arc, x in circuit.arcs.items())
            model.add(homecoming - start[depot] >= work)
            excess = homecoming - start[depot] - times.up(longest)
            limit(excess, arrays.overtime_penalty[circuit.vehicle], circuit.visits[depot])

    def _serve_everyone(self) -> None:
        model, arrays, split = self.model, self.arrays, self.arrays.problem.split
        for i in arrays.customers:
            visits = [circuit.visits[i] for circuit in self.circuits if i in circuit.visits]
            (model.add_exactly_one if split == "none" else model.add_bool_or)(visits)
            for p in np.flatnonzero(arrays.demand[i]).tolist():
                units = sum(circuit.units.get((i, p), 0) for circuit in self.circuits)
                ordered = self.goods.down(arrays.demand[i, p]) if split == "any" else 1
                lost = len(visits) if split == "any" and not self.goods.exact else 0  # a tick per rounded part
                model.add_linear_constraint(units, ordered - lost, ordered)
        for one, twin in pairwise(self.circuits):
            if one[:2] == twin[:2]:
                customers = [i for i in one.visits if i != one.depot]
                for rank, i in enumerate(customers, 1):
                    model.add_bool_or([~twin.visits[i], *(one.visits[h] for h in customers[:rank])])

    def _limit_fleet_and_supply(self) -> None:
        model, arrays = self.model, self.arrays
        for kind in np.flatnonzero(arrays.count < inf):
            model.add(sum(c.visits[c.depot] for c in self.circuits if c.vehicle == kind) <= int(arrays.count[kind]))
        for depot, column in np.argwhere(arrays.supply < arrays.quantity.sum()).tolist():
            lines = [(c, i, p) for c in self.circuits if c.depot == depot for i, p in c.units]
            shipped = sum(self._amount(c, i, p) for c, i, p in lines if column in (p, arrays.demand.shape[1]))
            model.add(shipped <= self.goods.up(arrays.supply[depot, column]))

    def hint(self, tours: Sequence[Tour]) -> None:
        waiting = sorted(tours, key=lambda tour: min(tour.stops))
        for circuit in self.circuits:
            at = next((at for at, tour in enumerate(waiting) if tour[:2] == circuit[:2]), None)
            path = [] if at is None else [circuit.depot, *waiting.pop(at).stops, circuit.depot]
            driven = set(pairwise(path))
            for arc, x in circuit.arcs.items():
                self.model.add_hint(x, arc in driven)

    def tours(self, solver: Any) -> list[Tour]:
        """Their quantities are rounded to ticks."""
        arrays, tours = self.arrays, []
        for circuit in (c for c in self.circuits if solver.value(c.visits[c.depot])):
            following = dict(arc for arc, x in circuit.arcs.items() if solver.value(x))
            stops = [following[circuit.depot]]
            while following[stops[-1]] != circuit.depot:
                stops.append(following[stops[-1]])
            units = [[solver.value(circuit.units.get((i, p), 0)) for p in range(arrays.demand.shape[1])] for i in stops]
            unit = 1 / self.goods.factor if arrays.problem.split == "any" else arrays.demand[stops]
            tours.append(Tour(circuit.depot, circuit.vehicle, tuple(stops), np.array(units, float) * unit))
        return tours

    def plan(self, solver: Any) -> Selection:
        tours = self.tours(solver)
        if self.arrays.problem.split == "any" and not self.goods.exact:
            # Its quantities are only nearly right, so they are worked out anew.
            tours = [tour._replace(amounts=0 * tour.amounts) for tour in tours]
        return as_plan(self.arrays, tours)

    def forbid(self, solver: Any) -> None:
        arcs = [x for circuit in self.circuits for x in circuit.arcs.values()]
        self.model.add_bool_or([~x if solver.value(x) else x for x in arcs])


def solve_circuits(graph: Graph, fleet: Fleet, run: Run, start: Sequence[Tour]) -> Outcome:
    circuits, bound, tours, branches = CircuitModel(graph, fleet), -inf, None, 0
    whole = True  # the model still has every plan
    if start:
        circuits.hint(start)
    while tours is None and run.seconds_left > 0:
        solver, status = _search(circuits.model, run)
        branches += solver.num_branches
        if status == cp_model.MODEL_INVALID:
            raise SolverFailure("CP-SAT", circuits.model.validate().partition("\n")[0] or "it refused the model")
        if whole:
            least = inf if status == cp_model.INFEASIBLE else solver.best_objective_bound / circuits.cost_factor
            bound = max(bound, least)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        tours, impossible, *_ = circuits.plan(solver)
        if tours is None:
            circuits.forbid(solver)
            whole = whole and impossible
    return outcome_of(graph.arrays, tours, Bound(bound, "circuits with cpsat"), fleet.excluded_bound, branches)


def _search(model: Any, run: Run) -> tuple[Any, Any]:
    """On a thread of its own, so that Ctrl-C reaches Python."""
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.catch_sigint_signal, settings.max_time_in_seconds = False, run.seconds_left
    settings.random_seed, settings.relative_gap_limit = run.seed % 2**31, max(run.gap, 1e-7)
    settings.num_workers, settings.linearization_level = run.workers, 2
    if run.iterations is not None:
        settings.num_workers, settings.max_deterministic_time = 1, run.iterations * WORK_PER_ITERATION
    with ThreadPoolExecutor(1, THREAD_NAME) as thread:
        search = thread.submit(solver.solve, model)
        try:
            while wait([search], 0.1).not_done and not run.interrupted:
                run.report("searching")
        finally:
            while wait([search], 0).not_done:
                solver.stop_search()
                wait([search], 0.05)
    return solver, search.result()
