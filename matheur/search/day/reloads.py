"""What a ruin does to trips: it moves and drops reloads, and mends what that breaks. Insertions open reloads."""

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import uniform
from matheur.search.day.loads import fits_without_reload
from matheur.search.day.trips import is_on_noted_trip, note_trips_to
from matheur.search.removal import remove
from matheur.search.routes import update_route
from matheur.search.state import Search, clear, include

MOVE_RATE = 0.03  # how often a reload is put at the hole that a string left
KEEP_RATE = 0.3  # and the reloads around that trip stay
DROP_RATE = 0.9  # of the reloads that the ruined route could do without


@kernel
def move_reload(search: Search, hole: int) -> None:
    """The one before or after the hole's trip goes to the hole, or another is opened there."""
    visits, marks = search.plan.visits, search.plan.marks
    if visits[hole].route == NONE or uniform(search) >= MOVE_RATE:
        return
    if uniform(search) >= KEEP_RATE:
        forwards = uniform(search) < 0.5
        visit = visits[hole].next if forwards else hole
        while visit < search.first_head and not marks[visit].reloads:
            visit = visits[visit].next if forwards else visits[visit].previous
        marks[visit].reloads = False
    if visits[hole].next < search.first_head:
        marks[visits[hole].next].reloads = True


@kernel
def drop_needless_reloads(search: Search, index: int) -> None:
    plan, head = search.plan, search.first_head + index
    first = plan.marks[plan.visits[head].next].next_first
    while first != head:
        following = plan.marks[first].next_first
        if fits_without_reload(search, first) and uniform(search) < DROP_RATE and not _shares_a_customer(search, first):
            plan.marks[first].reloads = False
            update_route(search, index)
        first = following


@inlined
def _shares_a_customer(search: Search, first: int) -> bool:
    """Whether the trip that begins with this visit does, with the one before."""
    visits, visit = search.plan.visits, first
    while search.problem.splits and visit != search.plan.marks[first].next_first:
        note_trips_to(search, visits[visit].place)
        if is_on_noted_trip(search, visits[first].previous):
            return True
        visit = visits[visit].next
    return False


@kernel
def mend_trips(search: Search, index: int) -> None:
    """Removes the shipments that were torn apart, second visits on a trip, and the trips beyond the vehicle's limit."""
    problem, visits, head = search.problem, search.plan.visits, search.first_head + index
    for _ in range(2 if problem.shipments else 1):  # a source is found out only after its customer has gone
        visit, trips = visits[head].next, 1
        clear(search.met)
        while visit != head:
            if search.plan.marks[visit].reloads and search.met.count:
                trips += 1
                clear(search.met)
            is_surplus = trips > problem.duties[search.plan.routes[index].vehicle].max_trips
            if is_surplus or search.met.holds[visits[visit].place] or _is_torn(search, visit):
                remove(search, visit)
            else:
                include(search.met, visits[visit].place)
            visit = visits[visit].next


@inlined
def _is_torn(search: Search, visit: int) -> bool:
    """Whether it is a customer whose source was not met on its trip, or a source whose customer is off the route."""
    problem, visits = search.problem, search.plan.visits
    origin = problem.origins[visits[visit].place]
    if origin.source != NONE:
        return not search.met.holds[origin.source]
    return origin.partner != NONE and visits[problem.places[origin.partner].first_visit].route != visits[visit].route
