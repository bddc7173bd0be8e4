"""The split delivery files of the 12th DIMACS challenge."""

from matheur.formats.text import Draft, Line, Lines
from matheur.problem import MAX_CUSTOMERS, Problem


def parse(text: str, name: str) -> Problem:
    lines, draft = Lines(text), Draft(name=name, split="any", rounding="nearest")
    header = lines.take("the header")
    customers, capacity = header.values("customers", "capacity")
    size = header.whole(customers, "customers", MAX_CUSTOMERS)
    draft.add("vehicle_types", header, id="vehicle", capacity=capacity)
    demands: list[tuple[Line, float]] = []
    while len(demands) < size:
        line = lines.take(f"demand {len(demands) + 1} of {size}")
        demands += [(line, line.value(word, "demand")) for word in line.text.split()]
        if len(demands) > size:
            raise line.error(f"expected {size} demands, found {len(demands)}")
    line = lines.take("the depot")
    x, y = line.values("x", "y")
    draft.add("depots", line, id="0", x=x, y=y)
    for number, (source, demand) in enumerate(demands, 1):
        line = lines.take(f"the coordinates of customer {number} of {size}")
        x, y = line.values("x", "y")
        draft.add("customers", line, {"demand": source}, id=str(number), x=x, y=y, demand=demand)
    lines.end()
    return draft.problem()
