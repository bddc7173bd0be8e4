"""What the labelling remembers. The arrays are large, but memory is only taken as far as they are filled."""

import numpy as np

from matheur.kernels.structs import Struct, rows

MOST_LABELS = 4_000_000
MOST_NG_SIZE = 24
MOST_SUBSET_ROWS = 128  # a bit each, in two words
BUCKETS = 64
SLICES = 1024
MEMORIES = 256
NONE = -1


class Side(Struct):
    """Labels that grow out of the depot. The backward side sees the same graph in a mirror."""

    costs: np.ndarray  # reduced, by arc; infinite where there is none
    steps: np.ndarray
    windows: np.ndarray
    labels: np.ndarray  # all that were made
    queues: np.ndarray  # by slice of the main resource: the last label that waits there
    links: np.ndarray  # by label: the one that waited before it
    heap: np.ndarray  # the labels of the slice in hand, the one with least of the main resource on top
    settled: np.ndarray  # by place: those that nothing dominates, the cheapest last
    counts: np.ndarray
    least: np.ndarray  # by place and bucket of the main resource: the least cost up to there
    dominated_from: np.ndarray  # by place: a cost at which any new label is dominated
    by_memory: np.ndarray  # by place and the first bits of a memory: shortcuts for the test of dominance
    label_count: int = 0
    spare: int = 0  # where the next label is written
    discarded: int = 0  # the first of a chain of labels that may be overwritten
    heap_count: int = 0
    slice: int = 0
    reach: float = 0  # labels grow up to so much of the main resource
    reached: float = 0  # all below this are settled
    overflowed: bool = False


class Pricing(Struct):
    ng_sets: np.ndarray  # by place: itself, then the customers whose visits are remembered there
    slots: np.ndarray  # by place and customer: the customer's bit in a memory, or NONE
    subsets: np.ndarray  # by place: bits of the subset rows that it belongs to, and of those that it keeps in mind
    penalties: np.ndarray  # by subset row: the cost of every second visit
    found: np.ndarray  # by place: the best route whose first half ends there
    paths: np.ndarray
    needed: np.ndarray  # by arc: whether a route within the ceiling uses it
    first_customer: int
    depot: int = 0
    main_end: float = 0
    second_end: float = 0
    third_end: float = 0
    second_penalty: float = 0
    uses_second: bool = False
    uses_third: bool = False
    heuristic: bool = False  # dominance overlooks memories, which is quick but may miss routes
    dominance_slack: float = 0  # likewise, a label is dominated by one that costs so much more
    ceiling: float = 0  # where finite, labels go unless they can be completed for less
    least_ratio: float = 0  # the least reduced cost per unit of the main resource
    cursor: int = 0


class Enumeration(Struct):
    """Paths that repeat no customer. Those with the same customers and the same last one share a hash chain."""

    labels: np.ndarray
    notes: np.ndarray
    visited: np.ndarray  # by label: a bit per place
    chains: np.ndarray
    keys: np.ndarray  # by place, random
    plain_costs: np.ndarray  # by arc
    dominates: bool = True
    count: int = 0
    cursor: int = 0
    routes: int = 0
    most_labels: int = 0
    most_routes: int = 0


def _labels(count: int) -> np.ndarray:
    amounts = dict.fromkeys(["cost", "main", "second", "third"], float)
    return rows(count, **amounts, ng_memory=np.int64, odd_low=np.int64, odd_high=np.int64, parent=int, place=int)


def new_side(places: int) -> Side:
    resources, room = ["main", "second", "third"], min(MOST_LABELS, 100 * places**3)
    return Side(
        costs=np.zeros((places, places)),
        steps=rows(places**2, **dict.fromkeys(resources, float)).reshape(places, places),
        windows=rows(places, **{f"{name}_{end}": float for name in resources for end in ("low", "high")}),
        labels=_labels(room),
        queues=np.zeros(SLICES + 1, np.int32),
        links=rows(room, cost=float, cell=int, next=int),
        heap=rows(room, main=float, cost=float, label=int),
        settled=_labels(room // places * places).reshape(places, -1),
        counts=np.zeros(places, np.int32),
        least=np.zeros((places, BUCKETS + 1)),
        dominated_from=np.zeros(places),
        by_memory=rows(places * MEMORIES, maybe=float, surely=float, waiting=int),
    )


def new_pricing(places: int, first_customer: int) -> Pricing:
    return Pricing(
        ng_sets=np.full((places, MOST_NG_SIZE), NONE, np.int32),
        slots=np.full((places, places), NONE, np.int8),
        subsets=rows(places, **dict.fromkeys(["member_low", "member_high", "memory_low", "memory_high"], np.int64)),
        penalties=np.zeros(MOST_SUBSET_ROWS),
        found=rows(places, cost=float, size=int),
        paths=np.zeros((places, 2 * places), np.int32),
        needed=np.zeros((places, places), bool),
        first_customer=first_customer,
    )


def new_enumeration(places: int) -> Enumeration:
    room = min(MOST_LABELS, 100 * places**3 + 5000)
    return Enumeration(
        labels=_labels(room),
        notes=rows(room, key=np.int64, plain_cost=float, next=int, dominated=bool),
        visited=np.zeros((room, places // 64 + 1), np.int64),
        chains=np.zeros(2 ** min(21, 8 + places), np.int32),
        keys=np.random.default_rng(0).integers(2**63, size=places),
        plain_costs=np.zeros((places, places)),
    )
