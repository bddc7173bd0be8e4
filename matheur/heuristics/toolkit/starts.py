"""First orders of customers, and first assignments to depots."""

import numpy as np

from matheur.heuristics.toolkit.dense_problem import Ground
from matheur.kernels.problem import NONE


def nearest_neighbour(ground: Ground, first: int, others: np.ndarray) -> np.ndarray:
    """`others` in the order in which one reaches them from the place `first`, always going to the nearest."""
    left, tour = np.zeros(len(others)), np.empty(len(others), int)
    for position in range(len(others)):
        nearest = (ground.distances[first, others] + left).argmin()
        first = tour[position] = others[nearest]
        left[nearest] = np.inf
    return tour


def nearest_neighbour_tour(ground: Ground, first: int) -> np.ndarray:
    return np.append(first, nearest_neighbour(ground, first, ground.customers[ground.customers != first]))


def closeness(ground: Ground) -> np.ndarray:
    """By place: the distance to the nearest depot over that to the second nearest."""
    nearest, second = np.sort(np.vstack([ground.depot_distances, np.full(len(ground.distances), np.inf)]), axis=0)[:2]
    return np.divide(nearest, second, out=np.ones(len(nearest)), where=second > 0)


def borderline(ground: Ground, ratio: float) -> np.ndarray:
    """By place: its nearest depot, or NONE where the second nearest is almost as near."""
    return np.where(closeness(ground) < ratio, ground.depot_distances.argmin(axis=0), NONE)


def sweep(ground: Ground) -> list[np.ndarray]:
    """By depot: the customers nearest to it, by their angle from the closest one. Without coordinates, by nearness."""
    homes, tours = ground.depot_distances.argmin(axis=0), []
    plane = np.array([(p.x, p.y) if p.lat is None else (p.lon, p.lat) for p in ground.tables.problem.places], float)
    for depot in ground.tables.depots:
        own = ground.customers[homes[ground.customers] == depot]
        angles = np.arctan2(*(plane[own] - plane[depot]).T[::-1])
        if not len(own) or np.isnan(angles).any():
            tours.append(nearest_neighbour(ground, depot, own))
        else:
            turned = (angles - angles[ground.depot_distances[depot, own].argmin()]) % (2 * np.pi)
            tours.append(own[np.argsort(turned, kind="stable")])
    return tours


def cut_greedily(ground: Ground, depot: int, tour: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """A route goes home when it could not do so after the next customer. For one vehicle type without a capacity."""
    vehicle, distances, service = ground.network.vehicles[0], ground.distances, ground.tables.service
    routes = []
    while len(tour):
        length = distances[np.append(depot, tour[:-1]), tour].cumsum() + distances[tour, depot]
        duration = length * ground.network.pace + service[tour].cumsum()
        beyond = np.append((length > vehicle["max_distance"]) | (duration > vehicle["max_duration"]), True)
        stops, tour = np.split(tour, [max(1, int(beyond.argmax()))])
        routes.append((depot, stops))
    return routes
