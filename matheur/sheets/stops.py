"""A plan as a table with a row per stop, and rows for its reloads and breaks."""

import datetime
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import count
from typing import Any

from matheur.problem import Customer, Problem
from matheur.report.goods import Goods
from matheur.report.itinerary import Itineraries, Reload, Rest, lateness, trips_of
from matheur.report.units import units_of
from matheur.sheets import cells
from matheur.sheets.titles import title_of
from matheur.solution import Result, Route, Stop

UNSERVED = "unserved"  # in place of a route's number
LOAD, RELOAD, BREAK, COLLECT, VISIT = "load", "reload", "break", "collect", "visit"  # in the column `activity`

MOMENTS = "arrival", "start", "departure", "earliest", "latest", "release", "route_leaves", "route_returns"
COUNTERS = "route", "trip", "stop"
_TEXTS = "depot", "vehicle_type", "activity", "customer", "loaded_for", "windows", "needs", "source", "route_ends_at"
_OF_THE_ORDER = "earliest", "latest", "windows", "release", "needs", "source", "loaded_for"
_WITH_TWO_DECIMALS = *MOMENTS, "wait", "late", "distance"

Cells = dict[Any, Any]  # of a row, by the key of their column


def stop_rows(problem: Problem, result: Result) -> list[list[Any]]:
    """The header, the unserved, and then the stops, rounded for people. The result must have all its details."""
    table = StopTable(problem)
    rows = ([table.shown(key, row.get(key)) for key in table.titles] for row in table.rows(result))
    return [list(table.titles.values()), *rows]


