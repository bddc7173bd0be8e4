"""The optimum of a tiny problem with whole times, by trying everything. Shares no code with the methods."""

from collections import Counter
from functools import cache, partial
from itertools import accumulate, combinations, pairwise, permutations
from math import floor, hypot, inf

from tests.brute_force_timing import timing_cost


def optimum(problem):
    """Infinite if there is no plan."""
    optional = [i for i, customer in enumerate(problem.customers) if customer.skip_penalty is not None]
    return min(cost for _, cost in _costs_without(problem, optional))


def partial_optimum(problem):
    """The fewest customers without a skip_penalty that a plan must leave out, and then its least cost.

    A source counts as one with its customer.
    """
    candidates = [i for i, customer in enumerate(problem.customers) if not _is_source(problem, customer)]
    return min(found for found in _costs_without(problem, candidates) if found[1] < inf)


def route_cost(problem, depot, kind, *trips):
    """Each trip lists customers. Depots, vehicle types and customers each count from 0. Loads are not looked at."""
    vehicle, visits = problem.vehicle_types[kind], [[problem.customers[i] for i in trip] for trip in trips]
    if len(trips) > vehicle.max_trips or (len(trips) > 1 and not all(trips)):
        return inf
    if not all(_may_visit(problem, vehicle, customers) for customers in visits):
        return inf
    return _Vehicle(problem, depot, kind).cost(tuple(map(tuple, trips)))


def _subsets(items):
    return (group for size in range(len(items) + 1) for group in combinations(items, size))


def _costs_without(problem, candidates):
    fleet = [
        _Vehicle(problem, d, v)
        for d, depot in enumerate(problem.depots)
        for v, vehicle in enumerate(problem.vehicle_types)
        if vehicle.depot in (None, depot.id)
    ]
    for skipped in _subsets([problem.customers[i] for i in candidates]):
        penalties = [customer.skip_penalty for customer in skipped]
        left_out = {name for customer in skipped for name in (customer.id, customer.source)}
        served = [i for i, customer in enumerate(problem.customers) if customer.id not in left_out]
        yield penalties.count(None), sum(filter(None, penalties)) + _cost_of_serving(problem, served, fleet)


def _cost_of_serving(problem, served, fleet):
    """Orders are cut into the smallest pieces allowed, and each piece gets a route."""
    pieces = [(i, piece) for i in served for piece in _pieces(problem, problem.customers[i])]
    products = sorted({product for _, piece in pieces for product in piece})
    limits = [vehicle.count for vehicle in problem.vehicle_types]
    for depot in problem.depots:
        stock = depot.stock if isinstance(depot.stock, dict | None) else {"": depot.stock}
        limits += [None if stock is None else stock.get(product, 0) for product in products] + [depot.capacity]
    loads, passable = {}, tuple(i for i in served if not _comes_whole(problem, problem.customers[i]))
    for mask in range(1, 2 ** len(pieces)):
        chosen = [piece for i, piece in enumerate(pieces) if mask >> i & 1]
        cargo = tuple(sorted((i, sum(piece.values())) for i, piece in chosen))
        drawn = [piece for i, piece in chosen if problem.customers[i].source is None]
        amounts = [sum(piece.get(product, 0) for piece in drawn) for product in products]
        for vehicle in fleet:
            if (cost := vehicle.cheapest(cargo, passable)) < inf:
                used = [0] * len(limits)
                at = len(problem.vehicle_types) + vehicle.depot * (len(products) + 1)
                used[vehicle.kind], used[at : at + len(products) + 1] = 1, [*amounts, sum(amounts)]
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


