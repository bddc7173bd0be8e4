"""The optimum of a tiny problem, by trying everything. Shares no code with the methods."""

from functools import cache, partial
from itertools import combinations, pairwise, permutations
from math import floor, hypot, inf

import numpy as np


def optimum(problem):
    """Infinite if there is no plan."""
    optional = [i for i, customer in enumerate(problem.customers) if customer.skip_penalty is not None]
    return min(cost for _, cost in _costs_without(problem, optional))


def partial_optimum(problem):
    """The fewest customers without a skip_penalty that a plan must leave out, and then its least cost."""
    return min(found for found in _costs_without(problem, range(len(problem.customers))) if found[1] < inf)


def _costs_without(problem, candidates):
    cost_of = cache(partial(route_cost, problem))
    for skipped in (group for size in range(len(candidates) + 1) for group in combinations(candidates, size)):
        penalties = [problem.customers[i].skip_penalty for i in skipped]
        served = [i for i in range(len(problem.customers)) if i not in skipped]
        yield penalties.count(None), sum(filter(None, penalties)) + _cost_of_serving(problem, served, cost_of)


def _cost_of_serving(problem, served, cost_of):
    """Orders are cut into the smallest pieces allowed, and each piece gets a route."""
    pieces = [(i, piece) for i in served for piece in _pieces(problem, problem.customers[i])]
    products = sorted({product for _, piece in pieces for product in piece})
    limits = [vehicle.count for vehicle in problem.vehicle_types]
    for depot in problem.depots:
        stock = depot.stock if isinstance(depot.stock, dict | None) else {"": depot.stock}
        limits += [None if stock is None else stock.get(product, 0) for product in products] + [depot.capacity]
    loads, passable = {}, [i for i in served if not _comes_whole(problem, problem.customers[i])]
    for d, depot in enumerate(problem.depots):
        for v, vehicle in enumerate(problem.vehicle_types):
            if vehicle.depot not in (None, depot.id):
                continue
            cheapest = cache(partial(_cheapest_route, problem, vehicle, partial(cost_of, d, v), passable))
            for mask in range(1, 2 ** len(pieces)):
                chosen, quantities = [piece for i, piece in enumerate(pieces) if mask >> i & 1], {}
                for customer, piece in chosen:
                    quantities[customer] = quantities.get(customer, 0) + sum(piece.values())
                if (cost := cheapest(tuple(quantities.items()))) < inf:
                    amounts = [sum(piece.get(product, 0) for _, piece in chosen) for product in products]
                    used = [0] * len(limits)
                    at = len(problem.vehicle_types) + d * (len(products) + 1)
                    used[v], used[at : at + len(products) + 1] = 1, [*amounts, sum(amounts)]
                    loads.setdefault(mask, []).append((cost, used))

    @cache
    def rest(left, spare):
        best, mask = inf if left else 0, left
        while mask:
            for cost, used in loads.get(mask, ()) if mask & left & -left else ():
                after = tuple(have - take for have, take in zip(spare, used, strict=True))
                if min(after) >= 0:
                    best = min(best, cost + rest(left ^ mask, after))
            mask = (mask - 1) & left
        return best

    return rest(2 ** len(pieces) - 1, tuple(inf if limit is None else limit for limit in limits))


def _demand(customer):
    demand = customer.demand if isinstance(customer.demand, dict) else {"": customer.demand}
    return {product: amount for product, amount in demand.items() if amount}


def _comes_whole(problem, customer):
    collects = customer.pickup or any(customer.pickup_sizes.values())
    return problem.split == "none" or collects or (customer.sizes and not _demand(customer))


def _pieces(problem, customer):
    demand = _demand(customer)
    if _comes_whole(problem, customer) or not demand:
        return [demand]
    if problem.split == "by_product":
        return [{product: amount} for product, amount in demand.items()]
    return [{product: 1} for product, amount in demand.items() for _ in range(int(amount))]


def _cheapest_route(problem, vehicle, cost_of, passable, quantities):
    """It brings these quantities, and may pass others."""
    quantities = dict(quantities)
    if vehicle.capacity is not None and sum(quantities.values()) > vehicle.capacity:
        return inf
    others = [i for i in passable if i not in quantities]
    groups = ((*quantities, *passed) for size in range(len(others) + 1) for passed in combinations(others, size))
    orders = (order for group in groups for order in permutations(group))
    return min((cost_of(order) for order in orders if _fits(problem, vehicle, order, quantities)), default=inf)


