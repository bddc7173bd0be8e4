"""Short ways to write small problems."""

import os
import signal
from pathlib import Path

import matheur

ROOT = Path(__file__).parent.parent
INSTANCES, SAMPLES = ROOT / "instances", ROOT / "tests" / "samples"


def seeds(first, count):
    """`.ci/run` asks for several times as many."""
    return range(first, first + count * int(os.environ.get("MATHEUR_MORE_SEEDS", 1)))


def problem(customers, vehicles=({},), depots=({},), **fields):
    """Customers are a, b, c; depots hub, hub2; vehicle types van, van2. Places lie at the origin unless they say."""

    def named(records, name):
        return [{"id": name + (str(i) if i > 1 else "")} | record for i, record in enumerate(records, 1)]

    return matheur.Problem(
        customers=[{"id": chr(ord("a") + i), "x": 0, "y": 0} | customer for i, customer in enumerate(customers)],
        depots=[{"x": 0, "y": 0} | depot for depot in named(depots, "hub")],
        vehicle_types=named(vehicles, "van"),
        **fields,
    )


def solve(problem, iterations=3000, **options):
    return matheur.solve(problem, iterations=iterations, **{"workers": 1} | options)


def plan(*routes):
    """Each route is (depot, vehicle type, departure, [(customer, start, delivered), ...])."""
    return matheur.Result(
        routes=[
            {
                "depot": depot,
                "vehicle_type": vehicle,
                "departure": departure,
                "stops": [dict(zip(("customer", "start", "delivered"), stop, strict=True)) for stop in stops],
            }
            for depot, vehicle, departure, stops in routes
        ]
    )


def heed_ctrl_c():
    """Processes that are started in the background inherit deafness to it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
