"""Putting one order back into the plan: whole, in parts, or not at all."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.search.costs import shortage_cost
from matheur.search.day.trips import order_of
from matheur.search.insertion import insert_whole
from matheur.search.rich.skipping import charge, withdraw
from matheur.search.routes import visit_count
from matheur.search.split_deliveries import insert_parts
from matheur.search.state import Search


@kernel
def insert_order(search: Search, customer: int, alone: bool) -> None:
    """With `alone` it goes on a new route, which others may yet make worth its cost."""
    problem, plan, place = search.problem, search.plan, search.problem.places[customer]
    if problem.whole_day and order_of(search, customer) != customer:  # a source comes with its customer
        return
    ceiling = inf
    if search.skippable[customer] and visit_count(search, customer) == 0:
        ceiling = problem.orders[customer].skip_penalty + (search.most_allowance if alone else search.allowance)
    if place.end_visit - place.first_visit == 1:
        for product in range(problem.products if problem.splits else 0):
            plan.amounts[place.first_visit, product] = problem.demand[customer, product]
        insert_whole(search, customer, alone, ceiling)
        if visit_count(search, customer) == 0:
            charge(search, customer, 1.0)
    elif ceiling < inf and not _has_vehicles(search):
        charge(search, customer, 1.0)
    elif ceiling == inf:
        insert_parts(search, customer, alone)
    else:
        before = plan.cost + shortage_cost(search)
        insert_parts(search, customer, alone)
        if plan.cost + shortage_cost(search) - before >= ceiling:
            withdraw(search, customer)


@inlined
def _has_vehicles(search: Search) -> bool:
    """A region of skipped customers may have none."""
    for index in range(search.route_end):
        if search.plan.routes[index].size:
            return True
    for vehicle in range(len(search.plan.free)):  # noqa: SIM110
        if search.plan.free[vehicle] > 0:
            return True
    return False
