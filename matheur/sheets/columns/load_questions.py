"""Questions on loads and limits that nothing goes with, or whose units do not suit each other."""

import re

from matheur.inputs.errors import listing
from matheur.sheets.columns.column import Answer, preferred
from matheur.sheets.columns.measures import Measure, Pairing
from matheur.sheets.columns.quantities import ANY, PHYSICAL, Quantity
from matheur.sheets.units import Dimension

_MOST_IN_A_LARGE_UNIT = 120  # a limit up to this may be in t or m3, and one above it is not


def question_limit(limit: Quantity, pairing: Pairing) -> None:
    assert limit.column is not None
    filled = [order for order in pairing.orders if order.column and order.column.is_filled]
    orders = preferred(filled, lambda order: order.is_sure, lambda order: order.kind == limit.kind != ANY)
    is_the_only = len(pairing.limits) + len(pairing.measures) == 1
    answers = [_limits(limit, order, len(orders), is_the_only) for order in orders]
    if len(orders) > 1 and len({order.kind for order in orders if order.is_sure}) <= 1:
        as_products = tuple((order.column, f"demand_{order.title}") for order in orders if order.column)
        answers.append(Answer("", "if it limits their sum", several=as_products))
    cause = "is a limit, but the orders have nothing to count against it"
    if orders:
        cause = f"is a limit, but on what? The orders have {listing(order.title for order in orders)}"
    limit.column.ask(cause, *answers, is_grave=any(order.is_sure and not order.slot for order in orders))


def _limits(limit: Quantity, order: Quantity, choices: int, is_the_only: bool) -> Answer:
    """The answer names whichever of the two says less."""
    when = f"if it limits '{order.title}'"
    is_alike = order.kind == limit.kind != ANY and choices == 1
    if order.slot or is_alike or (order.is_sure and limit.kind == ANY != order.kind):
        return Answer(f"capacities_{order.slot or order.label}", when)
    is_plain = limit.kind == ANY or (is_the_only and not limit.slot)
    return Answer("demand" if is_plain else f"sizes_{limit.slot or limit.label}", when, order.column)


def question_order(order: Quantity, pairing: Pairing) -> None:
    assert order.column is not None
    idle = [limit for limit in pairing.limits if limit.column is None]  # of records, which get no question
    limits = [measure.limit for measure in pairing.measures if measure.limit] or idle
    cause = "looks like a quantity, but no vehicle has a limit on it"
    cause += f"; they have only {listing(limit.title for limit in limits)}" if limits else ""
    plain, sizes = ("pickup", "pickup_sizes") if order.is_pickup else ("demand", "sizes")
    answers = [Answer(f"{sizes}_{order.slot or order.label}", "to show it without a limit")]
    if len(limits) == 1 and ANY in (limits[0].kind, order.kind):
        answers.insert(0, Answer(plain, f"if '{limits[0].title}' limits it"))
    order.column.ask(cause, *answers, is_grave=bool(idle) and not order.slot)


def question_missing_unit(measure: Measure) -> None:
    """Where one side has no unit, 2.5 and 3000 are unlikely to have the same."""
    limit, unit = measure.limit, measure.unit
    if limit is None or not limit.largest or unit is None:
        return
    small, large = ("kg", "t") if unit.dimension is Dimension.MASS else ("l", "m3")
    is_exceeded, is_large = max(order.largest for order in measure.orders) > limit.largest, unit.symbol == large
    if not limit.units:
        is_light = limit.largest <= _MOST_IN_A_LARGE_UNIT
        doubted = [limit] if (not is_light if is_large else is_light and is_exceeded) else []
    else:
        bare = [order for order in measure.orders if not order.units]
        doubted = [order for order in bare if (is_exceeded if is_large else _fits_a_thousandfold(order, limit))]
        doubted += [order for order in measure.orders if _has_an_odd_unit(order) or _may_have_thousands(order, limit)]
    for column in (part.column for part in dict.fromkeys(doubted) if part.column and not part.is_settled):
        answers = [Answer(f"{column.full_field} ({symbol})", f"if it is in {symbol}") for symbol in (small, large)]
        column.ask("may not be in the unit that it is compared with", *answers, is_grave=True)


def _has_an_odd_unit(order: Quantity) -> bool:
    """Such as (cwt) or (100 kg)."""
    is_unknown = not order.units and order.said.unknown and re.search(r"[(\[]\w{1,5}[)\]]", order.title)
    return bool(is_unknown or re.search(r"[(\[]\s*10{1,2} ?[a-z]+[)\]]", order.title))


def _may_have_thousands(order: Quantity, limit: Quantity) -> bool:
    """A load of 1.250 kg in every row, with points in the coordinates beside it."""
    texts = order.column.values.texts if order.column and order.units == limit.units else [""]
    return all(re.fullmatch(r"\d\.\d\d0", text) for text in texts) and _fits_a_thousandfold(order, limit)


def _fits_a_thousandfold(order: Quantity, limit: Quantity) -> bool:
    return 1000 * order.largest <= limit.largest and order.kind in PHYSICAL and order.largest > 0
