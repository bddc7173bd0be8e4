"""For a handful of customers: list every possible route, and ask HiGHS whether any of them make a plan."""

from collections.abc import Iterator
from math import inf

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of
from matheur.core.run import Outcome, Run
from matheur.core.tours import Tour
from matheur.inputs.errors import counted, named
from matheur.kernels.segments import NO_SUMS, SumSegment, TimeSegment, join_sums, join_times, window_segment
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.set_covering import cover
from matheur.partitioning.set_partitioning import Selection, partition

MOST_CUSTOMERS = 12
MOST_CUSTOMERS_TIMED = 4  # with more, penalties take too long to work out for every route
MOST_STEPS = 300_000  # about a second
MOST_COLUMNS = 5_000
MOST_NODES = 2_000
MOST_BASES = 200
DEAREST = 1e6  # costs only steer the choice here, and must not disturb the proof
LENIENCY = 1e-6  # a proof must hold against every plan that `check` would pass


def try_all_routes(arrays: ProblemArrays, run: Run) -> Outcome:
    """A good plan, a proof that there is none, or neither if that is too much work."""
    if len(arrays.customers) > MOST_CUSTOMERS or arrays.may_drive.sum() > MOST_BASES:
        return Outcome(None)
    routes: dict[tuple[int, int, frozenset[int]], tuple[float, tuple[int, ...]]] = {}  # the cheapest, with its cost
    paths = ((*base, *path) for base in arrays.bases for path in _paths(arrays, *base))
    for step, (depot, vehicle, stops, length) in enumerate(paths):
        if step > MOST_STEPS or (step > 5_000 and run.seconds_left <= 0):
            return Outcome(None)
        cost = inf if length == inf else min(DEAREST, _rough_cost(arrays, depot, vehicle, stops, length))
        if cost < routes.get(key := (depot, vehicle, frozenset(stops)), (inf,))[0]:
            routes[key] = cost, stops
    if missed := sorted(set(arrays.customers).difference(*(stops for _, _, stops in routes))):
        names = named("customer", (arrays.ids[customer] for customer in missed))
        return Outcome(
            None, [f"No route that keeps the limits can serve {names}: every one was tried."], infeasible=True
        )
    tours, costs = [], []
    for (depot, vehicle, _), (cost, stops) in routes.items():
        copies = _copies(arrays, tour := Tour(depot, vehicle, stops, arrays.demand[:0]))
        tours += [tour] * copies
        costs += [cost] * copies
    if len(tours) > MOST_COLUMNS:
        return Outcome(None)
    columns = Columns.of(tours, costs)
    deadline = run.seconds + max(0.2, run.seconds_left / 3)
    effort = Effort(lambda: 0 if run.interrupted else deadline - run.seconds, MOST_NODES)
    choice = Selection(None, False, 0)
    with run.surviving_failure():
        if arrays.problem.split == "none":
            choice = partition(arrays, columns, 0, len(columns), effort, proving=True)
        else:
            choice = cover(arrays, columns, 0, effort, proving=True)
    if choice.tours is not None or not choice.complete:
        return Outcome(choice.tours)
    return Outcome(None, [no_combination(arrays, counted(len(routes), "possible route"))], infeasible=True)


def _rough_cost(arrays: ProblemArrays, depot: int, vehicle: int, stops: tuple[int, ...], length: float) -> float:
    if arrays.soft_times and len(arrays.customers) <= MOST_CUSTOMERS_TIMED:
        return cost_of(arrays, depot, vehicle, stops)
    return arrays.fixed_cost[vehicle] + arrays.distance_cost[vehicle] * length


def _copies(arrays: ProblemArrays, tour: Tour) -> int:
    """Whole products may need the same route several times, each packed in its own way."""
    demand = arrays.demand[list(tour.stops)]
    if arrays.problem.split != "by_product" or demand.sum() <= arrays.capacity[tour.vehicle]:
        return 1
    return int(min(arrays.count[tour.vehicle], (demand > 0).sum()))


def no_combination(arrays: ProblemArrays, routes: str) -> str:
    limits = [
        f"{counted(count, 'vehicle')} of type '{name}'"
        for name, count in zip(arrays.vehicle_ids, arrays.count, strict=True)
        if count < inf
    ]
    if arrays.limited_supply:
        limits.append("the depots' stock and capacity")
    within = f" with {', '.join(limits)}" if limits else ""
    customers = named("customer", (arrays.ids[customer] for customer in arrays.customers))
    return f"No combination of the {routes} serves {customers}{within}."


def _paths(arrays: ProblemArrays, depot: int, vehicle: int) -> Iterator[tuple[tuple[int, ...], float]]:
    """Each order of customers that keeps the hard limits so far, and its length if the way home keeps them too.

    The kernels' segments are joined in plain Python here.
    """
    distance, time = (matrix.tolist() for matrix in arrays.matrices())
    loads, services = (arrays.quantity * (arrays.problem.split == "none")).tolist(), arrays.service.tolist()
    sums_at = [SumSegment(load, 0, service) for load, service in zip(loads, services, strict=True)]
    windows = zip(services, arrays.hard_earliest.tolist(), map(_lenient, arrays.hard_latest.tolist()), strict=True)
    times_at = [window_segment(*window) for window in windows]
    capacity, longest, slowest = (
        _lenient(float(limit[vehicle])) for limit in (arrays.capacity, arrays.max_distance, arrays.hard_duration)
    )

    def extended(here: int, sums: SumSegment, times: TimeSegment, there: int) -> tuple[SumSegment, TimeSegment] | None:
        sums = join_sums(sums, distance[here][there], sums_at[there])
        if sums.length == inf or sums.length > longest or sums.load > capacity:
            return None
        times = join_times(times, time[here][there], times_at[there])
        return (sums, times) if times.time_warp == 0 and times.duration <= slowest else None

    unextended: list[tuple[tuple[int, ...], SumSegment, TimeSegment]] = [((), NO_SUMS, times_at[depot])]
    while unextended:
        stops, sums, times = unextended.pop()
        for customer in arrays.customers:
            if customer not in stops and (there := extended(stops[-1] if stops else depot, sums, times, customer)):
                home = extended(customer, *there, depot)
                yield (*stops, customer), inf if home is None else home[0].length
                unextended.append(((*stops, customer), *there))


def _lenient(limit: float) -> float:
    return limit + LENIENCY * max(1, abs(limit))
