"""What every kind of report says and shows alike."""

import colorsys
from typing import Any

from matheur.check import check
from matheur.core.arrays import ProblemArrays
from matheur.core.results import costed, missed_by, require_valid_start
from matheur.core.routes import route_of, times_of, tours_of
from matheur.inputs.errors import InputError, counted, named, percent
from matheur.problem import Problem
from matheur.report.units import Figures, with_currency
from matheur.solution import Result

_COLOURS = "#1f6fd0 #e0701a #1b9162 #b8409a #7a5cd6 #0f97a8 #a8761c #5f7f1e #d4506c #4b5d86".split()  # noqa: SIM905
MOST_NAMES = 200  # in one sentence
WIDEST_TELLING_GAP = 0.1  # a wider one says more about the bound than about the plan


def detailed(result: Result, problem: Problem | None = None) -> tuple[Problem, Result]:
    """The result with all that people read worked out from its routes. A broken plan is refused."""
    if (problem := problem or result.problem) is None:
        raise InputError("the result must know its problem; get it from matheur.solve or matheur.read_solution")
    partial = result.status == "partial"
    needs_routes = not partial and missed_by(problem, [customer.id for customer in problem.customers])
    if not result.routes and result.cost is None and needs_routes:
        return problem, result
    require_valid_start(problem, result, "this", partial)
    arrays, driven = ProblemArrays(problem), [route for route in result.routes if route.stops]
    routes = [
        route_of(arrays, tour, times_of(route)) for tour, route in zip(tours_of(arrays, driven), driven, strict=True)
    ]
    plan = costed(arrays, routes, partial)
    changes: dict[str, Any] = {"routes": routes, "cost": plan.cost, "unserved": plan.unserved, "problem": problem}
    is_unfounded = result.cost is None and result.lower_bound is not None
    if partial or is_unfounded or check(problem, result).violations:  # its claims may be about another plan
        changes |= {"status": plan.status, "lower_bound": None, "gap": None}
        changes |= {} if plan.status == "partial" and plan.cost == result.cost else {"history": []}
    return problem, result.model_copy(update=changes)


def unserved_in_words(problem: Problem, result: Result, most: int = MOST_NAMES) -> list[str]:
    """First those whom the plan fails, and then those whom it chooses to skip."""
    missed, unserved = missed_by(problem, result.unserved), set(result.unserved or ())
    skipped = {c.id: c.skip_penalty for c in problem.customers if c.id in unserved and c.skip_penalty is not None}
    lines = [f"Not served: {named('customer', missed, most)}."] if missed else []
    if skipped:
        penalties = Figures(problem).cost(sum(skipped.values()))
        lines.append(f"Skipped, for {penalties} in penalties: {named('customer', skipped, most)}.")
    return lines


def summary(result: Result, most_names: int = MOST_NAMES) -> list[str]:
    """In plain words, with the unserved first."""
    if result.cost is None:
        opening = "No plan can keep all the limits." if result.status == "infeasible" else "No plan was found."
        return [opening, *result.reasons]
    lines = unserved_in_words(result.problem, result, most_names) if result.problem else []
    return [*lines, *verdict(result), *result.reasons]


def verdict(result: Result) -> list[str]:
    """Two sentences on a valid plan: what it costs, and how good it is known to be."""
    reloads = sum(len(route.reloads) for route in result.routes)
    trips = f" of {len(result.routes) + reloads} trips" if reloads else ""
    size = f"This plan has {counted(len(result.routes), 'route')}{trips} and costs {_priced(result, result.cost)}."
    keeps = f"It keeps every {'hard ' if result.problem and _has_soft_limits(result.problem) else ''}limit"
    if result.status == "partial":
        return [size, f"{keeps}, and serves as many customers as were found to fit."]
    return [size, bound_in_words(result) if has_telling_bound(result) else f"{keeps}."]


def _has_soft_limits(problem: Problem) -> bool:
    has_soft_windows = any(c.late_penalty is not None or c.early_penalty is not None for c in problem.customers)
    return has_soft_windows or any(vehicle.overtime_penalty is not None for vehicle in problem.vehicle_types)


def has_telling_bound(result: Result) -> bool:
    """Whether the bound is near enough to the cost to be a headline."""
    is_near = result.lower_bound is not None and result.gap is not None and result.gap <= WIDEST_TELLING_GAP
    return is_near or result.status == "optimal"


def bound_in_words(result: Result) -> str:
    """However weak it is."""
    if result.status == "optimal":
        return "It is proven that no plan is cheaper."
    if result.lower_bound is None or result.gap is None:
        return "How much cheaper a plan could be was not worked out."
    least = f"No plan can cost less than {_priced(result, result.lower_bound)}"
    if has_telling_bound(result):
        return f"{least}, so at most {percent(result.gap)} could be saved."
    return f"{least}. That bound is {percent(result.gap)} below the cost, too far to tell how good this plan is."


def _priced(result: Result, cost: float | None) -> str:
    return with_currency(cost or 0, result.problem.units.money if result.problem else "", ",")


def colour(number: int) -> str:
    """Of a route, counted from 1."""
    if number <= len(_COLOURS):
        return _COLOURS[number - 1]
    red, green, blue = colorsys.hls_to_rgb(number * 0.618034 % 1, 0.36 + 0.07 * (number % 3), 0.62)
    return f"#{int(255 * red):02x}{int(255 * green):02x}{int(255 * blue):02x}"
