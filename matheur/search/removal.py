"""Taking visits out of the plan, so that their orders are inserted again."""

from matheur.kernels.compiler import kernel
from matheur.kernels.courses import may_serve
from matheur.search.costs import assign
from matheur.search.day.trips import order_of
from matheur.search.routes import unlink
from matheur.search.state import Search, include


@kernel
def remove(search: Search, visit: int) -> None:
    customer = search.plan.visits[visit].place
    if search.problem.whole_day:
        customer = order_of(search, customer)
    if search.problem.splits:
        for product in range(search.problem.products):
            earlier = search.missing[customer, product] if search.removed.holds[customer] else 0.0
            search.missing[customer, product] = earlier + search.plan.amounts[visit, product]
    include(search.removed, customer)
    unlink(search, visit)


@kernel
def hand_over(search: Search, index: int, vehicle: int) -> None:
    """Whoever the vehicle cannot serve is removed."""
    assign(search, index, vehicle)
    visit = search.plan.visits[search.first_head + index].next
    while visit < search.first_head:
        if not may_serve(search.problem, vehicle, search.plan.visits[visit].place):
            remove(search, visit)
        visit = search.plan.visits[visit].next
