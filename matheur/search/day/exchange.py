"""Two vehicles may exchange the rest of their days where both are at the depot, however far apart they work."""

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange, uniform
from matheur.kernels.segments import read_times
from matheur.kernels.vehicles import overtime
from matheur.search.day.times import NO_RELOAD, joined
from matheur.search.routes import random_route, update_route
from matheur.search.state import Search, include
from matheur.search.tails import swap_tails

NOISE = 1e-9  # of a time; a random part of it breaks ties
PARTNERS = 4  # routes that are tried


@kernel
def exchange_days(search: Search, index: int) -> None:
    """Of this route, unless it is NONE, and another."""
    visits = search.plan.visits
    gap, other_gap = (NONE, NONE) if index == NONE else _gaps_to_exchange(search, index)
    if other_gap == NONE:
        return
    other = visits[other_gap].route
    for visit in visits[gap].next, visits[other_gap].next:
        search.plan.marks[visit].reloads = visit < search.first_head
    include(search.touched, index)
    include(search.touched, other)
    swap_tails(search, gap, other_gap)
    update_route(search, index)
    update_route(search, other)


@inlined
def _gaps_to_exchange(search: Search, index: int) -> tuple[int, int]:
    """The visits before a random gap between the route's trips, and before the one elsewhere that suits it best.

    The route's two ends count as gaps. The second visit is NONE if no exchange keeps the windows.
    """
    plan, duties, route = search.plan, search.problem.duties, search.plan.routes[index]
    done, first = randrange(search, route.trips + 1), plan.visits[search.first_head + index].next
    for _ in range(done):
        first = plan.marks[first].next_first
    gap, least, best = plan.visits[first].previous, 3 * NOISE, NONE
    for _ in range(PARTNERS):
        other_index = random_route(search)
        other, following = plan.routes[other_index], plan.visits[search.first_head + other_index].next
        if other.size == 0 or other_index == index or other.depot != route.depot:
            continue
        for other_done in range(other.trips + 1):
            trips, other_trips = done + other.trips - other_done, other_done + route.trips - done
            is_change = (done, other_done) != (route.trips, other.trips) and (done or other_done)
            may_drive = trips <= duties[route.vehicle].max_trips and other_trips <= duties[other.vehicle].max_trips
            if is_change and may_drive:
                other_gap = plan.visits[following].previous
                excess = _excess_of(search, gap, following) + _excess_of(search, other_gap, first)
                excess += NOISE * uniform(search)
                if excess < least:
                    least, best = excess, other_gap
            following = plan.marks[following].next_first
    return gap, best


@inlined
def _excess_of(search: Search, last: int, first: int) -> float:
    """The time warp and the overtime of a day that has one route up to a visit, and then another from a visit on."""
    plan, index = search.plan, search.plan.visits[last].route
    if not search.problem.windowed:
        return 0.0
    release = plan.marks[first].later_release if first < search.first_head else NO_RELOAD
    ahead, beyond = read_times(plan.prefixes[last]), read_times(plan.suffixes[first])
    times = joined(search, index, ahead, plan.visits[last].place, release, plan.visits[first].place, beyond)
    return times.time_warp + overtime(search.problem.vehicles[plan.routes[index].vehicle], times.duration)
