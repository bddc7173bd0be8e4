"""Slack induction by string removals (Christiaens and Vanden Berghe, 2020), and 2-opt* at the holes that it leaves."""

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import may_serve
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange, uniform
from matheur.search.day.exchange import exchange_days
from matheur.search.day.reloads import drop_needless_reloads, mend_trips, move_reload
from matheur.search.day.trips import is_on_noted_trip
from matheur.search.removal import hand_over, remove
from matheur.search.rich.skipping import recall_skipped, served_seed
from matheur.search.routes import update_route
from matheur.search.state import Search, clear, include
from matheur.search.tails import cut_route, swap_tails

STRING_LENGTH, LONG_STRING_LENGTH, LONG_STRING_RATE = 10.0, 30.0, 0.1
SPLIT_STRING_RATE = 0.5  # how often a string keeps a middle part
KEEP_ANOTHER_RATE = 0.7  # which grows by one customer with this chance
TAIL_SWAP_RATE = 0.2
CUT_RATE = 0.02
EXCHANGE_RATE = 0.2  # how often two vehicles first exchange the rest of their days
VEHICLE_CHANGE_RATE, VEHICLE_SWAP_RATE = 0.25, 0.5
RELATED_RATE = 0.7  # how often only those routes are ruined that could serve the seed
SECOND_SEED_RATE = 0.03
# With more customers, the seed sweeps along the routes, so that an iteration finds its data in the cache.
MOST_MEMBERS_AT_RANDOM, SWEEP_WIDTH = 1_200, 200
MOST_SPLIT_STRINGS = 4
WHOLE_CUSTOMER_RATE = 0.5  # how often a removed customer loses its other visits too
MOST_VISITS_REMOVED_TOGETHER = 8  # an order of many full loads need not be planned anew each time


@kernel
def ruin(search: Search) -> None:
    """Takes strings of customers out of routes that pass near a random one."""
    problem, visits = search.problem, search.plan.visits
    longest = LONG_STRING_LENGTH if uniform(search) < LONG_STRING_RATE else STRING_LENGTH
    longest = min(longest, max(1.0, search.member_count / search.route_count))
    most_strings = max(2.0, 4 * search.mean_removed / (1 + longest) - 1)
    if problem.splits:  # each route cut frees room in others as well
        most_strings = min(most_strings, MOST_SPLIT_STRINGS)
    strings = 1 + int(uniform(search) * most_strings)
    # Vehicles and stock tie distant routes together, so now and then half of the strings are cut elsewhere.
    elsewhere = strings // 2 if uniform(search) < SECOND_SEED_RATE * (10 if problem.limited_supply else 1) else 0
    hole = other_hole = NONE
    if problem.whole_day:
        clear(search.trips)
    only_related = problem.rich and uniform(search) < RELATED_RATE
    for quota in strings - elsewhere, elsewhere:
        at = randrange(search, search.member_count)
        if search.member_count > MOST_MEMBERS_AT_RANDOM and not search.touched.count:
            at = (search.iterations + at % SWEEP_WIDTH) % search.member_count
        if problem.rich and search.focus:
            at = randrange(search, search.focus)
        seed = search.members[at]
        if problem.rich and problem.optional:
            seed = served_seed(search, seed)
        if problem.whole_day and problem.may_reload and not search.touched.count and uniform(search) < EXCHANGE_RATE:
            exchange_days(search, visits[problem.places[seed].first_visit].route)
        for rank in range(problem.neighbour_count):
            if quota <= 0:
                break
            place = problem.places[problem.neighbours[seed, rank]]
            for visit in range(place.first_visit, place.end_visit):
                index = visits[visit].route
                if quota > 0 and index != NONE and not _is_ruined(search, visit):
                    if (
                        problem.rich
                        and only_related
                        and rank
                        and not may_serve(problem, search.plan.routes[index].vehicle, seed)
                    ):
                        continue
                    before = _remove_string(search, visit, longest)
                    hole, other_hole = (before, hole) if other_hole == NONE else (hole, other_hole)
                    quota -= 1
    if problem.rich:
        search.pinned = problem.mixed_fleet and hole != NONE and uniform(search) < VEHICLE_CHANGE_RATE
        if search.pinned:
            _change_vehicle(search)
    if problem.splits and (not problem.divisible or uniform(search) < WHOLE_CUSTOMER_RATE):
        _remove_other_visits(search)
    if problem.rich and problem.optional:
        recall_skipped(search, seed)
    if hole != NONE:  # else no route passes near
        _reconnect(search, hole, other_hole)
    for i in range(search.touched.count):
        if problem.whole_day:
            mend_trips(search, search.touched.items[i])
        update_route(search, search.touched.items[i])
        if problem.whole_day and search.plan.routes[search.touched.items[i]].trips > 1:
            drop_needless_reloads(search, search.touched.items[i])


