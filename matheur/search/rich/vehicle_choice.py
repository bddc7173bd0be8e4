"""Each route keeps its vehicle until a free one is cheaper, or a trade with another route pays."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import end_of, least_duration, way_to
from matheur.kernels.problem import NONE
from matheur.search.costs import assign
from matheur.search.day.times import retime_trips
from matheur.search.day.trips import survey
from matheur.search.positions import ANYWHERE
from matheur.search.rich.drafts import Draft, cost_with, draft_of, misfits_of, timing_with
from matheur.search.rich.loads import overload_with, weigh
from matheur.search.state import Search
from matheur.search.times import retime

SURE_GAIN = 1 - 1e-12  # a smaller one may be rounding noise


@kernel
def refit(search: Search, index: int, changed: int) -> None:
    """Works out the loads, the times, the vehicle and the cost of a route whose sums are up to date."""
    route = search.plan.routes[index]
    if search.problem.whole_day:
        survey(search, index)
    weigh(search, index, changed)
    if route.size == 0:
        assign(search, index, NONE)
        return
    ceiling = inf
    if route.vehicle != NONE:
        _drive_with(search, index, route.vehicle, changed)
        ceiling = route.cost * SURE_GAIN
    if route.vehicle == NONE or (search.problem.mixed_fleet and not search.pinned):
        vehicle = cheapest_other(search, draft_of(search, index, ANYWHERE, NONE, 0.0), ceiling)[1]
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
    gain -= cost_with(search, draft_of(search, index, ANYWHERE, NONE, 0.0), routes[other].vehicle, gain)
    return gain - cost_with(search, draft_of(search, other, ANYWHERE, NONE, 0.0), routes[index].vehicle, gain)


@kernel
def _drive_with(search: Search, index: int, vehicle: int, changed: int) -> None:
    problem, route, limits = search.problem, search.plan.routes[index], search.problem.vehicles[vehicle]
    if vehicle != route.vehicle:
        assign(search, index, vehicle)
    if problem.ends_elsewhere:
        tail = search.plan.visits[search.plan.visits[search.first_head + index].previous]
        way = way_to(problem, tail.place, end_of(limits, route.depot))
        route.length, tail.leg = route.length - tail.leg + way, way
    route.overload = overload_with(search, index, vehicle, ANYWHERE, NONE, 0.0)
    route.misfits = misfits_of(search, index, vehicle)
    if not problem.windowed:
        route.duration = least_duration(problem, limits, route.length, route.service)
    elif problem.soft_windows or problem.several_windows or (problem.whole_day and problem.duties[vehicle].breaks):
        timing = timing_with(search, index, vehicle, ANYWHERE, NONE)
        _note_choices(search, index)
        _retime(search, index, search.first_head + index)
        route.duration, route.time_warp, route.window_cost = timing
    else:
        _retime(search, index, changed)
    assign(search, index, vehicle)


@inlined
def _retime(search: Search, index: int, changed: int) -> None:
    if search.problem.whole_day:
        retime_trips(search, index)
    else:
        retime(search, index, changed)


@inlined
def _note_choices(search: Search, index: int) -> None:
    """The windows and the breaks of the timing that was just found."""
    visit, position = search.first_head + index, 0
    if search.problem.whole_day:
        search.plan.marks[visit].rest = search.timetable.rest
    for _ in range(search.plan.routes[index].size if search.problem.several_windows else 0):
        visit = search.plan.visits[visit].next
        position += 2 if search.problem.whole_day and search.plan.marks[visit].reloads else 1
        search.plan.windows[visit] = search.timetable.stops[position].window
