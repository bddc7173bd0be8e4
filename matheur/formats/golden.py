"""The fleet size and mix files of Golden, Assad, Levy and Gheysens."""

from matheur.formats.orlib import add_places, route_limit
from matheur.formats.text import Draft, Lines
from matheur.problem import MAX_CUSTOMERS, MAX_VEHICLE_TYPES, Problem


def parse(text: str, name: str) -> Problem:
    lines, draft = Lines(text, comment="//"), Draft(name=name)
    header = lines.take("the header")
    customers, types, limit, service, _, _ = header.values("customers", "types", "range", "service", "bound", "best")
    size = header.whole(customers, "customers", MAX_CUSTOMERS)
    limits = route_limit(limit, service)
    for number in range(1, header.whole(types, "vehicle types", MAX_VEHICLE_TYPES) + 1):
        line = lines.take(f"vehicle type {number}")
        count, capacity, fixed, rate = line.values("count", "capacity", "fixed cost", "rate")
        vehicle = {"capacity": capacity, "fixed_cost": fixed, "distance_cost": rate} | limits
        sources = dict.fromkeys(limits, header)
        draft.add("vehicle_types", line, sources, id=f"type-{number}", count=count if count < size else None, **vehicle)
    add_places(draft, lines, header, size, service)
    return draft.problem()
