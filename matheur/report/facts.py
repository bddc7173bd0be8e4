"""What every kind of report says and shows alike."""

import colorsys
from typing import Any

import numpy as np

from matheur.check import check
from matheur.core.arrays import ProblemArrays
from matheur.core.results import costed, missed_by, require_valid_start
from matheur.core.routes import route_of, times_of, tours_of
from matheur.inputs.errors import InputError, counted, money, named, percent
from matheur.problem import Problem
from matheur.solution import Result

_COLOURS = "#1f6fd0 #e0701a #1b9162 #b8409a #7a5cd6 #0f97a8 #a8761c #5f7f1e #d4506c #4b5d86".split()  # noqa: SIM905
MOST_PLACES_TO_LAY_OUT = 1_500
MOST_NAMES = 200  # in one sentence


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
        lines.append(
            f"Skipped, for {money(sum(skipped.values()), ',')} in penalties: {named('customer', skipped, most)}."
        )
    return lines


def summary(result: Result, most_names: int = MOST_NAMES) -> list[str]:
    """In plain words, with the unserved first."""
    if result.cost is None:
        opening = "No plan can keep all the limits." if result.status == "infeasible" else "No plan was found."
        return [opening, *result.reasons]
    lines = unserved_in_words(result.problem, result, most_names) if result.problem else []
    reloads = sum(len(route.reloads) for route in result.routes)
    trips = f" of {len(result.routes) + reloads} trips" if reloads else ""
    lines.append(f"This plan has {counted(len(result.routes), 'route')}{trips} and costs {money(result.cost, ',')}.")
    if result.status == "partial":
        lines.append("It keeps every limit, and serves as many customers as were found to fit.")
    elif result.status == "optimal":
        lines.append("It is proven that no plan is cheaper.")
    elif result.lower_bound is not None and result.gap is not None:
        least = money(result.lower_bound, ",")
        lines.append(f"No plan can cost less than {least}, so at most {percent(result.gap)} could be saved.")
    else:
        lines.append("It keeps every limit. How much cheaper a plan could be was not worked out.")
    return [*lines, *result.reasons]


def colour(number: int) -> str:
    """Of a route, counted from 1."""
    if number <= len(_COLOURS):
        return _COLOURS[number - 1]
    red, green, blue = colorsys.hls_to_rgb(number * 0.618034 % 1, 0.36 + 0.07 * (number % 3), 0.62)
    return f"#{int(255 * red):02x}{int(255 * green):02x}{int(255 * blue):02x}"


def positions(problem: Problem) -> tuple[np.ndarray, bool]:
    """East and north by place, and whether they are real rather than laid out from the distances."""
    arrays = ProblemArrays(problem)
    if not np.isnan(arrays.points).any():
        if not arrays.on_globe:
            return arrays.points[:, :2], True
        lat, lon = np.array([(place.lat, place.lon) for place in problem.places], float).T
        return np.column_stack([((lon - lon[0] + 180) % 360 - 180) * np.cos(np.radians(lat.mean())), lat]), True
    # Classical scaling on some of the places; the others are put where their distances to those suggest.
    everyone = np.arange(len(arrays.ids))
    marks = everyone[:: 1 + len(everyone) // MOST_PLACES_TO_LAY_OUT * 4]
    apart = np.minimum(arrays.travel(everyone[:, None], marks)[0], arrays.travel(marks, everyone[:, None])[0])
    apart[marks, range(len(marks))] = 0
    squares = np.minimum(apart, 1.5 * apart[apart < np.inf].max()) ** 2
    squares -= squares[marks].mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    strengths, axes = np.linalg.eigh(-squares[marks] / 2)
    found = -squares / 2 @ axes[:, -2:] / np.sqrt(np.maximum(strengths[-2:], 1e-9))
    return np.pad(found, ((0, 0), (2 - found.shape[1], 0)))[:, ::-1], False
