"""Words for places that lie away from the roads. OSRM snaps each place to a road nearby."""

from collections.abc import Iterator, Sequence

import numpy as np

from matheur.inputs.errors import InputError, figure, named
from matheur.problem import Depot, Place
from matheur.roads.router import SNAP_RADIUS, Router
from matheur.roads.tables import snap_distances

NOTABLE_SNAP = 250  # metres
_MOST_LISTED = 12


def off_road_error(places: Sequence[Place], points: np.ndarray, router: Router) -> InputError | None:
    """`points` has a row for each place."""
    faults: list[str] = []
    suspects = np.flatnonzero(snap_distances(points, router) > SNAP_RADIUS - 1).tolist()
    for count, number in enumerate(suspects):
        if len(faults) == _MOST_LISTED:
            faults.append(f"and up to {len(suspects) - count:,} more")
            break
        # Among others, a place on a small island is measured to the mainland. Alone, it is measured to its own road.
        [metres], place = snap_distances(points[[number]], router), places[number]
        if metres > SNAP_RADIUS - 1:
            who = named("depot" if isinstance(place, Depot) else "customer", [place.id])
            where = f"lat {figure(place.lat or 0)}, lon {figure(place.lon or 0)}"
            faults.append(f"{who} ({where}) lies {_length(metres)} from the nearest road")
    if not faults:
        return None
    advice = f"the limit is {_length(SNAP_RADIUS)}. Are the coordinates right, and does the map cover them?"
    if len(faults) == 1:
        return InputError(f"{faults[0]}; {advice}")
    return InputError(f"places lie far from any road; {advice}", details=faults)


def notes_on_snaps(places: Sequence[Place], metres: np.ndarray) -> Iterator[str]:
    if far := [number for number in np.argsort(-metres, kind="stable") if metres[number] > NOTABLE_SNAP]:
        names = [f"'{places[number].id}' ({_length(metres[number])})" for number in far[:_MOST_LISTED]]
        more = f" and {len(far) - len(names):,} more" * (len(far) > len(names))
        yield f"served from a road some way off, and that stretch is not counted: {', '.join(names)}{more}"


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1_000 else f"{figure(round(metres / 1_000, 1))} km"
