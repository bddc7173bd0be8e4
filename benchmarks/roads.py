"""How long `--roads MAP` takes for the matrices, beside OSRM's own table for the same places.

    python benchmarks/roads.py MAP.osm.pbf LON LAT [--places 2000] [--km 10] [--repeats 5]

The places lie at roads around the point. It needs the extra `roads`.
"""

import argparse
import json
import os
import shutil
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import osrm
from record import print_header, print_row

import matheur
from matheur.roads.preparation import GRAPH, prepared

KM_PER_DEGREE = 111.195


def places_at_roads(engine: Any, lon: float, lat: float, km: float, count: int) -> list[tuple[float, float]]:
    """Each within some 30 m of a road, as an address is."""
    random, degrees = np.random.default_rng(1), np.array([1 / np.cos(np.radians(lat)), 1]) / KM_PER_DEGREE
    aims = ([lon, lat] + random.uniform(-km, km, (count, 2)) * degrees).tolist()
    replies = (engine.Nearest(osrm.NearestParameters(coordinates=[tuple(aim)])) for aim in aims)
    kerbs = np.array([list(reply["waypoints"][0]["location"]) for reply in replies])
    return [(x, y) for x, y in (kerbs + random.uniform(-0.03, 0.03, (count, 2)) * degrees).round(6).tolist()]


def write_problem(path: Path, points: list[tuple[float, float]]) -> None:
    depot, *customers = ({"id": f"p{i}", "lon": lon, "lat": lat} for i, (lon, lat) in enumerate(points))
    path.write_text(json.dumps({"depots": [depot], "vehicle_types": [{"id": "van"}], "customers": customers}))


def in_numpy(reply: Any) -> list[np.ndarray]:
    return [np.array([list(row) for row in reply[name]], float) for name in ("durations", "distances")]


def seconds_of(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def measure(options: argparse.Namespace, scratch: Path) -> dict[str, list[float]]:
    engine = osrm.OSRM(storage_config=str(prepared(options.map) / GRAPH), algorithm="CH", use_shared_memory=False)
    points = places_at_roads(engine, options.lon, options.lat, options.km, options.places + 10)
    write_problem(first := scratch / "first.json", points[:-10])
    write_problem(second := scratch / "second.json", points)
    table = osrm.TableParameters(coordinates=points[:-10], annotations=["duration", "distance"], generate_hints=False)
    steps: dict[str, Callable[[], object]] = {
        "OSRM's Table, left in its own memory": lambda: engine.Table(table),
        "OSRM's Table, copied into numpy": lambda: in_numpy(engine.Table(table)),
        "matheur.read, with nothing cached": lambda: matheur.read(first, roads=options.map),
        "matheur.read again": lambda: matheur.read(first, roads=options.map),
        "matheur.read with 10 more customers": lambda: matheur.read(second, roads=options.map),
    }
    seconds: dict[str, list[float]] = {name: [] for name in steps}
    for _ in range(options.repeats):
        shutil.rmtree(scratch / "matheur" / "roads", ignore_errors=True)
        for name, step in steps.items():
            seconds[name].append(seconds_of(step))
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("lon", type=float)
    parser.add_argument("lat", type=float)
    parser.add_argument("--places", type=int, default=2_000)
    parser.add_argument("--km", type=float, default=10, help="how far from the point they may lie")
    parser.add_argument("--repeats", type=int, default=5)
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = scratch
        seconds = measure(parser.parse_args(), Path(scratch))
    own = median(next(iter(seconds.values())))
    print_header("step", "median, s", "least and most, s", "ratio to the first")
    for name, times in seconds.items():
        print_row(name, f"{median(times):.2f}", f"{min(times):.2f}, {max(times):.2f}", f"{median(times) / own:.2f}")


if __name__ == "__main__":
    main()
