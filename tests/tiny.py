"""Seeded tiny problems that mix all features, and their optimum by brute force. Shares no code with the methods."""

import random
from functools import cache
from itertools import combinations, permutations
from math import floor, hypot, inf

import numpy as np

from matheur import Problem

HORIZON = 130  # with whole times, some best timing is whole and ends before this


def tiny_problem(seed, split="none", stock=False, soft=False):
    draw = random.Random(f"{seed} {split} {stock} {soft}")

    def maybe(chance, value):
        return value if draw.random() < chance else None

    products = ["a", "b"] if draw.random() < 0.5 and (stock or split != "none") else None
    timed = soft or draw.random() < 0.5
    most = {"none": 6, "by_product": 4, "any": 2 if products else 3}[split]

    def quantity(limit):
        return {product: draw.randint(0, limit) for product in products} if products else draw.randint(0, limit)

    def place(name):
        return {"id": name, "x": draw.randint(0, 10), "y": draw.randint(0, 10)}

    customers = [place(f"c{i}") | {"demand": quantity(most)} for i in range(5 if split == "none" else 3)]
    depots = [place(f"d{i}") for i in range(draw.randint(1 + stock, 2))]
    vehicles = [
        {
            "id": f"v{i}",
            "capacity": maybe(0.85, draw.randint(most - 1, 3 * most)),
            "fixed_cost": maybe(0.5, draw.randint(0, 15)),
            "distance_cost": draw.choice([1, 1, 0.5, 1.5]),
            "count": maybe(0.5, draw.randint(1, 3)),
            "depot": maybe(0.25, draw.choice(depots)["id"]),
            "max_distance": maybe(0.3, draw.randint(15, 35)),
            "max_duration": maybe(0.5 * timed, draw.randint(15, 40)),
            "overtime_penalty": maybe(0.6 * soft, draw.choice([0, 0.5, 2])),
        }
        for i in range(draw.randint(1, 2))
    ]
    for depot in depots:
        depot |= {"open": maybe(0.3 * timed, draw.randint(0, 8)), "close": maybe(0.4 * timed, draw.randint(45, 70))}
        if stock:
            depot |= {"stock": maybe(0.8, quantity(3 * most)), "capacity": maybe(0.4, draw.randint(most, 4 * most))}
    for customer in customers if timed else ():
        opens, service = draw.randint(0, 30), draw.randint(0, 3)
        customer |= {"service": service, "earliest": maybe(0.6, opens)}
        customer[draw.choice(["latest", "latest", "finish_by"])] = maybe(0.6, opens + draw.randint(2, 15))
        customer |= {f"{side}_penalty": maybe(0.6 * soft, draw.choice([0, 0.3, 1, 4])) for side in ("early", "late")}

    def matrix():
        size = range(len(depots) + len(customers))
        return [[0 if i == j else maybe(0.88, draw.randint(0, 12)) for j in size] for i in size]

    roads = {"rounding": "nearest" if timed else draw.choice(["none", "nearest", "truncate1"])}
    if draw.random() < 0.4:
        roads = {"distances": matrix(), "durations": maybe(0.4 * timed, matrix())}
    return Problem(depots=depots, customers=customers, vehicle_types=vehicles, split=split, **roads)


def optimum(problem):
    """Infinite if there is no plan. Orders are cut into the smallest pieces allowed, and each piece gets a route."""
    pieces = [(i, piece) for i, customer in enumerate(problem.customers) for piece in _pieces(problem, customer)]
    products = sorted({product for _, piece in pieces for product in piece})
    limits = [vehicle.count for vehicle in problem.vehicle_types]
    for depot in problem.depots:
        stock = depot.stock if isinstance(depot.stock, dict | None) else {"": depot.stock}
        limits += [None if stock is None else stock.get(product, 0) for product in products] + [depot.capacity]
    loads = {}
    for d, depot in enumerate(problem.depots):
        for v, vehicle in enumerate(problem.vehicle_types):
            if vehicle.depot not in (None, depot.id):
                continue
            costs = _cheapest_routes(problem, d, vehicle)
            for mask in range(1, 2 ** len(pieces)):
                chosen = [piece for i, piece in enumerate(pieces) if mask >> i & 1]
                amounts = [sum(piece.get(product, 0) for _, piece in chosen) for product in products]
                cost = costs[frozenset(customer for customer, _ in chosen)]
                if cost < inf and (vehicle.capacity is None or sum(amounts) <= vehicle.capacity):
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