def _fits(problem, vehicle, order, quantities):
    customers = [problem.customers[i] for i in order]
    for measure, limit in ({None: vehicle.capacity} | vehicle.capacities).items():
        left, taken = [quantities.get(i, 0) for i in order], [customer.pickup for customer in customers]
        if measure is not None:
            shares = [
                part / sum(_demand(c).values()) if _demand(c) else 1 for c, part in zip(customers, left, strict=True)
            ]
            left = [share * c.sizes.get(measure, 0) for c, share in zip(customers, shares, strict=True)]
            taken = [customer.pickup_sizes.get(measure, 0) for customer in customers]
        if limit is not None and any(sum(left[i:]) + sum(taken[:i]) > limit + 1e-9 for i in range(len(order) + 1)):
            return False
    return True


def _leg(problem, i, j):
    a, b = problem.places[i], problem.places[j]
    if problem.distances is not None:
        distance = problem.distances[i, j]
    else:
        exact = hypot(a.x - b.x, a.y - b.y)
        distance = {"none": exact, "nearest": floor(exact + 0.5), "truncate1": floor(10 * exact) / 10}[problem.rounding]
    return distance, distance / (problem.speed or 1) if problem.durations is None else problem.durations[i, j]


def route_cost(problem, depot, kind, order):
    """Depots, vehicle types and customers each count from 0. Loads are not looked at."""
    vehicle, customers = problem.vehicle_types[kind], [problem.customers[i] for i in order]
    too_many = vehicle.max_stops is not None and len(order) > vehicle.max_stops
    if too_many or any(need not in vehicle.skills for customer in customers for need in customer.needs):
        return inf
    end = next((i for i, place in enumerate(problem.depots) if place.id == vehicle.end), depot)
    legs = [_leg(problem, *leg) for leg in pairwise([depot, *(len(problem.depots) + i for i in order), end])]
    legs[-1] = legs[-1] if vehicle.returns else (0, 0)
    length = sum(distance for distance, _ in legs)
    if sum(map(sum, legs)) == inf or (vehicle.max_distance is not None and length > vehicle.max_distance + 1e-9):
        return inf
    ends = problem.depots[depot], problem.depots[end] if vehicle.returns else None
    timing = _timing_cost(*ends, vehicle, customers, [time / vehicle.speed_factor for _, time in legs])
    return vehicle.fixed_cost + vehicle.distance_cost * length + timing


def _timing_cost(depot, end, vehicle, customers, drives):
    """Tries every whole departure (rows) and every whole start at each stop (columns)."""
    limits = [limit for c in customers for limit in (c.latest, c.finish_by, c.windows or None)]
    limits += [depot.close, end and end.close, vehicle.max_duration, vehicle.shift_end, vehicle.time_cost or None]
    if all(limit is None for limit in limits):
        return 0
    openings = [c.windows[-1][0] if c.windows else c.earliest or 0 for c in customers] + [end.open if end else 0]
    first = int(max(depot.open, vehicle.shift_start or 0))
    last = int(max(first, *openings))  # from then on nobody waits
    times = np.arange(last + int(sum(drives) + sum(c.service for c in customers)) + 1)
    departures = np.arange(first, last + 1)[:, None]
    cost, service = np.where(times == departures, 0.0, inf) + _excess(departures, depot.close, None), 0
    for customer, drive in zip([*customers, None], drives, strict=True):
        gap = int(service + drive)
        cost = np.hstack([np.full((len(cost), gap), inf), np.minimum.accumulate(cost, axis=1)])[:, : len(times)]
        if customer is not None:
            cost, service = cost + _cost_of_starts(customer, times), customer.service
    if end is not None:
        cost = cost + _excess(times, end.close, None) + _excess(end.open - times, 0, None)
    overtime = _excess(times - departures, vehicle.max_duration, vehicle.overtime_penalty)
    return (cost + _excess(times, vehicle.shift_end, None) + overtime + vehicle.time_cost * (times - departures)).min()


def _cost_of_starts(customer, times):
    if customer.windows:
        return np.where(np.any([(a <= times) & (times <= b) for a, b in customer.windows], axis=0), 0, inf)
    ends = [
        end
        for end in (customer.latest, customer.finish_by and customer.finish_by - customer.service)
        if end is not None
    ]
    early = _excess((customer.earliest or 0) - times, 0, customer.early_penalty)
    return early + _excess(times, min(ends, default=None), customer.late_penalty)


def _excess(values, limit, price):
    if limit is None:
        return 0
    return np.where(values > limit, inf if price is None else price * (values - limit), 0)
