"""A driver's sheet: all that is needed to drive one route, in words, and nothing about costs."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from matheur.problem import Place, Problem
from matheur.report.goods import Goods
from matheur.report.itinerary import Itineraries, Reload, Rest, lateness, trips_of
from matheur.solution import Route, Stop

MAP_LINK = "https://www.google.com/maps/search/?api=1&query={:.6f},{:.6f}"  # a phone opens it in its map app


class Loading(NamedTuple):
    """What to load at the depot for one trip."""

    trip: int
    departure: float
    products: dict[str, float]  # empty where quantities are plain numbers
    quantity: float  # all products together
    sizes: dict[str, float]  # by measure
    in_words: str


class Line(NamedTuple):
    """One thing to do. Its times are numbers, which `Figures.moment` puts into words. What does not apply is empty."""

    kind: Literal["load", "visit", "break", "reload", "end"]
    place: str
    extra: dict[str, str]  # the place's carried columns, without the blank ones
    arrival: float | None = None
    start: float | None = None
    departure: float | None = None
    map_link: str = ""
    instruction: str = ""  # a sentence, for all but a visit
    number: int | None = None  # of a visit, counted over the whole route
    deliver: str = ""
    collect: str = ""
    window: str = ""
    remark: str = ""  # such as: 12 min late


class DriverSheet(NamedTuple):
    route: int
    date: str  # in words
    vehicle: str
    vehicle_extra: dict[str, str]  # such as its driver
    depot: str
    loadings: list[Loading]
    columns: list[str]  # the titles of what is carried along for its visits
    lines: list[Line]


class DriverSheets:
    """Of routes as `detailed` returns them."""

    def __init__(self, problem: Problem) -> None:
        self.itineraries = Itineraries(problem)
        self.goods, self.figures = Goods(self.itineraries), self.itineraries.figures
        self.depots = {depot.id: depot for depot in problem.depots}
        self.columns = list({title: None for customer in problem.customers for title in customer.extra})

    def of(self, number: int, route: Route) -> DriverSheet:
        loadings = list(self._loadings(route))
        lines = list(self._lines(route, loadings))
        filled = {title for line in lines if line.kind == "visit" for title in line.extra}
        columns = [title for title in self.columns if title in filled]
        vehicle = self.itineraries.vehicles[route.vehicle_type]
        about = _without_blanks(vehicle.extra)
        return DriverSheet(number, self.figures.date, vehicle.id, about, route.depot, loadings, columns, lines)

    def _loadings(self, route: Route) -> Iterator[Loading]:
        by_trip = zip(self.itineraries.loadings(route), trips_of(route), self.goods.loaded(route), strict=True)
        for trip, (leaving, stops, in_words) in enumerate(by_trip, 1):
            products = {name: float(part) for name, part in self.goods.products_for(stops).items() if part}
            sizes = {name: size for name, size in (leaving.loads or {}).items() if size}
            yield Loading(trip, leaving.departure, products, leaving.load or 0, sizes, in_words)

    def _lines(self, route: Route, loadings: list[Loading]) -> Iterator[Line]:
        depot, trips, visits = self.depots[route.depot], trips_of(route), 0
        first = f"{'Trip 1. ' * (len(trips) > 1)}At {depot.id}, load {loadings[0].in_words}."
        yield Line("load", depot.id, _without_blanks(depot.extra), None, None, route.departure, map_link(depot), first)
        for step in self.itineraries.steps(route):
            if isinstance(step, Rest):
                yield self._break(step)
            elif isinstance(step, Reload):
                yield self._reload(depot, step, trips[step.trip - 2][-1], loadings[step.trip - 1])
            else:
                yield self._visit(visits := visits + 1, step)
        if self.itineraries.vehicles[route.vehicle_type].returns:
            yield self._end(route)

    def _visit(self, number: int, stop: Stop) -> Line:
        customer = self.goods.customers[stop.customer]
        return Line(
            "visit",
            customer.id,
            _without_blanks(customer.extra),
            stop.arrival,
            stop.start,
            stop.departure,
            map_link(customer),
            number=number,
            deliver=self.goods.delivered(stop),
            collect=self.goods.collected(customer.id),
            window=self.figures.window(customer),
            remark=self.figures.off_window(lateness(customer, stop.start)),
        )

    def _break(self, rest: Rest) -> Line:
        start, end = map(self.figures.moment, (rest.start, rest.departure))
        instruction = f"Break from {start} to {end}, {rest.relation} {rest.place}."
        return Line("break", "", {}, None, rest.start, rest.departure, instruction=instruction)

    def _reload(self, depot: Place, reload: Reload, last: Stop, loading: Loading) -> Line:
        unload = f"unload {aboard} and " if (aboard := self.goods.brought_back(last)) else ""
        instruction = f"Trip {reload.trip}. Back at {depot.id}, {unload}load {loading.in_words}."
        return Line(
            "reload", depot.id, {}, reload.arrival, reload.start, reload.departure, map_link(depot), instruction
        )

    def _end(self, route: Route) -> Line:
        end = self.depots[self.itineraries.vehicles[route.vehicle_type].end or route.depot]
        unload = f", unload {aboard}" if route.stops and (aboard := self.goods.brought_back(route.stops[-1])) else ""
        is_home = end.id == route.depot
        instruction = f"{'Back' if is_home else 'End'} at {end.id}{unload}."
        extra = {} if is_home else _without_blanks(end.extra)
        return Line("end", end.id, extra, route.arrival, None, None, map_link(end), instruction)


def map_link(place: Place) -> str:
    """Empty without a latitude."""
    return "" if place.lat is None else MAP_LINK.format(place.lat, place.lon)


def _without_blanks(extra: dict[str, str]) -> dict[str, str]:
    return {title: text for title, text in extra.items() if text}
