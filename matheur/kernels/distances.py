"""Distances and travel times in kernels: from the matrices, or else computed on demand."""

import math

import numpy as np

from matheur.core.arrays import EARTH_RADIUS_KM
from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import KernelProblem
from matheur.kernels.structs import Struct


class Roads(Struct):
    """These fields of a `KernelProblem`, for kernels that need no more and should not be compiled for each kind."""

    points: np.ndarray
    distances: np.ndarray
    distances_back: np.ndarray
    durations: np.ndarray
    pace: float
    on_globe: bool
    rounding_scale: float
    rounding_offset: float
    length_scale: float
    closed_road: float
    depots: int


def roads_of(problem: KernelProblem) -> Roads:
    return Roads(**{name: getattr(problem, name) for name in Roads.__annotations__})


@inlined
def distance(problem: KernelProblem | Roads, origin: int, target: int) -> float:
    return problem.distances[origin, target] if len(problem.distances) else _direct(problem, origin, target)


@inlined
def distance_back(problem: KernelProblem | Roads, target: int, origin: int) -> float:
    return problem.distances_back[target, origin] if len(problem.distances) else _direct(problem, origin, target)


@inlined
def travel_time(problem: KernelProblem | Roads, origin: int, target: int, length: float) -> float:
    return problem.durations[origin, target] if len(problem.durations) else length * problem.pace


@inlined
def _direct(problem: KernelProblem | Roads, origin: int, target: int) -> float:
    a, b = problem.points[origin], problem.points[target]
    east, north, up = a.x - b.x, a.y - b.y, a.z - b.z
    length = math.sqrt(east * east + north * north + up * up)
    if problem.on_globe:
        length = _great_circle(length)
    if problem.rounding_scale:
        return int(problem.rounding_scale * length + problem.rounding_offset) * problem.length_scale
    return length * problem.length_scale


@kernel
def _great_circle(chord: float) -> float:
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, chord / 2))
