"""Distances and travel times in kernels: from the matrices, or else computed on demand."""

import math

from matheur.core.arrays import EARTH_RADIUS_KM
from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import Network


@inlined
def distance(network: Network, origin: int, target: int) -> float:
    return network.distances[origin, target] if len(network.distances) else _direct(network, origin, target)


@inlined
def distance_back(network: Network, target: int, origin: int) -> float:
    return network.distances_back[target, origin] if len(network.distances) else _direct(network, origin, target)


@inlined
def travel_time(network: Network, origin: int, target: int, length: float) -> float:
    return network.durations[origin, target] if len(network.durations) else length * network.pace


@inlined
def _direct(network: Network, origin: int, target: int) -> float:
    a, b = network.points[origin], network.points[target]
    east, north, up = a.x - b.x, a.y - b.y, a.z - b.z
    length = math.sqrt(east * east + north * north + up * up)
    if network.on_globe:
        length = _great_circle(length)
    if network.rounding_scale:
        return int(network.rounding_scale * length + network.rounding_offset) * network.length_scale
    return length * network.length_scale


@kernel
def _great_circle(chord: float) -> float:
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, chord / 2))
