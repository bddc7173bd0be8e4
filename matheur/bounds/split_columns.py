"""The bound for split deliveries where capacity binds: column generation on routes that carry their quantities.

It works on an easier problem. Orders are rounded down to a grid and capacities up, every arc is a shortest way,
and only the number of vehicles is limited besides.
There, some optimal plan delivers whole units, and at least one at every stop.
"""

from math import inf

import numpy as np

from matheur.bounds.column_generation import earnings
from matheur.bounds.cuts import capacity_cuts, fleet_cuts
from matheur.bounds.master import Master
from matheur.bounds.pricing.pricer import Steps
from matheur.bounds.pricing.q_routes import find_routes, new_loading
from matheur.bounds.proof_state import Ledger
from matheur.bounds.rows import ArcRow, limits_of
from matheur.core.arrays import Tables, loosened
from matheur.core.graph import Roads
from matheur.core.shortest_paths import all_shortest_ways
from matheur.partitioning.columns import Columns
from matheur.problem import Problem

MOST_PLACES = 600
MOST_WORK = 5e7  # of pricing once
GRIDS = 30, 1000  # the fewest and most units in a vehicle
SMOOTHING = 0.6
CLOSE_ENOUGH, LITTLE_PROGRESS = 1e-3, 2e-4


def compile_kernel() -> None:
    find_routes(new_loading(np.ones(2), 1, 1))


def easier_problem(roads: Roads) -> Tables | None:
    """None where this bound would be too slow or say nothing."""
    tables = roads.tables
    kinds, places = tables.active_vehicles, len(tables.ids)
    largest = tables.capacity[kinds].max()
    units = min(GRIDS[1], MOST_WORK / len(tables.bases) / places / (places + GRIDS[1] / 4))
    if not 0 < largest < tables.size.sum() or places > MOST_PLACES or units < GRIDS[0]:
        return None
    grid = np.gcd.reduce(np.append(tables.size, tables.capacity[kinds]).astype(int)) if tables.whole_units else 0
    if grid * units >= largest:
        orders, rooms = tables.size / grid, tables.capacity / grid
    else:
        orders, rooms = (
            np.floor(tables.size / largest * int(units)),
            np.ceil(loosened(tables.capacity) / largest * int(units)),
        )
    kept = [*tables.depots, *np.flatnonzero(orders)]
    if len(kept) == len(tables.depots):
        return None
    vehicles, distances = tables.problem.vehicle_types, all_shortest_ways(tables)
    if tables.is_metric:  # leaving a stop out then keeps a route's limits, so an impossible arc stays impossible
        distances[~np.any([roads.usable(*base) for base in tables.bases], axis=0)] = inf
    problem = Problem(
        depots=[{"id": tables.ids[depot]} for depot in tables.depots],
        customers=[{"id": tables.ids[i], "demand": orders[i]} for i in kept[len(tables.depots) :]],
        vehicle_types=[
            vehicles[k].model_dump(include={"id", "depot", "count"}) | {"capacity": min(rooms[k], orders.sum())}
            for k in kinds
        ],
        distances=np.zeros((len(kept), len(kept))),
        split="any",
    )
    costs = {"fixed_cost": tables.fixed_cost[kinds], "distance_cost": tables.distance_cost[kinds]}
    return Tables(problem).changed(distances=distances[np.ix_(kept, kept)], **costs)


class Loads:
    def __init__(self, ledger: Ledger, easier: Tables) -> None:
        self.ledger, self.tables, self.first = ledger, easier, len(easier.depots)
        self.distance = easier.matrices()[0] + np.diag(np.full(len(easier.ids), inf))
        self.loading = new_loading(easier.size, self.first, int(easier.capacity.max()))

    def search(self) -> Steps[None]:
        tables, orders = self.tables, self.tables.size[self.first :]
        trips = np.nan_to_num((self.distance + self.distance.T)[: self.first, self.first :].min(axis=0), posinf=0)
        guess = (trips * tables.distance_cost.min() + tables.fixed_cost.min()) * orders + 1e-9
        guess *= max(min(self.ledger.cost, 1.2 * self.ledger.bound.value), 1e-9) / guess.sum()
        master = Master(tables, guess.mean() / 10, limits_of(tables), Columns.of([], []))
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
            self.ledger.raise_bound(value * (1 - 1e-8), "column generation with split loads")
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
                cuts := fleet_cuts(tables, *solution) + capacity_cuts(tables, *solution)
            ):
                binding = (relaxed.duals[len(orders) :] != 0) | np.array([row.lasting for row in master.rows], bool)
                master.keep_rows(binding)
                master.add_rows(cuts)
                kept = np.append(np.ones(len(orders), bool), binding)
                smoothed, cut_at = np.append(smoothed[kept], np.zeros(len(cuts))), best
            else:
                return

    def _price(self, master: Master, duals: np.ndarray) -> tuple[Columns, np.ndarray, float]:
        """Good routes with their coefficients, and the Lagrangian bound."""
        tables, loading, count = self.tables, self.loading, len(self.tables.customers)
        priced = zip(master.rows, duals[count:], strict=True)
        binding = [(row, dual) for row, dual in priced if isinstance(row, ArcRow) and dual]
        loading.prices[self.first :] = duals[:count] / tables.size[self.first :]
        parts, amounts, steepest, roads = [], [], 0.0, np.nan_to_num(self.distance, posinf=0)
        for base, (depot, kind) in enumerate(tables.bases):
            earned = earnings([(row, dual * row.bases[base]) for row, dual in binding])
            loading.depot, loading.capacity = depot, int(tables.capacity[kind])
            loading.costs[:] = np.where(self.distance < inf, tables.distance_cost[kind] * roads - earned, inf).T
            loading.costs[:, depot] += tables.fixed_cost[kind]
            find_routes(loading)
            loads = np.arange(1, loading.capacity + 1)
            steepest = min(steepest, (loading.homeward[loads, self.first :] / loads[:, None]).min(initial=0))
            sizes = loading.sizes[loading.sizes > 0]
            stops = loading.stops[np.arange(loading.stops.shape[1]) < loading.sizes[:, None]][::-1]
            found = Columns.from_base((depot, kind), sizes[::-1], stops["place"].astype(int))
            parts.append(
                found.costing(tables.fixed_cost[kind] + tables.distance_cost[kind] * found.along(roads[found.arcs]))
            )
            amounts.append(stops["amount"])
        routes = Columns.joined(parts)
        matrix = master.matrix(routes, np.concatenate(amounts) / tables.size[routes.stops])
        return routes, matrix, master.dual_value(duals) + steepest * tables.size.sum()
