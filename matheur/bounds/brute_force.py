"""For a handful of customers: list every possible route, and ask HiGHS whether any of them make a plan."""

from collections.abc import Iterator
from math import inf

from matheur.core.arrays import Tables
from matheur.core.evaluation import cost_of
from matheur.core.run import Outcome, Run
from matheur.core.tours import Tour
from matheur.inputs.errors import counted, named
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.set_covering import cover
from matheur.partitioning.set_partitioning import Choice, partition

MOST_CUSTOMERS = 12
MOST_CUSTOMERS_TIMED = 4  # with more, penalties take too long to work out for every route
MOST_STEPS = 300_000  # about a second
MOST_COLUMNS = 5_000
MOST_NODES = 2_000
MOST_BASES = 200
DEAREST = 1e6  # costs only steer the choice here, and must not disturb the proof
LENIENCY = 1e-6  # a proof must hold against every plan that `check` would pass


def try_all_routes(tables: Tables, run: Run) -> Outcome:
    """A good plan, a proof that there is none, or neither if that is too much work."""
    if len(tables.customers) > MOST_CUSTOMERS or tables.may_drive.sum() > MOST_BASES:
        return Outcome(None)
    routes: dict[tuple[int, int, frozenset[int]], tuple[float, tuple[int, ...]]] = {}  # the cheapest, with its cost
    paths = ((*base, *path) for base in tables.bases for path in _paths(tables, *base))
    for step, (depot, vehicle, stops, length) in enumerate(paths):
        if step > MOST_STEPS or (step > 5_000 and run.seconds_left <= 0):
            return Outcome(None)
        cost = inf if length == inf else min(DEAREST, _rough_cost(tables, depot, vehicle, stops, length))
        if cost < routes.get(key := (depot, vehicle, frozenset(stops)), (inf,))[0]:
            routes[key] = cost, stops
    if missed := sorted(set(tables.customers).difference(*(stops for _, _, stops in routes))):
        names = named("customer", (tables.ids[customer] for customer in missed))
        return Outcome(None, [f"No route that keeps the limits can serve {names}: every one was tried."], proven=True)
    tours, costs = [], []
    for (depot, vehicle, _), (cost, stops) in routes.items():
        copies = _copies(tables, tour := Tour(depot, vehicle, stops, tables.demand[:0]))
        tours += [tour] * copies
        costs += [cost] * copies
    if len(tours) > MOST_COLUMNS:
        return Outcome(None)
    columns = Columns.of(tours, costs)
    deadline = run.seconds + max(0.2, run.seconds_left / 3)
    effort = Effort(lambda: 0 if run.interrupted else deadline - run.seconds, MOST_NODES)
    choice = Choice(None, False, 0)
    with run.surviving_failure():
        if tables.problem.split == "none":
            choice = partition(tables, columns, 0, len(columns), effort, proving=True)
        else:
            choice = cover(tables, columns, 0, effort, proving=True)
    if choice.tours is not None or not choice.complete:
        return Outcome(choice.tours)
    return Outcome(None, [no_combination(tables, counted(len(routes), "possible route"))], proven=True)


def _rough_cost(tables: Tables, depot: int, vehicle: int, stops: tuple[int, ...], length: float) -> float:
    if tables.soft_times and len(tables.customers) <= MOST_CUSTOMERS_TIMED:
        return cost_of(tables, depot, vehicle, stops)
    return tables.fixed_cost[vehicle] + tables.distance_cost[vehicle] * length


def _copies(tables: Tables, tour: Tour) -> int:
    """Whole products may need the same route several times, each packed in its own way."""
    demand = tables.demand[list(tour.stops)]
    if tables.problem.split != "by_product" or demand.sum() <= tables.capacity[tour.vehicle]:
        return 1
    return int(min(tables.count[tour.vehicle], (demand > 0).sum()))


def no_combination(tables: Tables, routes: str) -> str:
    limits = [
        f"{counted(count, 'vehicle')} of type '{name}'"
        for name, count in zip(tables.vehicle_ids, tables.count, strict=True)
        if count < inf
    ]
    if tables.limited_supply:
        limits.append("the depots' stock and capacity")
    within = f" with {', '.join(limits)}" if limits else ""
    customers = named("customer", (tables.ids[customer] for customer in tables.customers))
    return f"No combination of the {routes} serves {customers}{within}."


def _paths(tables: Tables, depot: int, vehicle: int) -> Iterator[tuple[tuple[int, ...], float]]:
    """Each order of customers that keeps the hard limits so far, and its length if the way home keeps them too."""
    distance, time = (matrix.tolist() for matrix in tables.matrices())
    earliest, service = tables.hard_earliest.tolist(), tables.service.tolist()
    latest = [_lenient(limit) for limit in tables.hard_latest.tolist()]
    size = (tables.size * (tables.problem.split == "none")).tolist()
    capacity, longest, slowest = (
        _lenient(float(limit[vehicle])) for limit in (tables.capacity, tables.max_distance, tables.hard_duration)
    )
    # A state is a place, with the load, length and work so far, and the soonest and latest shift of the departure.
    State = tuple[int, float, float, float, float, float]

    def moved(state: State, there: int) -> State | None:
        here, load, length, work, soonest, last = state
        if distance[here][there] == inf:
            return None
        load, length, work = (
            load + size[there],
            length + distance[here][there],
            work + service[here] + time[here][there],
        )
        soonest, last = max(soonest, earliest[there] - work), min(last, latest[there] - work)
        on_time = soonest + work <= latest[there] and work + max(0, soonest - last) <= slowest
        return (
            (there, load, length, work, soonest, last) if on_time and load <= capacity and length <= longest else None
        )

    unextended: list[tuple[tuple[int, ...], State]] = [((), (depot, 0, 0, 0, earliest[depot], latest[depot]))]
    while unextended:
        stops, state = unextended.pop()
        for customer in tables.customers:
            if customer not in stops and (there := moved(state, customer)):
                home = moved(there, depot)
                yield (*stops, customer), inf if home is None else home[2]
                unextended.append(((*stops, customer), there))


def _lenient(limit: float) -> float:
    return limit + LENIENCY * max(1, abs(limit))
