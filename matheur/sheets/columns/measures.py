"""Which of the orders' quantities counts against which of the vehicles' limits."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from matheur.sheets.columns.column import preferred
from matheur.sheets.columns.quantities import ANY, PHYSICAL, PLAIN, Quantity
from matheur.sheets.units import Dimension, Unit, unit_named


@dataclass(eq=False)
class Measure:
    orders: list[Quantity]  # deliveries and pickups
    limit: Quantity | None

    @property
    def parts(self) -> list[Quantity]:
        return [*self.orders, *filter(None, [self.limit])]

    @property
    def slot(self) -> str | None:
        """A bare quantity or capacity has no name for a measure."""
        fixed = next((part.slot for part in self.parts if part.slot is not None), None)
        is_plain = any(part.kind == ANY or part.product for part in self.parts if not part.is_pickup)
        return PLAIN if fixed is None and is_plain else fixed

    @property
    def unit(self) -> Unit | None:
        """The one that all its columns are converted to."""
        units = list(dict.fromkeys(unit for part in self.parts for unit in part.units))
        if len({unit.dimension for unit in units}) != 1:
            return None
        if named := unit_named(self.slot or ""):
            return named if named.dimension is units[0].dimension else None
        usual = "kg" if units[0].dimension is Dimension.MASS else "m3" if unit_named("m3") in units else "l"
        return units[0] if len(units) == 1 else unit_named(usual)

    @property
    def label(self) -> str:
        """Empty if nothing says what is counted."""
        counted = next((part.label for part in self.parts if part.kind != ANY), "")
        is_qualified = self.limit and all(order.qualifier == self.limit.qualifier for order in self.orders)
        qualifier = self.limit.qualifier if self.limit and is_qualified else ""
        return f"{qualifier} {self.unit.symbol if self.unit else counted}".strip()


class Pairing:
    """Pairs what clearly belongs together. The rest stays in `orders` and `limits`."""

    def __init__(self, orders: Iterable[Quantity], limits: Iterable[Quantity], stocked: Collection[str]) -> None:
        """`stocked` has the products that the depots name."""
        self.orders, self.limits, self.stocked, self.measures = list(orders), list(limits), stocked, list[Measure]()
        for limit in [limit for limit in self.limits if limit.slot is not None]:
            self.pair([order for order in self.orders if _is_in_slot(order, limit)], limit)
        for limit in sorted(self.limits, key=lambda limit: (not limit.is_settled, not limit.qualifier)):
            self._pair_by_kind(limit)
        for limit in sorted(self.limits, key=lambda limit: (not limit.is_settled, limit.kind != ANY)):
            self._pair_with_what_is_left(limit)
        for pickup in [order for order in self.orders if order.is_pickup and order.is_sure]:
            self._add_pickup(pickup)

    def pair(self, orders: Sequence[Quantity], limit: Quantity | None) -> None:
        if orders:
            self.measures.append(Measure(list(orders), limit))
            self._remove([*orders, limit])

    def together(self, orders: Sequence[Quantity]) -> list[Quantity]:
        """Those of several that make up the load, or none if that is in doubt. The others are then only copied."""
        groups = [[order for order in orders if order.is_pickup is is_pickup] for is_pickup in (False, True)]
        chosen = [self._one_load(group) for group in groups if group]
        if not all(chosen):
            return []
        kept = [order for group in chosen for order in group]
        self._carry([order for order in orders if order not in kept])
        return kept

    def _one_load(self, orders: list[Quantity]) -> list[Quantity]:
        if len(orders) > 1 and all(names := [self._product_in(order) for order in orders]):
            for order, name in zip(orders, names, strict=True):
                order.product = name
            return orders
        orders = preferred(
            orders, lambda order: order.is_settled, lambda order: order.column and order.column.is_filled
        )
        wholes = preferred(
            orders,
            lambda order: not order.said.has("net"),
            lambda order: order.said.has("total"),
            lambda order: not (order.is_per_piece or order.may_be_per_piece),
        )
        is_a_part = len(orders) > 1 and wholes[0].said.unknown and not wholes[0].said.has("total")  # as packaging is
        return wholes if (len(wholes) == 1 and not is_a_part) or all(order.product for order in wholes) else []

    def _product_in(self, order: Quantity) -> str:
        """Chilled and ambient pallets add up. Nothing says so of other words, such as ordered and confirmed."""
        stocked = [name for name in self.stocked if name.casefold() in order.title.casefold()]
        return order.product or ("" if order.is_pickup else order.qualifier or max(stocked, key=len, default=""))

    def _pair_by_kind(self, limit: Quantity) -> None:
        same = [order for order in self.orders if order.kind == limit.kind != ANY and _may_share_a_slot(order, limit)]
        rivals = [other for other in self.limits if other.kind == limit.kind and other is not limit]
        if limit.qualifier and (qualified := [order for order in same if order.qualifier == limit.qualifier]):
            same, rivals = qualified, []
        if limit not in self.limits or not same:
            return
        tare = rivals[0].column if len(rivals) == 1 and _is_tare_of(limit, rivals[0]) else None
        is_clear = _is_a_load_limit(limit) and all(_gives_way(rival, limit, same[0]) for rival in rivals)
        if (is_clear or tare or limit.is_settled) and (chosen := self.together(same)):
            self.pair(chosen, limit)
            self._carry(rivals)
            if limit.column:
                limit.column.tare = tare

    def _pair_with_what_is_left(self, limit: Quantity) -> None:
        """A bare capacity takes the one load that is left, and the one limit takes a bare quantity."""
        sure = [order for order in self.orders if order.is_sure and _may_share_a_slot(order, limit)]
        sure = preferred(sure, lambda order: not order.is_pickup)
        orders = preferred(sure, lambda order: order.is_settled or order.product, lambda order: order.kind == ANY)
        if limit not in self.limits or not limit.is_sure or len({order.kind for order in orders}) != 1:
            return
        is_the_only = not self.measures and sum(other.is_sure for other in self.limits) == 1
        is_answered = limit.is_settled or any(order.is_settled for order in orders)
        if limit.kind == ANY or (is_the_only and (is_answered or (orders == sure and _may_count(orders[0], limit)))):
            self.pair(self.together(orders), limit)

    def _add_pickup(self, pickup: Quantity) -> None:
        free = [measure for measure in self.measures if not any(order.is_pickup for order in measure.orders)]
        free = [measure for measure in free if pickup.slot in (None, measure.slot or PLAIN)]
        fitting = [m for m in free if pickup.kind == ANY or any(part.kind == pickup.kind for part in m.parts)]
        if pickup.kind == ANY and not pickup.is_known:  # empties are counted, and not weighed
            fitting = [measure for measure in fitting if all(part.kind not in PHYSICAL for part in measure.parts)]
        if pickup.kind == ANY:
            fitting = [measure for measure in fitting if measure.slot == PLAIN] or fitting
        if len(fitting) == 1:
            fitting[0].orders.append(pickup)
            self._remove([pickup])

    def _carry(self, quantities: Sequence[Quantity]) -> None:
        for column in (quantity.column for quantity in quantities if quantity.column and not quantity.is_settled):
            column.carry()
        self._remove(quantities)

    def _remove(self, quantities: Sequence[Quantity | None]) -> None:
        self.orders = [order for order in self.orders if order not in quantities]
        self.limits = [limit for limit in self.limits if limit not in quantities]


def _is_in_slot(order: Quantity, limit: Quantity) -> bool:
    return order.slot is not None and order.slot.casefold() == (limit.slot or PLAIN).casefold()


def _may_share_a_slot(order: Quantity, limit: Quantity) -> bool:
    return order.slot is None or limit.slot is None or bool(order.slot) == bool(limit.slot)


def _is_of_the_vehicle(limit: Quantity) -> bool:
    """As its gross or its empty weight is."""
    said = limit.said
    is_its_own = (
        said.has("gross net")
        or (said.says_weight and said.has("total"))
        or (said.has("vehicle") and not said.has("max"))
    )
    return is_its_own and not said.has("load")


def _is_tare_of(limit: Quantity, other: Quantity) -> bool:
    return (
        limit.said.has("gross total") and other.said.has("net") and limit.units == other.units and not limit.is_settled
    )


def _gives_way(rival: Quantity, limit: Quantity, order: Quantity) -> bool:
    """To a plain payload, as a weight does that no word calls a limit, or the same payload in another unit."""
    is_obscure = bool(rival.said.unknown) and not limit.said.unknown and not rival.said.has("max")
    is_converted = rival.said._replace(unit=None) == limit.said._replace(unit=None) and rival.units != limit.units
    return _is_of_the_vehicle(rival) or is_obscure or (is_converted and limit.units == order.units)


def _may_count(order: Quantity, limit: Quantity) -> bool:
    """Pieces are seldom kilograms, though a quantity beside a payload has always been read so."""
    is_plausible = limit.kind not in PHYSICAL or (limit.is_known and order.is_known)
    return order.kind == ANY and is_plausible and _is_a_load_limit(limit)


def _is_a_load_limit(limit: Quantity) -> bool:
    """A bare Weight in a fleet may be the vehicle's own, and a bare unknown word may be anything."""
    if limit.said.says_weight and limit.said.unknown and not limit.said.has("load"):
        return limit.is_known
    is_vague = not limit.is_sure or (limit.kind == "weight" and not unit_named(limit.title))
    return not _is_of_the_vehicle(limit) and (limit.is_known or limit.said.has("max load") or not is_vague)
