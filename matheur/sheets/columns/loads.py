"""Gives the columns of loads and limits their fields and units, and questions those that nothing goes with."""

from collections.abc import Sequence

from matheur.inputs.errors import listing
from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.columns.measures import Measure, Pairing
from matheur.sheets.columns.quantities import ANY, PHYSICAL, PLAIN, Quantity, free_products_that_are_measures
from matheur.sheets.units import Dimension

_MOST_TONNES = 60  # a limit up to this may be in tonnes, and one above it is not
_MEASURED = {"demand": "sizes", "pickup": "pickup_sizes", "capacity": "capacities"}


class Loads:
    def __init__(self, orders: list[Quantity], limits: list[Quantity], supplies: Sequence[Column]) -> None:
        """`supplies` are the depots' columns of stock and capacity."""
        free_products_that_are_measures(orders, limits)
        self.all_orders, self.supplies = orders, supplies
        self.pairing = Pairing(orders, limits, [column.name for column in supplies if column.name])
        self.measures = self.pairing.measures
        self.label, self.notes = "", list[str]()

    def decide(self, has_fleet: bool, needs_demand: bool) -> None:
        """Splits, stock and products go by `demand`, and so one measure has to be that if `needs_demand`."""
        limits = [limit for limit in self.pairing.limits if _is_felt(limit) and not limit.is_settled]
        for limit in limits:
            self._question_limit(limit)
        self._keep_or_question_orders(has_fleet, is_asked=bool(limits))
        plain = self._plain_measure(needs_demand or bool(self.supplies))
        for measure in self.measures:
            self._assign(measure, measure is plain)
            self._question_missing_unit(measure)
        self.label = plain.label if plain else ""
        for column in self.supplies if plain else ():
            column.into = plain.unit if plain else None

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
            if part.is_per_piece and part is not measure.limit:
                self._multiply(column)

    def _multiply(self, column: Column) -> None:
        counts = [o.column for o in self.all_orders if o.kind not in PHYSICAL and o.is_sure and not o.is_pickup]
        if len(counts) == 1:
            column.pieces = counts[0]
        else:
            answer = Answer("_".join(filter(None, [column.field, column.name])), "if it is that of the whole row")
            column.ask("seems to be per piece, but no one column counts the pieces", answer, is_grave=True)

    def _question_limit(self, limit: Quantity) -> None:
        assert limit.column is not None
        orders = [order for order in self.pairing.orders if order.column and order.column.is_filled]
        orders = [order for order in orders if order.is_sure] or orders
        orders = [order for order in orders if order.kind == limit.kind != ANY] or orders
        is_the_only = len(self.pairing.limits) + len(self.measures) == 1
        answers = []
        for order in orders:
            when = f"if it limits '{order.title}'"
            if order.slot or (order.is_sure and order.kind not in (ANY, limit.kind) and limit.kind == ANY):
                answers.append(Answer(f"capacities_{order.slot or order.label}", when))
            elif order.kind == limit.kind != ANY and len(orders) == 1:
                answers.append(Answer(f"capacities_{order.label}", when))
            else:
                field = "demand" if limit.kind == ANY or (is_the_only and not limit.slot) else None
                answers.append(Answer(field or f"sizes_{limit.slot or limit.label}", when, order.column))
        if len(orders) > 1 and len({order.kind for order in orders}) == 1:
            sum_of = tuple((order.column, f"demand_{order.title}") for order in orders if order.column)
            answers.append(Answer("", "if it limits their sum", several=sum_of))
        cause = "is a limit, but the orders have nothing to count against it"
        if orders:
            cause = f"is a limit, but on what? The orders have {listing(order.title for order in orders)}"
        limit.column.ask(cause, *answers, is_grave=any(order.is_sure and not order.slot for order in orders))

    def _keep_or_question_orders(self, has_fleet: bool, is_asked: bool) -> None:
        pairing = self.pairing
        limits = [measure.limit for measure in self.measures if measure.limit]
        is_answered = any(part.is_settled and part.column for measure in self.measures for part in measure.parts)
        if not is_asked and not any(measure.slot == PLAIN for measure in self.measures):
            orders = [order for order in pairing.orders if order.is_sure and not order.slot]
            is_the_load = not limits and len({order.kind for order in orders}) == 1
            is_the_load &= not has_fleet or all(order.is_known for order in orders)
            is_the_load |= len(orders) == 1 and any(order.is_per_piece for order in self.all_orders)  # it counts them
            pairing.pair(
                pairing.together([o for o in orders if _counts_pieces(o) or o.slot == PLAIN or is_the_load]), None
            )
        for order, column in [(order, order.column) for order in pairing.orders if order.is_sure and order.column]:
            if order.is_settled or not has_fleet or (is_answered and order.kind != ANY):
                pairing.pair([order], None)
            elif is_asked or is_answered:
                column.carry()
            elif _is_felt(order):
                _question_order(order, limits, pairing.limits)

    def _question_missing_unit(self, measure: Measure) -> None:
        """Where one side has no unit, 2.5 and 3000 are unlikely to have the same."""
        limit, unit = measure.limit, measure.unit
        if limit is None or not limit.largest or unit is None or unit.dimension is not Dimension.MASS:
            return
        is_exceeded = max(order.largest for order in measure.orders) > limit.largest
        is_light = limit.largest <= _MOST_TONNES
        if not limit.units and (not is_light if unit.symbol == "t" else is_light and is_exceeded):
            _ask_for_unit(limit)
        for order in (order for order in measure.orders if not order.units and limit.units):
            if (
                is_exceeded
                if unit.symbol == "t"
                else 0 < 1000 * order.largest <= limit.largest and _has_fractions(order)
            ):
                _ask_for_unit(order)


def _is_felt(quantity: Quantity) -> bool:
    """A template's blank or zero columns ask for nothing."""
    values = quantity.column.values if quantity.column else None
    return quantity.is_sure and values is not None and values.numbers.count(0) < len(values.cells)


def _counts_pieces(order: Quantity) -> bool:
    return order.kind == ANY and not order.said.has("amount")


def _has_fractions(order: Quantity) -> bool:
    return bool(order.column and any(number % 1 for number in order.column.values.numbers))


def _question_order(order: Quantity, limits: Sequence[Quantity], idle: Sequence[Quantity]) -> None:
    """`idle` are the limits that nothing counts against."""
    assert order.column is not None
    limits = limits or [limit for limit in idle if limit.column is None]
    cause = "looks like a quantity, but no vehicle has a limit on it"
    cause += f"; they have only {listing(limit.title for limit in limits)}" if limits else ""
    answers = [Answer(f"{'pickup_' * order.is_pickup}sizes_{order.slot or order.label}", "to show it without a limit")]
    if len(limits) == 1 and limits[0].kind == ANY:
        answers.insert(0, Answer("pickup" if order.is_pickup else "demand", f"if '{limits[0].title}' limits it"))
    order.column.ask(cause, *answers, is_grave=not order.slot and any(limit.column is None for limit in idle))


def _ask_for_unit(quantity: Quantity) -> None:
    if (column := quantity.column) and not column.is_settled:
        field = "_".join(filter(None, [column.field, column.name]))
        answers = Answer(f"{field} (kg)", "for kilograms"), Answer(f"{field} (t)", "for tonnes")
        column.ask("has no unit, and its numbers do not suit those that it is compared with", *answers, is_grave=True)