def _pieces(problem, customer):
    demand = customer.demand if isinstance(customer.demand, dict) else {"": customer.demand}
    demand = {product: amount for product, amount in demand.items() if amount}
    if problem.split == "none" or not demand:
        return [demand]
    if problem.split == "by_product":
        return [{product: amount} for product, amount in demand.items()]
    return [{product: 1} for product, amount in demand.items() for _ in range(int(amount))]


def _cheapest_routes(problem, depot, vehicle):
    """By the set of customers that must be on the route. With splits, others may be passed through."""
    everyone = range(len(problem.customers))
    groups = [frozenset(group) for size in everyone for group in combinations(everyone, size + 1)]
    whole = [sum(_pieces(problem, c)[0].values()) * (problem.split == "none") for c in problem.customers]
    exact = dict.fromkeys(groups, inf)
    for group in groups:
        if vehicle.capacity is None or sum(whole[customer] for customer in group) <= vehicle.capacity:
            exact[group] = min(route_cost(problem, depot, vehicle, order) for order in permutations(group))
    if problem.split == "none":
        return exact
    return {group: min(cost for larger, cost in exact.items() if larger >= group) for group in groups}


def _leg(problem, i, j):
    a, b = problem.places[i], problem.places[j]
    if problem.distances is not None:
        distance = problem.distances[i, j]
    else:
        exact = hypot(a.x - b.x, a.y - b.y)
        distance = {"none": exact, "nearest": floor(exact + 0.5), "truncate1": floor(10 * exact) / 10}[problem.rounding]
    return distance, distance if problem.durations is None else problem.durations[i, j]


def route_cost(problem, depot, vehicle, order):
    path = [depot, *(len(problem.depots) + customer for customer in order), depot]
    legs = [_leg(problem, path[i], path[i + 1]) for i in range(len(path) - 1)]
    length = sum(distance for distance, _ in legs)
    if sum(map(sum, legs)) == inf or (vehicle.max_distance is not None and length > vehicle.max_distance + 1e-9):
        return inf
    penalty = _timing_cost(problem.depots[depot], vehicle, [problem.customers[i] for i in order], legs)
    return vehicle.fixed_cost + vehicle.distance_cost * length + penalty


def _timing_cost(depot, vehicle, customers, legs):
    """Tries every whole departure (rows) and every whole start at each stop (columns)."""
    windows = [limit for c in customers for limit in (c.earliest, c.latest, c.finish_by)]
    if all(limit is None for limit in (*windows, depot.close, vehicle.max_duration)):
        return 0
    times, departures = np.arange(HORIZON), np.arange(int(depot.open), 32)[:, None]
    cost, service = np.where(times == departures, 0.0, inf), 0
    for customer, (_, drive) in zip([*customers, None], legs, strict=True):
        gap = int(service + drive)
        cost = np.hstack([np.full((len(cost), gap), inf), np.minimum.accumulate(cost, axis=1)])[:, :HORIZON]
        if customer is not None:
            service = customer.service
            ends = [
                end for end in (customer.latest, customer.finish_by and customer.finish_by - service) if end is not None
            ]
            cost = cost + _excess((customer.earliest or 0) - times, 0, customer.early_penalty)
            cost = cost + _excess(times, min(ends, default=None), customer.late_penalty)
    overtime = _excess(times - departures, vehicle.max_duration, vehicle.overtime_penalty)
    return (cost + _excess(times, depot.close, None) + overtime).min()


def _excess(values, limit, price):
    if limit is None:
        return 0
    return np.where(values > limit, inf if price is None else price * (values - limit), 0)


def without_fields(problem, *fields):
    sections = "customers", "depots", "vehicle_types"
    return problem.replace(
        **{
            name: [{k: v for k, v in record if k not in fields} for record in getattr(problem, name)]
            for name in sections
        }
    )


def with_fractions(problem):
    """Every quantity times 3/8, which floats hold exactly."""

    def scaled(value):
        return (
            {name: 0.375 * part for name, part in value.items()} if isinstance(value, dict) else value and 0.375 * value
        )

    def records(name):
        goods = "demand", "stock", "capacity"
        return [{k: scaled(v) if k in goods else v for k, v in record} for record in getattr(problem, name)]

    return problem.replace(**{name: records(name) for name in ("customers", "depots", "vehicle_types")})
