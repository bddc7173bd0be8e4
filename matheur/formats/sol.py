"""VRPLIB solutions, which hold only the order of customers and reloads."""

import re
from bisect import bisect_right
from itertools import accumulate, repeat
from typing import NamedTuple

from matheur.core.routes import with_reloads
from matheur.core.tours import joined, trips_in
from matheur.core.user_routes import number_of
from matheur.formats.bare_routes import BareRoute, ImportedPlan, node_numbers, plan_of
from matheur.formats.stated_cost import COST
from matheur.formats.text import Line, Lines
from matheur.formats.vrplib.fleet import vehicles_in_order
from matheur.inputs.errors import InputError, counted, named
from matheur.problem import Problem
from matheur.solution import Result

_ROUTE = re.compile(r"route\s*#?\s*(\d{1,18})\s*:(.*)", re.IGNORECASE)
_COST = re.compile(rf"(?:total[ _])?cost\s*[:=]?\s*({COST})(\s+\D.*)?", re.IGNORECASE)
_REMARK = re.compile(r"(?!route)[a-z]", re.IGNORECASE)


class _Row(NamedTuple):
    line: Line
    number: int
    stops: list[int]


def require_fit(problem: Problem) -> None:
    if len(problem.depots) > 1 or len(problem.vehicle_types) > 1 or problem.split != "none":
        raise InputError("a .sol file serves only one depot, one vehicle type and no splits; use .json")


def parse(text: str, problem: Problem) -> ImportedPlan:
    rows, cost, recognised = [], None, False
    for line in Lines(text):
        if route := _ROUTE.fullmatch(line.text):
            stops = [line.whole(line.value(word, "a customer"), "a customer") for word in route[2].split()]
            rows.append(_Row(line, int(route[1]), stops))
        elif stated := _COST.fullmatch(line.text):
            cost = stated[1]
        elif not _REMARK.match(line.text):
            raise line.error("expected 'Route #1: 3 1 2' or 'Cost 123'")
        recognised |= line.text.lower().startswith(("route", "cost", "status"))
    if not recognised:
        raise InputError("line 1: this is neither a JSON plan nor a VRPLIB solution or tour")
    places, vehicles = _places_by_number(problem, rows), _vehicles_by_route(problem, rows)
    routes = [_route_in(row, problem, places, vehicles.get(row.number)) for row in rows if row.stops]
    return plan_of(problem, routes, cost)


def _route_in(row: _Row, problem: Problem, places: dict[int, int], vehicle: int | None) -> BareRoute:
    stops = [places[stop] for stop in row.stops]
    reloads = sorted({stop for stop in stops if stop < len(problem.depots)})
    if not reloads:
        return BareRoute(tuple(stops), vehicle)
    names = [problem.depots[depot].id for depot in reloads]
    kinds = problem.vehicle_types if vehicle is None else [problem.vehicle_types[vehicle]]
    if len(reloads) > 1 or not any(kind.depot in (None, names[0]) for kind in kinds):
        raise row.line.error(f"the route reloads at {named('depot', names)}, but a vehicle reloads only at its own")
    trips = (stops[trip] for trip in trips_in(reloads[0], stops))
    return BareRoute(joined(reloads[0], filter(None, trips)), vehicle, reloads[0])


def _places_by_number(problem: Problem, rows: list[_Row]) -> dict[int, int]:
    """Places count from 0, depots first. Another numbering is taken only if it has just the customers of the plan."""
    usual, used = range(len(problem.depots), len(problem.places)), {stop for row in rows for stop in row.stops}
    nodes = node_numbers(problem)
    depots = set(nodes[: usual.start])
    as_in_the_file = [position for position, node in enumerate(sorted(nodes)) if node not in depots]
    customers_alone = list(range(1, len(usual) + 1))
    at_the_ends = {stop for row in rows for stop in row.stops[:1] + row.stops[-1:]}
    may_reload = any(vehicle.max_trips > 1 for vehicle in problem.vehicle_types)
    reloads = {stop for stop in used - at_the_ends if stop < usual.start and may_reload}
    if 0 not in reloads and sorted(used) in (as_in_the_file, customers_alone):
        return dict(zip(sorted(used), usual, strict=True))
    for row in rows:
        for stop in (stop for stop in row.stops if stop not in usual and stop not in reloads):
            cause = f"there is no customer {stop}; they are numbered {usual.start} to {usual.stop - 1}"
            reload = f". {stop} is a depot, but reloading needs a vehicle with max_trips above 1"
            raise row.line.error(cause + reload * (stop < usual.start and stop not in at_the_ends))
    return {place: place for place in used}


def _vehicles_by_route(problem: Problem, rows: list[_Row]) -> dict[int, int]:
    """Where vehicles differ and can be counted, route k is vehicle k."""
    if len(problem.vehicle_types) == 1 or (fleet := vehicles_in_order(problem)) is None:
        return {}
    first = 0 if any(row.number == 0 for row in rows) else 1
    ends, vehicles = list(accumulate(count for _, count in fleet)), {}
    for line, number, _ in (row for row in rows if row.stops):
        if number - first >= ends[-1]:
            raise line.error(f"route {number} stands for a vehicle, but the fleet has {counted(ends[-1], 'vehicle')}")
        if number in vehicles:
            raise line.error(f"route {number} stands for a vehicle, and is given twice")
        vehicles[number] = fleet[bisect_right(ends, number - first)][0]
    return vehicles


def render(result: Result) -> str:
    if result.problem is None:
        raise InputError("a .sol file numbers the customers, so the result must know its problem")
    require_fit(result.problem)
    number = {customer.id: i for i, customer in enumerate(result.problem.customers, 1)}
    orders = (
        with_reloads(route, [number_of("customer", stop.customer, number) for stop in route.stops], repeat(0))
        for route in result.routes
    )
    lines = [f"Route #{i}: {' '.join(map(str, order))}" for i, order in enumerate(orders, 1)]
    if result.unserved:
        lines.insert(0, f"Unserved: {' '.join(str(number_of('customer', name, number)) for name in result.unserved)}")
    lines.append(f"Status {result.status}" if result.cost is None else f"Cost {result.cost:.12g}")
    return "\n".join(lines) + "\n"
