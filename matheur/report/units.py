"""Figures with their units, as every output shows them."""

from matheur.inputs.errors import figure, money
from matheur.problem import Problem, Units


def units_of(problem: Problem) -> Units:
    """Those that it states, and those that latitudes and a clock imply. A unit that is not known is empty."""
    on_globe = problem.distances is None and problem.depots[0].lat is not None
    implied = {"distance": "km" * on_globe, "time": "min" * problem.clock}
    return problem.units.model_copy(update={name: getattr(problem.units, name) or implied[name] for name in implied})


def with_unit(amount: float, unit: str, decimals: int = 2) -> str:
    return f"{figure(round(amount, decimals))} {unit}".rstrip()


def with_currency(cost: float, currency: str, thousands: str = "") -> str:
    """A sign stands before the amount, and a code after it."""
    amount = money(cost, thousands)
    return f"{amount} {currency}" if currency[:1].isalpha() else currency + amount


def titled(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title
