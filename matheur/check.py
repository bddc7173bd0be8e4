"""The independent judge of plans. It works from the problem's own fields and shares no code with any method."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Mapping
from itertools import accumulate, groupby, zip_longest
from typing import NamedTuple

from matheur.inputs.arguments import require_flags, require_instance
from matheur.inputs.errors import counted, figure, named
from matheur.problem import Customer, Depot, Problem, VehicleType
from matheur.solution import Result, Route, Stop

TOLERANCE = 1e-6  # of a limit
MOST_FORGIVEN = 1e-3  # or a timestamp would be forgiven half an hour
FLOAT_PRECISION = 1e-14  # with some sums behind it
EARTH_RADIUS_KM = 6371.0088


class Verdict(NamedTuple):
    """What `check` finds.

    Fields:
        cost: Worked out from the routes. It is infinite if one names something unknown, lacks a reload
            or takes a closed road.
        violations: A sentence for each rule that is broken. The plan is valid if there is none.
    """

    cost: float
    violations: list[str]


class Violation(NamedTuple):
    """A broken rule, with what a report needs to mark it."""

    sentence: str
    route: int | None = None  # its number, from 1
    place: str | None = None
    origin: str | None = None  # of a closed road to that place
    vehicle: str | None = None  # a type that drives too many routes


class Wording(NamedTuple):
    """How violations put numbers into words."""

    moment: Callable[[float], str] = figure
    duration: Callable[[float], str] = figure
    distance: Callable[[float], str] = figure


def check(problem: Problem, result: Result, *, partial: bool = False) -> Verdict:
    """Work out the cost of `result` afresh, and test it against every rule of `problem`.

    The plan may come from anywhere. A cost, bound or status that it states is tested too.
    With `partial`, it may leave out any customer, as long as it does not claim to be optimal.
    Returns a Verdict: the cost, and a list of violations that is empty for a valid plan.
    """
    require_instance("problem", problem, Problem)
    require_instance("result", result, Result)
    require_flags(partial=partial)
    cost, violations = audited(problem, result, partial, Wording())
    return Verdict(cost, [violation.sentence for violation in violations])


def audited(problem: Problem, result: Result, partial: bool, words: Wording) -> tuple[float, list[Violation]]:
    """The work of `check`: the cost, and what is broken."""
    audit = _Audit(problem, partial, words)
    costs, number = [], 1
    for _, repeats in groupby(result.routes, id):  # a full load may be driven thousands of times
        copies, audit.number = list(repeats), number
        costs.append(audit.route(f"route {number}", copies[0], len(copies)) * len(copies))
        number += len(copies)
    audit.number = None
    cost = math.fsum([*costs, *map(audit.customer, problem.customers)])
    for depot in problem.depots:
        audit.depot(depot)
    for vehicle in problem.vehicle_types:
        audit.fleet(vehicle)
    audit.claims(result, cost)
    return cost, audit.violations


class _Call(NamedTuple):
    """A service, a reload, or with no start the end of a route."""

    place: Depot | Customer
    start: float | None
    duration: float


def _above(value: float, limit: float | None) -> bool:
    if limit is None or value <= limit:
        return False
    return value - limit > min(TOLERANCE * max(1, abs(limit)), MOST_FORGIVEN + FLOAT_PRECISION * abs(limit))


def _dearer(cost: float, other: float) -> bool:
    """A cost is no limit: the gap that makes a plan optimal is relative at any size."""
    return cost - other > TOLERANCE * max(1, abs(other))


def _differ(one: float, other: float) -> bool:
    return _above(one, other) or _above(other, one)


def _penalty(value: float, limit: float | None, rate: float | None) -> float:
    """For passing a soft limit. A limit without a rate is hard."""
    return 0.0 if rate is None or limit is None else rate * max(0.0, value - limit)


def _by_product(quantity: float | Mapping[str, float]) -> Mapping[str, float]:
    return quantity if isinstance(quantity, Mapping) else {"": quantity}


def _of(product: str) -> str:
    return f" of '{product}'" if product else ""


def _ordered(customer: Customer) -> float:
    return sum(_by_product(customer.demand).values())


def _share(customer: Customer, quantity: float) -> float:
    return quantity / ordered if (ordered := _ordered(customer)) else 1


def _why_never_split(customer: Customer, sources: Container[str]) -> str:
    if customer.source is not None or customer.id in sources:
        return "it belongs to a shipment"
    if customer.pickup or any(customer.pickup_sizes.values()):
        return "it has a pickup"
    return "it has sizes and no demand" if customer.sizes and not _ordered(customer) else ""


class _Audit:
    """Walks the routes first, then holds their totals against customers, depots and the fleet."""

    def __init__(self, problem: Problem, partial: bool, words: Wording) -> None:
        self.problem, self.partial, self.words = problem, partial, words
        self.number: int | None = None  # of the route that is being walked
        self.unserved: list[Customer] = []
        self.violations: list[Violation] = []
        self.row = {place.id: i for i, place in enumerate(problem.places)}
        self.depots = {depot.id: depot for depot in problem.depots}
        self.customers = {customer.id: customer for customer in problem.customers}
        self.vehicles = {vehicle.id: vehicle for vehicle in problem.vehicle_types}
        self.targets = {c.source: c.id for c in problem.customers if c.source is not None}  # by their sources
        self.received: defaultdict[str, list[Mapping[str, float]]] = defaultdict(list)
        self.shipped: defaultdict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
        self.used: Counter[str] = Counter()
        sizes = [customer.demand for customer in problem.customers]
        sizes += [size or 0 for depot in problem.depots for size in (depot.stock, depot.capacity)]
        sizes += [vehicle.capacity or 0 for vehicle in problem.vehicle_types]
        self.whole_units = all(amount % 1 == 0 for size in sizes for amount in _by_product(size).values())

    def report(self, sentence: str, place: str | None = None, origin: str | None = None) -> None:
        self.violations.append(Violation(sentence, self.number, place, origin))

    def limit(
        self,
        value: float,
        limit: float | None,
        sentence: str,
        place: str | None = None,
        show: Callable[[float], str] = figure,
    ) -> None:
        """Report `sentence`, followed by the two numbers, if the value is above the limit."""
        if limit is not None and _above(value, limit):
            show = figure if show(value) == show(limit) else show
            self.report(f"{sentence} ({show(value)} > {show(limit)})", place)

    def deadline(self, time: float, latest: float | None, sentence: str, place: str | None = None) -> None:
        self.limit(time, latest, sentence, place, self.words.moment)

    def route(self, label: str, route: Route, times: int) -> float:
        mentioned: list[tuple[str, str, Container[str]]] = [("depot", route.depot, self.depots)]
        mentioned += [("vehicle type", route.vehicle_type, self.vehicles)]
        mentioned += [("customer", stop.customer, self.customers) for stop in route.stops]
        unknown = [f"{label} names the unknown {kind} '{name}'" for kind, name, known in mentioned if name not in known]
        if unknown:
            self.violations += [Violation(sentence, self.number) for sentence in unknown]
            return math.inf
        depot, vehicle = self.depots[route.depot], self.vehicles[route.vehicle_type]
        self.used[vehicle.id] += times
        if vehicle.depot not in (None, depot.id):
            self.report(f"{label} leaves '{depot.id}', but '{vehicle.id}' belongs to '{vehicle.depot}'")
        customers = [self.customers[stop.customer] for stop in route.stops]
        for customer in customers:
            if lacking := [skill for skill in customer.needs if skill not in vehicle.skills]:
                skills = named("skill", lacking)
                self.report(
                    f"{label} visits customer '{customer.id}', but '{vehicle.id}' lacks the {skills}", customer.id
                )
        self.limit(len(customers), vehicle.max_stops, f"{label} has more stops than the max_stops of '{vehicle.id}'")
        self.unload(label, route, times)
        numbered = [(number, list(stops)) for number, stops in groupby(route.stops, lambda stop: stop.trip)]
        trips = [stops for _, stops in numbered]
        self.limit(len(trips), vehicle.max_trips, f"{label} has more trips than the max_trips of '{vehicle.id}'")
        if any(number != due for due, (number, _) in enumerate(numbered, 1)):
            self.report(f"the trips of {label} are not numbered 1, 2 and so on")
        for number, stops in enumerate(trips, 1):
            self.trip(f"trip {number} of {label}" if len(trips) > 1 else label, stops, vehicle)
        if len(route.reloads) != max(0, len(trips) - 1):
            stated = f"{counted(len(trips), 'trip')} and {counted(len(route.reloads), 'reload')}"
            self.report(f"{label} has {stated}, but needs one reload between each two trips")
            return math.inf
        return self.drive(label, route, self.calls(label, route, trips, vehicle), vehicle)

    def trip(self, label: str, stops: list[Stop], vehicle: VehicleType) -> None:
        for name, visits in Counter(stop.customer for stop in stops).items():
            if visits > 1:
                self.report(f"{label} visits customer '{name}' {visits} times", name)
        positions: dict[str, int] = {}
        loaded_at = []  # by stop; 0 is the depot
        for position, stop in enumerate(stops, 1):
            source = self.customers[stop.customer].source
            if source is not None and source not in positions:
                self.report(
                    f"{label} visits customer '{stop.customer}' without its source '{source}' before", stop.customer
                )
            loaded_at.append(0 if source is None else positions.get(source, position))
            positions[stop.customer] = position
        self.carry(label, stops, loaded_at, vehicle)

    def unload(self, label: str, route: Route, times: int) -> None:
        """Books the deliveries."""
        for stop in route.stops:
            delivered = _by_product(stop.delivered)
            self.received[stop.customer] += [delivered] * times
            for product, amount in delivered.items():
                if self.customers[stop.customer].source is None:
                    self.shipped[route.depot][product] += amount * times
                if amount < 0 or (self.whole_units and abs(amount - round(amount)) > TOLERANCE):
                    fault = "negative" if amount < 0 else "not a whole number"
                    what = f"{figure(amount)}{_of(product)}"
                    self.report(
                        f"{label} delivers {what} to customer '{stop.customer}', which is {fault}", stop.customer
                    )

    def carry(self, label: str, stops: list[Stop], loaded_at: list[int], vehicle: VehicleType) -> None:
        customers = [self.customers[stop.customer] for stop in stops]
        quantities = [sum(_by_product(stop.delivered).values()) for stop in stops]

        def limit_load(unloaded: list[float], collected: list[float], limit: float | None, what: str) -> None:
            changes = [0.0, *(taken - left for left, taken in zip(unloaded, collected, strict=True))]
            for position, amount in zip(loaded_at, unloaded, strict=True):
                changes[position] += amount
            loads = list(accumulate(changes))
            heaviest = loads.index(max(loads))
            where = f" after customer '{customers[heaviest - 1].id}'" if heaviest else ""
            self.limit(loads[heaviest], limit, f"{label} carries more{what} than the capacity of '{vehicle.id}'{where}")

        limit_load(quantities, [customer.pickup for customer in customers], vehicle.capacity, "")
        for measure, limit in vehicle.capacities.items():
            unloaded = [
                c.sizes.get(measure, 0) * _share(c, part) for c, part in zip(customers, quantities, strict=True)
            ]
            limit_load(unloaded, [c.pickup_sizes.get(measure, 0) for c in customers], limit, f" '{measure}'")

    def calls(self, label: str, route: Route, trips: list[list[Stop]], vehicle: VehicleType) -> list[_Call]:
        """Also checks when each trip leaves."""
        depot, calls = self.depots[route.depot], []
        end = self.depots[vehicle.end or depot.id] if vehicle.returns else None
        self.deadline(depot.open, route.departure, f"depot '{depot.id}' opens after {label} leaves")
        if vehicle.shift_start is not None:
            self.deadline(
                vehicle.shift_start, route.departure, f"the shift of '{vehicle.id}' starts after {label} leaves"
            )
        for stops, reload in zip(trips or [[]], [None, *route.reloads], strict=True):
            leaves = route.departure if reload is None else reload + depot.reload_time
            calls += [] if reload is None else [_Call(depot, reload, depot.reload_time)]
            if end is not depot:  # otherwise its return is late too
                self.deadline(leaves, depot.close, f"{label} leaves after depot '{depot.id}' closes")
            for stop in stops:
                customer = self.customers[stop.customer]
                if customer.release is not None:
                    too_soon = f"the order of customer '{customer.id}' is released after {label} leaves for it"
                    self.deadline(customer.release, leaves, too_soon, customer.id)
                calls.append(_Call(customer, stop.start, customer.service))
        return calls if end is None else [*calls, _Call(end, None, 0)]

    def drive(self, label: str, route: Route, calls: list[_Call], vehicle: VehicleType) -> float:
        stated = zip(route.breaks, vehicle.breaks, strict=False)
        breaks = sorted((start, rest.duration) for start, rest in stated if start is not None)  # still to come
        here: Depot | Customer = self.depots[route.depot]
        now, length, penalties = route.departure, 0.0, 0.0
        for place, start, service in calls:
            distance, time = self.leg(here, place)
            if math.isinf(distance + time):
                self.report(
                    f"{label} drives from '{here.id}' to '{place.id}', where there is no road", place.id, here.id
                )
                return math.inf
            ready = now + time / vehicle.speed_factor
            while breaks and not _above(sum(breaks[0]), start):
                begins, duration = breaks.pop(0)
                self.deadline(now, begins, f"{label} is not yet free to begin its break")
                now = begins + duration
                ready = max(ready + duration, now)
            if isinstance(place, Depot) and start is None:
                start = max(ready, place.open)
                self.deadline(start, place.close, f"{label} returns after depot '{place.id}' closes")
            assert start is not None
            what = f"customer '{place.id}'" if isinstance(place, Customer) else "its reload"
            self.deadline(ready, start, f"{label} arrives at {what} after the stated start", place.id)
            penalties += self.window(label, place, start) if isinstance(place, Customer) else 0
            here, now, length = place, start + service, length + distance
        if breaks:
            self.report(
                f"{label} has a break at {self.words.moment(breaks[0][0])} that is not over by its last service"
            )
        self.rest(label, route, vehicle, now)
        self.deadline(now, vehicle.shift_end, f"{label} ends after the shift of '{vehicle.id}'")
        too_far = f"{label} is longer than the max_distance of '{vehicle.id}'"
        self.limit(length, vehicle.max_distance, too_far, show=self.words.distance)
        duration, too_long = now - route.departure, f"{label} lasts longer than the max_duration of '{vehicle.id}'"
        if vehicle.overtime_penalty is None:
            self.limit(duration, vehicle.max_duration, too_long, show=self.words.duration)
        penalties += _penalty(duration, vehicle.max_duration, vehicle.overtime_penalty)
        return vehicle.fixed_cost + vehicle.distance_cost * length + vehicle.time_cost * duration + penalties

    def rest(self, label: str, route: Route, vehicle: VehicleType, finish: float) -> None:
        for number, (start, rest) in enumerate(zip_longest(route.breaks, vehicle.breaks), 1):
            if rest is None:
                if start is not None:
                    self.report(f"{label} takes break {number}, which '{vehicle.id}' lacks")
                continue
            window = f"between {self.words.moment(rest.earliest)} and {self.words.moment(rest.latest)}"
            due = f"break {number} of '{vehicle.id}', due {window}"
            if start is None and _above(rest.earliest, route.departure) and _above(finish, rest.latest):
                self.report(f"{label} works through {due}")
            if start is not None and (_above(rest.earliest, start) or _above(start, rest.latest)):
                self.report(f"{label} begins {due}, at {self.words.moment(start)}")

    def window(self, label: str, customer: Customer, start: float) -> float:
        if customer.windows and all(
            _above(opens, start) or _above(start, closes) for opens, closes in customer.windows
        ):
            self.report(
                f"{label} serves customer '{customer.id}' at {self.words.moment(start)}, in none of its windows",
                customer.id,
            )
        ends = [customer.latest, None if customer.finish_by is None else customer.finish_by - customer.service]
        latest = min((end for end in ends if end is not None), default=None)
        served = f"{label} serves customer '{customer.id}'"
        if customer.late_penalty is None:
            self.deadline(start, latest, f"{served} after the latest start", customer.id)
        penalty = _penalty(start, latest, customer.late_penalty)
        if customer.earliest is not None:
            if customer.early_penalty is None:
                self.deadline(customer.earliest, start, f"{served} too early", customer.id)
            penalty += _penalty(customer.earliest, start, customer.early_penalty)
        return penalty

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

    def customer(self, customer: Customer) -> float:
        """Returns the penalty for leaving it out, if the plan does."""
        visits, who = self.received[customer.id], f"customer '{customer.id}'"
        if visits and (target := self.targets.get(customer.id)) is not None and not self.received[target]:
            self.report(f"the source '{customer.id}' is visited, but its customer '{target}' is not", customer.id)
        if not visits:
            self.unserved.append(customer)
            if self.is_missed(customer) and not self.partial:
                self.report(f"{who} is not visited", customer.id)
            return customer.skip_penalty or 0
        if len(visits) > 1 and (
            why := "split is 'none'" if self.problem.split == "none" else _why_never_split(customer, self.targets)
        ):
            self.report(f"{who} is visited {len(visits)} times, but {why}", customer.id)
        demand = _by_product(customer.demand)
        parts_of: dict[str, list[float]] = {product: [] for product in demand}
        for visit in visits:
            for product, amount in visit.items():
                parts_of.setdefault(product, []).extend([amount] if amount else [])
        for product, parts in sorted(parts_of.items()):
            if _differ(sum(parts), wanted := demand.get(product, 0)):
                self.report(f"{who} gets {figure(sum(parts))}{_of(product)}, but ordered {figure(wanted)}", customer.id)
            if self.problem.split == "by_product" and len(parts) > 1:
                self.report(f"{who} gets the order{_of(product)} in {len(parts)} parts, not whole", customer.id)
        return 0

    def is_missed(self, unserved: Customer) -> bool:
        """A source counts as one with its customer."""
        return unserved.skip_penalty is None and unserved.id not in self.targets

    def depot(self, depot: Depot) -> None:
        shipped = self.shipped[depot.id]
        self.limit(sum(shipped.values()), depot.capacity, f"depot '{depot.id}' ships more than its capacity", depot.id)
        if depot.stock is not None:
            for product, amount in shipped.items():
                stock = _by_product(depot.stock).get(product, 0)
                self.limit(amount, stock, f"depot '{depot.id}' ships more{_of(product)} than its stock", depot.id)

    def fleet(self, vehicle: VehicleType) -> None:
        if vehicle.count is not None and (used := self.used[vehicle.id]) > vehicle.count:
            sentence = f"'{vehicle.id}' drives {counted(used, 'route')}, but its count is {vehicle.count}"
            self.violations.append(Violation(sentence, vehicle=vehicle.id))

    def claims(self, result: Result, cost: float) -> None:
        if math.isinf(cost):
            return
        has_plan, bound = result.routes or result.cost is not None, result.lower_bound
        if has_plan and result.unserved is not None:
            listed, left_out = set(result.unserved), {customer.id for customer in self.unserved}
            for fault, names in ("lacks", left_out - listed), ("wrongly has", listed - left_out):
                if names:
                    self.report(f"the list of the unserved {fault} {named('customer', sorted(names))}")
        if self.partial and result.status == "optimal" and any(map(self.is_missed, self.unserved)):
            self.report("the status is optimal, but the plan is partial")
        if result.cost is not None and (_dearer(result.cost, cost) or _dearer(cost, result.cost)):
            self.report(f"the stated cost is {figure(result.cost)}, but the routes cost {figure(cost)}")
        if has_plan and bound is not None and _dearer(bound, cost):
            self.report(f"the lower bound is above the cost ({figure(bound)} > {figure(cost)})")
        if result.status == "optimal" and (bound is None or _dearer(cost, bound)):
            self.report("the status is optimal, but no lower bound meets the cost")


def _as_the_crow_flies(a: Depot | Customer, b: Depot | Customer) -> float:
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return math.hypot((a.x or 0) - (b.x or 0), (a.y or 0) - (b.y or 0))
    north, east = math.radians(b.lat - a.lat), math.radians(b.lon - a.lon)
    narrowing = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
