"""What the relaxed labelling reads and remembers."""

import numpy as np

from matheur.kernels.distances import Roads
from matheur.kernels.structs import Struct, rows

COLOURS = 64  # a customer's bit in a memory is its number modulo this
NOWHERE = -1
MANY_LEVELS = 1e9  # still a 32-bit number


class Network(Struct):
    """The same for all routes."""

    roads: Roads
    ng_sets: np.ndarray  # by place and colour: the customer whose visit is remembered there, or NOWHERE
    ng_bits: np.ndarray  # by place: the colours that it remembers
    in_blocks: np.ndarray  # the customers, block after block
    block_starts: np.ndarray
    to_blocks: np.ndarray  # by place and block: a distance that no arc between the two is below


class Direction(Struct):
    """One class of routes, seen from its start or, in a mirror, from its end.

    Its main resource is counted in whole levels, rounded down. The second is a real number.
    """

    stations: np.ndarray  # by place
    backward: bool
    distance_cost: float
    levels_per_time: float
    main_end: float
    second_per_distance: float
    second_per_time: float
    second_end: float
    second_penalty: float  # for each unit by which a window is missed
    emptied_at_depot: bool  # the second resource is a load
    driving_cost: float = 0
    least_rate: float = 0  # what a unit of distance costs with its driving, at least


class Side(Struct):
    """The labels of one direction. A cell is a place at a level."""

    arcs: np.ndarray  # the listed ones, by target; the last is scratch
    effects: np.ndarray  # by arc: what it does to a label. Most arcs are too dear to get that far
    first_arcs: np.ndarray  # by place
    labels: np.ndarray  # each knows the one before it at its place
    newest: np.ndarray  # by level and place: its last label up to that level
    cheapest: np.ndarray  # likewise
    cheapest_in_block: np.ndarray  # by level and block
    fronts: np.ndarray  # by place: labels that may dominate new ones, the cheapest first
    front_sizes: np.ndarray
    dominated_from: np.ndarray  # by place: the cost of a label that dominates any dearer one
    width: int  # of a front
    label_count: int = 0
    level: int = 0  # all below it are settled
    all_arcs: bool = False
    ceiling: float = 0  # routes from this reduced cost on do not matter; without the fixed cost


class Joined(Struct):
    """By place: the cheapest route through it that is below the ceiling."""

    costs: np.ndarray
    sizes: np.ndarray  # 0 where there is none
    paths: np.ndarray


def new_stations(places: int) -> np.ndarray:
    return rows(
        places,
        price=float,  # what a visit earns
        size=float,  # what it takes of the main resource
        amount=float,  # and of the second
        **dict.fromkeys(["second_low", "second_high", "start_cost", "start_time", "start_second"], float),
        **dict.fromkeys(["start_level", "first_level", "last_level", "closing_level", "reopening_level"], int),
        is_open=bool,
    )


def new_side(network: Network, origins: np.ndarray, targets: np.ndarray, levels: int, width: int) -> Side:
    """Memory for the labels is only taken as far as there are any."""
    places, blocks, order = len(network.ng_bits), len(network.block_starts) - 1, np.argsort(targets, kind="stable")
    bits = dict.fromkeys(["kept_bits", "origin_bit", "target_bit"], np.int64)
    arcs = rows(len(origins) + 1, cost=float, origin=int, levels=int)
    arcs["origin"][:-1] = origins[order]
    return Side(
        arcs=arcs,
        effects=rows(len(arcs), second=float, **bits),
        first_arcs=np.searchsorted(targets[order], np.arange(places + 1)),
        labels=_labels(places * levels * width),
        newest=np.zeros((levels, places), np.int32),
        cheapest=np.zeros((levels, places)),
        cheapest_in_block=np.zeros((levels, blocks)),
        fronts=_labels(places * (width + 1)).reshape(places, -1),
        front_sizes=np.zeros(places, np.int32),
        dominated_from=np.zeros(places),
        width=width,
    )


def _labels(count: int) -> np.ndarray:
    return rows(count, cost=float, second=float, memory=np.int64, parent=int, level=int, place=int, previous=int)
