"""Figures with their units, as every output shows them."""

from datetime import date

from matheur.inputs.errors import figure, money
from matheur.problem import Customer, Problem, Units

_DAY = 24 * 60
_MINUTES = {"s": 1 / 60, "min": 1, "h": 60}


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


def decimal(number: float) -> str:
    """With two decimals at most, or three digits where it is below 1."""
    return figure(float(f"{number:.3g}")) if 1e-4 < abs(number) < 1 else f"{number:,.2f}".rstrip("0").rstrip(".")


class Figures:
    """A problem's numbers as people read them."""

    def __init__(self, problem: Problem) -> None:
        self.units, self.clock = units_of(problem), problem.clock
        self.minutes_per_unit = 1 if problem.clock else _MINUTES.get(self.units.time)  # None if the unit is unknown
        day = date.fromisoformat(problem.date) if problem.date else None
        self.date = f"{day:%A} {day.day} {day:%B} {day.year}" if day else ""

    def moment(self, time: float) -> str:
        """Such as 08:30, or 01:30 (+1 day) after midnight."""
        if not self.clock:
            return with_unit(time, self.units.time, 1)
        days, minutes = divmod(round(time), _DAY)
        on_the_clock = "{:02d}:{:02d}".format(*divmod(minutes, 60))
        return f"{on_the_clock} ({days:+} day{'s' * (abs(days) > 1)})" if days else on_the_clock

    def period(self, start: float, end: float) -> str:
        if not self.clock:
            return f"{figure(round(start, 1))}\u2013{self.moment(end)}"
        first, last = self.moment(start), "24:00" if end == _DAY else self.moment(end)
        is_one_day = round(start) // _DAY == round(end) // _DAY
        return f"{first.split()[0] if is_one_day else first}\u2013{last}"

    def duration(self, time: float) -> str:
        """Such as 3 h 20 min, where the unit of time is known."""
        if self.minutes_per_unit is None:
            return f"{decimal(round(time, 2))} {self.units.time}".rstrip()
        if 0 < (seconds := 60 * time * self.minutes_per_unit) < 59.5:
            return f"{max(1, round(seconds))} s"
        hours, minutes = divmod(round(seconds / 60), 60)
        return f"{hours:,} h {minutes:02d} min" if hours else f"{minutes} min"

    def distance(self, length: float) -> str:
        number = f"{length:,.1f}" if length >= 1 else decimal(length)
        return f"{number} {self.units.distance}".rstrip()

    def cost(self, cost: float) -> str:
        return with_currency(cost, self.units.money, ",")

    def off_window(self, lateness: float) -> str:
        """Empty for a visit that is on time. A negative lateness is early."""
        return f"{self.duration(abs(lateness))} {'late' if lateness > 0 else 'early'}" if lateness else ""

    def window(self, customer: Customer) -> str:
        """As the customer states it; empty without one."""
        if customer.windows:
            return ", ".join(self.period(*window) for window in customer.windows)
        parts = []
        if customer.earliest and customer.latest is not None:
            parts.append(self.period(customer.earliest, customer.latest))
        elif customer.earliest:
            parts.append(f"from {self.moment(customer.earliest)}")
        elif customer.latest is not None:
            parts.append(f"by {self.moment(customer.latest)}")
        if customer.finish_by is not None:
            parts.append(f"done by {self.moment(customer.finish_by)}")
        return ", ".join(parts)
