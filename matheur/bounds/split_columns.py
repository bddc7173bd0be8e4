"""The bound for split deliveries where capacity binds: column generation on routes that carry their quantities.

It works on an easier problem. Optional orders are left out, the others are rounded down to a grid and
capacities up, every arc is a shortest way, and only the number of vehicles is limited besides.
There, some optimal plan delivers whole units, and at least one at every stop.
"""

from math import inf

import numpy as np

from matheur.bounds.cuts import capacity_cuts, fleet_cuts
from matheur.bounds.duals import arc_duals
from matheur.bounds.master import Master
from matheur.bounds.pricing.q_routes import find_routes, new_q_routes
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.proof_state import ProofState
from matheur.bounds.rows import ArcRow, limits_of
from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.graph import Graph
from matheur.core.shortest_paths import all_shortest_paths
from matheur.core.tours import Tour
from matheur.partitioning.columns import Columns
from matheur.problem import Problem

MOST_PLACES = 600
MOST_WORK = 5e7  # of pricing once
GRIDS = 30, 1000  # the fewest and most units in a vehicle
SMOOTHING = 0.6
CLOSE_ENOUGH, LITTLE_PROGRESS = 1e-3, 2e-4


def compile_q_routes() -> None:
    find_routes(new_q_routes(np.ones(2), 1, 1))


def relaxed_problem(graph: Graph) -> ProblemArrays | None:
    """None where this bound would be too slow or say nothing."""
    arrays = graph.arrays
    kinds, places, quantity = arrays.active_vehicles, len(arrays.ids), arrays.required_quantity
    largest = arrays.capacity[kinds].max()
    units = min(GRIDS[1], MOST_WORK / len(arrays.bases) / places / (places + GRIDS[1] / 4))
    if not 0 < largest < quantity.sum() or places > MOST_PLACES or units < GRIDS[0]:
        return None
    grid = np.gcd.reduce(np.append(quantity, arrays.capacity[kinds]).astype(int)) if arrays.whole_units else 0
    if grid * units >= largest:
        orders, rooms = quantity / grid, arrays.capacity / grid
    else:
        orders, rooms = (
            np.floor(quantity / largest * int(units)),
            np.ceil(loosened(arrays.capacity) / largest * int(units)),
        )
    kept = [*arrays.depots, *np.flatnonzero(orders)]
    if len(kept) == len(arrays.depots):
        return None
    vehicles, distances = arrays.problem.vehicle_types, all_shortest_paths(arrays, graph.distance)
    if arrays.is_metric:  # leaving a stop out then keeps a route's limits, so an impossible arc stays impossible
        distances[~np.any([graph.usable(*base) for base in arrays.bases], axis=0)] = inf
    problem = Problem(
        depots=[{"id": arrays.ids[depot]} for depot in arrays.depots],
        customers=[{"id": arrays.ids[i], "demand": orders[i]} for i in kept[len(arrays.depots) :]],
        vehicle_types=[
            vehicles[k].model_dump(include={"id", "depot"}) | {"capacity": min(rooms[k], orders.sum())} for k in kinds
        ],
        distances=np.zeros((len(kept), len(kept))),
        split="any",
    )
    fleet = {name: getattr(arrays, name)[kinds] for name in ("fixed_cost", "distance_cost", "count")}
    return ProblemArrays(problem).changed(distances=distances[np.ix_(kept, kept)], **fleet)


