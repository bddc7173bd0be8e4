"""Each route keeps its vehicle until a free one is cheaper, or a trade with another route pays."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import end_of, least_duration, way_to
from matheur.kernels.problem import NONE
from matheur.search.costs import assign
from matheur.search.rich.drafts import Draft, cost_with, draft_of, misfits_of, timing_with
from matheur.search.rich.loads import overload_with, weigh
from matheur.search.state import Search
from matheur.search.times import retime

SURE_GAIN = 1 - 1e-12  # a smaller one may be rounding noise


@kernel
def refit(search: Search, index: int, changed: int) -> None:
    """Works out the loads, the times, the vehicle and the cost of a route whose sums are up to date."""
    route = search.plan.routes[index]
    weigh(search, index, changed)
    if route.size == 0:
        assign(search, index, NONE)
        return
    ceiling = inf
    if route.vehicle != NONE:
        _drive_with(search, index, route.vehicle, changed)
        ceiling = route.cost * SURE_GAIN
    if route.vehicle == NONE or (search.problem.mixed_fleet and not search.pinned):
        vehicle = cheapest_other(search, draft_of(search, index, NONE, NONE, 0.0), ceiling)[1]
        if vehicle != NONE:
            _drive_with(search, index, vehicle, search.first_head + index)


@kernel
def cheapest_other(search: Search, draft: Draft, ceiling: float) -> tuple[float, int]:
    """Of the free vehicles of other types than the route has: the cost and the type, or NONE if none is so cheap."""
    route, cheapest = search.plan.routes[draft.route], NONE
    count = search.problem.places[route.depot].fleet_size if search.thorough else search.fleet_sizes[route.depot]
    at = search.iterations % max(1, count)  # equally cheap ones take turns
    for _ in range(count):
        vehicle = search.problem.fleets[route.depot, at] if search.thorough else search.fleets[route.depot, at]
        at = at + 1 if at + 1 < count else 0
        if vehicle != route.vehicle and search.plan.free[vehicle] > 0:
            cost = cost_with(search, draft, vehicle, ceiling)
            if cost < ceiling:
                ceiling, cheapest = cost, vehicle
    return inf if cheapest == NONE else ceiling, cheapest


@kernel
def gain_of_trade(search: Search, index: int, other: int) -> float:
    """If the two routes swapped vehicles; minus infinity if there is none."""
    routes = search.plan.routes
    gain = routes[index].cost + routes[other].cost
    gain -= cost_with(search, draft_of(search, index, NONE, NONE, 0.0), routes[other].vehicle, gain)
    return gain - cost_with(search, draft_of(search, other, NONE, NONE, 0.0), routes[index].vehicle, gain)


@kernel
def _drive_with(search: Search, index: int, vehicle: int, changed: int) -> None:
    problem, route, limits = search.problem, search.plan.routes[index], search.problem.vehicles[vehicle]
    if vehicle != route.vehicle:
        assign(search, index, vehicle)
    if problem.ends_elsewhere:
        tail = search.plan.visits[search.plan.visits[search.first_head + index].previous]
        way = way_to(problem, tail.place, end_of(limits, route.depot))
        route.length, tail.leg = route.length - tail.leg + way, way
    route.overload = overload_with(search, index, vehicle, NONE, NONE, 0.0)
    route.misfits = misfits_of(search, index, vehicle)
    if not problem.windowed:
        route.duration = least_duration(problem, limits, route.length, route.service)
    elif problem.soft_windows or problem.several_windows:
        timing = timing_with(search, index, vehicle, NONE, NONE)
        _note_windows(search, index)
        retime(search, index, search.first_head + index)
        route.duration, route.time_warp, route.window_cost = timing
    else:
        retime(search, index, changed)
    assign(search, index, vehicle)


@inlined
def _note_windows(search: Search, index: int) -> None:
    visit = search.first_head + index
    for position in range(search.plan.routes[index].size if search.problem.several_windows else 0):
        visit = search.plan.visits[visit].next
        search.window_of[visit] = search.timetable.stops[position + 1].window