@inlined
def _reconnect(search: Search, hole: int, other_hole: int) -> None:
    if uniform(search) < CUT_RATE:
        cut_route(search, hole)
    elif other_hole != NONE and uniform(search) < TAIL_SWAP_RATE:
        swap_tails(search, hole, other_hole)
    elif search.problem.whole_day and search.problem.may_reload:
        move_reload(search, hole)


@inlined
def _is_ruined(search: Search, visit: int) -> bool:
    """Each route loses one string at most, or in a whole day each trip."""
    if search.problem.whole_day:
        return is_on_noted_trip(search, visit)
    return search.touched.holds[search.plan.visits[visit].route]


@kernel
def _remove_string(search: Search, visit: int, longest: float) -> int:
    """Removes a string around the visit, perhaps but for a middle part. Returns the visit before the last hole."""
    visits = search.plan.visits
    size = search.plan.routes[visits[visit].route].size
    if search.problem.whole_day:
        include(search.trips, search.plan.marks[visit].first)
    length, kept = 1 + int(uniform(search) * min(size, longest)), 0
    if 1 < length < size and uniform(search) < SPLIT_STRING_RATE:
        kept = 1
        while length + kept < size and uniform(search) < KEEP_ANOTHER_RATE:
            kept += 1
    for _ in range(randrange(search, length + kept)):
        visit = visits[visit].previous
        if visit >= search.first_head:
            visit = visits[visit].previous
    keep_from, hole = 1 + randrange(search, length - 1), NONE
    for position in range(length + kept):
        if visit >= search.first_head:
            visit = visits[visit].next
        if not keep_from <= position < keep_from + kept:
            hole = visits[visit].previous
            remove(search, visit)
        visit = visits[visit].next
    return hole


@kernel
def _remove_other_visits(search: Search) -> None:
    for i in range(search.removed.count):
        place, quota = search.problem.places[search.removed.items[i]], MOST_VISITS_REMOVED_TOGETHER
        if search.problem.rich and search.skippable[search.removed.items[i]]:  # or it could never be skipped
            quota = place.end_visit - place.first_visit
        for visit in range(place.first_visit, place.end_visit):
            if quota and search.plan.visits[visit].route != NONE:
                remove(search, visit)
                quota -= 1


@kernel
def _change_vehicle(search: Search) -> None:
    """Gives a ruined route a free vehicle, or that of another ruined one. Insertions alone would seldom get there."""
    routes, touched = search.plan.routes, search.touched
    index, other = touched.items[0], touched.items[randrange(search, touched.count)]
    route, own = routes[index], routes[index].vehicle
    if search.problem.whole_day and min(own, routes[other].vehicle) == NONE:  # it has given away its whole day
        return
    vehicle = search.fleets[route.depot, randrange(search, search.fleet_sizes[route.depot])]
    if routes[other].vehicle != own and routes[other].depot == route.depot and uniform(search) < VEHICLE_SWAP_RATE:
        hand_over(search, index, routes[other].vehicle)
        hand_over(search, other, own)
    elif search.plan.free[vehicle] > 0:
        hand_over(search, index, vehicle)
