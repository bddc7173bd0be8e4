"""Of many vehicle types, each depot offers a few at a time: one from each part of its fleet, renewed at random."""

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import may_serve
from matheur.kernels.problem import MANY_VEHICLES
from matheur.kernels.random_numbers import randrange, uniform
from matheur.search.state import SHORTLIST, Search

QUICK_TRIES = 8


@kernel
def renew_shortlists(search: Search, customer: int, thoroughly: bool) -> None:
    """With vehicles that suit the customer in hand. `thoroughly` leaves no free vehicle out of consideration."""
    problem = search.problem
    chosen = problem.places[customer].nearest_depot if uniform(search) < 0.5 else randrange(search, problem.depots)
    for depot in range(0 if thoroughly else chosen, problem.depots if thoroughly else chosen + 1):
        if problem.places[depot].fleet_size <= MANY_VEHICLES:
            continue
        _renew(search, depot, randrange(search, SHORTLIST), customer, QUICK_TRIES)
        is_covered = False
        for slot in range(SHORTLIST):
            if search.plan.free[search.fleets[depot, slot]] <= 0:
                _renew(search, depot, slot, customer, len(problem.vehicles) if thoroughly else QUICK_TRIES)
            is_covered = is_covered or _suits(search, search.fleets[depot, slot], customer)
        for slot in range(0 if is_covered else SHORTLIST):
            _renew(search, depot, slot, customer, len(problem.vehicles))


@kernel
def _renew(search: Search, depot: int, slot: int, customer: int, tries: int) -> None:
    """If none that is tried suits the customer, any free one is better than one that is taken."""
    size = search.problem.places[depot].fleet_size
    first, end = slot * size // SHORTLIST, (slot + 1) * size // SHORTLIST
    at = first + randrange(search, end - first)
    for _ in range(min(tries, end - first)):
        vehicle, at = search.problem.fleets[depot, at], at + 1 if at + 1 < end else first
        if _suits(search, vehicle, customer):
            search.fleets[depot, slot] = vehicle
            return
        if search.plan.free[search.fleets[depot, slot]] <= 0:
            search.fleets[depot, slot] = vehicle


@inlined
def _suits(search: Search, vehicle: int, customer: int) -> bool:
    return search.plan.free[vehicle] > 0 and may_serve(search.problem, vehicle, customer)
