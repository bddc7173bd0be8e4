"""Minimum cuts in a sparse network, by augmenting paths. SciPy's flows start afresh for every source."""

import numpy as np

from matheur.kernels.compiler import entry, kernel
from matheur.kernels.structs import Struct, rows

NOISE = 1e-6
UNSEEN, START = -2, -1


def arcs_by_origin(ends: np.ndarray, places: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each place's arcs start, and the arcs. Edge k has the arcs 2k and 2k + 1."""
    order = np.argsort(ends.ravel(), kind="stable")
    return np.searchsorted(ends.flat[order], np.arange(places + 1)), order


class _Network(Struct):
    starts: np.ndarray  # by place, of the arcs that leave it
    arcs: np.ndarray
    sources: np.ndarray
    supply: np.ndarray  # by place: what it has not yet sent
    is_sink: np.ndarray
    reached: np.ndarray  # by source that is stuck, and place
    queue: np.ndarray
    way_in: np.ndarray  # by place: an arc, START or UNSEEN


def compile_min_cuts() -> None:
    bottlenecks(np.zeros((0, 2), int), np.zeros(0), np.zeros(1), np.ones(1, bool), apart=False)


def bottlenecks(
    ends: np.ndarray, rooms: np.ndarray, supply: np.ndarray, is_sink: np.ndarray, apart: bool
) -> tuple[np.ndarray, np.ndarray]:
    """By place: the supply that finds no way to a sink, and the set in which it is stuck.

    `rooms` has each edge's room from its first end, and then from its second. The places share the room, unless they
    send `apart`. Then each is a sink for those with less supply, which keeps the ways short and the sets different.
    """
    places, (starts, order) = len(supply), arcs_by_origin(ends, len(supply))
    arcs = rows(len(order), target=int, twin=int, room=float)
    arcs["target"], arcs["twin"], arcs["room"] = ends.flat[order ^ 1], np.argsort(order)[order ^ 1], rooms.flat[order]
    network = _Network(
        starts=starts,
        arcs=arcs,
        sources=np.argsort(-supply, kind="stable"),
        supply=np.where(is_sink, 0.0, supply),
        is_sink=is_sink.copy(),
        reached=np.zeros((places, places), bool),
        queue=np.zeros(places, int),
        way_in=np.full(places, UNSEEN),
    )
    _send_all(network, apart)
    return network.supply, network.reached


@entry
def _send_all(network: _Network, apart: bool) -> None:
    for i in range(len(network.sources)):
        source, is_stuck = network.sources[i], False
        while network.supply[source] > NOISE and not is_stuck:
            count = _search(network, source)
            is_stuck = not network.is_sink[network.queue[count - 1]]
            if not is_stuck:
                _send(network, source, network.queue[count - 1])
            for k in range(count):
                network.way_in[network.queue[k]] = UNSEEN
                network.reached[source, network.queue[k]] = is_stuck
        network.is_sink[source] |= apart


@kernel
def _search(network: _Network, source: int) -> int:
    """Breadth first, until a sink is the last place in the queue. Returns how many are there."""
    network.queue[0], network.way_in[source], done, count = source, START, 0, 1
    while done < count:
        place, done = network.queue[done], done + 1
        for k in range(network.starts[place], network.starts[place + 1]):
            arc = network.arcs[k]
            if arc.room > NOISE and network.way_in[arc.target] == UNSEEN:
                network.queue[count], network.way_in[arc.target], count = arc.target, k, count + 1
                if network.is_sink[arc.target]:
                    return count
    return count


@kernel
def _send(network: _Network, source: int, sink: int) -> None:
    arcs, amount, place = network.arcs, network.supply[source], sink
    while place != source:
        arc = arcs[network.way_in[place]]
        amount, place = min(amount, arc.room), arcs[arc.twin].target
    network.supply[source] -= amount
    place = sink
    while place != source:
        arc = arcs[network.way_in[place]]
        arc.room -= amount
        arcs[arc.twin].room += amount
        place = arcs[arc.twin].target
