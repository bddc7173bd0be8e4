"""The independent judge of plans. It works from the problem's own fields and shares no code with any method."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from matheur.inputs.arguments import require_instance
from matheur.inputs.errors import counted, figure
from matheur.problem import Customer, Depot, Problem, VehicleType
from matheur.solution import Result, Route

TOLERANCE = 1e-6  # of a limit
MOST_FORGIVEN = 1e-3  # or a timestamp would be forgiven half an hour
FLOAT_PRECISION = 1e-14  # with some sums behind it
EARTH_RADIUS_KM = 6371.0088


class Verdict(NamedTuple):
    """What `check` finds.

    Fields:
        cost: Worked out from the routes. It is infinite if one names something unknown or takes a closed road.
        violations: A sentence for each rule that is broken. The plan is valid if there is none.
    """

    cost: float
    violations: list[str]


def check(problem: Problem, result: Result) -> Verdict:
    """Work out the cost of `result` afresh, and test it against every rule of `problem`.

    The plan may come from anywhere. A cost, bound or status that it states is tested too.
    Returns a Verdict: the cost, and a list of violations that is empty for a valid plan.
    """
    require_instance("problem", problem, Problem)
    require_instance("result", result, Result)
    audit = _Audit(problem)
    costs, number = [], 1
    for _, repeats in groupby(result.routes, id):  # a full load may be driven thousands of times
        trips = list(repeats)
        costs.append(audit.route(f"route {number}", trips[0], len(trips)) * len(trips))
        number += len(trips)
    cost = math.fsum(costs)
    for customer in problem.customers:
        audit.customer(customer)
    for depot in problem.depots:
        audit.depot(depot)
    for vehicle in problem.vehicle_types:
        audit.fleet(vehicle)
    audit.claims(result, cost)
    return Verdict(cost, audit.violations)


def _above(value: float, limit: float | None) -> bool:
    if limit is None or value <= limit:
        return False
    return value - limit > min(TOLERANCE * max(1, abs(limit)), MOST_FORGIVEN + FLOAT_PRECISION * abs(limit))


def _dearer(cost: float, other: float) -> bool:
    """A cost is no limit: the gap that makes a plan optimal is relative at any size."""
    return cost - other > TOLERANCE * max(1, abs(other))


def _differ(one: float, other: float) -> bool:
    return _above(one, other) or _above(other, one)


def _by_product(quantity: float | Mapping[str, float]) -> Mapping[str, float]:
    return quantity if isinstance(quantity, Mapping) else {"": quantity}


def _of(product: str) -> str:
    return f" of '{product}'" if product else ""


class _Audit:
    """Walks the routes first, then holds their totals against customers, depots and the fleet."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.violations: list[str] = []
        self.row = {place.id: i for i, place in enumerate(problem.places)}
        self.depots = {depot.id: depot for depot in problem.depots}
        self.customers = {customer.id: customer for customer in problem.customers}
        self.vehicles = {vehicle.id: vehicle for vehicle in problem.vehicle_types}
        self.received: defaultdict[str, list[Mapping[str, float]]] = defaultdict(list)
        self.shipped: defaultdict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
        self.used: Counter[str] = Counter()
        sizes = [customer.demand for customer in problem.customers]
        sizes += [size or 0 for depot in problem.depots for size in (depot.stock, depot.capacity)]
        sizes += [vehicle.capacity or 0 for vehicle in problem.vehicle_types]
        self.whole_units = all(amount % 1 == 0 for size in sizes for amount in _by_product(size).values())

    def limit(self, value: float, limit: float | None, sentence: str) -> None:
        """Report `sentence`, followed by the two numbers, if the value is above the limit."""
        if limit is not None and _above(value, limit):
            self.violations.append(f"{sentence} ({figure(value)} > {figure(limit)})")

    def route(self, label: str, route: Route, times: int) -> float:
        mentioned: list[tuple[str, str, Container[str]]] = [("depot", route.depot, self.depots)]
        mentioned += [("vehicle type", route.vehicle_type, self.vehicles)]
        mentioned += [("customer", stop.customer, self.customers) for stop in route.stops]
        unknown = [f"{label} names the unknown {kind} '{name}'" for kind, name, known in mentioned if name not in known]
        if unknown:
            self.violations += unknown
            return math.inf
        depot, vehicle = self.depots[route.depot], self.vehicles[route.vehicle_type]
        self.used[vehicle.id] += times
        if vehicle.depot not in (None, depot.id):
            self.violations.append(f"{label} leaves '{depot.id}', but '{vehicle.id}' belongs to '{vehicle.depot}'")
        for name, visits in Counter(stop.customer for stop in route.stops).items():
            if visits > 1:
                self.violations.append(f"{label} visits customer '{name}' {visits} times")
        self.unload(label, route, vehicle, times)
        return self.drive(label, route, depot, vehicle)

    def unload(self, label: str, route: Route, vehicle: VehicleType, times: int) -> None:
        load = 0.0
        for stop in route.stops:
            delivered = _by_product(stop.delivered)
            self.received[stop.customer] += [delivered] * times
            for product, amount in delivered.items():
                load += amount
                self.shipped[route.depot][product] += amount * times
                if amount < 0 or (self.whole_units and abs(amount - round(amount)) > TOLERANCE):
                    fault = "negative" if amount < 0 else "not a whole number"
                    what = f"{figure(amount)}{_of(product)}"
                    self.violations.append(f"{label} delivers {what} to customer '{stop.customer}', which is {fault}")
        self.limit(load, vehicle.capacity, f"{label} carries more than the capacity of '{vehicle.id}'")

    def drive(self, label: str, route: Route, depot: Depot, vehicle: VehicleType) -> float:
        self.limit(depot.open, route.departure, f"depot '{depot.id}' opens after {label} leaves")
        path: list[Depot | Customer] = [depot, *(self.customers[stop.customer] for stop in route.stops), depot]
        now, length, penalties = route.departure, 0.0, 0.0
        for position, (origin, target) in enumerate(pairwise(path)):
            distance, time = self.leg(origin, target)
            if math.isinf(distance + time):
                self.violations.append(f"{label} drives from '{origin.id}' to '{target.id}', where there is no road")
                return math.inf
            now, length = now + time, length + distance
            if isinstance(target, Customer):
                start = route.stops[position].start
                self.limit(now, start, f"{label} arrives at customer '{target.id}' after the stated start")
                penalties += self.window(label, target, start)
                now = start + target.service
        self.limit(now, depot.close, f"{label} returns after depot '{depot.id}' closes")
        self.limit(length, vehicle.max_distance, f"{label} is longer than the max_distance of '{vehicle.id}'")
        too_long = f"{label} lasts longer than the max_duration of '{vehicle.id}'"
        penalties += self.soft_limit(now - route.departure, vehicle.max_duration, vehicle.overtime_penalty, too_long)
        return vehicle.fixed_cost + vehicle.distance_cost * length + penalties

    def window(self, label: str, customer: Customer, start: float) -> float:
        ends = [customer.latest, None if customer.finish_by is None else customer.finish_by - customer.service]
        latest = min((end for end in ends if end is not None), default=None)
        served = f"{label} serves customer '{customer.id}'"
        penalty = self.soft_limit(start, latest, customer.late_penalty, f"{served} after the latest start")
        if customer.earliest is not None:
            penalty += self.soft_limit(customer.earliest, start, customer.early_penalty, f"{served} too early")
        return penalty

    def soft_limit(self, value: float, limit: float | None, rate: float | None, sentence: str) -> float:
        """The penalty for passing a limit that has a penalty; a limit without one is hard."""
        if rate is None or limit is None:
            self.limit(value, limit, sentence)
            return 0.0
        return rate * max(0.0, value - limit)

    def leg(self, origin: Depot | Customer, target: Depot | Customer) -> tuple[float, float]:
        problem, cell = self.problem, (self.row[origin.id], self.row[target.id])
        if problem.distances is not None:
            distance = float(problem.distances[cell])
        else:
            distance = _as_the_crow_flies(origin, target)
            if problem.rounding == "nearest":
                distance = math.floor(distance + 0.5)
            elif problem.rounding == "truncate1":
                distance = math.floor(10 * distance + 1e-9) / 10
        time = distance / (problem.speed or 1) if problem.durations is None else float(problem.durations[cell])
        return distance, time

    def customer(self, customer: Customer) -> None:
        visits, who = self.received[customer.id], f"customer '{customer.id}'"
        if not visits:
            self.violations.append(f"{who} is not visited")
            return
        if self.problem.split == "none" and len(visits) > 1:
            self.violations.append(f"{who} is visited {len(visits)} times, but split is 'none'")
        demand = _by_product(customer.demand)
        parts_of: dict[str, list[float]] = {product: [] for product in demand}
        for visit in visits:
            for product, amount in visit.items():
                parts_of.setdefault(product, []).extend([amount] if amount else [])
        for product, parts in sorted(parts_of.items()):
            if _differ(sum(parts), wanted := demand.get(product, 0)):
                self.violations.append(f"{who} gets {figure(sum(parts))}{_of(product)}, but ordered {figure(wanted)}")
            if self.problem.split == "by_product" and len(parts) > 1:
                self.violations.append(f"{who} gets the order{_of(product)} in {len(parts)} parts, not whole")

    def depot(self, depot: Depot) -> None:
        shipped = self.shipped[depot.id]
        self.limit(sum(shipped.values()), depot.capacity, f"depot '{depot.id}' ships more than its capacity")
        if depot.stock is not None:
            for product, amount in shipped.items():
                stock = _by_product(depot.stock).get(product, 0)
                self.limit(amount, stock, f"depot '{depot.id}' ships more{_of(product)} than its stock")

    def fleet(self, vehicle: VehicleType) -> None:
        if vehicle.count is not None and (used := self.used[vehicle.id]) > vehicle.count:
            self.violations.append(f"'{vehicle.id}' drives {counted(used, 'route')}, but its count is {vehicle.count}")

    def claims(self, result: Result, cost: float) -> None:
        if math.isinf(cost):
            return
        if result.cost is not None and (_dearer(result.cost, cost) or _dearer(cost, result.cost)):
            self.violations.append(f"the stated cost is {figure(result.cost)}, but the routes cost {figure(cost)}")
        has_plan, bound = result.routes or result.cost is not None, result.lower_bound
        if has_plan and bound is not None and _dearer(bound, cost):
            self.violations.append(f"the lower bound is above the cost ({figure(bound)} > {figure(cost)})")
        if result.status == "optimal" and (bound is None or _dearer(cost, bound)):
            self.violations.append("the status is optimal, but no lower bound meets the cost")


def _as_the_crow_flies(a: Depot | Customer, b: Depot | Customer) -> float:
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return math.hypot((a.x or 0) - (b.x or 0), (a.y or 0) - (b.y or 0))
    north, east = math.radians(b.lat - a.lat), math.radians(b.lon - a.lon)
    narrowing = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
