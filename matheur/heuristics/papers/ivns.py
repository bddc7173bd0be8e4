"""Xu and Jiang's improved variable neighbourhood search."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.explicit.cross_exchange import cross_exchange, near_strings, random_strings
from matheur.heuristics.toolkit.explicit.explicit_plan import (
    TRIAL,
    ExplicitPlan,
    commit,
    totals,
    undo,
    update_all_routes,
)
from matheur.heuristics.toolkit.explicit.first_fit import first_fit
from matheur.heuristics.toolkit.explicit.inserting import reinsert
from matheur.heuristics.toolkit.explicit.intra_route import SEGMENT_SWAP, TWO_OPT, polish, restring
from matheur.heuristics.toolkit.explicit.k_opt import KOpt, k_opt_step
from matheur.heuristics.toolkit.explicit.plan_editor import PlanEditor
from matheur.heuristics.toolkit.explicit.stringing import Stringing, new_stringing, stringing_step
from matheur.heuristics.toolkit.parameters import Cost, Fraction, PaperParameters, Positive, Size
from matheur.heuristics.toolkit.population import adapted
from matheur.heuristics.toolkit.starts import borderline, closeness
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import uniform
from matheur.kernels.structs import Struct

HOPE = 0.5  # the share of a shake's detour that the local search may win back
LENIENCY = 0.01, 1  # each cooling begins with penalties between these, relative to the usual ones
FEASIBLE_SHARE = 0.3
SHAKES_PER_CUSTOMER = 20  # in a pass, after which the temperature and the penalties are renewed
LONG_ROUTE = 200  # stops; our quick operators cannot pause, and would pass the time limit on more
# Between two looks at the clock. A step takes STEP_EFFORT, and the square of its route's size.
EFFORT, STEP_EFFORT = 100_000, 100

SHAKING, LOCAL_SEARCH, LATER_OPTIMIZATION, ACCEPTANCE = range(4)


class Parameters(PaperParameters):
    ratio: Fraction = 0.8  # epsilon
    insert: Positive = 0.2  # the three shakes are drawn in these proportions
    cross: Positive = 0.48
    inverted_cross: Positive = 0.32
    two_opt: Fraction = 0.5
    temperature: Cost = 10
    cooling: Fraction = 0.9
    cooling_steps: Size = 30
    coolings: Size = 6  # how often the temperature falls in the run
    neighbourhoods: Size = 6  # the k-th moves up to k customers, and the last any number
    most_passes: Size = 10**9

    printed: ClassVar[Mapping[str, Any]] = {"cross": 0.15, "inverted_cross": 0.1, "most_passes": 1_000}
    additions = "cooling_steps", "coolings"

    @model_validator(mode="after")
    def _insert_is_a_chance(self) -> Self:
        if self.as_printed and self.insert > 1:
            raise ValueError(f"under as_printed 'insert' is a chance, so it must be at most 1, not {self.insert:g}")
        return self

    @property
    def insertion_chance(self) -> float:
        """As printed, the other two numbers only divide the exchanges. The defaults of both forms come to the same."""
        return self.insert if self.as_printed else self.insert / (self.insert + self.cross + self.inverted_cross)


class Walk(Struct):
    """The search as the kernels see it. It can pause in any stage, since one can take long on a long route."""

    plan: ExplicitPlan
    scan: KOpt
    stringing: Stringing
    as_printed: bool
    insertion_chance: float
    inversion_chance: float  # of an exchange
    two_opt: float
    neighbourhoods: int
    temperature: float = 0
    best: float = math.inf
    cost: float = 0  # of the current plan, with its penalties
    penalties_paid: float = 0
    threshold: float = 0  # the cost below which the shaken plan is accepted
    neighbourhood: int = 1
    stage: int = SHAKING
    routes_done: int = 0  # in this stage
    effort_left: int = 0
    shakes_left: int = 0  # in this pass
    feasible: int = 0  # shakes of this pass that left a feasible plan


def search(context: SearchContext, parameters: Parameters) -> None:
    editor = PlanEditor(context)
    _start(editor, parameters)
    editor.offer()
    walk = new_walk(editor, parameters)
    schedule = _cooling_once if parameters.as_printed else _cooling_often
    for _ in islice(schedule(editor, walk, parameters), parameters.most_passes):
        while walk.shakes_left and context.run.seconds_left > 0:
            walk.best = context.cost
            if advance(walk):
                editor.offer()
        editor.offer()


def new_walk(editor: PlanEditor, parameters: Parameters) -> Walk:
    return Walk(
        plan=editor.plan,
        scan=KOpt(),
        stringing=new_stringing(len(editor.instance.customers)),
        as_printed=parameters.as_printed,
        insertion_chance=parameters.insertion_chance,
        inversion_chance=parameters.inverted_cross / (parameters.cross + parameters.inverted_cross),
        two_opt=parameters.two_opt,
        neighbourhoods=parameters.neighbourhoods,
    )


def _start(editor: PlanEditor, parameters: Parameters) -> None:
    """Customers who are clearly nearest to one depot fill its vehicles; the others go where they add least."""
    context, instance, order = editor.context, editor.instance, editor.instance.customers
    fill: Callable[[ExplicitPlan, int, int], None]
    if context.start:
        return editor.load(context.start)
    if parameters.as_printed:
        fill, depots = first_fit, context.random.permutation(instance.arrays.depots).tolist()
    else:
        fill, depots = reinsert, instance.arrays.depots
        order = order[np.argsort(closeness(instance)[order], kind="stable")]
    homes = borderline(instance, parameters.ratio)[order]
    for depot in depots:
        fill(editor.plan, editor.enqueue(order[homes == depot]), depot)
    reinsert(editor.plan, editor.enqueue(order[homes == NONE]), NONE)


def _cooling_once(editor: PlanEditor, walk: Walk, parameters: Parameters) -> Iterator[None]:
    """Prepares each pass as printed, which lasts until the last neighbourhood has failed."""
    passes_per_step = max(1, len(editor.instance.customers) // 10)
    for number in editor.context.passes():
        walk.temperature = parameters.temperature * parameters.cooling ** ((number - 1) // passes_per_step)
        walk.shakes_left = parameters.neighbourhoods
        yield


def _cooling_often(editor: PlanEditor, walk: Walk, parameters: Parameters) -> Iterator[None]:
    """Prepares each pass of ours, which has a fixed number of shakes and its own penalties."""
    context, strictness, cooling = editor.context, 1.0, 0
    shakes = min(2_000, SHAKES_PER_CUSTOMER * len(context.instance.customers))
    for passes in context.passes():
        spent = max(context.spent, passes / parameters.most_passes)
        number, step = divmod(int(spent * parameters.coolings * parameters.cooling_steps), parameters.cooling_steps)
        if number > cooling:
            cooling, strictness = number, np.exp(context.random.uniform(*np.log(LENIENCY)))
        walk.temperature, walk.shakes_left, walk.feasible = parameters.temperature * parameters.cooling**step, shakes, 0
        editor.set_penalties(strictness)
        update_all_routes(editor.plan)
        yield
        strictness = adapted(strictness, walk.feasible / shakes, FEASIBLE_SHARE)


@entry
def advance(walk: Walk) -> bool:
    """Works for a moment, or to the end of the pass. Returns early, with True, at a new best plan."""
    if walk.stage == SHAKING:
        walk.cost, walk.penalties_paid = totals(walk.plan)
    walk.effort_left = EFFORT
    while walk.shakes_left and walk.effort_left > 0:
        walk.effort_left -= STEP_EFFORT
        if walk.stage == SHAKING:
            _shake(walk)
        elif walk.stage == LOCAL_SEARCH:
            _search_locally(walk)
        elif walk.stage == LATER_OPTIMIZATION:
            _optimize_later(walk)
        elif _decide(walk):
            return True
    return False


@kernel
def _shake(walk: Walk) -> None:
    """Section 4.2. The chances of 4.3 and 4.5 are drawn here too, so that a hopeless shake can be dropped at once."""
    plan = walk.plan
    longest = walk.neighbourhood if walk.neighbourhood < walk.neighbourhoods else len(plan.problem.places)
    inserting = uniform(plan) < walk.insertion_chance
    one, other = random_strings(plan, longest, inserting) if walk.as_printed else near_strings(plan, longest, inserting)
    cross_exchange(plan, one, other, not inserting and uniform(plan) < walk.inversion_chance)
    walk.scan.k = 2 if uniform(plan) < walk.two_opt else 3
    walk.threshold = walk.cost - walk.temperature * math.log(1 - uniform(plan))
    hopeless = not walk.as_printed and _at_best(plan) >= walk.threshold
    walk.stage, walk.routes_done = LOCAL_SEARCH, plan.touched_count if hopeless else 0


@kernel
def _at_best(plan: ExplicitPlan) -> float:
    """The least cost that the local search can be hoped to reach after a shake."""
    cost = totals(plan)[0]
    for i in range(plan.touched_count):
        now, before = plan.routes[plan.touched[i]], plan.saved_routes[plan.touched[i]]
        if now.size:
            rate = plan.problem.vehicles[now.vehicle].distance_cost
            cost -= HOPE * rate * max(0.0, now.length - before.length) + max(0.0, now.time_cost - before.time_cost)
    return cost


@kernel
def _search_locally(walk: Walk) -> None:
    """Section 4.3, on the routes that the shake changed."""
    plan = walk.plan
    if walk.routes_done == plan.touched_count:
        cost, penalties_paid = totals(plan)
        walk.stage, walk.routes_done = LATER_OPTIMIZATION if _is_best(walk, cost, penalties_paid) else ACCEPTANCE, 0
        return
    route = plan.touched[walk.routes_done]
    walk.effort_left -= plan.routes[route].size ** 2
    if walk.as_printed:
        walk.routes_done += k_opt_step(plan, walk.scan, route)
    elif plan.routes[route].size > LONG_ROUTE:
        walk.scan.k = 2
        walk.routes_done += k_opt_step(plan, walk.scan, route)
    else:
        polish(plan, route, TWO_OPT if walk.scan.k == 2 else SEGMENT_SWAP)
        walk.routes_done += 1


@kernel
def _optimize_later(walk: Walk) -> None:
    """Section 4.4. As printed it works on every route, and otherwise on those that the shake changed."""
    plan, route = walk.plan, TRIAL + 1 + walk.routes_done
    if route == plan.route_end:
        walk.stage = ACCEPTANCE
        return
    walk.effort_left -= plan.routes[route].size ** 2
    if walk.as_printed:
        walk.routes_done += stringing_step(plan, walk.stringing, route)
    else:
        if plan.routes[route].touched and plan.routes[route].size <= LONG_ROUTE:
            restring(plan, route)
        walk.routes_done += 1


@kernel
def _decide(walk: Walk) -> bool:
    """Section 4.5, and the change of neighbourhood. True at a new best plan."""
    cost, penalties_paid = totals(walk.plan)
    gained, is_best = cost < walk.cost - walk.plan.tolerance, _is_best(walk, cost, penalties_paid)
    if is_best or cost < walk.threshold:
        walk.cost, walk.penalties_paid = cost, penalties_paid
        commit(walk.plan)
    else:
        undo(walk.plan)
    walk.neighbourhood = 1 if gained else walk.neighbourhood % walk.neighbourhoods + 1
    walk.shakes_left = walk.neighbourhoods if gained and walk.as_printed else walk.shakes_left - 1
    walk.feasible += walk.penalties_paid == 0
    walk.stage = SHAKING
    return is_best


@kernel
def _is_best(walk: Walk, cost: float, penalties_paid: float) -> bool:
    return penalties_paid == 0 and cost < walk.best * (1 - 1e-9)
