"""A first plan for large problems, in time about linear in their size: Clarke and Wright's savings among neighbours."""

import numpy as np

from matheur.core.arrays import Tables
from matheur.core.tours import Tour
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.distances import distance, travel_time
from matheur.kernels.problem import NONE, Network
from matheur.kernels.structs import Struct, rows
from matheur.search.times import joined, stop_at

_ROWS_AT_ONCE = 2_000


class Chains(Struct):
    """Routes without their depot. What is known of a chain stands at both of its ends."""

    network: Network
    customers: np.ndarray
    kinds: np.ndarray  # by depot: the vehicle type that its chains must fit
    pairs: np.ndarray  # customer times neighbour count plus rank, by falling saving
    reversible: bool


def compile_savings(tables: Tables, network: Network) -> None:
    _merge(_new_chains(tables, network, np.zeros(0, np.int64)))


def _new_chains(tables: Tables, network: Network, pairs: np.ndarray) -> Chains:
    numbers = dict.fromkeys(["load", "length", "service", "duration", "warp", "earliest", "latest"], float)
    return Chains(
        network=network,
        customers=rows(len(tables.ids), **numbers, **dict.fromkeys(["one", "other", "far_end"], int), first=bool),
        kinds=_workhorses(tables, network),
        pairs=pairs,
        reversible=not network.windowed and network.distances_back is network.distances,
    )


def savings_plan(tables: Tables, network: Network) -> list[Tour]:
    """It keeps every limit, and leaves out the customers for whom it cannot."""
    _merge(chains := _new_chains(tables, network, _pairs(tables, network)))
    one, other, far_end = (chains.customers[name].tolist() for name in ("one", "other", "far_end"))
    routes = []
    for start in np.flatnonzero(chains.customers["first"]).tolist():
        stops, before = [start], NONE
        while stops[-1] != far_end[start]:
            here = stops[-1]
            stops.append(one[here] if one[here] != before and one[here] != NONE else other[here])
            before = here
        routes.append(stops)
    return _within_fleet(tables, network, routes)


def _workhorses(tables: Tables, network: Network) -> np.ndarray:
    """By depot: the type that carries a unit cheapest on a typical trip, among those that could carry a fair part."""
    trip, total = network.places["remoteness"][tables.customers].mean(), max(tables.size.sum(), 1e-9)
    room = np.clip(tables.capacity, 1e-12 * total, total)
    scarce = tables.count * room < total / 2 / len(tables.depots)
    ranks = np.argsort(np.lexsort(((tables.fixed_cost + tables.distance_cost * trip) / room, scarce)))
    return network.fleets[tables.depots, np.where(network.fleets == NONE, np.inf, ranks[network.fleets]).argmin(axis=1)]


def _pairs(tables: Tables, network: Network) -> np.ndarray:
    savings, places = np.zeros(network.neighbours.shape, np.float32), network.places
    for start in range(len(tables.depots), len(places), _ROWS_AT_ONCE):
        own = np.arange(start, min(len(places), start + _ROWS_AT_ONCE))
        near = network.neighbours[own]
        apart, time = tables.travel(own[:, None], near)
        saving = (places["remoteness"][own, None] + places["remoteness"][near]) / 2 - apart
        if network.windowed:  # waiting uses up a vehicle's day
            waiting = (
                tables.earliest[near] - (tables.latest + tables.service)[own, None] - np.nan_to_num(time, posinf=0)
            )
            saving -= np.maximum(0, waiting) * network.speed / 4
        savings[own] = np.where(
            (places["home"][own, None] == places["home"][near]) & (near != own[:, None]), saving, -1
        )
    useful = np.flatnonzero(savings >= 0)
    useful = useful[useful >= len(tables.depots) * network.neighbour_count]
    return useful[np.argsort(-savings.ravel()[useful], kind="stable")]


def _within_fleet(tables: Tables, network: Network, routes: list[list[int]]) -> list[Tour]:
    """The fullest routes get a vehicle and stock first."""
    free, spare, tours = tables.count.copy(), tables.loose.supply.copy(), []
    by_size = np.argsort(tables.capacity, kind="stable").tolist()
    for stops in sorted(routes, key=lambda stops: -tables.size[stops].sum()):
        depot, amounts = int(network.places["home"][stops[0]]), tables.demand[stops]
        drawn, own = np.append(amounts.sum(axis=0), amounts.sum()), set(network.fleets[depot].tolist())
        kind = next((k for k in by_size if k in own and free[k] and drawn[-1] <= tables.loose.capacity[k]), None)
        if kind is not None and (drawn <= spare[depot]).all():
            free[kind], spare[depot] = free[kind] - 1, spare[depot] - drawn
            tours.append(Tour(depot, kind, tuple(stops), amounts))
    return tours


@entry
def _merge(chains: Chains) -> None:
    network = chains.network
    for customer in range(network.depots, len(network.places)):
        end, place = chains.customers[customer], network.places[customer]
        end.one, end.other, end.far_end, end.first = NONE, NONE, customer, True
        end.load, end.service = place.size, place.service
        end.duration, end.warp, end.earliest, end.latest = stop_at(network, customer)
    for i in range(len(chains.pairs)):
        last = chains.pairs[i] // network.neighbour_count
        first = network.neighbours[last, chains.pairs[i] % network.neighbour_count]
        tail, head = chains.customers[last], chains.customers[first]
        are_ends = tail.other == NONE and head.other == NONE and tail.far_end != first
        if are_ends and (chains.reversible or (head.first and (not tail.first or tail.far_end == last))):
            _join(chains, last, first)


@kernel
def _join(chains: Chains, last: int, first: int) -> None:
    network, tail, head = chains.network, chains.customers[last], chains.customers[first]
    depot, start, end = network.places[last].home, tail.far_end, head.far_end
    vehicle, leg = network.vehicles[chains.kinds[depot]], distance(network, last, first)
    load, length, service = tail.load + head.load, tail.length + leg + head.length, tail.service + head.service
    out, home = distance(network, depot, start), distance(network, end, depot)
    times = joined(
        (tail.duration, tail.warp, tail.earliest, tail.latest),
        travel_time(network, last, first, leg),
        (head.duration, head.warp, head.earliest, head.latest),
    )
    there = joined(stop_at(network, depot), travel_time(network, depot, start, out), times)
    duration, warp, _, _ = joined(there, travel_time(network, end, depot, home), stop_at(network, depot))
    if (
        load > vehicle.max_load
        or out + length + home > vehicle.max_distance
        or duration > vehicle.max_duration
        or warp > 0
    ):
        return
    _link(chains, last, first)
    _link(chains, first, last)
    for customer, far_end in (start, end), (end, start):
        record = chains.customers[customer]
        record.far_end, record.first = far_end, customer == start
        record.load, record.length, record.service = load, length, service
        record.duration, record.warp, record.earliest, record.latest = times


@inlined
def _link(chains: Chains, customer: int, neighbour: int) -> None:
    record = chains.customers[customer]
    record.first = False
    if record.one == NONE:
        record.one = neighbour
    else:
        record.other = neighbour
