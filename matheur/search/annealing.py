"""The main loop: ruin, recreate, accept or restore. Limits may be broken, at penalties that adapt."""

import math
from math import inf

from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import uniform
from matheur.kernels.vehicles import (
    is_too_slow,
    overlength,
    overload,
)
from matheur.search.costs import assign, overdraft, shortage_cost
from matheur.search.depot_choice import rechoose_depots
from matheur.search.insertion import insert_whole
from matheur.search.pool import pool_routes
from matheur.search.rich.orders import insert_order
from matheur.search.rich.skipping import shed_unprofitable
from matheur.search.routes import connect, copy_routes, update_route
from matheur.search.ruin import ruin
from matheur.search.split_deliveries import insert_parts
from matheur.search.split_repair import list_shared, repair_splits
from matheur.search.state import Search, clear, include, include_all

NEW_ROUTE_RATE = 0.05  # how often the first customer is forced onto a new route
LENIENCY_RATE = 0.7
RECHOOSE_RATE = 0.2
ROAMING_RATE, THOROUGH_RATE, ALLOWANCE_RATE = 0.15, 0.002, 0.2  # see the fields of these names in Search
BY_BURDEN_RATE = 0.2  # how often those come first who save the most penalty for the room that they take
PENALTY_STEP, SUPPLY_STEP = 0.03, 0.4
ITERATIONS_BETWEEN_PENALTY_UPDATES = 64
PENALTY_RANGE = 1e-3, 1e9  # relative to the usual penalty


@entry
def anneal(search: Search, steps: int) -> None:
    """A step takes over a plan that Python wrote, adds a customer who is waiting, or is an iteration."""
    problem, plan, current = search.problem, search.plan, search.current
    for _ in range(steps):
        threshold, rechoosing, iterating = inf, False, not search.loaded and not search.waiting
        if search.loaded:
            _take_over(search)
        elif search.waiting:
            search.waiting -= 1
            include(search.removed, search.members[search.waiting])
        else:
            threshold = current.cost + current.shortage_cost
            threshold -= search.temperature * math.log(1 - uniform(search))
            rechoosing = (problem.depots > 1 or problem.scarce_fleet) and uniform(search) < RECHOOSE_RATE
            ruin(search)
        if problem.rich:
            _draw_options(search, iterating)
        # Adding customers only adds cost, so an iteration can be given up early, unless later steps may win it back.
        may_recover = rechoosing or not problem.metric or (problem.rich and search.allowance > 0)
        complete = _recreate(search, inf if may_recover else threshold, iterating)
        if problem.rich and iterating and search.allowance > 0:
            shed_unprofitable(search)
        if complete and problem.splits:
            repair_splits(search)
        if rechoosing:
            rechoose_depots(search)
        plan.shortage_cost = shortage_cost(search)
        cost = plan.cost + plan.shortage_cost
        feasible = complete and not search.waiting and not plan.broken and not plan.shortage_cost
        if feasible and cost < search.best.cost - 1e-10 * abs(cost):
            _save_best(search)
        if complete and cost <= threshold:
            _accept(search, cost)
        else:
            copy_routes(search, current, plan, search.touched)
        clear(search.touched)
        if iterating:
            search.iterations += 1
            if search.iterations % ITERATIONS_BETWEEN_PENALTY_UPDATES == 0:
                _adapt_penalties(search)


@inlined
def _recreate(search: Search, ceiling: float, iterating: bool) -> bool:
    """Puts the removed customers back one by one. False if the cost passed the ceiling before the end."""
    problem, removed = search.problem, search.removed
    _sort_removed(search)
    lenient = iterating and problem.stepped_costs and uniform(search) < LENIENCY_RATE
    search.leniency = uniform(search) if lenient else 0.0
    alone = uniform(search) < NEW_ROUTE_RATE if iterating else search.hurried
    complete = True
    for i in range(removed.count):
        if problem.rich:
            insert_order(search, removed.items[i], alone and i == 0)
        elif problem.splits:
            insert_parts(search, removed.items[i], alone and i == 0)
        else:
            insert_whole(search, removed.items[i], alone and i == 0, inf)
        if search.plan.cost > ceiling and not (problem.rich and _takes_closed_road(search)):
            complete = False
            break
    search.leniency = 0.0
    if problem.rich:
        search.pinned = False
    clear(removed)
    return complete


@inlined
def _draw_options(search: Search, iterating: bool) -> None:
    """How widely this step looks for vehicles, and how far it hopes that optional customers pay off together."""
    search.roaming = not iterating or uniform(search) < ROAMING_RATE
    search.thorough = search.problem.many_vehicles and (not iterating or uniform(search) < THOROUGH_RATE)
    search.allowance = 0.0 if iterating or not search.problem.optional else search.most_allowance
    if iterating and search.problem.optional and uniform(search) < ALLOWANCE_RATE:
        search.allowance = search.most_allowance * uniform(search) ** 3  # mostly far less


