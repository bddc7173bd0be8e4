"""Who is near whom."""

import numpy as np

from matheur.core.arrays import ProblemArrays

WAITING_WEIGHT, SKILLS_WEIGHT, ONE_WAY_WEIGHT = 0.2, 2, 10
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


def by_relatedness(arrays: ProblemArrays, nearest: np.ndarray) -> np.ndarray:
    """With skills or backhauls, those come later who could not take the customer's place on a route."""
    if arrays.meets_needs.all() and not arrays.has_backhauls:
        return nearest
    related, earliest, latest = nearest.copy(), arrays.earliest, arrays.latest
    admitted = np.packbits(arrays.meets_needs[:, arrays.active_vehicles], axis=1)

    def mismatch(first: np.ndarray, second: np.ndarray, drive: np.ndarray) -> np.ndarray:
        lag = arrays.service[first] + np.nan_to_num(drive, posinf=0)
        waiting, lateness = earliest[second] - latest[first] - lag, earliest[first] + lag - latest[second]
        return WAITING_WEIGHT * np.maximum(0, waiting) + np.maximum(0, lateness)

    for start in range(len(arrays.depots), len(nearest), _ROWS_AT_ONCE):
        near = nearest[start : start + _ROWS_AT_ONCE]
        own = near[:, :1]
        (there, drive_there), (back, drive_back) = arrays.travel(own, near), arrays.travel(near, own)
        mine, theirs = admitted[arrays.need_set[own]], admitted[arrays.need_set[near]]
        differing, either = (np.unpackbits(kinds, axis=-1).sum(axis=-1) for kinds in (mine ^ theirs, mine | theirs))
        apart = np.minimum(there, back) * (1 + SKILLS_WEIGHT * differing / np.maximum(1, either))
        apart *= 1 + ONE_WAY_WEIGHT * np.isinf(there + back)
        apart += arrays.speed * np.minimum(mismatch(own, near, drive_there), mismatch(near, own, drive_back))
        apart[:, 0] = -1
        related[own[:, 0]] = np.take_along_axis(near, np.argsort(apart, axis=1, kind="stable"), axis=1)
    return related
