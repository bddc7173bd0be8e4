"""What files for programs say beside a plan, so that its numbers can be read without the problem."""

from typing import Any

from matheur.problem import Customer, Problem
from matheur.report.itinerary import lateness
from matheur.report.units import units_of
from matheur.solution import Stop


def of_problem(problem: Problem) -> dict[str, Any]:
    """The date and the units, as far as they are known."""
    labels = {"date": problem.date, "units": units_of(problem).model_dump(exclude_defaults=True)}
    return {name: label for name, label in labels.items() if label}


def of_stop(customer: Customer, stop: Stop) -> dict[str, float]:
    """How late it is, if it is."""
    return {"late": late} if (late := lateness(customer, stop.start)) > 0 else {}