class StopTable:
    """A column for a field that the problem does not use is left out. A carried column's key is (owner, name)."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.products, self.measures = problem, problem.products, problem.measures
        self.itineraries = Itineraries(problem)
        self.goods, self.vehicles = Goods(self.itineraries), self.itineraries.vehicles
        self.customers, self.targets = self.goods.customers, self.itineraries.recipients
        may_reload = any(vehicle.max_trips > 1 for vehicle in problem.vehicle_types)
        self.shows_loading = may_reload or bool(self.targets)
        has_activities = self.shows_loading or any(vehicle.breaks for vehicle in problem.vehicle_types)
        optional = "pickup", "windows", "release", "needs", "source"
        used = [name for name in optional if any(getattr(c, name) for c in problem.customers)]
        used += [f"pickup_{name}" for name in self.measures if any(name in c.pickup_sizes for c in problem.customers)]
        own = ["route", *["trip"] * may_reload, "stop", "depot", "vehicle_type", *["activity"] * has_activities]
        own += ["customer", "arrival", "wait", "start", "departure"]
        own += [*cells.quantity_columns("delivered", self.products, None), *(name for name in used if "pickup" in name)]
        own += [*self._loaded(0, {})] * self.shows_loading
        own += ["loaded_for"] * bool(self.targets)
        own += ["load", *(f"load_{name}" for name in self.measures), "distance", "earliest", "latest"]
        own += [*(name for name in used if "pickup" not in name), "route_leaves", "route_returns"]
        own += ["route_ends_at"] * any(vehicle.end or not vehicle.returns for vehicle in problem.vehicle_types)
        self.titles: dict[Any, str] = {title: title for title in own}
        for owner, records in ("", problem.customers), ("depot ", problem.depots), ("vehicle ", problem.vehicle_types):
            for name in {name: None for record in records for name in record.extra}:
                is_taken = (title := owner + name).lower() in self.titles.values() or title_of("stops", title)
                self.titles[owner, name] = f"extra {title}" if is_taken else title
        self.labels = _labels(problem)
        self._exact = set(cells.quantity_columns("delivered", self.products, None))  # since they are read again
        carried = {title.lower() for title in self.titles.values()}
        for name in "late", *self.labels:  # last, and giving way, since programs rely on the places and titles above
            self.titles[name] = f"plan_{name}" if name in carried else name

    def rows(self, result: Result) -> Iterator[Cells]:
        yield from map(self.of_unserved, result.unserved or ())
        for number, route in enumerate(result.routes, 1):
            yield from self.rows_of(route, number)

    def rows_of(self, route: Route, number: int) -> list[Cells]:
        shared = self._of_route(route) | self.labels | {"route": number}
        return [shared | row for row in self._day_of(route)]

    def of_unserved(self, name: str) -> Cells:
        return self._of_order(self.customers[name]) | self.labels | {"route": UNSERVED}

    def shown(self, key: Any, value: Any) -> Any:
        if not isinstance(value, float) or key in self._exact:
            return value
        if self.problem.clock and key in MOMENTS:
            return datetime.timedelta(minutes=round(value))
        return round(value, 2 if key in _WITH_TWO_DECIMALS else 6)

    def is_text(self, key: Any) -> bool:
        return not isinstance(key, str) or key in (*self.labels, *_TEXTS)

    def is_from_the_problem(self, key: Any) -> bool:
        """Rather than worked out from the plan."""
        is_carried = not isinstance(key, str)
        return is_carried or key in (*self.labels, *_OF_THE_ORDER) or key.startswith("pickup")

    def _day_of(self, route: Route) -> list[Cells]:
        """Its rows, in the order of time."""
        trips, positions, trip = trips_of(route), count(1), 1
        rows = [self._of_loading(route, trips[0])] if self.shows_loading else []
        for step in self.itineraries.steps(route):
            if isinstance(step, Rest):
                times = _moments(start=step.start, departure=step.departure)
                window = _moments(earliest=step.due.earliest, latest=step.due.latest)
                rows.append({"activity": BREAK, "trip": trip} | times | window)
            elif isinstance(step, Reload):
                trip = step.trip
                rows.append(self._of_loading(step, trips[trip - 1]))
            else:
                rows.append(self._of_stop(step) | {"stop": next(positions)})
        return rows

    def _of_route(self, route: Route) -> Cells:
        vehicle = self.vehicles[route.vehicle_type]
        row: Cells = {"depot": route.depot, "vehicle_type": vehicle.id}
        row |= _moments(route_leaves=route.departure, route_returns=route.arrival)
        row["route_ends_at"] = vehicle.end or route.depot if vehicle.returns else route.stops[-1].customer
        row |= {("depot ", name): text for name, text in (route.extra or {}).items()}
        return row | {("vehicle ", name): text for name, text in vehicle.extra.items()}

    def _of_order(self, customer: Customer) -> Cells:
        row: Cells = {"customer": customer.id, "pickup": customer.pickup, "source": customer.source}
        row |= _moments(earliest=customer.earliest, latest=customer.latest, release=customer.release)
        row["windows"] = cells.spans_text(customer.windows, partial(cells.clock_or_number, clock=self.problem.clock))
        row["needs"] = ", ".join(customer.needs) or None
        row |= {f"pickup_{name}": amount for name, amount in customer.pickup_sizes.items()}
        return row | {("", name): text for name, text in customer.extra.items()}

    def _of_stop(self, stop: Stop) -> Cells:
        row = self._of_order(self.customers[stop.customer]) | {"trip": stop.trip, "activity": VISIT}
        row |= _moments(arrival=stop.arrival, start=stop.start, departure=stop.departure)
        row |= _leg(stop.wait, stop.distance) | _aboard(stop.load, stop.loads)
        delivered = cells.quantity_columns("delivered", self.products, stop.delivered)
        row |= {title: amount or 0 for title, amount in delivered.items()}
        row["late"] = float(max(0, lateness(self.customers[stop.customer], stop.start)))
        if target := self.targets.get(stop.customer):
            row |= self._loaded(target.demand, target.sizes) | {"activity": COLLECT, "loaded_for": target.id}
        return row

    def _of_loading(self, loading: Route | Reload, stops: list[Stop]) -> Cells:
        """What to load at the depot for the trip with these stops."""
        row = {"trip": stops[0].trip, "activity": LOAD} | _moments(departure=loading.departure)
        if isinstance(loading, Reload):
            row |= _moments(arrival=loading.arrival, start=loading.start)
            row |= _leg(loading.wait, loading.distance) | {"activity": RELOAD}
        goods = loading.load if self.products is None else self.goods.products_for(stops)
        return row | self._loaded(goods, loading.loads or {}) | _aboard(loading.load, loading.loads)

    def _loaded(self, goods: Any, sizes: Mapping[str, float]) -> Cells:
        by_measure = {f"loaded_sizes_{name}": sizes.get(name) for name in self.measures}
        return _amounts({**cells.quantity_columns("loaded", self.products, goods), **by_measure})


def _labels(problem: Problem) -> Cells:
    """The date and the units, as far as they are known."""
    units = {f"{name}_unit": unit for name, unit in units_of(problem) if name != "money"}
    return {name: text for name, text in ({"date": problem.date} | units).items() if text}


def _moments(**moments: float | None) -> Cells:
    return {name: float(value) for name, value in moments.items() if value is not None}


def _leg(wait: float | None, distance: float | None) -> Cells:
    return _amounts({"wait": wait, "distance": distance})


def _aboard(load: float | None, loads: Mapping[str, float] | None) -> Cells:
    return _amounts({"load": load} | {f"load_{name}": amount for name, amount in (loads or {}).items()})


def _amounts(by_title: Mapping[str, float | None]) -> Cells:
    return {title: float(amount or 0) for title, amount in by_title.items()}
