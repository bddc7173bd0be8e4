"""A tabu search for sets of customers that order much, and that a team of depots seldom enters."""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.min_cuts import arcs_by_origin
from matheur.bounds.shortages import Shortages
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.structs import Struct, rows

NOISE = 1e-6
PATIENCE = 30  # moves without a better set
TENURE = 4  # moves, at least, until a customer may change sides again
LEANS = 0.3, 3  # how many entries the whole of a set's missing size weighs; each search draws its own


class Support(NamedTuple):
    """The edges that a solution uses."""

    base: np.ndarray
    ends: np.ndarray
    halves: np.ndarray  # of their values


class _Tabu(Struct):
    starts: np.ndarray
    arcs: np.ndarray
    first_customer: int
    # By search, and then by base or place.
    searches: np.ndarray
    team: np.ndarray
    orders: np.ndarray
    gains: np.ndarray  # what a customer's joining adds to the entries, and its leaving takes off
    inside: np.ndarray
    tabu_until: np.ndarray
    best: np.ndarray


def compile_search() -> None:
    numbers, table = np.zeros(0, int), np.zeros((0, 1))
    support, shortages = Support(numbers, numbers.reshape(0, 2), np.zeros(0)), Shortages(table, table, numbers, numbers)
    large_sets(support, np.zeros((1, 1)), shortages, 0, np.random.default_rng(0))


def large_sets(
    support: Support, visits: np.ndarray, shortages: Shortages, first_customer: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """By shortage: its team's entries into a set that orders more than the others have, and that set."""
    count, places = shape = shortages.orders.shape
    starts, order = arcs_by_origin(support.ends, places)
    arcs = rows(len(order), target=int, base=int, half=float)
    arcs["target"], arcs["base"] = support.ends.flat[order ^ 1], support.base[order // 2]
    arcs["half"] = support.halves[order // 2]
    searches = rows(count, seed=int, lean=float, lack=float, fewest=float)
    searches["seed"], searches["fewest"] = random.integers(first_customer, places, count), inf
    searches["lean"] = random.uniform(*LEANS, count) / (shortages.others_supply + shortages.orders.mean(axis=1))
    searches["lack"] = shortages.others_supply
    tabu = _Tabu(
        starts=starts,
        arcs=arcs,
        first_customer=first_customer,
        searches=searches,
        team=shortages.team,
        orders=shortages.orders,
        gains=shortages.team @ visits,
        inside=np.zeros(shape, bool),
        tabu_until=np.zeros(shape, int),
        best=np.zeros(shape, bool),
    )
    _grow_all(tabu)
    return searches["fewest"], tabu.best


@entry
def _grow_all(tabu: _Tabu) -> None:
    """A set only grows until it is large enough. Then customers join and leave."""
    places = len(tabu.starts) - 1
    for k in range(len(tabu.searches)):
        search = tabu.searches[k]
        chosen, entries, move, last_move = int(search.seed), 0.0, 0, places
        while chosen >= 0 and move < last_move:
            sign, move = 1 - 2 * tabu.inside[k, chosen], move + 1
            entries += sign * tabu.gains[k, chosen]
            search.lack -= sign * tabu.orders[k, chosen]
            tabu.inside[k, chosen], tabu.tabu_until[k, chosen] = sign > 0, move + TENURE + move % TENURE
            for i in range(tabu.starts[chosen], tabu.starts[chosen + 1]):
                arc = tabu.arcs[i]
                tabu.gains[k, arc.target] -= 2 * sign * arc.half * tabu.team[k, arc.base]
            if search.lack < 0 and entries < search.fewest - NOISE:
                search.fewest, last_move = entries, move + PATIENCE
                for i in range(places):
                    tabu.best[k, i] = tabu.inside[k, i]
            chosen = _best_move(tabu, k, move)


@kernel
def _best_move(tabu: _Tabu, k: int, move: int) -> int:
    search, chosen, least = tabu.searches[k], -1, inf
    for i in range(tabu.first_customer, len(tabu.starts) - 1):
        sign = 1 - 2 * tabu.inside[k, i]
        score = sign * tabu.gains[k, i] + search.lean * max(0.0, search.lack - sign * tabu.orders[k, i])
        if score < least and tabu.tabu_until[k, i] <= move and (sign > 0 or search.fewest < inf):
            chosen, least = i, score
    return chosen
