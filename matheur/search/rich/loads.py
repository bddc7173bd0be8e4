"""The loads of the routes in a plan, in every measure and on every leg."""

from math import floor, inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.segments import NO_LOADS, join_loads, loads_at, read_loads, write_loads
from matheur.kernels.vehicles import overload
from matheur.search.day.loads import overload_of_trips
from matheur.search.positions import Slot, slot_of
from matheur.search.state import Search

NOISE = 1e-9  # of a unit; it must not cost a whole one


@kernel
def weigh(search: Search, index: int, changed: int) -> None:
    """Renews the segments that hold the visit `changed`; the route's head stands for all of them."""
    problem, plan, head = search.problem, search.plan, search.first_head + index
    visits = plan.visits
    if problem.whole_day:
        changed = head
    for measure in range(problem.measures):
        visit = visits[changed].previous if problem.pickups and changed != head else head
        loads = NO_LOADS if visit == head else read_loads(plan.load_prefixes[visit, measure])
        while visits[visit].next != head:
            visit = visits[visit].next
            if problem.whole_day and plan.marks[visit].reloads:
                loads = NO_LOADS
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
                if problem.whole_day and plan.marks[visit].reloads:
                    loads = NO_LOADS
                visit = visits[visit].previous


@inlined
def overload_with(search: Search, index: int, vehicle: int, slot: Slot, customer: int, load: float) -> float:
    """Over all measures, with the order in the slot. For ANYWHERE it is the least in any slot.

    If the customer is NONE, it is that of the route as it is.
    """
    problem, plan, after, excess = search.problem, search.plan, slot.after, 0.0
    if problem.whole_day:
        return overload_of_trips(search, index, vehicle, slot, customer, load)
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
def room_for(search: Search, index: int, vehicle: int, slot: Slot, customer: int) -> float:
    """How much more of the customer's quantity the route could bring, in the slot or ANYWHERE.

    It is negative if so much would have to go.
    """
    problem, plan = search.problem, search.plan
    if not problem.measures:
        return problem.vehicles[vehicle].capacity - plan.routes[index].load
    room, ordered = inf, problem.places[customer].quantity
    for measure in range(problem.measures):
        aboard, size = plan.loads[index, measure].peak, problem.sizes[customer, measure].delivered
        if problem.pickups and slot.after != NONE:
            aboard = 0.0 if slot.reload_before else plan.load_prefixes[slot.after, measure].peak
            aboard += 0.0 if slot.reload_after else plan.load_suffixes[plan.visits[slot.after].next, measure].delivered
        if size > 0:
            room = min(room, (problem.capacities[vehicle, measure].capacity - aboard) * ordered / size)
    return float(floor(room + NOISE)) if problem.whole_units and room < 2 * ordered else room


@inlined
def room_at(search: Search, visit: int) -> float:
    """How much more a visit could deliver."""
    stop = search.plan.visits[visit]
    return room_for(search, stop.route, search.plan.routes[stop.route].vehicle, slot_at(search, visit), stop.place)


@inlined
def slot_at(search: Search, visit: int) -> Slot:
    """Just before the visit, on its trip."""
    previous = search.plan.visits[visit].previous
    return slot_of(previous, previous, search.problem.whole_day and search.plan.marks[visit].reloads, False)
