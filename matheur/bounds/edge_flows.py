"""The bound for split deliveries: edge flows, tightened by cuts on capacity, stock and connection, then made whole."""

from collections.abc import Iterator
from math import inf

import numpy as np

from matheur.bounds.edge_program import Cut, EdgeProgram
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.proof_state import ProofState
from matheur.core.capacity_cuts import LEAST_VIOLATION, routes_owed, vehicles_needed, violated_sets
from matheur.core.graph import Graph
from matheur.partitioning.highs import load, new_highs, run_highs
from matheur.partitioning.program import resume

SOURCE = "edge flows with cuts"
RINGS = 40
PATIENCE = 25  # rounds in which the cuts must raise the bound by LITTLE_PROGRESS
LITTLE_PROGRESS = 2e-4
MOST_WHOLE_EDGES = 12_000
MOST_NODES = 2_000  # where the run must not depend on the clock
_UNITS = 10**6  # SciPy's flows need whole numbers


class EdgeFlows:
    def __init__(self, state: ProofState, graph: Graph) -> None:
        self.state, self.arrays = state, state.arrays
        self.program = EdgeProgram(
            graph, max(state.bound.value, 1e-9) / len(self.arrays.customers) / 10 if state.bound.value > 0 else 1
        )
        self.random = np.random.default_rng(0)
        self.depots = np.array([bases[0][0] for bases in self.program.layers])

    def search(self) -> Steps[None]:
        program, state, costs = self.program, self.state, list[float]()
        program.add(list(self._rings()))
        while True:
            if not (yield from resume(program.highs)):
                if not program.absent.any() or program.absent.sum() > 10 * MOST_WHOLE_EDGES:
                    return
                program.let_in(program.absent.copy())
                continue
            solution, cost = program.highs.getSolution(), program.highs.getObjectiveValue() * program.unit
            values, duals = np.array(solution.col_value), np.array(solution.row_dual)
            reduced = program.reduced_costs(duals)
            if (wanted := reduced < -1e-7).any():  # without those edges, the value is no bound
                program.let_in(wanted & (reduced <= np.sort(reduced[wanted])[: 5 * len(values)][-1]))
                continue
            state.raise_bound(cost * (1 - 1e-7), SOURCE)
            costs.append(cost)
            cuts = self._cuts(values)
            if not cuts or (len(costs) > PATIENCE and cost - costs[-PATIENCE] < LITTLE_PROGRESS * cost):
                break
            if len(costs) % 2 == 0:
                program.keep(duals[program.first_cut :] != 0)
            program.add(cuts)
        program.keep(duals[program.first_cut :] != 0)
        if state.whole_edges:
            yield from self._solve_integer(reduced, cost)

    def _solve_integer(self, reduced: np.ndarray, cost: float) -> Steps[None]:
        """The integer program is a relaxation too. Cuts that its solutions break are added, and it is solved again."""
        program, state = self.program, self.state
        while True:
            cutoff = state.cutoff
            wanted = (reduced < inf) & (cost + reduced * program.unit <= cutoff) & program.absent
            if len(program.edges) + wanted.sum() > MOST_WHOLE_EDGES:
                return
            program.let_in(wanted)
            mip = new_highs(presolve="off", time_limit=max(state.seconds_left(), 1e-3))
            mip.setOptionValue("mip_max_nodes", MOST_NODES if state.seconds_left() == inf else 2**31 - 1)
            mip.setOptionValue("mip_improving_solution_save", True)
            load(mip, program.highs.getLp())
            whole = np.append(program.visits, program.first_edge + np.arange(len(program.edges))).astype(np.int32)
            mip.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
            mip.cbMipInterrupt.subscribe(lambda event: event.interrupt(state.seconds_left() <= 0))
            run_highs(mip)
            if (info := mip.getInfo()).valid and info.mip_dual_bound < inf:
                state.raise_bound(min(cutoff, info.mip_dual_bound * program.unit * (1 - 1e-7)), SOURCE)
            cuts = [cut for found in mip.getSavedMipSolutions()[-3:] for cut in self._cuts(np.array(found.col_value))]
            program.add(cuts)
            paused = state.seconds_left() <= 0
            yield
            if not cuts and not paused:
                return

    def _rings(self) -> Iterator[Cut]:
        """Everyone beyond a distance from the depots. Together these cuts give the bound of the direct trips."""
        arrays, needed = self.arrays, vehicles_needed(self.arrays)
        remoteness = self.program.lengths[arrays.depots].min(axis=0)
        for radius in np.unique(np.quantile(remoteness[arrays.customers], np.arange(RINGS) / RINGS, method="lower")):
            inside = remoteness >= radius
            inside[arrays.depots] = False
            yield Cut(self.depots >= 0, inside, float(needed(arrays.required_demand[inside].sum(axis=0))))

    def _cuts(self, values: np.ndarray) -> list[Cut]:
        arrays, flows, first = self.arrays, self.program.flows(values), len(self.arrays.depots)
        teams = [(self.depots >= 0, vehicles_needed(arrays))]
        if arrays.limited_supply and len(flows) > 1:
            teams += [(self.depots == depot, routes_owed(arrays, depot)) for depot in np.unique(self.depots)]
        cuts, room = {}, max(1e-9, min(arrays.capacity.max(), arrays.quantity.sum()))
        for layers, needed in teams:
            flow = flows[layers].sum(axis=0)
            for lean in 0, self.random.uniform(0.2, 1) / room, 1 / room if layers.all() else 2 * len(teams) / room:
                for inside in violated_sets(flow, arrays.required_demand, first, needed, lean)[: 20 + len(flow) // 4]:
                    least = float(needed(arrays.required_demand[inside].sum(axis=0)))
                    cuts[layers.tobytes(), inside.tobytes()] = Cut(layers, inside, least)
        connecting = (cut for layer, flow in enumerate(flows) for cut in self._connections(layer, flow))
        return [*cuts.values(), *(connecting if len(flows) > 1 or len(cuts) < 10 else ())]

    def _connections(self, layer: int, flow: np.ndarray) -> Iterator[Cut]:
        """A layer's vehicles must get to a customer from their depot as often as they visit."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import breadth_first_order, maximum_flow

        first = len(self.arrays.depots)
        whole = np.round(np.minimum(flow, 1000) * _UNITS).astype(np.int32)
        whole[0, 1:first] = 1000 * _UNITS
        graph, visits = csr_array(whole), flow.sum(axis=0)
        covered = np.arange(len(flow)) < first
        for customer in np.argsort(-visits, kind="stable").tolist():
            if covered[customer] or visits[customer] < LEAST_VIOLATION:
                continue
            best = maximum_flow(graph, 0, customer)
            if best.flow_value < (min(visits[customer], 900) - LEAST_VIOLATION) * _UNITS:
                inside = np.zeros(len(flow), bool)
                inside[breadth_first_order(((graph - best.flow) > 0).T, customer, return_predecessors=False)] = True
                inside[:first] = False
                covered |= inside
                yield Cut(np.arange(len(self.depots)) == layer, inside, customer=customer)
