"""Routes and giant tours that users hand in, by id."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from itertools import repeat
from typing import Any

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import has_room_for_some, is_drivable
from matheur.core.routes import with_reloads
from matheur.core.tours import Tour
from matheur.inputs.arguments import listed
from matheur.inputs.errors import InputError, named, suggestion
from matheur.solution import Result, Route


def feasible_tours(arrays: ProblemArrays, sources: Iterable[Any], argument: str = "routes") -> list[Tour]:
    """The distinct routes among plans and routes from anywhere. One that breaks a limit on its own is left out.

    A plan may also be a list of routes, and a route a list of customer ids, which any depot and vehicle may drive.
    """
    place, tours = {name: i for i, name in enumerate(arrays.ids) if i in arrays.customers}, {}
    depots = dict(zip(arrays.ids, arrays.depots, strict=False))
    vehicles = dict(zip(arrays.vehicle_ids, arrays.vehicles, strict=True))
    for route in _routes_in(plans_in(sources, argument), argument):
        names = [stop.customer for stop in route.stops] if isinstance(route, Route) else route
        stops, bases = tuple(number_of("customer", name, place, argument) for name in names), arrays.bases
        if isinstance(route, Route):
            depot = number_of("depot", route.depot, depots, argument)
            kind = number_of("vehicle type", route.vehicle_type, vehicles, argument)
            bases = [base for base in bases if base == (depot, kind)]
            stops = tuple(with_reloads(route, stops, repeat(depot)))
        fits = has_room_for_some(arrays, stops)
        for base in bases if stops else ():
            if fits[base[1]] and is_drivable(arrays, *base, stops):
                tours[*base, stops] = Tour(*base, stops, arrays.demand[list(stops)])
    return list(tours.values())


def giant_tour_of(arrays: ProblemArrays, customers: Iterable[str]) -> list[int]:
    """Customer ids as place numbers. Each customer must come once."""
    place = {arrays.ids[i]: i for i in arrays.customers}
    if isinstance(customers, str) and set(customers) <= place.keys():  # ids of one letter, written as a word
        customers = list(customers)
    order = [
        number_of("customer", name, place, "the giant tour") for name in listed("the giant tour", customers, "ids")
    ]
    counts = np.bincount(order, minlength=len(arrays.ids))
    for fault, wrong in ("lacks", counts == 0), ("repeats", counts > 1):
        if names := [arrays.ids[i] for i in arrays.customers if wrong[i]]:
            raise InputError(f"the giant tour {fault} {named('customer', names)}")
    return order


def plans_in(sources: Any, argument: str) -> list[Any]:
    """One plan or route may stand for a list of them."""
    return [sources] if isinstance(sources, Result | Route) else listed(argument, sources, "plans or routes")


def _routes_in(sources: list[Any], argument: str) -> Iterator[Route | list[str]]:
    for source in sources:
        if isinstance(source, Route):
            yield source
        elif isinstance(source, Result):
            yield from source.routes
        else:
            parts = listed(f"each of the {argument}", source, "routes or customer ids")
            is_route = all(isinstance(part, str | numbers.Number) for part in parts)
            yield from [parts] if is_route else _routes_in(parts, argument)


def number_of(kind: str, name: str, numbered: Mapping[str, int], argument: str = "") -> int:
    if str(name) not in numbered:
        where = f" in {argument}" if argument else ""
        raise InputError(f"unknown {kind} '{name!s:.60}'{where}; {suggestion(str(name), numbered)}")
    return numbered[str(name)]
