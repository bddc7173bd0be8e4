"""The rules on trips, releases, breaks and shipments. The places lie on a line, so the times are easy to follow."""

from math import inf

import pytest

import matheur
from tests.builders import problem

LUNCH = {"earliest": 16, "latest": 18, "duration": 3}


def stop(customer, start, delivered, trip=1):
    return {"customer": customer, "start": start, "delivered": delivered, "trip": trip}


def verdict(instance, *routes, partial=False):
    routes = [{"depot": "hub", "vehicle_type": "van", "departure": 0} | route for route in routes]
    return matheur.check(instance, matheur.Result(routes=routes), partial=partial)


def two_trips(van=None, hub=None, b=None, **changes):
    """At a from 5 to 7, reloading from 12 to 16, resting from 17 to 20, at b from 29 to 31, and home at 41."""
    instance = problem(
        [{"x": 5, "demand": 4, "service": 2}, {"x": 10, "demand": 4, "service": 2, "release": 16} | (b or {})],
        [{"capacity": 4, "max_trips": 2, "fixed_cost": 100, "time_cost": 2, "breaks": [LUNCH]} | (van or {})],
        [{"reload_time": 4} | (hub or {})],
    )
    route = {"stops": [stop("a", 5, 4), stop("b", 29, 4, trip=2)], "reloads": [12], "breaks": [17]}
    return verdict(instance, route | changes)


def resting(*breaks, van=None, departure=0, start=10, starts=()):
    """The one customer is 10 away, and takes 5."""
    rules = [dict(zip(("earliest", "latest", "duration"), rest, strict=True)) for rest in breaks]
    instance = problem([{"x": 10, "service": 5}], [{"breaks": rules} | (van or {})])
    return verdict(instance, {"departure": departure, "stops": [stop("a", start, 0)], "breaks": starts})


def shipping(*routes, van=None, hub=None, b=None, partial=False):
    """The order of b is loaded at a, and that of c at the depot. A route is a text, in which a bar is a reload."""
    customers = [{}, {"demand": 4, "sizes": {"kg": 9}, "source": "a"} | (b or {}), {"demand": 3, "skip_penalty": 7}]
    instance = problem(customers, [{"max_trips": 2} | (van or {})], [hub or {}], split="any")
    delivered = {"a": 0, "b": 4 / max(1, "".join(routes).count("b")), "c": 3}

    def route(trips):
        stops = [stop(name, 0, delivered[name], number) for number, trip in enumerate(trips, 1) for name in trip]
        return {"stops": stops, "reloads": [0] * (len(trips) - 1)}

    return verdict(instance, *(route(text.split("|")) for text in routes), partial=partial)


def split_order(*trips):
    instance = problem([{"demand": 8}], [{"capacity": 4 * (3 - len(set(trips))), "max_trips": 2}], split="any")
    return verdict(instance, {"stops": [stop("a", 0, 4, trip) for trip in trips], "reloads": [0] * (max(trips) - 1)})


VALID = {
    "the fixed cost is paid once, and reloads and breaks take paid time": (two_trips, 100 + 30 + 2 * 41),
    "a reload may begin before the release": (lambda: two_trips(b={"release": 13}), 212),
    "a break may come before a reload": (
        lambda: two_trips({"breaks": [LUNCH | {"earliest": 12}]}, reloads=[15], breaks=[12]),
        212,
    ),
    "one truck brings an order in two trips": (lambda: split_order(1, 2), 0),
    "a break may interrupt waiting": (lambda: resting((11, 12, 3), start=14, starts=[11]), 20),
    "two breaks share a leg": (lambda: resting((2, 2, 3), (6, 6, 1), start=14, starts=[2, 6]), 20),
    "a break on the way home is paid": (lambda: resting((20, 20, 3), van={"time_cost": 1}, starts=[20]), 20 + 28),
    "no break for who begins at its earliest": (lambda: resting((3, 8, 1), departure=3, start=13), 20),
    "no break for who ends by its latest": (lambda: resting((3, 25, 1), starts=[None]), 20),
    "an open route ends with its service": (lambda: resting((3, 15, 1), van={"returns": False}), 10),
    "a shipment draws nothing from the depot": (lambda: shipping("abc", hub={"stock": 3, "capacity": 3}), 0),
    "a shipment takes room only from its source on": (lambda: shipping("cab", van={"capacity": 4}), 0),
    "a source is left out with its customer": (lambda: shipping("c", b={"skip_penalty": 5}), 5),
    "a partial plan may leave out a pair": (lambda: shipping(partial=True), 7),
}

