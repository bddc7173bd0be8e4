"""Reduced-cost fixing: what costs more than the gap on top of a node's bound is in no better plan."""

import numpy as np

from matheur.bounds.column_generation import ColumnGeneration
from matheur.bounds.duals import PricingDuals
from matheur.bounds.pricing.resources import Base
from matheur.bounds.pricing.route_pool import RoutePool, blocks_of
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.pricing.subset_bits import set_subset_rows
from matheur.bounds.rows import RankOneRow, Row, SubsetRow
from matheur.core.arrays import loosened

MOST_ENUMERATED = 1_500_000  # routes
LEAST_PARTIAL_ROUTES = 1_000_000  # that an enumeration may make for each base; about a second
WORK_PER_PARTIAL_ROUTE = 50  # beyond those, it may take as long as all pricing has


def _ceiling(generation: ColumnGeneration) -> float:
    """It belongs to `generation.duals`."""
    return generation.state.cutoff - generation.value + generation.tolerance


def fix_arcs(generation: ColumnGeneration) -> Steps[bool]:
    """True if all routes that a better plan may use could be enumerated as well. They are then the node's pool."""
    node, pricer, ceiling = generation.node, generation.pricer, _ceiling(generation)
    duals, arcs = PricingDuals(generation.arrays, generation.master.rows, generation.duals), {}
    set_subset_rows(pricer.pricing, duals.subset_rows, duals.penalties)
    pool: RoutePool | None = RoutePool(generation.arrays, [])
    # The base that is likeliest to have too many routes comes first.
    for base, usable in sorted(node.arcs.items(), key=lambda item: -generation.rounds.base_work.get(item[0], 0)):
        needed = yield from pricer.needed_arcs(base, duals.reduced_costs(pricer.graph, base, usable), ceiling)
        if needed is None:
            arcs[base], pool = usable, None
        elif needed.any():
            arcs[base] = needed
            if pool is not None and not (yield from _enumerate(generation, base, pool)):
                pool = None
    node.arcs = arcs
    if pool is not None:
        yield from _change_to(pool, generation)
    return pool is not None


def _enumerate(generation: ColumnGeneration, base: Base, pool: RoutePool) -> Steps[bool]:
    pricer, arrays = generation.pricer, generation.arrays
    most_labels = max(LEAST_PARTIAL_ROUTES, pricer.work // WORK_PER_PARTIAL_ROUTE)
    listed = yield from pricer.routes_below(base, MOST_ENUMERATED - len(pool), most_labels)
    if listed is not None:
        for block in blocks_of(base, listed.paths, listed.costs, listed.exact):
            block.costs[arrays.quantity[block.paths].sum(axis=1) > loosened(arrays.capacity[base[1]])] = np.inf
            pool.blocks.append(block)
            yield
    return listed is not None


def _change_to(pool: RoutePool, generation: ColumnGeneration) -> Steps[None]:
    """No labels are needed any more, so the subset rows can remember everything."""
    node, rows = generation.node, generation.master.rows
    node.rows = [RankOneRow(row.members.astype(np.int8)) if isinstance(row, SubsetRow) else row for row in rows]
    node.pool, node.arcs = (yield from fix_routes(generation, pool, node.rows)), {}
    node.routes = yield from node.pool.cheapest(3 * generation.master.customers)


def fix_routes(generation: ColumnGeneration, pool: RoutePool, rows: list[Row]) -> Steps[RoutePool]:
    ceiling = _ceiling(generation)  # a better incumbent may come during a pause
    yield from PricingDuals(generation.arrays, rows, generation.duals).inspect(pool, ceiling)
    return (yield from pool.within(ceiling))
