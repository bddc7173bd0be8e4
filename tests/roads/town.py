"""A small map, and problems on it. Positions are steps of a thousandth of a degree, east and north of a corner."""

import json
from math import cos, radians

import numpy as np

LON, LAT = 5.0, 50.0
KM_NORTH = 0.1112  # of a step
KM_EAST = 0.1116 * cos(radians(LAT))
GRID = range(20)  # with its dead ends, it has enough streets for OSRM to take it as the mainland

ONE_WAY = [(25, 0), (30, 0)]
STREETS = [
    *([(east, north) for east in GRID] for north in GRID),
    *([(east, north) for north in GRID] for east in (2, 10, 19)),
    *([(east, north), (east, north - 0.3)] for east in GRID if east not in (2, 10, 19) for north in GRID[1:]),
    [(19, 0), (25, 0)],
    [(30, 0), (30, 6), (25, 6), (25, 0)],  # the way back from the one-way street
    [(0, 60), (4, 60), (8, 60)],  # an island, 4.6 km off
]
HUB, WEST, EAST, ISLAND = (2, 2.5), (26, 0), (29, 0), (1, 60)


def degrees(east, north):
    return round(LON + east / 1000, 6), round(LAT + north / 1000, 6)


def steps(points):
    return (np.array(points) - (LON, LAT)) * 1000


def drawn(speed=36, streets=(*STREETS, ONE_WAY)):
    numbers = {spot: n for n, spot in enumerate(dict.fromkeys(spot for street in streets for spot in street), 1)}
    lines = ['<node id="{}" lon="{}" lat="{}"/>'.format(number, *degrees(*spot)) for spot, number in numbers.items()]
    for number, street in enumerate(streets, 1):
        tags = {"highway": "residential", "maxspeed": speed, "oneway": "yes" if street is ONE_WAY else "no"}
        parts = [f'<nd ref="{numbers[spot]}"/>' for spot in street] + [f'<tag k="{k}" v="{tags[k]}"/>' for k in tags]
        lines.append(f'<way id="{number}">{"".join(parts)}</way>')
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *lines, "</osm>"])


def place(name, spot):
    return {"id": name} | dict(zip(("lon", "lat"), degrees(*spot), strict=True))


def scattered(count):
    """Customers on the grid's streets. A larger count only adds to them."""
    spots = np.random.default_rng(5).integers(0, 19, (count, 2))
    return {f"c{i}": (east + 0.1 + i / 1000, north) for i, (east, north) in enumerate(spots.tolist())}


def write_problem(path, customers=None, van=None, each=None, **fields):
    customers = {"west": WEST, "east": EAST} if customers is None else customers
    records = {
        "depots": [place("hub", HUB)],
        "vehicle_types": [{"id": "van"} | (van or {})],
        "customers": [place(name, spot) | {"demand": 1} | (each or {}) for name, spot in customers.items()],
    }
    path.write_text(json.dumps(records | fields))
    return path


def length_of(line):
    return np.hypot(*(np.diff(steps(line), axis=0) * (KM_EAST, KM_NORTH)).T).sum()


def is_on_streets(line):
    """Whether each piece of the line lies within one street. They all run east or north."""
    pieces = np.array([street[i : i + 2] for street in [*STREETS, ONE_WAY] for i in range(len(street) - 1)])
    low, high = pieces.min(axis=1) - 0.01, pieces.max(axis=1) + 0.01
    samples = np.linspace(steps(line)[:-1], steps(line)[1:], 7).reshape(-1, 1, 2)
    return ((low <= samples) & (samples <= high)).all(axis=2).any(axis=1).all()
