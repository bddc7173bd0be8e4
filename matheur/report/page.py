"""The plan as one web page that needs no network. This module works out what the templates show."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from math import inf
from typing import Any, NamedTuple

import numpy as np

from matheur.inputs.errors import counted
from matheur.problem import Problem
from matheur.report import charts
from matheur.report.broken import BrokenPlan, Faults
from matheur.report.driver import DriverSheets
from matheur.report.facts import bound_in_words, colour, detailed, summary, unserved_in_words, verdict
from matheur.report.geography import CREDIT, LICENCE, tracks_of
from matheur.report.goods import amount
from matheur.report.itinerary import Reload, Rest, lateness, latest_start, trips_of
from matheur.report.overview import overview_of
from matheur.report.tiles import Tiles, tiles_at
from matheur.solution import Result, Route, Stop


@cache
def _templates() -> Any:
    import jinja2

    loader = jinja2.PackageLoader("matheur.report")
    pages = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    pages.filters |= {"amount": amount, "colour": colour, "counted": counted, "trips": trips_of}
    pages.filters |= {"sentence": lambda text: text[:1].upper() + text[1:]}
    pages.tests |= {"reload": lambda step: isinstance(step, Reload), "rest": lambda step: isinstance(step, Rest)}
    pages.globals |= {"CREDIT": CREDIT, "LICENCE": LICENCE}
    return pages


def render(result: Result, tiles: str | None = None) -> str:
    problem, result = detailed(result)
    return _filled("page.html", View(problem, result, tiles=None if tiles is None else tiles_at(tiles, problem)))


def render_broken(plan: BrokenPlan, tiles: Tiles | None) -> str:
    return _filled("page.html", View(plan.problem, plan.result, plan.faults, tiles))


def render_fragment(result: Result) -> str:
    """For a notebook."""
    return _filled("fragment.html", View(*detailed(result)))


def _filled(template: str, view: "View") -> str:
    names = "problem", "result", "overview", "figures", "faults", "map", "tiles", "timeline"
    return _templates().get_template(template).render({name: getattr(view, name) for name in names}, view=view)


class Headline(NamedTuple):
    title: str
    figure: str
    is_bad: bool = False


class View:
    def __init__(
        self, problem: Problem, result: Result, faults: Faults | None = None, tiles: Tiles | None = None
    ) -> None:
        self.problem, self.result, self.faults = problem, result, faults or Faults([], [])
        self.has_plan = result.cost is not None or bool(faults)
        self.overview, self.sheets = overview_of(problem, result), DriverSheets(problem)
        self.itineraries, self.goods, self.figures = self.sheets.itineraries, self.sheets.goods, self.sheets.figures
        self.map = charts.Map(problem, tracks_of(self.itineraries, result.routes), has_tiles=tiles is not None)
        self.tiles, self.timeline = tiles, charts.Timeline(result, problem.clock)
        self.routes = [(number, colour(number), route) for number, route in enumerate(result.routes, 1)]
        self.visits: defaultdict[str, list[tuple[int, str, Stop]]] = defaultdict(list)
        for number, paint, route in self.routes:
            for stop in route.stops:
                self.visits[stop.customer].append((number, paint, stop))
        self.customers, self.unserved = self.goods.customers, set(result.unserved or ())
        self.missed = {end for name in self.overview.missed for end in (name, self.customers[name].source)}
        self.late = {visit.customer for visit in self.overview.late}
        self.has_windows = any(self.spans(name) for name in self.customers)
        states_speed = problem.speed is not None or problem.durations is not None
        self.has_times = problem.clock or states_speed or problem._has_times()  # or they only repeat the distances
        self.tip = cache(self._tip)

    def summary(self) -> list[str]:
        return summary(self.result)

    def verdict(self) -> str:
        return " ".join(verdict(self.result))

    def unserved_lines(self) -> list[str]:
        return unserved_in_words(self.problem, self.result)

    def bound(self) -> str:
        """Empty where there is nothing to say."""
        return "" if self.faults or self.result.status == "partial" else bound_in_words(self.result)

    def progress(self) -> dict[str, Any] | None:
        return charts.progress(self.result)

    def headlines(self) -> Iterator[Headline]:
        overview, figures = self.overview, self.figures
        if unserved := len(overview.missed) + len(overview.skipped):
            yield Headline("Unserved", f"{unserved:,}", bool(overview.missed))
        yield Headline("Served", f"{overview.served:,} of {overview.customers:,}")
        if self.has_windows:
            yield Headline("Late", f"{len(self.late):,}", bool(self.late))
        fleet = "" if overview.fleet is None else f" of {overview.fleet:,}"
        yield Headline("Vehicles", f"{overview.vehicles:,}{fleet}", overview.vehicles > (overview.fleet or inf))
        if self.faults.closed_roads:  # the totals would lack those legs
            return
        if self.has_times:
            yield Headline("Hours" if figures.minutes_per_unit else "Time", figures.duration(overview.duration))
        yield Headline("Distance", figures.distance(overview.distance))
        yield Headline("Cost", figures.cost(overview.cost))

    def marks(self) -> dict[str, str]:
        """Those that the timeline uses, with their meanings."""
        routes = self.result.routes
        optional = {
            ("reload", "reload"): any(route.reloads for route in routes),
            ("rest", "break"): any(start is not None for route in routes for start in route.breaks),
            ("wait", "waiting"): any(route.wait for route in routes),
            ("window", "window"): self.has_windows,
            ("late", "late or overtime"): self.late or any(row.overtime for row in self.overview.routes),
        }
        return {"drive": "driving", "service": "service"} | dict(mark for mark, is_used in optional.items() if is_used)

    def routes_to(self, name: str) -> str:
        return " ".join({str(number): None for number, _, _ in self.visits.get(name, [])})

    def trip_of(self, number: int, stop: Stop) -> str:
        """Nothing where the route with this number has only one."""
        return f" on trip {stop.trip}" if self.result.routes[number - 1].reloads else ""

    def halo(self, name: str) -> str:
        """The classes of what surrounds a customer on the map."""
        if name in self.missed:
            return "halo missed"
        if name in self.faults.by_place:
            return "halo faulty"
        return "halo tardy" if name in self.late else "ring" if len(self.visits.get(name, ())) > 1 else "halo"

    def spans(self, name: str) -> Sequence[tuple[float, float]]:
        """When a customer's service may start."""
        customer = self.customers[name]
        window = customer.earliest or 0, latest_start(customer)
        return customer.windows or [window] * (window != (0, inf))

    def lateness(self, stop: Stop) -> float:
        return lateness(self.customers[stop.customer], stop.start)

    def stop_line(self, stops: list[Stop]) -> str:
        return self.map.line([stop.customer for stop in stops])

    def line(self, number: int, route: Route) -> str:
        return self.map.streets[number - 1] if self.map.streets else self.map.line(self.itineraries.path(route))

    def _tip(self, name: str) -> str:
        customer = self.customers.get(name)
        lines = [name, *(f"{title}: {text}" for title, text in (customer or self.sheets.depots[name]).extra.items())]
        if customer and (window := self.figures.window(customer)):
            lines.append(f"window {window}")
        if customer and customer.release:
            lines.append(f"released at {self.figures.moment(customer.release)}")
        if name in self.unserved and name in self.itineraries.recipients:
            lines.append(f"source of {self.itineraries.recipients[name].id}")
        lines += ["not served"] * (name in self.unserved)
        lines += [self._visit_in_words(number, stop) for number, _, stop in self.visits.get(name, [])[:12]]
        return "\n".join([*lines, *(fault.sentence for fault in self.faults.by_place.get(name, [])[:12])])

    def _visit_in_words(self, number: int, stop: Stop) -> str:
        when = f" at {self.figures.moment(stop.start)}" if self.has_times else ""
        goods = self.goods.delivered(stop) or self.goods.collected(stop.customer)
        what = ", ".join(filter(None, [goods, self.figures.off_window(self.lateness(stop))]))
        return f"route {number}{self.trip_of(number, stop)}{when}{': ' * bool(what)}{what}"

    def splits(self) -> list[tuple[str, list[tuple[int, str, Stop]]]]:
        return [(name, visits) for name, visits in self.visits.items() if len(visits) > 1]

    def stock(self) -> Iterator[tuple[str, str, float, float]]:
        """Depot, product, what is shipped and what there is."""
        arrays = self.itineraries.arrays
        limits, shipped = np.argwhere((arrays.supply < inf) & (arrays.supply > 0)), np.zeros(arrays.supply.shape)
        for route in self.result.routes if len(limits) else ():
            row = shipped[arrays.ids.index(route.depot)]
            for amounts in (arrays.amounts(stop.delivered) for stop in self.goods.from_depot(route.stops)):
                row += [*amounts, sum(amounts)]
        names = [*(arrays.products or ["stock"]), "capacity"]
        for depot, column in limits:
            yield arrays.ids[depot], names[column], shipped[depot, column], arrays.supply[depot, column]