class SplitColumnGeneration:
    def __init__(self, state: ProofState, relaxation: ProblemArrays) -> None:
        self.state, self.arrays, self.first = state, relaxation, len(relaxation.depots)
        self.distance = relaxation.matrices()[0] + np.diag(np.full(len(relaxation.ids), inf))
        self.q_routes = new_q_routes(relaxation.quantity, self.first, int(relaxation.capacity.max()))

    def search(self) -> Steps[None]:
        arrays, orders = self.arrays, self.arrays.quantity[self.first :]
        trips = np.nan_to_num((self.distance + self.distance.T)[: self.first, self.first :].min(axis=0), posinf=0)
        guess = (trips * arrays.distance_cost.min() + arrays.fixed_cost.min()) * orders + 1e-9
        guess *= max(min(self.state.cost, 1.2 * self.state.bound.value), 1e-9) / guess.sum()
        master = Master(arrays, guess.mean() / 10, limits_of(arrays), Columns.of([], []))
        self._add_known_routes(master)
        width, smoothed, best, cut_at = (
            0.1 * (guess + guess.mean()),
            np.append(guess, [0] * len(master.rows)),
            -inf,
            -inf,
        )
        master.set_box(guess, width, 3 * guess.sum())
        while (relaxed := (yield from master.solve())) is not None and width.mean() < 1e6 * guess.mean():
            smoothed = SMOOTHING * smoothed + (1 - SMOOTHING) * relaxed.duals
            routes, matrix, value = self._price(master, smoothed)
            self.state.raise_bound(value * (1 - 1e-8), "column generation with split loads")
            best, solution = max(best, value), master.support(relaxed)
            if len(master.routes) > 8 * len(relaxed.duals):
                master.keep_routes(relaxed.reduced <= max(1e-9, np.median(relaxed.reduced)))
            useful = np.flatnonzero(routes.cost < matrix @ relaxed.duals - 1e-7 * guess.mean())
            master.add_routes(routes[useful], matrix[useful])
            if relaxed.cost - best > max(CLOSE_ENOUGH * best, relaxed.slack * width.mean() / 2):
                continue
            if relaxed.slack > 1e-3:
                width, best = 1.5 * width, -inf
                master.set_box(relaxed.duals[: len(orders)], width, 30 * width.sum())
            elif best - cut_at > LITTLE_PROGRESS * best and (
                cuts := fleet_cuts(arrays, *solution) + capacity_cuts(arrays, *solution)
            ):
                binding = (relaxed.duals[len(orders) :] != 0) | np.array([row.lasting for row in master.rows], bool)
                master.keep_rows(binding)
                master.add_rows(cuts)
                kept = np.append(np.ones(len(orders), bool), binding)
                smoothed, cut_at = np.append(smoothed[kept], np.zeros(len(cuts))), best
            else:
                return

    def _add_known_routes(self, master: Master) -> None:
        """Those of a search, as the easier problem sees them: with their shares of the orders, and no empty stop."""
        arrays, whole, tours = self.arrays, self.state.arrays, []
        place, kind = ({name: i for i, name in enumerate(names)} for names in (arrays.ids, arrays.vehicle_ids))
        for tour in self.state.loaded:
            drops = zip(tour.stops, tour.amounts.sum(axis=1), strict=True)
            shares = {place[whole.ids[i]]: q / whole.quantity[i] for i, q in drops if q and whole.ids[i] in place}
            if shares:
                vehicle = kind[whole.vehicle_ids[tour.vehicle]]
                tours.append(Tour(tour.depot, vehicle, tuple(shares), np.array(list(shares.values()))))
        if tours:
            routes = Columns.costed(arrays, tours)
            drivable = np.flatnonzero(routes.cost < inf)
            matrix = master.matrix(routes, np.concatenate([tour.amounts for tour in tours]))
            master.add_routes(routes[drivable], matrix[drivable])

    def _price(self, master: Master, duals: np.ndarray) -> tuple[Columns, np.ndarray, float]:
        """Good routes with their coefficients, and the Lagrangian bound."""
        arrays, q_routes, count = self.arrays, self.q_routes, len(self.arrays.customers)
        with_duals = zip(master.rows, duals[count:], strict=True)
        binding = [(row, dual) for row, dual in with_duals if isinstance(row, ArcRow) and dual]
        q_routes.unit_duals[self.first :] = duals[:count] / arrays.quantity[self.first :]
        parts, amounts, least_ratio, lengths = [], [], 0.0, np.nan_to_num(self.distance, posinf=0)
        for base, (depot, kind) in enumerate(arrays.bases):
            earned = arc_duals([(row, dual * row.bases[base]) for row, dual in binding])
            q_routes.depot, q_routes.capacity = depot, int(arrays.capacity[kind])
            q_routes.costs[:] = np.where(self.distance < inf, arrays.distance_cost[kind] * lengths - earned, inf).T
            q_routes.costs[:, depot] += arrays.fixed_cost[kind]
            find_routes(q_routes)
            loads = np.arange(1, q_routes.capacity + 1)
            least_ratio = min(least_ratio, (q_routes.homeward[loads, self.first :] / loads[:, None]).min(initial=0))
            sizes = q_routes.sizes[q_routes.sizes > 0]
            stops = q_routes.stops[np.arange(q_routes.stops.shape[1]) < q_routes.sizes[:, None]][::-1]
            found = Columns.from_base((depot, kind), sizes[::-1], stops["place"].astype(int))
            parts.append(
                found.with_costs(
                    arrays.fixed_cost[kind] + arrays.distance_cost[kind] * found.along(lengths[found.arcs])
                )
            )
            amounts.append(stops["amount"])
        routes = Columns.joined(parts)
        matrix = master.matrix(routes, np.concatenate(amounts) / arrays.quantity[routes.stops])
        return routes, matrix, master.dual_value(duals) + least_ratio * arrays.quantity.sum()
