"""Gives the columns of loads and limits their fields and units."""

from collections.abc import Sequence

from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.columns.load_questions import question_limit, question_missing_unit, question_order
from matheur.sheets.columns.measures import Measure, Pairing
from matheur.sheets.columns.quantities import ANY, PHYSICAL, PLAIN, Quantity, free_products_that_are_measures
from matheur.sheets.tables.answers import EACH

_MEASURED = {"demand": "sizes", "pickup": "pickup_sizes", "capacity": "capacities"}


class Loads:
    def __init__(self, orders: list[Quantity], limits: list[Quantity], supplies: Sequence[Column]) -> None:
        """`supplies` are the depots' columns of stock and capacity."""
        free_products_that_are_measures(orders, limits)
        self.all_orders, self.supplies = orders, supplies
        self.pairing = Pairing(orders, limits, [column.name for column in supplies if column.name])
        self.measures = self.pairing.measures
        self.label = ""  # of demand and capacity

    def decide(self, has_fleet: bool, needs_demand: bool) -> None:
        """Splits, stock and products go by `demand`, and so one measure has to be that if `needs_demand`."""
        limits = [limit for limit in self.pairing.limits if _is_felt(limit) and not limit.is_settled]
        for limit in limits:
            question_limit(limit, self.pairing)
        if not limits and not any(measure.slot == PLAIN for measure in self.measures):
            self._keep_without_a_limit(has_fleet)
        self._settle_the_rest(has_fleet, is_asked=bool(limits))
        plain = self._plain_measure(needs_demand or bool(self.supplies))
        for measure in self.measures:
            self._assign(measure, measure is plain)
            question_missing_unit(measure)
        if plain:
            self.label = plain.label
            for column in self.supplies:
                column.into = plain.unit

    def _plain_measure(self, is_needed: bool) -> Measure | None:
        plain = [measure for measure in self.measures if measure.slot == PLAIN]
        free = [measure for measure in self.measures if measure.slot is None]
        free.sort(key=lambda measure: measure.parts[0].kind in PHYSICAL)
        is_taken = any(limit.slot == PLAIN for limit in self.pairing.limits)
        return next(iter(plain + free * (not is_taken and (is_needed or len(self.measures) == 1))), None)

    def _assign(self, measure: Measure, is_plain: bool) -> None:
        for part, column in ((part, part.column) for part in measure.parts if part.column):
            field = "capacity" if part is measure.limit else "pickup" if part.is_pickup else "demand"
            name = measure.slot or measure.label or "load"
            column.field, column.name = (field, part.product) if is_plain else (_MEASURED[field], name)
            if column.wording.unit not in part.units:  # as in: Kegs (50 l)
                column.wording = column.wording._replace(unit=None)
            column.into = measure.unit
            if part is not measure.limit:
                self._multiply(part, column)
            if column.has_mixed_units and measure.limit and not part.is_settled:
                answer = Answer(column.full_field, "to add them up all the same")
                column.ask(
                    f"is in different units, which '{measure.limit.title}' cannot all limit", answer, is_grave=True
                )

    def _multiply(self, order: Quantity, column: Column) -> None:
        counts = [o.column for o in self.all_orders if o.kind not in PHYSICAL and o.is_sure and not o.is_pickup]
        of_the_row = Answer(column.full_field, "if it is that of the whole row")
        if order.is_per_piece and len(counts) == 1:
            column.pieces = counts[0]
        elif order.is_per_piece:
            column.ask("seems to be per piece, but no one column counts the pieces", of_the_row, is_grave=True)
        elif order.may_be_per_piece and len(counts) == 1 and counts[0]:
            per_piece = Answer(f"{column.full_field} ({EACH})", f"to multiply it by '{counts[0].title}'")
            column.ask("may be the weight of one piece", per_piece, of_the_row)

    def _keep_without_a_limit(self, has_fleet: bool) -> None:
        """A count of pieces is the demand even where nothing limits it, and so is a list's only load."""
        orders = [order for order in self.pairing.orders if order.is_sure and not order.slot]
        is_the_load = not self.measures and len({order.kind for order in orders}) == 1
        is_the_load &= not has_fleet or all(order.is_known for order in orders)
        is_the_load |= len(orders) == 1 and any(
            o.is_per_piece or o.may_be_per_piece for o in self.all_orders
        )  # it counts them
        kept = [order for order in orders if _counts_pieces(order) or order.slot == PLAIN or is_the_load]
        self.pairing.pair(self.pairing.together(kept), None)

    def _settle_the_rest(self, has_fleet: bool, is_asked: bool) -> None:
        """One answer about the loads is enough, and so is one question."""
        is_answered = any(part.is_settled and part.column for measure in self.measures for part in measure.parts)
        for order, column in [(order, order.column) for order in self.pairing.orders if order.is_sure and order.column]:
            if order.is_settled or not has_fleet or (is_answered and order.kind != ANY):
                self.pairing.pair([order], None)
            elif is_asked or is_answered:
                column.carry()
            elif _is_felt(order):
                question_order(order, self.pairing)


def _is_felt(quantity: Quantity) -> bool:
    """A template's blank or zero columns ask for nothing."""
    values = quantity.column.values if quantity.column else None
    return quantity.is_sure and values is not None and values.numbers.count(0) < len(values.cells)


def _counts_pieces(order: Quantity) -> bool:
    return order.kind == ANY and not order.said.has("amount") and (order.is_known or not order.is_pickup)
