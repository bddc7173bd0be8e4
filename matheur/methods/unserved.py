"""What to tell the user about customers who are not served, where nothing proves that they cannot be."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import has_room, has_room_for_some, is_drivable, visited_by
from matheur.core.tours import Tour, trips_in, without
from matheur.inputs.errors import counted, listing, named


def who_stays_unserved(arrays: ProblemArrays, tours: Sequence[Tour]) -> list[str]:
    """Goes through the search's last attempt, and leaves out each visit that would break a limit."""
    spare, unserved = arrays.loose.supply.copy(), ~visited_by(arrays, tours)
    for tour in tours:
        roomy, drivable, kept = _is_roomy(arrays, tour), is_drivable(arrays, *tour[:3]), set[int]()
        if roomy and drivable and (tour.drawn <= spare[tour.depot]).all():
            spare[tour.depot] -= tour.drawn
            continue
        for customer in dict.fromkeys(stop for stop in tour.customers if not arrays.is_source[stop]):
            order = {customer, arrays.source[customer]}
            [alone], [tried] = (without([tour], set(tour.customers) - staying) for staying in (order, kept | order))
            if (
                (alone.drawn <= spare[tour.depot]).all()
                and (roomy or _is_roomy(arrays, tried))
                and (drivable or is_drivable(arrays, *tried[:3]))
            ):
                kept |= order
                spare[tour.depot] -= alone.drawn
            else:
                unserved[customer] = True
    reasons = ["No plan was found in time, nor a proof that none exists. More time, vehicles or slack may help."]
    if names := list(compress(arrays.ids, unserved & arrays.required)):
        orders, customers = counted(len(arrays.customers), "order"), named("customer", names, most=50)
        reasons.append(f"The last attempt left {len(names)} of {orders} unserved: {customers}.")
    return reasons


def _is_roomy(arrays: ProblemArrays, tour: Tour) -> bool:
    return bool(has_room(arrays, tour.stops, tour.amounts.sum(axis=1))[tour.vehicle])


def why_left_out(arrays: ProblemArrays, tours: Sequence[Tour]) -> list[str]:
    """A sentence for each group of required customers whom a valid plan has no place for."""
    loads, groups = arrays.loads, defaultdict(list)
    vehicles = np.array([tour.vehicle for tour in tours], int)
    peaks = np.reshape([_least_peak(arrays, tour) for tour in tours], (-1, len(loads.names)))
    rooms, may_stop = (
        loads.max_load[vehicles] - peaks,
        [len(tour.customers) for tour in tours] < arrays.max_stops[vehicles],
    )
    free, spare = np.bincount(vehicles, minlength=len(arrays.vehicles)) < arrays.count, arrays.loose.supply.copy()
    for tour in tours:
        spare[tour.depot] -= tour.drawn

    def obstacle(customer: int) -> str:
        order, one_visit = np.append(arrays.demand[customer], arrays.quantity[customer]), arrays.one_visit[customer]
        stops = [stop for stop in (arrays.source[customer], customer) if stop >= 0]
        if not (order <= (spare if one_visit else spare.sum(axis=0, keepdims=True))).all(axis=1).any():
            return "the depots have too little stock or capacity left"
        if (free & arrays.meets_needs[arrays.need_set[customer]] & has_room_for_some(arrays, stops)).any():
            return "the vehicles that are still free cannot make the trip within their limits"
        suited = arrays.qualified(customer, vehicles)
        in_use = "all vehicles that could go there are in use, and"
        if not (suited := suited & may_stop).any():
            return f"{in_use} at their max_stops"
        lacking = loads.bulk(customer) > rooms[suited]
        if not lacking.any(axis=1).all():
            return f"{in_use} those with room have no time or distance to spare"
        measures = [name for name, is_short in zip(loads.names, lacking.all(axis=0), strict=True) if is_short and name]
        return f"{in_use} too full" + (f" in {listing(measures)}" if measures else "")

    for customer in np.flatnonzero(arrays.required & ~visited_by(arrays, tours)).tolist():
        groups[obstacle(arrays.partner[customer] if arrays.is_source[customer] else customer)].append(
            arrays.ids[customer]
        )
    return [f"No place was found for {named('customer', ids, len(ids))}: {cause}." for cause, ids in groups.items()]


def _least_peak(arrays: ProblemArrays, tour: Tour) -> np.ndarray:
    """By measure: the load of its emptiest trip, which may be one that it could still add."""
    trips, quantities = trips_in(tour.depot, tour.stops), tour.amounts.sum(axis=1)
    peaks = np.min([arrays.loads.peak(tour.stops[trip], quantities[trip]) for trip in trips], axis=0)
    return np.asarray(peaks * (len(trips) >= arrays.max_trips[tour.vehicle]))