class _Vehicle:
    """A vehicle type at a depot. A route is a tuple of trips, and a cargo a sorted tuple of (customer, quantity)."""

    def __init__(self, problem, depot, kind):
        self.problem, self.depot, self.kind, self.type = problem, depot, kind, problem.vehicle_types[kind]
        self.end = next((i for i, place in enumerate(problem.depots) if place.id == self.type.end), depot)
        self.leg = cache(partial(_leg, problem))
        for method in "cheapest", "routes", "trips", "cost", "driving_cost":
            setattr(self, method, cache(getattr(self, method)))

    def cheapest(self, cargo, passable):
        """It brings this cargo, and may pass others with nothing."""
        best = inf
        for route in sorted(self.routes(cargo, passable, self.type.max_trips), key=self.driving_cost):
            if self.driving_cost(route) >= best:
                break
            best = min(best, self.cost(route))
        return best

    def routes(self, cargo, passable, most_trips):
        routes = {(trip,) for trip in self.trips(cargo, passable)}
        for first in set(_subsets(cargo)) - {()} if most_trips > 1 else ():
            rest = tuple(sorted((Counter(cargo) - Counter(first)).elements()))
            # A trip that brings nothing can only be of use as the way to another depot.
            if (rest or self.end != self.depot) and (trips := self.trips(first, passable)):
                routes |= {(trip, *later) for later in self.routes(rest, passable, most_trips - 1) for trip in trips}
        return routes

    def trips(self, cargo, passable):
        problem, quantities = self.problem, Counter()
        for customer, quantity in cargo:
            quantities[customer] += quantity
        groups = ((*quantities, *passed) for passed in _subsets([i for i in passable if i not in quantities]))
        orders = (order for group in groups if group for order in permutations(group))
        return [order for order in orders if _fits(problem, self.type, order, quantities)]

    def legs(self, route):
        path = [place for trip in route for place in (self.depot, *(len(self.problem.depots) + i for i in trip))]
        return [self.leg(*leg) for leg in pairwise(path + [self.end] * self.type.returns)]

    def driving_cost(self, route):
        vehicle, legs = self.type, self.legs(route)
        length = sum(distance for distance, _ in legs)
        too_many = vehicle.max_stops is not None and sum(map(len, route)) > vehicle.max_stops
        too_long = vehicle.max_distance is not None and length > vehicle.max_distance + 1e-9
        if too_many or too_long or sum(map(sum, legs)) == inf:
            return inf
        return vehicle.fixed_cost + vehicle.distance_cost * length

    def cost(self, route):
        if self.driving_cost(route) == inf:
            return inf
        problem, vehicle = self.problem, self.type
        ends = problem.depots[self.depot], problem.depots[self.end] if vehicle.returns else None
        trips = [[problem.customers[i] for i in trip] for trip in route]
        drives = [time / vehicle.speed_factor for _, time in self.legs(route)]
        return self.driving_cost(route) + timing_cost(*ends, vehicle, trips, drives)


def _demand(customer):
    demand = customer.demand if isinstance(customer.demand, dict) else {"": customer.demand}
    return {product: amount for product, amount in demand.items() if amount}


def _is_source(problem, customer):
    return any(other.source == customer.id for other in problem.customers)


def _comes_whole(problem, customer):
    collects = customer.pickup or any(customer.pickup_sizes.values())
    in_shipment = customer.source is not None or _is_source(problem, customer)
    return problem.split == "none" or collects or in_shipment or (customer.sizes and not _demand(customer))


def _pieces(problem, customer):
    demand = _demand(customer)
    if _comes_whole(problem, customer) or not demand:
        return [demand]
    if problem.split == "by_product":
        return [{product: amount} for product, amount in demand.items()]
    return [{product: 1} for product, amount in demand.items() for _ in range(int(amount))]


def _may_visit(problem, vehicle, customers):
    """On one trip, in this order."""
    names = [customer.id for customer in customers]
    if len(set(names)) < len(names) or any(need not in vehicle.skills for c in customers for need in c.needs):
        return False
    shipments = ([c.source, c.id] for c in problem.customers if c.source is not None)
    return all([name for name in names if name in pair] in ([], pair) for pair in shipments)


def _fits(problem, vehicle, order, quantities):
    customers = [problem.customers[i] for i in order]
    if not _may_visit(problem, vehicle, customers):
        return False
    for measure, limit in ({None: vehicle.capacity} | vehicle.capacities).items():
        left, taken = [quantities[i] for i in order], [customer.pickup for customer in customers]
        if measure is not None:
            shares = [
                part / sum(_demand(c).values()) if _demand(c) else 1 for c, part in zip(customers, left, strict=True)
            ]
            left = [share * c.sizes.get(measure, 0) for c, share in zip(customers, shares, strict=True)]
            taken = [customer.pickup_sizes.get(measure, 0) for customer in customers]
        loaded = Counter()  # by source; None is the depot
        for customer, amount in zip(customers, left, strict=True):
            loaded[customer.source] += amount
        changes = (loaded[c.id] + on - off for c, on, off in zip(customers, taken, left, strict=True))
        if limit is not None and max(accumulate(changes, initial=loaded[None])) > limit + 1e-9:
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
