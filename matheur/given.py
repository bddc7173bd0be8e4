"""Routes and giant tours that users hand in, by id."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from matheur.errors import InputError, named, suggestion
from matheur.itinerary import is_drivable
from matheur.solution import Result, Route
from matheur.tables import Tables, Tour


def sound_tours(tables: Tables, sources: Iterable[Any]) -> list[Tour]:
    """The distinct routes among plans and routes from anywhere. One that breaks a limit on its own is left out.

    A plan may also be a list of routes, and a route a list of customer ids, which any depot and vehicle may drive.
    """
    place, tours = {name: i for i, name in enumerate(tables.ids) if i in tables.customers}, {}
    for route in _routes_in(sources):
        names = [stop.customer for stop in route.stops] if isinstance(route, Route) else route
        stops, bases = tuple(known("customer", name, place) for name in names), tables.bases
        if isinstance(route, Route):
            depot = known("depot", route.depot, dict(zip(tables.ids, tables.depots, strict=False)))
            kind = known(
                "vehicle type", route.vehicle_type, dict(zip(tables.vehicle_ids, tables.vehicles, strict=True))
            )
            bases = [base for base in bases if base == (depot, kind)]
        load = tables.size[list(stops)].sum() if tables.problem.split == "none" else 0
        for base in bases if stops and len(set(stops)) == len(stops) else ():
            if load <= tables.loose.capacity[base[1]] and is_drivable(tables, *base, stops):
                tours[*base, stops] = Tour(*base, stops, tables.demand[list(stops)])
    return list(tours.values())


def giant_tour_of(tables: Tables, customers: Iterable[str]) -> list[int]:
    """Customer ids as place numbers. Each customer must come once."""
    place = {tables.ids[i]: i for i in tables.customers}
    order = [known("customer", name, place) for name in customers]
    counts = np.bincount(order, minlength=len(tables.ids))
    for fault, wrong in ("lacks", counts == 0), ("repeats", counts > 1):
        if names := [tables.ids[i] for i in tables.customers if wrong[i]]:
            raise InputError(f"the giant tour {fault} {named('customer', names)}")
    return order


def _routes_in(sources: Iterable[Any]) -> Iterator[Route | list[str]]:
    for source in [sources] if isinstance(sources, Result | Route) else sources:
        if isinstance(source, Route):
            yield source
        elif isinstance(source, Result):
            yield from source.routes
        elif isinstance(source, str) or not isinstance(source, Iterable):
            raise InputError(f"a plan, a route or a list of customer ids is needed, not {source!r:.40}")
        else:
            parts: list[Any] = list(source)
            yield from [parts] if all(isinstance(part, str | numbers.Number) for part in parts) else _routes_in(parts)


def known(kind: str, name: str, numbered: Mapping[str, int]) -> int:
    if str(name) not in numbered:
        raise InputError(f"unknown {kind} '{name}'; {suggestion(str(name), numbered)}")
    return numbered[str(name)]
