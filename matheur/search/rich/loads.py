"""The loads of the routes in a plan, in every measure and on every leg."""

from math import floor, inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.segments import NO_LOADS, join_loads, loads_at, read_loads, write_loads
from matheur.kernels.vehicles import overload
from matheur.search.state import Search

NOISE = 1e-9  # of a unit; it must not cost a whole one


@kernel
def weigh(search: Search, index: int, changed: int) -> None:
    """Renews the segments that hold the visit `changed`; the route's head stands for all of them."""
    problem, plan, head = search.problem, search.plan, search.first_head + index
    visits = plan.visits
    for measure in range(problem.measures):
        visit = visits[changed].previous if problem.pickups and changed != head else head
        loads = NO_LOADS if visit == head else read_loads(plan.load_prefixes[visit, measure])
        while visits[visit].next != head:
            visit = visits[visit].next
            loads = join_loads(loads, loads_at(problem, visits[visit].place, visits[visit].load, measure))
            if problem.pickups:
                write_loads(plan.load_prefixes[visit, measure], loads)
        write_loads(plan.loads[index, measure], loads)
        if problem.pickups:
            visit = visits[head].previous if changed == head else changed
            loads = read_loads(plan.load_suffixes[visits[visit].next, measure])
            while visit != head:
                loads = join_loads(loads_at(problem, visits[visit].place, visits[visit].load, measure), loads)
                write_loads(plan.load_suffixes[visit, measure], loads)
                visit = visits[visit].previous


@inlined
def overload_with(search: Search, index: int, vehicle: int, after: int, customer: int, load: float) -> float:
    """Over all measures, with a visit behind `after`. If that is NONE, it is the least for any position.

    If the customer is NONE too, it is that of the route as it is.
    """
    problem, plan, excess = search.problem, search.plan, 0.0
    if not problem.measures:
        return overload(problem.vehicles[vehicle], plan.routes[index].load + load)
    for measure in range(problem.measures):
        stop = NO_LOADS if customer == NONE else loads_at(problem, customer, load, measure)
        if after == NONE or not problem.pickups:
            whole = read_loads(plan.loads[index, measure])
            peak = max(whole.peak, max(whole.delivered + stop.delivered, whole.collected + stop.collected))
        else:
            ahead = join_loads(read_loads(plan.load_prefixes[after, measure]), stop)
            peak = join_loads(ahead, read_loads(plan.load_suffixes[plan.visits[after].next, measure])).peak
        excess += max(0.0, peak - problem.capacities[vehicle, measure].max_load)
    return excess


@kernel
def room_for(search: Search, index: int, vehicle: int, after: int, customer: int) -> float:
    """How much more of the customer's quantity the route could bring, behind the visit `after` or with NONE anywhere.

    It is negative if so much would have to go.
    """
    problem, plan = search.problem, search.plan
    if not problem.measures:
        return problem.vehicles[vehicle].capacity - plan.routes[index].load
    room, ordered = inf, problem.places[customer].quantity
    for measure in range(problem.measures):
        aboard, size = plan.loads[index, measure].peak, problem.sizes[customer, measure].delivered
        if problem.pickups and after != NONE:
            aboard = (
                plan.load_prefixes[after, measure].peak + plan.load_suffixes[plan.visits[after].next, measure].delivered
            )
        if size > 0:
            room = min(room, (problem.capacities[vehicle, measure].capacity - aboard) * ordered / size)
    return float(floor(room + NOISE)) if problem.whole_units and room < 2 * ordered else room


@inlined
def room_at(search: Search, visit: int) -> float:
    """How much more a visit could deliver."""
    stop = search.plan.visits[visit]
    return room_for(search, stop.route, search.plan.routes[stop.route].vehicle, stop.previous, stop.place)
