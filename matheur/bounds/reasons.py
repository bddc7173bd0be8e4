"""Quick proofs that a problem has no plan, in sentences that a planner can act on."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from matheur.bounds.bottleneck import Bottleneck, falls_short, find_bottleneck
from matheur.bounds.reach import Reach, exceeds, of_product
from matheur.bounds.trips import best_trips, direct_trips, free_trips
from matheur.core.arrays import ProblemArrays, tolerance
from matheur.core.run import OutOfTime, Run
from matheur.inputs.errors import counted, figure, named

MOST_REASONS = 10
MOST_REASONS_IN_A_PLAN = 200
MOST_CAUSES = 4  # per customer
LEAST_SECONDS, SHARE_OF_TIME = 0.2, 0.1  # for the products one by one; the search needs the rest


def reasons_against(arrays: ProblemArrays, run: Run) -> list[str]:
    """Empty unless the problem is proven to have no plan."""
    if not arrays.required.any():
        return []
    if not arrays.active_vehicles:
        return [f"There is no vehicle: the count is 0 for {named('vehicle type', arrays.vehicle_ids)}."]
    deadline = run.seconds + max(LEAST_SECONDS, SHARE_OF_TIME * run.seconds_left)
    reach_by = partial(Reach, arrays, has_time=lambda: run.seconds < deadline and not run.interrupted)
    reasons = _reasons(arrays, reach_by(direct_trips))
    if not reasons or arrays.is_metric:
        return reasons
    # Detours may be shorter here, so those reasons are no proof yet. Shortest paths take long, and are a last resort.
    try:
        return _reasons(arrays, reach_by(free_trips)) or _reasons(arrays, reach_by(partial(best_trips, run)))
    except OutOfTime:
        return []


def out_of_reach(arrays: ProblemArrays, run: Run) -> tuple[list[int], list[str]]:
    """The required customers whom no plan can serve, and sentences that name them all and say why.

    A source is out of reach with its customer, and the other way round.
    """
    if not arrays.active_vehicles:
        lost = np.flatnonzero(arrays.required).tolist()
        names = named("customer", _places(arrays, lost), len(lost))
        return lost, [f"{reason} So {names} cannot be served." for reason in reasons_against(arrays, run)]
    reach = Reach(arrays, direct_trips)
    if reach.lost and not arrays.is_metric:
        try:
            reach = Reach(arrays, partial(best_trips, run))
        except OutOfTime:
            reach = Reach(arrays, free_trips)
    reasons = list(_out_of_reach(arrays, reach, MOST_REASONS_IN_A_PLAN, len(arrays.ids)))
    if partners := sorted(set(arrays.partner[reach.lost].tolist()) - {-1, *reach.lost}):
        names = named("customer", _places(arrays, partners), len(partners))
        reasons.append(f"A shipment is served whole or not at all, so the same goes for {names}.")
    return sorted([*reach.lost, *partners]), reasons


def _reasons(arrays: ProblemArrays, reach: Reach) -> list[str]:
    for proof in PROOFS:
        if reasons := list(proof(arrays, reach)):
            return reasons
    return []


def _out_of_reach(arrays: ProblemArrays, reach: Reach, most: int = MOST_REASONS, most_names: int = 12) -> Iterator[str]:
    lost = reach.lost
    for customer in lost[:most]:
        causes = [
            f"with '{arrays.vehicle_ids[kind]}' from '{arrays.ids[depot]}', {reach.why_not(depot, kind, customer)}"
            for depot, kind in islice(_likeliest_bases(arrays, customer), MOST_CAUSES)
        ]
        if arrays.may_drive.sum() > MOST_CAUSES:
            causes.append("the other vehicles and depots fail too")
        yield f"Customer '{arrays.ids[customer]}' cannot be served: {'; '.join(causes)}."
    if len(lost) > most:
        yield f"Nor can {named('customer', _places(arrays, lost[most:]), most_names)}."


def _likeliest_bases(arrays: ProblemArrays, customer: int) -> Iterator[tuple[int, int]]:
    """The nearest depots and the largest vehicles with the skills are the ones that a planner would try."""
    trips = arrays.travel(arrays.depots, customer)[0] + arrays.travel(customer, arrays.depots)[0]
    kinds = np.lexsort((-arrays.capacity, ~arrays.meets_needs[arrays.need_set[customer]]))
    for depot in np.argsort(trips, kind="stable").tolist():
        yield from ((depot, kind) for kind in kinds[arrays.may_drive[depot, kinds]].tolist())


def _short_of_stock(arrays: ProblemArrays, reach: Reach) -> Iterator[str]:
    for product, (needs, stock) in enumerate(zip(arrays.required_demand.T, arrays.stock.T, strict=True)):
        what = of_product(arrays, product)
        if falls_short(needs.sum(), stock):
            yield f"The customers need {figure(needs.sum())}{what}, but the depots' stock is {figure(stock.sum())}."
        elif not reach.has_time():
            continue
        elif found := find_bottleneck(needs, reach.by_depot, stock):
            yield _sentence(arrays, found, what, "depot", arrays.ids, "a stock of")
        elif arrays.problem.split == "by_product" and (
            found := find_bottleneck(needs, reach.holds(needs) & ~exceeds(needs[:, None], stock), stock)
        ):
            yield _sentence(arrays, found, f"{what}, each from a single depot", "depot", arrays.ids, "a stock of")


def _short_of_depots(arrays: ProblemArrays, reach: Reach) -> Iterator[str]:
    """A depot ships no more than its capacity, the stock that is asked of it, or what its vehicles carry."""
    asked = np.minimum(arrays.stock, reach.by_depot.T @ arrays.required_demand).sum(axis=1)
    carried = np.where(arrays.may_drive, _fleet_capacity(arrays), 0).sum(axis=1)
    if found := find_bottleneck(arrays.required_quantity, reach.by_depot, arrays.depot_capacity):
        yield _sentence(arrays, found, "", "depot", arrays.ids, "a capacity of")
    elif not find_bottleneck(arrays.required_quantity, reach.by_vehicle, _fleet_capacity(arrays)):
        most = np.minimum(arrays.depot_capacity, np.minimum(asked, carried))
        if arrays.limited_supply and (found := find_bottleneck(arrays.required_quantity, reach.by_depot, most)):
            yield _sentence(arrays, found, "", "depot", arrays.ids, "stock, capacity and vehicles for only")


def _short_of_capacity(arrays: ProblemArrays, reach: Reach) -> Iterator[str]:
    needed, capacity = arrays.required_quantity.sum(), _fleet_capacity(arrays)
    if found := find_bottleneck(arrays.required_quantity, reach.by_vehicle, capacity):
        if len(found.suppliers) == np.count_nonzero(arrays.count):
            fleet = ", ".join(
                f"{figure(arrays.count[i])} x '{arrays.vehicle_ids[i]}' of {figure(arrays.capacity[i])}"
                + f" on {counted(arrays.max_trips[i], 'trip')}" * bool(arrays.max_trips[i] > 1)
                for i in found.suppliers[:MOST_REASONS]
            )
            yield f"The customers need {figure(needed)}, but the fleet carries only {figure(capacity.sum())} ({fleet})."
        else:
            yield _sentence(arrays, found, "", "vehicle type", arrays.vehicle_ids, "a total capacity of")


def _short_in_other_measures(arrays: ProblemArrays, reach: Reach) -> Iterator[str]:
    """Sizes, pickups and stops. The quantity delivered has the proofs above."""
    loads, limited = arrays.loads, [("number of stops", "", np.ones(len(arrays.ids)), "max_stops", arrays.max_stops)]
    for measure, name in enumerate(loads.names):
        unit, capacity = f" '{name}'" if name else "", loads.capacity[:, measure] * arrays.max_trips
        limited += [("demand", unit, loads.delivered[:, measure], "capacity", capacity)] * (measure > 0)
        limited += [("pickup", unit, loads.collected[:, measure], "capacity", capacity)]
    for what, unit, needs, limit, limits in limited:
        found = find_bottleneck(needs * arrays.required, reach.by_vehicle, _times(arrays.count, limits))
        if found and len(found.suppliers):
            customers = named("customer", _places(arrays, found.customers))
            fleet = named("vehicle type", (arrays.vehicle_ids[i] for i in found.suppliers))
            yield (
                f"The {what} of {customers} is {figure(found.needed)}{unit}, but only {fleet} can serve them, "
                f"with a total {limit} of {figure(found.available)}."
            )


def _short_of_vehicles(arrays: ProblemArrays, reach: Reach) -> Iterator[str]:
    """Counts the orders of at least some size against how many of them the vehicles hold."""
    if arrays.problem.split == "any" or np.isinf(arrays.count).all():
        return
    indivisible = reach.largest_indivisible * arrays.required
    able = reach.by_vehicle & ~exceeds(indivisible[:, None], arrays.capacity)
    sizes = np.unique(indivisible[indivisible > 0])[::-1]
    # The count is tightest at the least size of which a vehicle holds only one, two or three.
    capacities = arrays.capacity[np.isfinite(arrays.capacity)]
    thresholds = {sizes[sizes > room / parts].min(initial=np.inf) for room in capacities for parts in (1, 2, 3, 4)}
    for size in sorted(thresholds - {np.inf}, reverse=True):
        each = np.floor((arrays.capacity + 10 * tolerance(arrays.capacity)) / size)
        if found := find_bottleneck((indivisible >= size) * 1.0, able, _times(arrays.count * arrays.max_trips, each)):
            fleet = named("vehicle type", (arrays.vehicle_ids[i] for i in found.suppliers))
            yield (
                f"The orders of {named('customer', _places(arrays, found.customers))} need at least {figure(size)} "
                f"each in one vehicle. Only {fleet} can serve them, and with "
                f"{counted(arrays.count[found.suppliers].sum(), 'vehicle')} there is room for "
                f"{figure(found.available)} of these {figure(found.needed)}."
            )
            return


PROOFS = (
    _out_of_reach,
    _short_of_stock,
    _short_of_depots,
    _short_of_capacity,
    _short_in_other_measures,
    _short_of_vehicles,
)


def _fleet_capacity(arrays: ProblemArrays) -> np.ndarray:
    return _times(arrays.count * arrays.max_trips, arrays.capacity)


def _times(count: np.ndarray, each: np.ndarray) -> np.ndarray:
    """A product in which none of infinitely many is none."""
    return np.multiply(count, each, out=np.zeros(len(count)), where=(count > 0) & (each > 0))


def _places(arrays: ProblemArrays, places: Iterable[int]) -> list[str]:
    return [arrays.ids[place] for place in places]


def _sentence(arrays: ProblemArrays, found: Bottleneck, what: str, kind: str, names: list[str], limit: str) -> str:
    customers = named("customer", _places(arrays, found.customers))
    start = f"The demand of {customers} is {figure(found.needed)}{what}, but"
    if not len(found.suppliers):
        return f"{start} no {kind} can supply it."
    suppliers = named(kind, (names[i] for i in found.suppliers))
    return f"{start} only {suppliers} can supply it, with {limit} {figure(found.available)}."
