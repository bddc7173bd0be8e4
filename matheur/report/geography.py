"""Where places lie on a flat map, and which way routes take between them."""

from collections.abc import Sequence

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.problem import Problem
from matheur.report.itinerary import Itineraries
from matheur.solution import Route

MOST_PLACES_TO_LAY_OUT = 1_500
CREDIT = "\u00a9 OpenStreetMap contributors"  # which its licence asks for wherever its streets are shown
LICENCE = "https://www.openstreetmap.org/copyright"
_MERCATOR_EDGE = 85.051129  # the latitude at which the world is a square

Tracks = Sequence[tuple[np.ndarray, np.ndarray]]


def tracks_of(itineraries: Itineraries, routes: Sequence[Route]) -> Tracks:
    """Each route's line along the streets, and where that stops for each place. Empty without a road map."""
    if (streets := itineraries.problem._streets) is None:
        return []
    places = {place.id: place for place in itineraries.problem.places}
    return streets.tracks([[places[name] for name in itineraries.path(route)] for route in routes])


def degrees_of(problem: Problem) -> np.ndarray:
    """Longitude and latitude by place."""
    return np.array([(place.lon, place.lat) for place in problem.places], float)


def flattened(degrees: np.ndarray, places: np.ndarray) -> np.ndarray:
    """East of the first of `places`, and north, in degrees of latitude. It is true to scale among those places."""
    east = _east_of(places[0, 0], degrees) * np.cos(np.radians(places[:, 1].mean()))
    return np.column_stack([east, degrees[:, 1]])


def in_mercator(degrees: np.ndarray, places: np.ndarray) -> np.ndarray:
    """East and north of the world's north-west corner, in widths of the world, as tiles have it."""
    latitudes = np.radians(degrees[:, 1].clip(-_MERCATOR_EDGE, _MERCATOR_EDGE))
    east = (180 + places[0, 0] + _east_of(places[0, 0], degrees)) / 360
    return np.column_stack([east, np.arcsinh(np.tan(latitudes)) / (2 * np.pi) - 0.5])


def _east_of(meridian: float, degrees: np.ndarray) -> np.ndarray:
    """The short way round, so that a map may straddle the date line."""
    return (degrees[:, 0] - meridian + 180) % 360 - 180


def positions(problem: Problem) -> tuple[np.ndarray, bool]:
    """East and north by place, and whether they are real rather than laid out from the distances."""
    arrays = ProblemArrays(problem)
    if not np.isnan(arrays.points).any():
        if not arrays.on_globe:
            return arrays.points[:, :2], True
        return flattened(degrees := degrees_of(problem), degrees), True
    # Classical scaling on some of the places; the others are put where their distances to those suggest.
    everyone = np.arange(len(arrays.ids))
    marks = everyone[:: 1 + len(everyone) // MOST_PLACES_TO_LAY_OUT * 4]
    apart = np.minimum(arrays.travel(everyone[:, None], marks)[0], arrays.travel(marks, everyone[:, None])[0])
    apart[marks, range(len(marks))] = 0
    squares = np.minimum(apart, 1.5 * apart[apart < np.inf].max()) ** 2
    squares -= squares[marks].mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    strengths, axes = np.linalg.eigh(-squares[marks] / 2)
    found = -squares / 2 @ axes[:, -2:] / np.sqrt(np.maximum(strengths[-2:], 1e-9))
    return np.pad(found, ((0, 0), (2 - found.shape[1], 0)))[:, ::-1], False
