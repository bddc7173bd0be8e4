"""A plan for map programs: a point per place and a line per route."""

import json
from collections import defaultdict
from typing import Any

from matheur.formats import labels
from matheur.inputs.errors import InputError
from matheur.problem import Customer, Place, Problem
from matheur.report.facts import colour, detailed
from matheur.report.geography import CREDIT, LICENCE, tracks_of
from matheur.report.itinerary import Itineraries
from matheur.solution import Result

_PLANE = "the coordinates are plane x and y, not the degrees that GeoJSON (RFC 7946) expects, so a map misplaces them"


def caveat(problem: Problem) -> str | None:
    return _PLANE if any(place.x is not None for place in problem.places) else None


def require_fit(problem: Problem) -> None:
    for place in problem.places:
        if place.x is None and place.lat is None:
            raise InputError(f"GeoJSON needs coordinates, and '{place.id}' has none")


def render(result: Result) -> str:
    problem, result = detailed(result)
    require_fit(problem)
    where, visits, features = {place.id: _position(place) for place in problem.places}, defaultdict(list), []
    itineraries, unserved = Itineraries(problem), set(result.unserved or ())
    customers = {customer.id: customer for customer in problem.customers}
    tracks = tracks_of(itineraries, result.routes)
    credit = {"attribution": f"{CREDIT}, {LICENCE}"} if tracks else {}  # on each line too: map programs drop the rest
    for number, route in enumerate(result.routes, 1):
        path, stops = itineraries.path(route), [stop.customer for stop in route.stops]
        facts = {"kind": "route", "route": number, "stroke": colour(number), "stops": stops}
        facts |= route.model_dump(exclude={"stops"}, exclude_none=True, warnings=False)
        line = tracks[number - 1][0].tolist() if tracks else [where[name] for name in path]
        features.append(_feature("LineString", line * (2 if len(line) == 1 else 1), facts | credit))
        for stop in route.stops:
            details = stop.model_dump(include={"trip", "arrival", "start", "departure", "delivered"}, warnings=False)
            visits[stop.customer].append({"route": number} | details | labels.of_stop(customers[stop.customer], stop))
    for kind, places in ("depot", problem.depots), ("customer", problem.customers):
        for place in places:
            own: dict[str, Any] = {"kind": kind, "id": place.id} | (
                {"visits": visits[place.id]} if kind == "customer" else {}
            )
            own |= {"source": place.source} if isinstance(place, Customer) and place.source else {}
            own |= {"source_of": itineraries.recipients[place.id].id} if place.id in itineraries.recipients else {}
            own |= {"unserved": True} if place.id in unserved else {}
            features.append(_feature("Point", where[place.id], place.extra | own))
    about = result.model_dump(include={"status", "unserved", "cost", "lower_bound", "gap", "reasons"})
    about |= labels.of_problem(problem) | credit
    if note := caveat(problem):
        about = {"note": note} | about
    return json.dumps({"type": "FeatureCollection", **about, "features": features}, ensure_ascii=False) + "\n"


def _position(place: Place) -> list[float | None]:
    return [place.x, place.y] if place.lat is None else [place.lon, place.lat]


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}
