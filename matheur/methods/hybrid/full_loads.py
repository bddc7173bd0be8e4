"""Orders that fill hundreds of vehicles. Most of their loads go straight there and back, and the search plans the rest.

The search's work on a customer grows with the square of its visits, and it would end with these trips anyway.
"""

from bisect import bisect_left
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.capacity_cuts import vehicles_needed
from matheur.core.evaluation import cost_of, is_drivable
from matheur.core.loads import shares
from matheur.core.tours import Tour, joined

MOST_LOADS_SEARCHED = 100  # for one customer
MOST_LOADS_IN_ALL = 3_000  # past this, smaller orders give up their full loads too
LOADS_LEFT = 3  # of an order, to share vehicles with others
MOST_BASES_TRIED = 20


class FullLoads(NamedTuple):
    tours: list[Tour]
    rest: ProblemArrays


def full_loads(arrays: ProblemArrays) -> FullLoads | None:
    """None where the search can take all loads itself."""
    if arrays.problem.split != "any" or not arrays.quantity.any():
        return None
    total = arrays.demand.sum(axis=0)
    routes = max(1, float(vehicles_needed(arrays)(total)))  # with the largest vehicles first
    typical_load = np.full(len(arrays.ids), total.sum() / routes)
    if not arrays.loads.is_plain:
        rooms = arrays.loads._replace(capacity=arrays.loads.capacity[arrays.active_vehicles].max(axis=0, keepdims=True))
        typical_load = np.minimum(typical_load, np.maximum(rooms.room(slice(None), 0), 1e-300))
    loads = arrays.required_quantity * ~arrays.one_visit / typical_load
    crowded = np.flatnonzero(loads > (MOST_LOADS_SEARCHED if loads.sum() < MOST_LOADS_IN_ALL else 2 * LOADS_LEFT))
    if not len(crowded):
        return None
    shrinking = "demand", "count", "stock", "depot_capacity"
    rest = arrays.changed(**{name: getattr(arrays, name).copy() for name in shrinking})
    tours = [tour for i in crowded.tolist() for tour in _send_loads(arrays, rest, i, LOADS_LEFT * typical_load[i])]
    rest.sizes = arrays.sizes * shares(rest.demand.sum(axis=1), arrays.quantity)[:, None]
    # The search needs a vehicle, and arrays that follow from what is left.
    return FullLoads(tours, rest.changed()) if tours and rest.count.any() else None


def _send_loads(arrays: ProblemArrays, rest: ProblemArrays, customer: int, left: float) -> list[Tour]:
    """Takes them off the demand, the fleet and the supply of `rest`."""
    tours, order = [], rest.demand[customer]
    rooms = arrays.loads.room(customer, np.array(arrays.vehicles))
    rooms = np.floor(rooms + 1e-9) if arrays.whole_units else rooms
    for depot, kind in _cheapest_bases(rest, customer, rooms):
        load, stock = rooms[kind], rest.stock[depot]
        for product in np.flatnonzero(order >= load).tolist():
            available = min(order[product], order.sum() - left, stock[product], rest.depot_capacity[depot])
            trip = Tour(depot, kind, (customer,), load * np.eye(1, len(order), product))
            tour = _shuttle(arrays, trip, available // load)
            if (routes := int(min(available // (carried := tour.amounts.sum()), rest.count[kind]))) > 0:
                tours += [tour] * routes
                rest.count[kind] -= routes
                for amounts, at in (order, product), (stock, product), (rest.depot_capacity, depot):
                    amounts[at] = max(0, amounts[at] - routes * carried)
    return tours


def _shuttle(arrays: ProblemArrays, trip: Tour, most: float) -> Tour:
    """The trip, as often in a row as the vehicle can drive it. A vehicle that could do more is not used up so."""

    def stops(trips: int) -> tuple[int, ...]:
        return joined(trip.depot, [trip.stops] * trips)

    counts = range(2, int(min(arrays.max_trips[trip.vehicle], most + 1)) + 1)
    trips = 1 + bisect_left(counts, True, key=lambda trips: not is_drivable(arrays, *trip[:2], stops(trips)))
    return trip._replace(stops=stops(trips), amounts=trip.amounts * (np.array(stops(trips)) != trip.depot)[:, None])


def _cheapest_bases(arrays: ProblemArrays, customer: int, rooms: np.ndarray) -> list[tuple[int, int]]:
    """Those that can make the trip, by its cost per unit."""
    depots, kinds = (
        arrays.may_drive & (rooms > 0) & (rooms < inf) & arrays.meets_needs[arrays.need_set[customer]]
    ).nonzero()
    ends = np.where(arrays.end[kinds] < 0, depots, arrays.end[kinds])
    trips = arrays.travel(depots, customer)[0] + np.where(arrays.returns[kinds], arrays.travel(customer, ends)[0], 0)
    depots, kinds, trips = (column[trips < inf] for column in (depots, kinds, trips))
    per_unit = (arrays.fixed_cost[kinds] / arrays.max_trips[kinds] + arrays.distance_cost[kinds] * trips) / rooms[kinds]
    cheapest = np.argsort(per_unit, kind="stable")[:MOST_BASES_TRIED]
    bases = zip(depots[cheapest].tolist(), kinds[cheapest].tolist(), strict=True)
    return [base for base in bases if cost_of(arrays, *base, [customer]) < inf]
