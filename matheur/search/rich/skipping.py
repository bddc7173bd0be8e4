"""Optional customers. One who has no visit is skipped, and the plan pays the penalty."""

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import end_of, way_to, way_via
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange, uniform
from matheur.search.day.trips import order_of
from matheur.search.routes import unlink, update_route, visit_count
from matheur.search.state import Search, include

MOST_RECALLED = 12
NEAR = 10  # the ranks of the neighbours who may be recalled
SERVED_SEED_TRIES = 8


@inlined
def is_skipped(search: Search, customer: int) -> bool:
    return search.skippable[customer] and not search.removed.holds[customer] and visit_count(search, customer) == 0


@kernel
def charge(search: Search, customer: int, sign: float) -> None:
    """Books the penalty for skipping the customer, or with sign -1 takes it back."""
    penalty = sign * search.problem.orders[customer].skip_penalty
    search.plan.skip_cost += penalty
    search.plan.cost += penalty


@inlined
def served_seed(search: Search, seed: int) -> int:
    """Little is gained far from all routes, so a skipped seed is drawn again a few times."""
    for _ in range(SERVED_SEED_TRIES):
        if not is_skipped(search, seed):
            break
        seed = search.members[randrange(search, search.member_count)]
    return seed


@kernel
def recall_skipped(search: Search, seed: int) -> None:
    """Gives some skipped customers another chance: near those who were removed, and one from anywhere."""
    problem, removed = search.problem, search.removed
    _recall(search, search.members[randrange(search, search.member_count)])
    quota, reach = removed.count + 1 + randrange(search, MOST_RECALLED), min(NEAR, problem.neighbour_count)
    for _ in range(3 * MOST_RECALLED):
        near = removed.items[randrange(search, removed.count)] if removed.count and uniform(search) < 0.9 else seed
        _recall(search, problem.neighbours[near, randrange(search, reach)])
        if removed.count >= quota:
            break


@kernel
def _recall(search: Search, customer: int) -> None:
    if search.problem.whole_day:
        customer = order_of(search, customer)
    if is_skipped(search, customer):
        charge(search, customer, -1.0)
        include(search.removed, customer)
        for product in range(search.problem.products if search.problem.splits else 0):
            search.missing[customer, product] = search.problem.demand[customer, product]


@kernel
def withdraw(search: Search, customer: int) -> None:
    """Skips a customer who has visits."""
    place = search.problem.places[customer]
    for visit in range(place.first_visit, place.end_visit):
        index = search.plan.visits[visit].route
        if index != NONE:
            unlink(search, visit)
            update_route(search, index)
    charge(search, customer, 1.0)


@kernel
def shed_unprofitable(search: Search) -> None:
    """Skips the customers on the changed routes whose detours cost more than that, the worst first."""
    for i in range(search.touched.count):
        while True:
            customer = _least_profitable(search, search.touched.items[i])
            if customer == NONE:
                break
            withdraw(search, customer)


@inlined
def _least_profitable(search: Search, index: int) -> int:
    problem, visits, route = search.problem, search.plan.visits, search.plan.routes[index]
    most, worst, visit = 0.0, NONE, visits[search.first_head + index].next
    while visit < search.first_head:
        stop, vehicle = visits[visit], problem.vehicles[route.vehicle]
        before, following = visits[stop.previous], visits[stop.next].place
        target = following if stop.next < search.first_head else end_of(vehicle, following)
        shortcut = way_to(problem, before.place, target)
        if problem.whole_day and stop.next < search.first_head:
            reloading = search.plan.marks[visit].reloads or search.plan.marks[stop.next].reloads
            shortcut = way_via(problem, before.place, route.depot, target, reloading)
        saving = route.cost if route.size == 1 else vehicle.distance_cost * (before.leg + stop.leg - shortcut)
        gain = saving - problem.orders[stop.place].skip_penalty
        is_shipment = problem.whole_day and problem.origins[stop.place].partner != NONE  # which is left to the ruin
        if gain > most and not is_shipment and search.skippable[stop.place] and visit_count(search, stop.place) == 1:
            most, worst = gain, stop.place
        visit = stop.next
    return worst
