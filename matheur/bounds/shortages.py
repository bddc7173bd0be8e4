"""What a team of depots must deliver, because the others run out."""

from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened

MOST_TEAMS_OF_A_SIZE = 70  # as among eight depots
MOST_CELLS = 1_000_000  # shortages times places


class Shortages(NamedTuple):
    """In each, the depots outside a team have too little of a product, or of all products together."""

    team: np.ndarray  # by shortage and base: 1 or 0
    orders: np.ndarray  # by shortage and place
    others_supply: np.ndarray
    product: np.ndarray  # its column in `ProblemArrays.supply`


def shortages_of(arrays: ProblemArrays) -> Shortages:
    """Of all teams, or among many depots of the smallest and the largest."""
    depots, homes = arrays.active_depots, np.array(arrays.bases)[:, 0]
    sizes = [size for size in range(1, len(depots)) if comb(len(depots), size) <= MOST_TEAMS_OF_A_SIZE]
    teams = [team for size in sizes for team in combinations(depots, size)]
    members = np.reshape([np.isin(homes, team) for team in teams], (len(teams), len(homes)))
    orders = np.vstack([arrays.required_demand.T, arrays.required_quantity])
    supplies = [arrays.supply[np.setdiff1d(depots, team)].sum(axis=0) for team in teams]
    others_supply = loosened(np.reshape(supplies, (len(teams), len(orders))))
    team, product = np.nonzero(others_supply < orders.sum(axis=1))
    tightest = np.argsort(others_supply[team, product] / orders.sum(axis=1)[product], kind="stable")
    team, product = (numbers[tightest[: MOST_CELLS // len(arrays.ids)]] for numbers in (team, product))
    return Shortages(1.0 * members[team], orders[product], others_supply[team, product], product)
