"""VRPLIB solutions, which hold only the order of customers."""

import re

from matheur.errors import InputError
from matheur.formats.text import Lines
from matheur.itinerary import route_of
from matheur.problem import Problem
from matheur.solution import Result
from matheur.tables import Tables, Tour

_ROUTE = re.compile(r"route\s*#?\s*\d+\s*:(.*)", re.IGNORECASE)
_REMARK = re.compile(r"(?!route)([a-z]\w*)\s*:?\s*(.*)", re.IGNORECASE)


def require_fit(problem: Problem) -> None:
    if len(problem.depots) > 1 or len(problem.vehicle_types) > 1 or problem.split != "none":
        raise InputError("a .sol file serves only one depot, one vehicle type and no splits; use .json")


def parse(text: str, problem: Problem) -> Result:
    """The stated cost is not carried over: other programs round and scale it in their own ways."""
    require_fit(problem)
    tables, routes, recognised = Tables(problem), [], False
    for line in Lines(text):
        if route := _ROUTE.fullmatch(line.text):
            stops = [line.whole(line.value(word, "a customer"), "a customer") for word in route[1].split()]
            for stop in stops:
                if stop not in tables.customers:
                    raise line.error(f"there is no customer {stop}; they are numbered 1 to {len(tables.customers)}")
            if stops:
                routes.append(route_of(tables, Tour(0, 0, tuple(stops), tables.demand[stops])))
        elif not _REMARK.fullmatch(line.text):
            raise line.error("expected 'Route #1: 3 1 2' or 'Cost 123'")
        recognised |= line.text.lower().startswith(("route", "cost", "status"))
    if not recognised:
        raise InputError("line 1: this is neither a JSON plan nor a VRPLIB solution")
    return Result(routes=routes, problem=problem)


def render(result: Result) -> str:
    if result.problem is None:
        raise InputError("a .sol file numbers the customers, so the result must know its problem")
    require_fit(result.problem)
    number = {customer.id: i for i, customer in enumerate(result.problem.customers, 1)}
    orders = (" ".join(str(number[stop.customer]) for stop in route.stops) for route in result.routes)
    lines = [f"Route #{i}: {order}" for i, order in enumerate(orders, 1)]
    lines.append(f"Status {result.status}" if result.cost is None else f"Cost {result.cost:.12g}")
    return "\n".join(lines) + "\n"
