"""OR-Library's `vrpnc` files, by Christofides, Mingozzi and Toth. Golden's files list their places in the same way."""

from matheur.formats.text import NO_LIMIT, Draft, Line, Lines
from matheur.problem import MAX_CUSTOMERS, Problem


def parse(text: str, name: str) -> Problem:
    lines, draft = Lines(text), Draft(name=name)
    header = lines.take("the header")
    customers, capacity, limit, service = header.values("customers", "capacity", "route time", "drop time")
    draft.add("vehicle_types", header, None, id="vehicle", capacity=capacity, **route_limit(limit or NO_LIMIT, service))
    add_places(draft, lines, header, header.whole(customers, "customers", MAX_CUSTOMERS), service)
    return draft.problem()


def route_limit(limit: float, service: float) -> dict[str, float]:
    """As in the literature, it counts service time too."""
    return {} if limit >= NO_LIMIT else {"max_duration" if service else "max_distance": limit}


def add_places(draft: Draft, lines: Lines, header: Line, size: int, service: float) -> None:
    """The rest of the file: the depot's `x y`, then `x y demand` for each customer."""
    line = lines.take("the depot")
    x, y = line.values("x", "y")
    draft.add("depots", line, id="0", x=x, y=y)
    for number in range(1, size + 1):
        line = lines.take(f"customer {number} of {size}")
        x, y, demand = line.values("x", "y", "demand")
        draft.add("customers", line, {"service": header}, id=str(number), x=x, y=y, demand=demand, service=service)
    lines.end()