BROKEN = {
    "more trips than the max_trips of 'van' (2 > 1)": lambda: two_trips({"max_trips": 1}),
    "more stops than the max_stops of 'van' (2 > 1)": lambda: two_trips({"max_stops": 1}),
    "max_distance of 'van' (30 > 29)": lambda: two_trips({"max_distance": 29}),
    "max_duration of 'van' (41 > 40)": lambda: two_trips({"max_duration": 40}),
    "are not numbered 1, 2": lambda: two_trips(stops=[stop("a", 5, 4), stop("b", 29, 4, trip=3)]),
    "has 2 trips and 0 reloads": lambda: two_trips(reloads=[]),
    "has 2 trips and 2 reloads": lambda: two_trips(reloads=[12, 41]),
    "trip 2 of route 1 carries more 'kg'": lambda: two_trips({"capacities": {"kg": 1}}, b={"sizes": {"kg": 2}}),
    "arrives at its reload after the stated start (12 > 11)": lambda: two_trips(hub={"reload_time": 5}, reloads=[11]),
    "arrives at customer 'b' after the stated start (30 > 29)": lambda: two_trips(hub={"reload_time": 5}),
    "leaves after depot 'hub' closes (16 > 15)": lambda: two_trips({"returns": False}, {"close": 15}),
    "'b' is released after route 1 leaves for it (17 > 16)": lambda: two_trips(b={"release": 17}),
    "'b' is released after route 1 leaves for it (1 > 0)": lambda: shipping("abc", b={"release": 1}),
    "route 1 visits customer 'a' 2 times": lambda: split_order(1, 1),
    "works through break 1 of 'van', due between 16 and 18": lambda: two_trips(breaks=[None]),
    "works through break 2": lambda: resting((2, 2, 1), (3, 25, 1), start=11, starts=[2]),
    "due between 3 and 8, at 2": lambda: resting((3, 8, 1), start=11, starts=[2]),
    "due between 3 and 8, at 9": lambda: resting((3, 8, 1), start=11, starts=[9]),
    "takes break 2, which 'van' lacks": lambda: two_trips(breaks=[17, 35]),
    "arrives at customer 'a' after the stated start (13 > 12)": lambda: resting((3, 8, 3), start=12, starts=[3]),
    "free to begin its break (15 > 14)": lambda: resting((9, 20, 3), starts=[14]),  # in a service
    "free to begin its break (15 > 9)": lambda: resting((9, 20, 3), starts=[9]),  # into a service
    "free to begin its break (16 > 15)": lambda: two_trips({"breaks": [LUNCH | {"earliest": 12}]}, breaks=[15]),
    "free to begin its break (5 > 4)": lambda: resting((2, 2, 3), (4, 6, 1), start=14, starts=[2, 4]),
    "free to begin its break (4 > 3)": lambda: resting((3, 8, 1), departure=4, start=15, starts=[3]),
    "ends after the shift of 'van' (28 > 27)": lambda: resting((20, 20, 3), van={"shift_end": 27}, starts=[20]),
    "break at 15 that is not over by its last": lambda: resting((3, 15, 1), van={"returns": False}, starts=[15]),
    "route 1 visits customer 'b' without its source 'a' before": lambda: shipping("ba"),
    "route 2 visits customer 'b' without its source": lambda: shipping("a", "b"),
    "trip 2 of route 1 visits customer 'b' without its source": lambda: shipping("a|b"),
    "the source 'a' is visited, but its customer 'b' is not": lambda: shipping("a", b={"skip_penalty": 5}),
    "customer 'b' is not visited": lambda: shipping("c"),
    "2 times, but it belongs to a shipment": lambda: shipping("ab|ab"),
    "capacity of 'van' after customer 'a' (7 > 6)": lambda: shipping("abc", van={"capacity": 6}),
    "'kg' than the capacity of 'van' after customer 'a' (9 > 8)": lambda: shipping("ab", van={"capacities": {"kg": 8}}),
}


@pytest.mark.parametrize("case", VALID)
def test_a_valid_day_passes_at_its_cost(case):
    judge, cost = VALID[case]
    assert judge() == (cost, [])


@pytest.mark.parametrize("phrase", BROKEN)
def test_each_rule_is_enforced(phrase):
    violations = BROKEN[phrase]().violations
    assert violations and all(phrase in violation for violation in violations)


def test_a_route_that_lacks_a_reload_has_no_cost():
    assert two_trips(reloads=[]).cost == inf
