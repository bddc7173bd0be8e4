"""What a dispatcher asks of a plan, as numbers in the problem's own units. `Figures` puts them into words."""

from collections.abc import Iterator
from math import floor, fsum
from typing import NamedTuple

from matheur.core.results import missed_by
from matheur.problem import Customer, Problem, VehicleType
from matheur.report.facts import has_telling_bound
from matheur.report.itinerary import Itineraries, Reload, duration_of, lateness, latest_start, overtime
from matheur.solution import Result, Route, Stop


class OffWindow(NamedTuple):
    """A visit that starts outside its window."""

    customer: str
    route: int
    start: float
    lateness: float  # negative if it is early


class Peak(NamedTuple):
    """The most that a route has aboard."""

    unit: str  # a measure's name, or the unit of the quantity, which may be empty
    load: float
    limit: float | None


class RouteRow(NamedTuple):
    number: int
    vehicle: str
    vehicle_extra: dict[str, str]  # such as its driver
    depot: str
    stops: int
    trips: int
    departure: float
    arrival: float
    duration: float
    overtime: float
    distance: float
    peaks: list[Peak]  # the same units in every row
    late_stops: int
    cost: float


class Overview(NamedTuple):
    served: int  # of the customers; a shipment counts once, here and in the next three
    customers: int
    missed: list[str]  # unserved, though they must be served
    skipped: dict[str, float]  # unserved by choice, with their penalties
    late: list[OffWindow]  # the worst first
    early: list[OffWindow]
    vehicles: int
    fleet: int | None  # how many there are, if that is limited
    duration: float
    distance: float
    cost: float
    costs: dict[str, float]  # by kind, those above 0; rounded so that they add up to the cost as it is shown
    has_telling_bound: bool
    routes: list[RouteRow]


def overview_of(problem: Problem, result: Result) -> Overview:
    """Of a result as `detailed` returns it."""
    itineraries, customers = Itineraries(problem), {customer.id: customer for customer in problem.customers}
    unserved = [customers[name] for name in result.unserved or ()]
    missed = missed_by(problem, result.unserved)
    skipped = {customer.id: customer.skip_penalty for customer in unserved if customer.skip_penalty is not None}
    visited = {stop.customer for route in result.routes for stop in route.stops}
    by_route = [list(_off_window(customers, number, route)) for number, route in enumerate(result.routes, 1)]
    off = sorted((visit for visits in by_route for visit in visits), key=lambda visit: -abs(visit.lateness))
    has_quantity = not problem.measures or any(customer.demand or customer.pickup for customer in problem.customers)
    rows = [
        _row(itineraries, number, route, visits, has_quantity)
        for number, (route, visits) in enumerate(zip(result.routes, by_route, strict=True), 1)
    ]
    stops = (stop for route in result.routes for stop in route.stops)
    penalties = fsum(_window_penalty(customers[stop.customer], stop.start) for stop in stops)
    costs = _route_costs(itineraries.vehicles, rows) | {"early or late": penalties, "skipped": fsum(skipped.values())}
    counts = [vehicle.count for vehicle in problem.vehicle_types]
    return Overview(
        served=len(visited - itineraries.recipients.keys()),
        customers=len(customers) - len(itineraries.recipients),
        missed=missed,
        skipped=skipped,
        late=[visit for visit in off if visit.lateness > 0],
        early=[visit for visit in off if visit.lateness < 0],
        vehicles=len(rows),
        fleet=None if None in counts else sum(filter(None, counts)),
        duration=fsum(row.duration for row in rows),
        distance=fsum(row.distance for row in rows),
        cost=result.cost or 0,
        costs=_adding_up_to(result.cost or 0, {kind: cost for kind, cost in costs.items() if cost}),
        has_telling_bound=has_telling_bound(result),
        routes=rows,
    )


def _off_window(customers: dict[str, Customer], number: int, route: Route) -> Iterator[OffWindow]:
    for stop in route.stops:
        if off := lateness(customers[stop.customer], stop.start):
            yield OffWindow(stop.customer, number, stop.start, off)


def _row(itineraries: Itineraries, number: int, route: Route, off: list[OffWindow], has_quantity: bool) -> RouteRow:
    vehicle, problem = itineraries.vehicles[route.vehicle_type], itineraries.problem
    legs: list[Route | Reload | Stop] = [*itineraries.loadings(route), *route.stops]
    peaks = [Peak(problem.units.quantity, max(leg.load or 0 for leg in legs), vehicle.capacity)] * has_quantity
    for name in itineraries.arrays.measures:
        peaks.append(Peak(name, max((leg.loads or {}).get(name, 0) for leg in legs), vehicle.capacities.get(name)))
    return RouteRow(
        number=number,
        vehicle=vehicle.id,
        vehicle_extra={title: text for title, text in vehicle.extra.items() if text},
        depot=route.depot,
        stops=len(route.stops),
        trips=len(route.reloads) + 1,
        departure=route.departure,
        arrival=route.arrival or 0,
        duration=duration_of(route),
        overtime=overtime(vehicle, route),
        distance=route.distance or 0,
        peaks=peaks,
        late_stops=sum(visit.lateness > 0 for visit in off),
        cost=route.cost or 0,
    )


def _route_costs(vehicles: dict[str, VehicleType], rows: list[RouteRow]) -> dict[str, float]:
    driven = [(vehicles[row.vehicle], row) for row in rows]
    return {
        "fixed": fsum(vehicle.fixed_cost for vehicle, _ in driven),
        "distance": fsum(vehicle.distance_cost * row.distance for vehicle, row in driven),
        "time": fsum(vehicle.time_cost * row.duration for vehicle, row in driven),
        "overtime": fsum(
            (vehicle.overtime_penalty or 0) * max(0, row.duration - vehicle.max_duration)
            for vehicle, row in driven
            if vehicle.max_duration is not None
        ),
    }


def _window_penalty(customer: Customer, start: float) -> float:
    """A window that is shorter than its service is missed on both sides at once."""
    early = 0 if customer.earliest is None else max(0, customer.earliest - start)
    late = max(0, start - latest_start(customer))
    return (customer.early_penalty or 0) * early + (customer.late_penalty or 0) * late


def _adding_up_to(total: float, parts: dict[str, float]) -> dict[str, float]:
    """In cents, by largest remainders. Costs too small to be shown in cents stay as they are."""
    if total < 0.1:
        return parts
    cents = {kind: floor(100 * part) for kind, part in parts.items()}
    spare = round(100 * round(total, 2)) - sum(cents.values())
    for kind in sorted(parts, key=lambda kind: cents[kind] - 100 * parts[kind])[: max(0, spare)]:
        cents[kind] += 1
    return {kind: part / 100 for kind, part in cents.items() if part}
