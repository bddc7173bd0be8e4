"""A plan as a table with a row per stop."""

import datetime
from functools import partial
from typing import Any

from matheur.problem import Customer, Problem
from matheur.sheets import cells
from matheur.sheets.titles import title_of
from matheur.solution import Result, Route, Stop

UNSERVED = "unserved"  # in place of a route's number


def stop_rows(problem: Problem, result: Result) -> list[list[Any]]:
    """The header, the unserved, and then the stops. The result must have all its details."""
    customers, columns = {customer.id: customer for customer in problem.customers}, _Columns(problem)
    rows = [columns.of_order(customers[name]) | {"route": UNSERVED} for name in result.unserved or ()]
    for number, route in enumerate(result.routes, 1):
        of_route = columns.of_route(route) | {"route": number}
        for position, stop in enumerate(route.stops, 1):
            rows.append(
                of_route | {"stop": position} | columns.of_order(customers[stop.customer]) | columns.of_stop(stop)
            )
    return [list(columns.titles.values()), *([row.get(key) for key in columns.titles] for row in rows)]


class _Columns:
    """A column for a field that the problem does not use is left out. A carried column's key is (owner, name)."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.products, self.measures = problem, problem.products, problem.measures
        self.vehicles = {vehicle.id: vehicle for vehicle in problem.vehicle_types}
        used = [name for name in ("pickup", "windows", "needs") if any(getattr(c, name) for c in problem.customers)]
        used += [f"pickup_{name}" for name in self.measures if any(name in c.pickup_sizes for c in problem.customers)]
        own = ["route", "stop", "depot", "vehicle_type", "customer", "arrival", "wait", "start", "departure"]
        own += [*cells.quantity_columns("delivered", self.products, None), *(name for name in used if "pickup" in name)]
        own += ["load", *(f"load_{name}" for name in self.measures), "distance", "earliest", "latest"]
        own += [*(name for name in used if "pickup" not in name), "route_leaves", "route_returns"]
        own += ["route_ends_at"] * any(vehicle.end or not vehicle.returns for vehicle in problem.vehicle_types)
        self.titles: dict[Any, str] = {title: title for title in own}
        for owner, records in ("", problem.customers), ("depot ", problem.depots), ("vehicle ", problem.vehicle_types):
            for name in {name: None for record in records for name in record.extra}:
                is_taken = (title := owner + name).lower() in self.titles.values() or title_of("stops", title)
                self.titles[owner, name] = f"extra {title}" if is_taken else title

    def of_route(self, route: Route) -> dict[Any, Any]:
        vehicle = self.vehicles[route.vehicle_type]
        row: dict[Any, Any] = {"depot": route.depot, "vehicle_type": vehicle.id}
        row |= {"route_leaves": self._moment(route.departure), "route_returns": self._moment(route.arrival)}
        row["route_ends_at"] = vehicle.end or route.depot if vehicle.returns else route.stops[-1].customer
        row |= {("depot ", name): text for name, text in (route.extra or {}).items()}
        return row | {("vehicle ", name): text for name, text in vehicle.extra.items()}

    def of_order(self, customer: Customer) -> dict[Any, Any]:
        row: dict[Any, Any] = {"customer": customer.id, "pickup": customer.pickup}
        row |= {"earliest": self._moment(customer.earliest), "latest": self._moment(customer.latest)}
        row["windows"] = cells.spans_text(customer.windows, partial(cells.clock_or_number, clock=self.problem.clock))
        row["needs"] = ", ".join(customer.needs) or None
        row |= {f"pickup_{name}": amount for name, amount in customer.pickup_sizes.items()}
        return row | {("", name): text for name, text in customer.extra.items()}

    def of_stop(self, stop: Stop) -> dict[Any, Any]:
        row = {name: self._moment(getattr(stop, name)) for name in ("arrival", "start", "departure")}
        row |= {"wait": round(stop.wait or 0, 2), "distance": round(stop.distance or 0, 2)}
        delivered = cells.quantity_columns("delivered", self.products, stop.delivered)
        loads = {"load": stop.load} | {f"load_{name}": amount for name, amount in (stop.loads or {}).items()}
        row |= {title: amount or 0 for title, amount in delivered.items()}
        return row | {title: round(amount or 0, 6) for title, amount in loads.items()}

    def _moment(self, value: float | None) -> Any:
        if value is None:
            return None
        return datetime.timedelta(minutes=round(value)) if self.problem.clock else round(value, 2)
