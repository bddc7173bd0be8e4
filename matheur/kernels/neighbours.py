"""Who is near whom."""

import numpy as np

from matheur.core.arrays import ProblemArrays

_ROWS_AT_ONCE = 256
_MOST_CUSTOMERS_WITHOUT_A_TREE = 1_500  # below this, importing the k-d tree takes longer than comparing all pairs


def nearest_customers(arrays: ProblemArrays, count: int) -> np.ndarray:
    """A row per place: for a customer, itself and then the nearest others. The depots' rows mean nothing."""
    customers = np.array(arrays.customers)
    count = min(count, len(customers))
    neighbours = np.zeros((len(arrays.ids), count), np.int32)
    if arrays.problem.distances is None and len(customers) > _MOST_CUSTOMERS_WITHOUT_A_TREE:
        from scipy.spatial import KDTree

        points = arrays.points[customers]
        found = customers[KDTree(points).query(points, count)[1]]
        # Among customers at one address, the tree may put another first.
        neighbours[customers] = np.where(found == customers[:, None], found[:, :1], found)
        neighbours[customers, 0] = customers
        return neighbours
    for start in range(0, len(customers), _ROWS_AT_ONCE):
        block = customers[start : start + _ROWS_AT_ONCE, None]
        apart = arrays.travel(block, customers)[0]
        if arrays.problem.distances is not None:
            apart = np.minimum(apart, arrays.travel(customers, block)[0])
        apart = np.where(block == customers, -1, apart)
        nearest = np.argpartition(apart, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(apart, nearest, axis=1), axis=1, kind="stable")
        neighbours[block[:, 0]] = customers[np.take_along_axis(nearest, order, axis=1)]
    return neighbours
