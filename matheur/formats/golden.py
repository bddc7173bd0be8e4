"""The fleet size and mix files of Golden, Assad, Levy and Gheysens."""

from matheur.formats.text import Draft, Lines
from matheur.problem import MAX_CUSTOMERS, MAX_VEHICLE_TYPES, Problem

_NO_RANGE = 999_999


def parse(text: str, name: str) -> Problem:
    lines, draft = Lines(text, comment="//"), Draft(name=name)
    header = lines.take("the header")
    customers, types, limit, service, _, _ = header.values("customers", "types", "range", "service", "bound", "best")
    size = header.whole(customers, "customers", MAX_CUSTOMERS)
    # As in the literature, the range counts service time too.
    limits = {} if limit >= _NO_RANGE else {"max_duration" if service else "max_distance": limit}
    for number in range(1, header.whole(types, "vehicle types", MAX_VEHICLE_TYPES) + 1):
        line = lines.take(f"vehicle type {number}")
        count, capacity, fixed, rate = line.values("count", "capacity", "fixed cost", "rate")
        vehicle = {"capacity": capacity, "fixed_cost": fixed, "distance_cost": rate} | limits
        sources = dict.fromkeys(limits, header)
        draft.add("vehicle_types", line, sources, id=f"type-{number}", count=count if count < size else None, **vehicle)
    line = lines.take("the depot")
    x, y = line.values("x", "y")
    draft.add("depots", line, id="0", x=x, y=y)
    for number in range(1, size + 1):
        line = lines.take(f"customer {number} of {size}")
        x, y, demand = line.values("x", "y", "demand")
        draft.add("customers", line, {"service": header}, id=str(number), x=x, y=y, demand=demand, service=service)
    lines.end()
    return draft.problem()
