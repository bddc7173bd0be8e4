"""The line that a route takes along the streets."""

from collections.abc import Sequence

import numpy as np

from matheur.inputs.errors import counted, prefixed
from matheur.inputs.progress import task
from matheur.problem import Place
from matheur.roads.router import Refusal, Router, Track

_DECIMALS = 6  # of a degree, which is all that OSRM keeps


def points_of(places: Sequence[Place]) -> np.ndarray:
    return np.array([(place.lon, place.lat) for place in places], float).round(_DECIMALS) + 0.0  # no minus zero


class StreetLines:
    """Asks for each route once, however many files show it."""

    def __init__(self, router: Router, seconds_spent: float) -> None:
        self._router, self.source, self.seconds_spent = router, router.name, seconds_spent
        self._known: dict[bytes, Track] = {}

    def tracks(self, paths: Sequence[Sequence[Place]]) -> list[Track]:
        waypoints = list(map(points_of, paths))
        known = {key: self._known[key] for points in waypoints if (key := points.tobytes()) in self._known}
        if wanted := [points for points in waypoints if points.tobytes() not in known]:
            with prefixed(self.source), task(f"Tracing {counted(len(wanted), 'route')} along the streets") as advance:
                for count, points in enumerate(wanted, 1):
                    known[points.tobytes()] = self._track(points)
                    advance(count / len(wanted))
        self._known = known
        return [known[points.tobytes()] for points in waypoints]

    def _track(self, points: np.ndarray) -> Track:
        if len(points) < 2:
            return Track(points, points)
        limit = self._router.route_limit
        try:
            if len(points) <= limit.size:
                return self._router.route(points)
        except Refusal as refusal:
            if refusal.code == "NoRoute" and len(points) == 2:  # in a broken plan, or by the problem's own matrix
                return Track(points, points)
            if refusal.code != "NoRoute" and not (refusal.code == "TooBig" and limit.shrink_below(len(points))):
                raise
        middle = len(points) // 2
        first, second = self._track(points[: middle + 1]), self._track(points[middle:])
        is_joined = (first.line[-1] == second.line[0]).all()
        return Track(np.vstack([first.line, second.line[int(is_joined) :]]), np.vstack([first.kerbs, second.kerbs[1:]]))
