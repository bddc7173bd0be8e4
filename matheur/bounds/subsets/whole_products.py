"""Cuts for split 'by_product', where stock that suffices in fractions may not fit the whole orders."""

from functools import cache

import numpy as np

from matheur.bounds.subsets.columns import Routes, SetRow, members_of
from matheur.core.arrays import ProblemArrays, loosened

MOST_STATES = 3_000  # in one attempt to deal out the stock


def packing_cuts(arrays: ProblemArrays, routes: Routes) -> list[SetRow]:
    """If a product cannot be dealt out among the depots that visit each customer, some other visit is needed."""
    depots, cuts = np.array(arrays.bases)[:, 0], []
    visits = np.equal.outer(arrays.depots, depots[routes.base]) @ members_of(routes.members, len(arrays.customers)) > 0
    lengths = np.array([arrays.travel(depot, np.array(arrays.customers))[0] for depot in arrays.depots])
    for orders, stock in zip(arrays.demand[arrays.customers].T, loosened(arrays.stock).T, strict=True):
        if not _may_fit(orders, stock, allowed := visits.copy()):
            # The more visits are of no help, the stronger the cut. The near ones would be the cheapest way round it.
            for cell in np.argsort(lengths, axis=None, kind="stable"):
                if not allowed.flat[cell]:
                    allowed.flat[cell] = True
                    allowed.flat[cell] = not _may_fit(orders, stock, allowed)
            cuts.append(SetRow(1.0 * ~allowed[depots], np.ones(len(depots)), 1))
    return cuts


def _may_fit(orders: np.ndarray, stock: np.ndarray, allowed: np.ndarray) -> bool:
    """False only if the orders surely cannot come whole from depots that are allowed."""
    choices = [(orders[i].item(), np.flatnonzero(allowed[:, i]).tolist()) for i in np.flatnonzero(orders)]
    choices.sort(key=lambda choice: (len(choice[1]), -choice[0]))

    @cache
    def fits(done: int, left: tuple[float, ...]) -> bool:
        if done == len(choices) or fits.cache_info().currsize > MOST_STATES:
            return True
        order, depots = choices[done]
        return any(fits(done + 1, (*left[:d], left[d] - order, *left[d + 1 :])) for d in depots if left[d] >= order)

    return fits(0, tuple(stock.tolist()))
