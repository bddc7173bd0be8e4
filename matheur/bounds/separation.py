"""One round of tightening a node's relaxation: which cuts are sought, and which rows and routes make way."""

import numpy as np

from matheur.bounds.column_generation import ColumnGeneration
from matheur.bounds.cuts import capacity_cuts, fleet_cuts, least_memory, violated_triples
from matheur.bounds.master import Master, MasterSolution
from matheur.bounds.pricing.subset_bits import MOST_ROWS_PER_PLACE
from matheur.bounds.rank_one_cuts import rank_one_cuts
from matheur.bounds.rows import RankOneRow, Row, SubsetRow
from matheur.partitioning.columns import Columns

SUBSET_CUTS_PER_ROUND = 60
POOL_CUTS_PER_ROUND = 100
FEW_CUTS = 5  # while there are more on arcs, which cost the labelling nothing, subset rows wait
HEAVY_PRICING = 5e7  # work; about a second


def tighten(generation: ColumnGeneration, relaxed: MasterSolution, is_slow: bool) -> bool:
    """Forbids cycles and adds cuts. False if it finds neither."""
    master, pricer, arrays = generation.master, generation.pricer, generation.arrays
    routes, values = master.support(relaxed)
    is_heavy, tightened = generation.rounds.exact_work > HEAVY_PRICING or pricer.ng_sets.has_shrunk, False
    master.keep_rows((relaxed.duals[master.customers :] != 0) | np.array([row.lasting for row in master.rows], bool))
    cuts: list[Row] = [*fleet_cuts(arrays, routes, values), *capacity_cuts(arrays, routes, values)]
    if generation.node.pool is not None:
        triples = violated_triples(arrays, routes, values, POOL_CUTS_PER_ROUND)
        cuts += [RankOneRow(members.astype(np.int8)) for members in triples]
        if len(triples) < POOL_CUTS_PER_ROUND / 2:
            cuts += rank_one_cuts(len(arrays.ids), routes, values, POOL_CUTS_PER_ROUND - len(triples))
    else:
        tightened = not is_heavy and (pricer.wake_resources(routes) | pricer.ng_sets.forbid_cycles(routes))
        master.keep_routes(pricer.allowed(master.routes) & generation.within_arcs(master.routes))
        if (len(cuts) < FEW_CUTS or is_slow) and not is_heavy:
            cuts += _subset_cuts(master, routes, values)
    master.add_rows(cuts)
    return tightened or bool(cuts)


def _subset_cuts(master: Master, routes: Columns, values: np.ndarray) -> list[SubsetRow]:
    """A row that the master has already makes way for one with a larger memory."""
    known = {row.members.tobytes(): row for row in master.rows if isinstance(row, SubsetRow)}
    crowding = sum((row.memory for row in known.values()), np.zeros(len(master.arrays.ids), int))
    cuts = {}
    for members in violated_triples(master.arrays, routes, values, SUBSET_CUTS_PER_ROUND):
        key = members.tobytes()
        remembered = known[key].memory if key in known else np.zeros_like(members)
        more = least_memory(members, routes) & ~remembered
        if more.any() and crowding[more].max() < MOST_ROWS_PER_PLACE:
            crowding += more
            cuts[key] = SubsetRow(members, remembered | more)
    outdated = [isinstance(row, SubsetRow) and row.members.tobytes() in cuts for row in master.rows]
    master.keep_rows(~np.array(outdated, bool))
    return list(cuts.values())
