"""Cordeau's multi-depot files: type 2, and type 6 with windows."""

from typing import Any

from matheur.formats.text import Draft, Line, Lines, refuse_depot_work
from matheur.problem import MAX_CUSTOMERS, MAX_DEPOTS, Problem

_OTHER_TYPES = {0: "VRP", 1: "periodic", 3: "site-dependent", 4: "VRPTW", 5: "periodic", 7: "site-dependent"}


def parse(text: str, name: str) -> Problem:
    lines, draft = Lines(text), Draft(name=name)
    header = lines.take("the header")
    kind, vehicles, customers, depots = header.values("type", "vehicles", "customers", "depots")
    if kind not in (2, 6):
        meaning = _OTHER_TYPES.get(int(kind), "unknown")
        raise header.error(f"Cordeau type {kind:g} ({meaning}) is not supported; types 2 and 6 are")
    customer_count = header.whole(customers, "customers", MAX_CUSTOMERS)
    count = header.whole(vehicles, "vehicles")
    fleets = [lines.take(f"the limits of depot {i + 1}") for i in range(header.whole(depots, "depots", MAX_DEPOTS))]
    limits = [line.values("duration limit", "capacity") for line in fleets]
    for i in range(customer_count):
        line = lines.take(f"customer {i + 1} of {customer_count}")
        draft.add("customers", line, **_place(line, windows=kind == 6))
    for i, (fleet, (duration, capacity)) in enumerate(zip(fleets, limits, strict=True)):
        line = lines.take(f"depot {i + 1} of {len(fleets)}")
        place = _place(line, windows=kind == 6)
        refuse_depot_work(line, demand=place.pop("demand"), service=place.pop("service"))
        draft.add("depots", line, open=place.pop("earliest"), close=place.pop("latest"), **place)
        vehicle = {"capacity": capacity, "count": count, "depot": place["id"], "max_duration": duration or None}
        draft.add("vehicle_types", fleet, id=f"vehicle-{place['id']}", **vehicle)
    lines.end()
    return draft.problem()


def _place(line: Line, windows: bool) -> dict[str, Any]:
    names = ("id", "x", "y", "service", "demand", "frequency", "number of visit patterns")
    _, x, y, service, demand, frequency, patterns, *rest = line.values(*names, more=True)
    expected = line.whole(patterns, names[-1]) + (2 if windows else 0)
    if len(rest) != expected:
        raise line.error(f"expected {len(names) + expected} numbers, found {len(names) + len(rest)}")
    if frequency > 1:
        raise line.error(f"a visit frequency of {frequency:g} is periodic routing, which matheur does not model")
    earliest, latest = rest[-2:] if windows else (None, None)
    position = {"id": line.text.split()[0], "x": x, "y": y}
    return position | {"service": service, "demand": demand, "earliest": earliest, "latest": latest}
