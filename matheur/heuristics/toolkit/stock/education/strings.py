"""Turning a string of consecutive stops round, and letting two change places. Most moves are one of these."""

from typing import NamedTuple

from matheur.heuristics.toolkit.explicit.explicit_plan import (
    ExplicitPlan,
    cut,
    delivered,
    hand_over,
    paste,
    place_at,
    update_route,
)
from matheur.heuristics.toolkit.stock.education.state import Education, added_lack, keep_if_cheaper
from matheur.heuristics.toolkit.stock.visits import route_cost
from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.vehicles import driving_cost


class String(NamedTuple):
    """An empty one is the gap before `start`."""

    route: int
    start: int
    end: int
    turned: bool  # on the way to its new place


@kernel
def turn(education: Education, route: int, start: int, end: int) -> bool:
    """2-opt, if it gains."""
    plan, string = education.plan, String(route, start, end, True)
    if end - start < 2 or not _exists(plan, string) or _added_length(education, string, string) >= 0:
        return False
    _lift(education, string, 0)
    _lay(education, string, 0, route, start)
    update_route(plan, route)
    return keep_if_cheaper(education)


@inlined
def exchange(education: Education, one: String, other: String) -> bool:
    """If it gains. As printed, it must also leave both routes and both depots within their limits."""
    plan = education.plan
    touching = one.route == other.route and one.start <= other.end and other.start <= one.end
    if touching or not _exists(plan, one) or not _exists(plan, other):
        return False
    longer, other_longer = _added_length(education, one, other), _added_length(education, other, one)
    record, other_record, vehicle = plan.routes[one.route], plan.routes[other.route], plan.problem.vehicles[0]
    most_saved = vehicle.fixed_cost + record.penalty_cost + other_record.penalty_cost
    most_saved += plan.supply_penalty * education.shortage if record.depot != other_record.depot else 0.0
    if vehicle.distance_cost * (longer + other_longer) >= most_saved:
        return False
    return _exchange_if_cheaper(education, one, other, longer, other_longer)


@kernel
def _exchange_if_cheaper(education: Education, one: String, other: String, longer: float, other_longer: float) -> bool:
    plan = education.plan
    if one.route == other.route:
        added, feasible = _added_cost(plan, one.route, 0, longer + other_longer, 0.0)
    else:
        stops, service = _size(other) - _size(one), _service(education, other) - _service(education, one)
        added, feasible = _added_cost(plan, one.route, stops, longer, service)
        other_added, other_feasible = _added_cost(plan, other.route, -stops, other_longer, -service)
        added, feasible = added + other_added, feasible and other_feasible
    if added >= plan.supply_penalty * education.shortage:
        return False
    short = added_shortage(plan, one, other)
    if added + plan.supply_penalty * short >= -plan.tolerance or (education.as_printed and (short > 0 or not feasible)):
        return False
    if one.start < other.start:  # within a route, the later string must go first
        one, other = other, one
    _lift(education, one, 0)
    _lift(education, other, 1)
    _lay(education, one, 0, other.route, other.start)
    _lay(education, other, 1, one.route, one.start + (_size(one) - _size(other)) * (one.route == other.route))
    update_route(plan, one.route)
    update_route(plan, other.route)
    return keep_if_cheaper(education)


@inlined
def _size(string: String) -> int:
    return string.end - string.start


@inlined
def _exists(plan: ExplicitPlan, string: String) -> bool:
    return 0 <= string.start <= string.end <= plan.routes[string.route].size


@inlined
def _added_length(education: Education, old: String, new: String) -> float:
    """To the route of the old string, if the new one took its place."""
    before, after = place_at(education.plan, old.route, old.start - 1), place_at(education.plan, old.route, old.end)
    return _way(education, before, new, new.turned, after) - _way(education, before, old, False, after)


@inlined
def _way(education: Education, before: int, string: String, turned: bool, after: int) -> float:
    """The length from one place through the string to another."""
    plan, distances = education.plan, education.plan.problem.distances
    if string.start == string.end:
        return distances[before, after]
    first, last = plan.stops[string.route, string.start], plan.stops[string.route, string.end - 1]
    depot, marks = plan.routes[string.route].depot, education.marks
    if turned:
        inside = marks[depot, last].backward - marks[depot, first].backward
        return distances[before, last] + inside + distances[first, after]
    return distances[before, first] + marks[depot, last].forward - marks[depot, first].forward + distances[last, after]


@inlined
def _service(education: Education, string: String) -> float:
    plan, marks, depot = education.plan, education.marks, education.plan.routes[string.route].depot
    last, before = place_at(plan, string.route, string.end - 1), place_at(plan, string.route, string.start - 1)
    return marks[depot, last].service - marks[depot, before].service


@inlined
def _added_cost(plan: ExplicitPlan, route: int, stops: int, length: float, service: float) -> tuple[float, bool]:
    """Of a route with so many more stops and so on; and whether it would keep its limits."""
    record = plan.routes[route]
    if record.size + stops == 0:
        return -record.cost, True
    length, service = (
        length + (record.length if record.size else 0.0),
        service + (record.service if record.size else 0.0),
    )
    cost = route_cost(plan, length, service)
    return cost - record.cost, cost <= driving_cost(plan.problem.vehicles[0], length)


@kernel
def added_shortage(plan: ExplicitPlan, one: String, other: String) -> float:
    """If the two strings changed depots, with their goods."""
    depot, other_depot, products = plan.routes[one.route].depot, plan.routes[other.route].depot, plan.problem.products
    if depot == other_depot:
        return 0.0
    added = load = 0.0
    for product in range(products):
        amount = _goods(plan, other, product) - _goods(plan, one, product)
        added += added_lack(plan, depot, product, amount) + added_lack(plan, other_depot, product, -amount)
        load += amount
    return added + added_lack(plan, depot, products, load) + added_lack(plan, other_depot, products, -load)


@inlined
def _goods(plan: ExplicitPlan, string: String, product: int) -> float:
    total = 0.0
    for position in range(string.start, string.end):
        total += delivered(plan, plan.routes[string.route].depot, plan.stops[string.route, position], product)
    return total


@kernel
def _lift(education: Education, string: String, row: int) -> None:
    for position in range(string.end - 1, string.start - 1, -1):
        index = string.end - 1 - position if string.turned else position - string.start
        education.lifted[row, index] = education.plan.stops[string.route, position]
        cut(education.plan, string.route, position)


@kernel
def _lay(education: Education, string: String, row: int, route: int, position: int) -> None:
    """A depot that visits the customer already takes the goods along on that visit."""
    plan, depot = education.plan, education.plan.routes[route].depot
    for index in range(_size(string)):
        customer = education.lifted[row, index]
        hand_over(plan, customer, plan.routes[string.route].depot, depot)
        if plan.visits[depot, customer].route == NONE:
            paste(plan, route, position, customer)
            position += 1
