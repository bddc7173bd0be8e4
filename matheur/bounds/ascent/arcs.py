"""What an arc costs a class of routes, and what it does to a label."""

from math import inf
from typing import Any

from matheur.bounds.ascent.state import COLOURS, MANY_LEVELS, Direction, Network, Side
from matheur.kernels.compiler import inlined, kernel, trailing_zeros
from matheur.kernels.distances import distance, distance_back, travel_time


@kernel
def describe(network: Network, direction: Direction, side: Side, number: int, target: int) -> None:
    """Fills in an arc whose origin is given. Its cost includes the target's price."""
    arc, effect, roads = side.arcs[number], side.effects[number], network.roads
    origin = arc.origin
    before, station = direction.stations[origin], direction.stations[target]
    arc.cost, arc.levels = inf, 1
    if origin == target or not before.is_open or not station.is_open:
        return
    length = length_of(network, direction, origin, target)
    tail, head = (target, origin) if direction.backward else (origin, target)
    time = travel_time(roads, tail, head, length)
    arc.levels = int(min(MANY_LEVELS, direction.levels_per_time * time + station.size))
    effect.second = direction.second_per_distance * length + direction.second_per_time * time + station.amount
    too_late = before.second_low + effect.second > station.second_high and direction.second_penalty == inf
    too_late |= before.first_level + arc.levels > station.last_level
    if length < roads.closed_road and not too_late:
        arc.cost = direction.distance_cost * length + direction.driving_cost * time - station.price
        _describe_memory(network, effect, origin, target)


@inlined
def _describe_memory(network: Network, effect: Any, origin: int, target: int) -> None:
    effect.kept_bits, left = 0, network.ng_bits[origin] & network.ng_bits[target]
    while left:
        colour = trailing_zeros(left)
        effect.kept_bits |= int(network.ng_sets[origin, colour] == network.ng_sets[target, colour]) << colour
        left &= left - 1
    effect.origin_bit, effect.target_bit = _bit(network, target, origin), _bit(network, origin, target)


@inlined
def length_of(network: Network, direction: Direction, origin: int, target: int) -> float:
    roads = network.roads
    return distance(roads, target, origin) if direction.backward else distance_back(roads, target, origin)


@inlined
def _bit(network: Network, place: int, neighbour: int) -> int:
    """0 if the place does not remember that one."""
    colour = neighbour & (COLOURS - 1)
    return int(network.ng_sets[place, colour] == neighbour) << colour
