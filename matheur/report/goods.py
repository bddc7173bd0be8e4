"""What is loaded, delivered and collected, in words."""

from collections import Counter
from collections.abc import Mapping

from matheur.problem import Customer
from matheur.report.itinerary import Itineraries, Reload, trips_of
from matheur.solution import Route, Stop

Quantity = float | Mapping[str, float] | None


def amount(quantity: Quantity) -> str:
    if isinstance(quantity, Mapping):
        return ", ".join(f"{amount(part)} {product}" for product, part in quantity.items() if part) or "nothing"
    return f"{quantity or 0:,.2f}".rstrip("0").rstrip(".")


def _sized(quantity: Quantity, sizes: Mapping[str, float] | None) -> str:
    """Such as: 3 (120 kg, 0.4 m3)."""
    if not sizes or not any(sizes.values()):
        return amount(quantity)
    return f"{amount(quantity)} ({amount(sizes)})" if quantity else amount(sizes)


class Goods:
    def __init__(self, itineraries: Itineraries) -> None:
        self.itineraries = itineraries
        self.customers = {customer.id: customer for customer in itineraries.problem.customers}

    def from_depot(self, stops: list[Stop]) -> list[Stop]:
        """Those whose orders are loaded there."""
        return [stop for stop in stops if self.customers[stop.customer].source is None]

    def products_for(self, stops: list[Stop]) -> Counter[str]:
        """What these stops get from the depot. It is empty where quantities are plain numbers."""
        products = Counter[str]()
        for stop in self.from_depot(stops):
            products.update(stop.delivered if isinstance(stop.delivered, dict) else {})
        return products

    def loaded(self, route: Route) -> list[str]:
        """At the depot, by trip."""
        by_trip = []
        for loading, stops in zip(self.itineraries.loadings(route), trips_of(route), strict=True):
            products = self.products_for(stops)
            by_trip.append(_sized(products or loading.load, loading.loads) if _has_load(loading) else "nothing")
        return by_trip

    def brought_back(self, last: Stop) -> str:
        """From a trip with this last stop."""
        return _sized(last.load, last.loads) if _has_load(last) else ""

    def delivered(self, stop: Stop) -> str:
        if stop.customer in self.itineraries.recipients:
            return ""
        customer = self.customers[stop.customer]
        if customer.source is not None:
            return f"{_shipment(customer)} from {customer.source}"
        amounts = self.itineraries.arrays.amounts
        ordered = amounts(customer.demand).sum()
        share = amounts(stop.delivered).sum() / ordered if ordered else 1
        return _sized(stop.delivered, {name: size * share for name, size in customer.sizes.items()})

    def collected(self, name: str) -> str:
        if (recipient := self.itineraries.recipients.get(name)) is not None:
            return f"{_shipment(recipient)} for {recipient.id}"
        customer = self.customers[name]
        has_pickup = customer.pickup or any(customer.pickup_sizes.values())
        return _sized(customer.pickup, customer.pickup_sizes) if has_pickup else ""


def _has_load(leaving: Route | Reload | Stop) -> bool:
    return bool(leaving.load) or any((leaving.loads or {}).values())


def _shipment(recipient: Customer) -> str:
    return _sized(recipient.demand, recipient.sizes) if recipient.demand or recipient.sizes else "the order"
