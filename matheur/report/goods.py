"""What is loaded, delivered and collected, in words."""

from collections import Counter
from collections.abc import Mapping

from matheur.problem import Customer
from matheur.report.itinerary import Itineraries, Reload, trips_of
from matheur.report.units import decimal
from matheur.solution import Route, Stop

Quantity = float | Mapping[str, float] | None


def amount(quantity: Quantity, unit: str = "") -> str:
    if isinstance(quantity, Mapping):
        return ", ".join(f"{amount(part, unit)} {product}" for product, part in quantity.items() if part) or "nothing"
    return f"{decimal(quantity or 0)} {unit}".rstrip()


class Goods:
    def __init__(self, itineraries: Itineraries) -> None:
        self.itineraries, self.unit = itineraries, itineraries.problem.units.quantity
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
            by_trip.append(self._sized(products or loading.load, loading.loads) if _has_load(loading) else "nothing")
        return by_trip

    def brought_back(self, last: Stop) -> str:
        """From a trip with this last stop."""
        return self._sized(last.load, last.loads) if _has_load(last) else ""

    def delivered(self, stop: Stop) -> str:
        if stop.customer in self.itineraries.recipients:
            return ""
        customer = self.customers[stop.customer]
        if customer.source is not None:
            return f"{self._shipment(customer)} from {customer.source}"
        if not customer.sizes:
            return amount(stop.delivered, self.unit) if customer.demand or stop.delivered else ""
        amounts = self.itineraries.arrays.amounts
        ordered = amounts(customer.demand).sum()
        share = amounts(stop.delivered).sum() / ordered if ordered else 1
        return self._sized(stop.delivered, {name: size * share for name, size in customer.sizes.items()})

    def collected(self, name: str) -> str:
        if (recipient := self.itineraries.recipients.get(name)) is not None:
            return f"{self._shipment(recipient)} for {recipient.id}"
        customer = self.customers[name]
        has_pickup = customer.pickup or any(customer.pickup_sizes.values())
        return self._sized(customer.pickup, customer.pickup_sizes) if has_pickup else ""

    def _shipment(self, recipient: Customer) -> str:
        return self._sized(recipient.demand, recipient.sizes) if recipient.demand or recipient.sizes else "the order"

    def _sized(self, quantity: Quantity, sizes: Mapping[str, float] | None) -> str:
        """Such as: 3 pallets (120 kg, 0.4 m3)."""
        if not sizes or not any(sizes.values()):
            return amount(quantity, self.unit)
        return f"{amount(quantity, self.unit)} ({amount(sizes)})" if quantity else amount(sizes)


def _has_load(leaving: Route | Reload | Stop) -> bool:
    return bool(leaving.load) or any((leaving.loads or {}).values())
