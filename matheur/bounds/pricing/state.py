"""What the labelling remembers. The arrays are large, but memory is only taken as far as they are filled."""

import mmap
from typing import Any

import numpy as np

from matheur.bounds.pricing.hours import new_hours
from matheur.bounds.pricing.kinks import MOST_KINKS
from matheur.kernels.structs import Struct, rows

MOST_LABELS = 2_000_000  # on each side
MOST_PARTIAL_ROUTES = 5_000_000
TIMED_LABEL_SIZE = 4  # in the memory of plain labels
MOST_NG_SIZE = 24
WORDS = 2
SUBSET_BITS = 64 * WORDS
BUCKETS = 64
SLICES = 1024
FORECASTS = 256
MEMORIES = 256
ROUTES_PER_PLACE = 4
NONE = -1

Label = Any


class Timetable(Struct):
    window_counts: np.ndarray  # by place
    scratch: np.ndarray  # the kinks of a whole route
    time_cost: float = 0
    max_duration: float = 0
    overtime_penalty: float = 0  # infinite if the limit is hard, and 0 if there is none
    haste: float = 0  # what a unit of time is worth to heuristic dominance
    depth: int = MOST_KINKS  # dominance looks at so many kinks


class Side(Struct):
    """Labels that grow out of the depot. The backward side sees the same graph in a mirror."""

    costs: np.ndarray  # reduced, by arc; infinite where there is none
    steps: np.ndarray
    windows: np.ndarray
    hours: np.ndarray
    arcs: np.ndarray  # by place: those that leave it, once for each window. The near ones share an ng-set's member
    arc_counts: np.ndarray
    labels: np.ndarray  # all that were made
    kinks: np.ndarray  # two rows for each label, if it has a timing
    queues: np.ndarray  # by slice of the main resource: the last label that waits there
    links: np.ndarray  # by label: the one that waited before it
    heap: np.ndarray  # the labels of the slice in hand, the one with least of the main resource on top
    settled: np.ndarray  # by place: those that nothing dominates, the cheapest last
    counts: np.ndarray
    least: np.ndarray  # by place and bucket of the main resource: the least cost up to there
    dominated_from: np.ndarray  # by place and stretch of the main resource: a cost at which any label is dominated
    by_memory: np.ndarray  # by place and the first bits of a memory: shortcuts for the test of dominance
    most_settled: int  # at one place
    label_count: int = 0
    spare: int = 0  # where the next label is written
    discarded: int = 0  # the first of a chain of labels that may be overwritten
    heap_count: int = 0
    comparisons: int = 0  # that are not yet counted as work
    slice: int = 0
    reach: float = 0  # labels grow up to so much of the main resource
    reached: float = 0  # all below this are settled
    overflowed: bool = False


class Pricing(Struct):
    ng_sets: np.ndarray  # by place: itself, then the customers whose visits are remembered there
    slots: np.ndarray  # by place and customer: the customer's bit in a memory, or NONE
    members: np.ndarray  # by place: bits of the subset rows that it belongs to
    memories: np.ndarray  # by arc in the flattened matrix: bits of the subset rows that remember a visit along it
    penalties: np.ndarray  # by place and bit: the cost of every second visit
    timetable: Timetable
    found: np.ndarray  # by place: the best routes whose first half ends there
    paths: np.ndarray
    needed: np.ndarray  # by arc: whether a route within the ceiling uses it
    first_customer: int
    timed: bool  # labels have a timing
    depot: int = 0
    main_end: float = 0
    second_end: float = 0
    third_end: float = 0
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
    kinks: np.ndarray  # two rows for each label, if it has a timing
    notes: np.ndarray
    visited: np.ndarray  # by label: a bit per place
    chains: np.ndarray
    keys: np.ndarray  # by place, random
    plain_costs: np.ndarray  # by arc
    tie_breaks: np.ndarray  # likewise, and tiny
    count: int = 0
    cursor: int = 0
    routes: int = 0
    most_labels: int = 0
    most_routes: int = 0


