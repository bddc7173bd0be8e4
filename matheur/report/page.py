"""The plan as one web page that needs no network. This module works out what the templates show."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from matheur.core.features import features_of
from matheur.core.results import missed_by
from matheur.inputs.errors import figure, money, percent
from matheur.inputs.fields import Feature
from matheur.problem import Problem
from matheur.report.facts import colour, detailed, positions, summary, unserved_in_words
from matheur.report.goods import Goods, amount
from matheur.report.itinerary import Itineraries, Reload, Rest, trips_of
from matheur.sheets.cells import clock_or_number
from matheur.solution import Result, Route, Stop

MAP_SIZE = 1_000
MOST_LABELS = 150


@cache
def _templates() -> Any:
    import jinja2

    loader = jinja2.PackageLoader("matheur.report")
    pages = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    pages.filters |= {"amount": amount, "money": partial(money, thousands=","), "percent": percent, "trips": trips_of}
    pages.tests |= {"reload": lambda step: isinstance(step, Reload), "rest": lambda step: isinstance(step, Rest)}
    return pages


def render(result: Result) -> str:
    return _templates().get_template("page.html").render(view=View(*detailed(result)))


def render_fragment(result: Result) -> str:
    """For a notebook."""
    return _templates().get_template("fragment.html").render(view=View(*detailed(result)))


def _ticks(low: float, high: float, clock: bool = False) -> list[float]:
    least = max(high - low, 1e-9) / 8
    steps = np.outer(10.0 ** np.floor(np.log10(least) + np.arange(2)), [1, 2, 5]).ravel().tolist()
    step = next(step for step in ([5, 15, 30, 60, 120, 240] if clock else []) + steps if step >= least)
    return (step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)).tolist()


class View:
    def __init__(self, problem: Problem, result: Result) -> None:
        self.problem, self.result, self.itineraries = problem, result, Itineraries(problem)
        self.arrays, self.vehicles = self.itineraries.arrays, self.itineraries.vehicles
        self.goods = Goods(self.itineraries)
        self.summary, self.place = summary(result), {name: i for i, name in enumerate(self.arrays.ids)}
        self.routes = [(number, colour(number), route) for number, route in enumerate(result.routes, 1)]
        self.visits: defaultdict[str, list[tuple[int, str, Stop]]] = defaultdict(list)
        for number, paint, route in self.routes:
            for stop in route.stops:
                self.visits[stop.customer].append((number, paint, stop))
        self.has_windows = Feature.WINDOWS in features_of(self.arrays)
        self.has_reloads = any(route.reloads for route in result.routes)
        self.has_breaks = any(start is not None for route in result.routes for start in route.breaks)
        self.has_waiting = self.has_windows or any(route.wait for route in result.routes)
        self.has_pickups = self.arrays.has_pickup.any() or self.arrays.has_shipments
        self.customers, self.unserved = self.goods.customers, set(result.unserved or ())
        self.unserved_lines = unserved_in_words(problem, result)
        self.unserved_count = len(self.unserved - self.itineraries.recipients.keys())  # a shipment counts once
        self.missed = {end for name in missed_by(problem, self.unserved) for end in (name, self.customers[name].source)}
        self.extras = list({name: None for customer in problem.customers for name in customer.extra})
        self.first = min((route.departure for route in result.routes), default=0)
        self.last = max((route.arrival or 0 for route in result.routes), default=1)
        self.ticks = _ticks(self.first, self.last, problem.clock)
        points, self.real_positions = positions(problem)
        points = (points - points.min(axis=0)) * MAP_SIZE / (np.ptp(points, axis=0).max() or 1)
        self.points = np.column_stack([points[:, 0], points[:, 1].max() - points[:, 1]]).round(2)
        self.labelled, self.dot = (
            len(points) <= MOST_LABELS,
            round(max(2.5, 10 * min(1, (60 / len(points)) ** 0.25)), 1),
        )

    def time(self, moment: float | None) -> str:
        return clock_or_number(moment or 0, self.problem.clock)

    def point(self, name: str) -> str:
        return "{:g},{:g}".format(*self.points[self.place[name]])

    def path(self, route: Route) -> list[str]:
        return self.itineraries.path(route)

    def depot_legs(self, route: Route) -> str:
        """Those that begin or end at a depot, as an SVG path."""
        legs = (leg for leg in pairwise(self.path(route)) if not all(name in self.customers for name in leg))
        return "".join(f"M{self.point(origin)} {self.point(target)}" for origin, target in legs)

    def stop_numbers(self, route: Route) -> dict[str, list[int]]:
        """By customer, who may be on several trips."""
        numbers = defaultdict(list)
        for number, stop in enumerate(route.stops, 1):
            numbers[stop.customer].append(number)
        return numbers

    def routes_to(self, name: str) -> str:
        return " ".join({str(number): None for number, _, _ in self.visits.get(name, [])})

    def trip_of(self, number: int, stop: Stop) -> str:
        """Nothing where the route with this number has only one."""
        return f" on trip {stop.trip}" if self.result.routes[number - 1].reloads else ""

    def ending(self, route: Route) -> str:
        end, time = self.path(route)[-1], self.time(route.arrival)
        return f"is back at {time}" if end == route.depot else f"ends at {end} at {time}"

    def loads(self, route: Route) -> Iterator[tuple[str, float, float | None]]:
        """By measure, with the quantity first: its name, the most that is aboard, and the limit."""
        vehicle = self.vehicles[route.vehicle_type]
        legs: list[Route | Reload | Stop] = [*self.itineraries.loadings(route), *route.stops]
        if (most := max(leg.load or 0 for leg in legs)) or not self.arrays.measures:
            yield "", most, vehicle.capacity
        for name in self.arrays.measures:
            yield name, max((leg.loads or {})[name] for leg in legs), vehicle.capacities.get(name)

    def spans(self, name: str) -> Sequence[tuple[float, float]]:
        """When a customer takes deliveries."""
        return self.customers[name].windows or ([window] if (window := self.window(name)) else [])

    def frame(self, names: list[str] | None = None) -> str:
        """A viewBox around these places, or around all."""
        points = self.points if names is None else self.points[[self.place[name] for name in names]]
        margin = 0.07 * np.ptp(points, axis=0).max() or 10
        return " ".join(
            f"{value:.1f}" for value in (*(points.min(axis=0) - margin), *(np.ptp(points, axis=0) + 2 * margin))
        )

    def span(self, start: float, end: float) -> str:
        """The place of a stretch of time on a timeline, as a style."""
        left, right = (100 * min(1, max(0, (t - self.first) / max(self.last - self.first, 1e-9))) for t in (start, end))
        return f"left:{left:.2f}%;width:{right - left:.2f}%"

    def window(self, name: str) -> tuple[float, float] | None:
        opens, closes = self.arrays.earliest[self.place[name]], self.arrays.latest[self.place[name]]
        return (opens, closes) if opens > 0 or closes < inf else None

    def window_text(self, name: str) -> str:
        if (window := self.window(name)) is None:
            return ""
        if name in self.customers and (windows := self.customers[name].windows):
            return ", ".join(f"{self.time(opens)}\u2013{self.time(closes)}" for opens, closes in windows)
        opens, closes = window
        return f"from {self.time(opens)}" if closes == inf else f"{self.time(opens)}\u2013{self.time(max(0, closes))}"

    def lateness(self, stop: Stop) -> float:
        """Negative if it is early."""
        opens, closes = self.window(stop.customer) or (0, inf)
        return round(stop.start - closes if stop.start > closes else min(0, stop.start - opens), 2)

    def remark(self, stop: Stop) -> str:
        late, unit = self.lateness(stop), " min" if self.problem.clock else ""
        return f"{amount(abs(late))}{unit} {'late' if late > 0 else 'early'}" if late else ""

    def overtime(self, route: Route) -> float:
        limit = self.vehicles[route.vehicle_type].max_duration
        return 0 if limit is None else round(max(0, (route.arrival or 0) - route.departure - limit), 2)

    def tip(self, name: str) -> str:
        place = self.problem.places[self.place[name]]
        lines = [name, *(f"{title}: {text}" for title, text in place.extra.items())]
        lines += [f"window {self.window_text(name)}"] if self.window(name) else []
        if name in self.customers and (release := self.customers[name].release):
            lines.append(f"released at {self.time(release)}")
        if name in self.unserved and name in self.itineraries.recipients:
            lines.append(f"source of {self.itineraries.recipients[name].id}")
        lines += ["not served"] * (name in self.unserved)
        for number, _, stop in self.visits.get(name, [])[:12]:
            visit = f"route {number}{self.trip_of(number, stop)} at {self.time(stop.start)}"
            lines.append(f"{visit}: {self.goods.delivered(stop) or self.goods.collected(name)} {self.remark(stop)}")
        return "\n".join(lines)

    def splits(self) -> list[tuple[str, list[tuple[int, str, Stop]]]]:
        return [(name, visits) for name, visits in self.visits.items() if len(visits) > 1]

    def stock(self) -> Iterator[tuple[str, str, float, float]]:
        """Depot, product, what is shipped and what there is."""
        arrays, shipped = self.arrays, np.zeros(self.arrays.supply.shape)
        for route in self.result.routes:
            for amounts in (arrays.amounts(stop.delivered) for stop in self.goods.from_depot(route.stops)):
                shipped[self.place[route.depot]] += [*amounts, sum(amounts)]
        names = [*(arrays.products or ["stock"]), "capacity"]
        for depot, column in np.argwhere((arrays.supply < inf) & (arrays.supply > 0)):
            yield arrays.ids[depot], names[column], shipped[depot, column], arrays.supply[depot, column]

    def progress(self) -> dict[str, Any] | None:
        """Cost and bound over time, as step lines in a square of 100 by 100."""
        history = self.result.history
        series = [[(entry[0], value) for entry in history if (value := entry[side]) is not None] for side in (1, 2)]
        if not series[0] or not (end := history[-1][0]):
            return None
        cost, bound = series[0][-1][1], (series[1] or series[0])[-1][1]
        # The first plans and bounds are far off, and would flatten the rest.
        reach = max(3 * (cost - bound), 0.06 * cost, 1e-9)
        high, low = min(series[0][0][1], cost + reach), max((series[1] or [(0, cost)])[0][1], bound - reach)
        high, low = high + 0.08 * reach, max(0, low - 0.08 * reach)

        def height(value: float) -> float:
            return round(100 * (high - value) / (high - low), 2)

        lines = [" ".join(f"H{100 * t / end:.2f} V{height(v)}" for t, v in points) for points in series]
        paths = [
            p and f"M{100 * p[0][0] / end:.2f},{height(p[0][1])} {line} H100"
            for p, line in zip(series, lines, strict=True)
        ]
        across = [(100 * tick / end, figure(tick)) for tick in _ticks(0, end)]
        return {
            "cost": paths[0],
            "bound": paths[1],
            "across": across,
            "up": [(height(t), t) for t in _ticks(low, high)],
        }