@inlined
def _takes_closed_road(search: Search) -> bool:
    """Then the next customer may make the plan cheaper again."""
    for i in range(search.touched.count):
        if search.plan.routes[search.touched.items[i]].length >= search.problem.closed_road:
            return True
    return False


@kernel
def _sort_removed(search: Search) -> None:
    """At random, largest first, far first or near first, in the proportions 4 : 4 : 2 : 1; or by window."""
    customers, ranks = search.removed.items, search.ranks
    draw = uniform(search) * (14 if search.problem.windowed else 11)
    by_burden = search.problem.rich and search.problem.optional and uniform(search) < BY_BURDEN_RATE
    for i in range(search.removed.count):
        customer = customers[i]
        place, rank = search.problem.places[customer], uniform(search)
        if draw >= 4:
            rank *= 1e-6  # only to break ties
        if 4 <= draw < 8:
            rank -= search.problem.orders[customer].bulk if search.problem.rich else place.quantity
        elif 8 <= draw < 11:
            rank += place.remoteness if draw >= 10 else -place.remoteness
        elif draw >= 11:
            rank += place.earliest if draw >= 13 else place.latest - place.earliest
        if search.problem.rich and by_burden:
            rank = search.problem.orders[customer].burden
        at = i
        while at and ranks[at - 1] > rank:
            customers[at], ranks[at] = customers[at - 1], ranks[at - 1]
            at -= 1
        customers[at], ranks[at] = customer, rank


@inlined
def _save_best(search: Search) -> None:
    include_all(search.unsaved, search.touched)
    copy_routes(search, search.plan, search.best, search.unsaved)
    clear(search.unsaved)
    include_all(search.unsaved, search.touched)  # the change may yet be undone


@inlined
def _accept(search: Search, cost: float) -> None:
    copy_routes(search, search.plan, search.current, search.touched)
    include_all(search.unsaved, search.touched)
    include_all(search.unpooled, search.touched)
    if cost <= search.best.cost * (1 + search.pool.margin) < inf and search.temperature < search.pool.hottest:
        pool_routes(search, cost)


@kernel
def _take_over(search: Search) -> None:
    """Completes a plan of which Python wrote only the order of visits, the depots, the vehicles and the amounts."""
    plan = search.plan
    for index in range(search.route_end):
        visit = search.first_head + index
        for _ in range(plan.routes[index].size + 1):
            connect(search, visit, plan.visits[visit].next)
            visit = plan.visits[visit].next
        update_route(search, index)
        include(search.touched, index)
    search.loaded = False


@kernel
def _adapt_penalties(search: Search) -> None:
    """Raises the penalty for each kind of limit that too many routes break, and lowers the others."""
    problem, plan, penalties, usual = search.problem, search.plan, search.penalties, search.usual_penalties
    used = heavy = far = slow = unfit = 0
    for index in range(problem.depots, search.route_end):
        route = plan.routes[index]
        used += route.size > 0
        if route.broken:
            limits = problem.vehicles[route.vehicle]
            heavy += (route.overload if problem.rich else overload(limits, route.load)) > 0
            far += overlength(limits, route.length) > 0
            slow += is_too_slow(limits, route.duration, route.time_warp)
            if problem.rich:
                unfit += route.misfits > 0
    search.route_count = max(1, used)
    penalties.load = _adapted(search, penalties.load, usual.load, heavy)
    penalties.length = _adapted(search, penalties.length, usual.length, far)
    penalties.time = _adapted(search, penalties.time, usual.time, slow)
    if problem.rich:
        penalties.stops = _adapted(search, penalties.stops, usual.stops, unfit)
    for depot in range(problem.depots if problem.limited_supply else 0):
        for column in range(problem.products + 1):
            pressure = (overdraft(search, depot, column) > 0) - search.tolerated_shortage
            penalty = penalties.supply[depot, column] * (1 + SUPPLY_STEP * pressure)
            penalties.supply[depot, column] = _within_range(penalty, usual.supply[depot, column])
    plan.shortage_cost = search.current.shortage_cost = shortage_cost(search)
    plan.cost = plan.skip_cost
    for index in range(problem.depots, search.route_end):
        route = plan.routes[index]
        plan.cost += route.cost  # summed afresh, so that rounding errors do not pile up
        if route.broken and route.vehicle != NONE:
            assign(search, index, route.vehicle)
            search.current.routes[index] = route
    search.current.cost = plan.cost
    if problem.splits:
        list_shared(search)


@kernel
def _adapted(search: Search, penalty: float, usual: float, offenders: int) -> float:
    pressure = min(1.0, offenders - search.tolerated) + min(5.0, max(0, offenders - 4) / 2)  # a flood calls for haste
    step = PENALTY_STEP * (search.adaptation_rate if pressure < 0 else min(1.0, 3 * search.adaptation_rate))
    return _within_range(penalty * (1 + step * pressure), usual)


@inlined
def _within_range(penalty: float, usual: float) -> float:
    return min(max(penalty, usual * PENALTY_RANGE[0]), usual * PENALTY_RANGE[1])