def _labels(count: int) -> np.ndarray:
    amounts = dict.fromkeys(["cost", "main", "second", "third", "work", "duration_cost"], float)
    outline = dict.fromkeys(["ready", "urgency", "leave", "span"], np.float32)  # see `timing.py`
    memories = {"odd_low": np.int64, "odd_high": np.int64, "ng_memory": int}
    return rows(count, **amounts, **memories, parent=int, place=int, timing=int, **outline)


def _in_small_pages(dtype: np.dtype, count: int) -> np.ndarray:
    """numpy asks for pages of 2 MB, and clearing one for each place would take longer than a small proof."""
    return np.frombuffer(mmap.mmap(-1, count * dtype.itemsize, access=mmap.ACCESS_COPY), dtype)


def _kinks(count: int) -> np.ndarray:
    return rows(2 * count * MOST_KINKS, at=float, slope=float).reshape(-1, MOST_KINKS)


def _room(pricing: Pricing, most: int) -> int:
    return min(most // TIMED_LABEL_SIZE if pricing.timed else most, 100 * len(pricing.slots) ** 3 + 5000)


def new_side(pricing: Pricing) -> Side:
    resources, room = ["main", "second", "third"], _room(pricing, MOST_LABELS)
    window_counts = pricing.timetable.window_counts
    places = len(window_counts)
    arcs = rows(places * window_counts.sum(), cost=float, step=float, target=np.int16, window=np.int16, shared=int)
    settled, most_settled = rows(0, cost=float, main=float, ng_memory=int, label=int).dtype, 2 * room // places
    return Side(
        costs=np.zeros((places, places)),
        steps=rows(places**2, **dict.fromkeys([*resources, "work"], float)).reshape(places, places),
        windows=rows(places, **{f"{name}_{end}": float for name in resources for end in ("low", "high")}),
        hours=new_hours(places * (window_counts.max() + 1)).reshape(places, -1),
        arcs=arcs.reshape(places, -1),
        arc_counts=rows(places, near=int, all=int),
        labels=_labels(room),
        kinks=_kinks(room * pricing.timed),
        queues=np.zeros(SLICES + 1, np.int32),
        links=rows(room, cost=float, cell=int, next=int),
        heap=rows(room, main=float, cost=float, label=int),
        settled=_in_small_pages(settled, most_settled * places).reshape(places, -1),
        counts=np.zeros(places, np.int32),
        least=np.zeros((places, BUCKETS + 1)),
        dominated_from=np.zeros((places, FORECASTS + 1)),
        by_memory=rows(places * MEMORIES, maybe=float, surely=float, waiting=int),
        most_settled=most_settled,
    )


def new_pricing(window_counts: np.ndarray, first_customer: int, timed: bool) -> Pricing:
    places = len(window_counts)
    return Pricing(
        ng_sets=np.full((places, MOST_NG_SIZE), NONE, np.int32),
        slots=np.full((places, places), NONE, np.int8),
        members=np.zeros((places, WORDS), np.int64),
        memories=np.zeros((places**2, WORDS), np.int64),
        penalties=np.zeros((places, SUBSET_BITS)),
        timetable=Timetable(window_counts=window_counts.astype(np.int32), scratch=_kinks(1)),
        found=rows(places * ROUTES_PER_PLACE, cost=float, size=int),
        paths=np.zeros((places * ROUTES_PER_PLACE, 2 * places), np.int16),
        needed=np.zeros((places, places), bool),
        first_customer=first_customer,
        timed=timed,
    )


def new_enumeration(pricing: Pricing) -> Enumeration:
    places, room = len(pricing.slots), _room(pricing, MOST_PARTIAL_ROUTES)
    return Enumeration(
        labels=_labels(room),
        kinks=_kinks(room * pricing.timed),
        notes=rows(room, key=np.int64, cost=float, tie_break=float, next=int, exact=bool, dominated=bool),
        visited=np.zeros((room, places // 64 + 1), np.int64),
        chains=np.zeros(2 ** min(22, 8 + places), np.int32),
        keys=np.random.default_rng(0).integers(2**63, size=places),
        plain_costs=np.zeros((places, places)),
        tie_breaks=np.zeros((places, places)),
    )
