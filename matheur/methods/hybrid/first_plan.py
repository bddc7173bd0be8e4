"""From nothing to a team that has a plan, if one is easily had, and knows how fast it searches."""

from collections.abc import Sequence

from matheur.bounds.brute_force import try_all_routes
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of_skipping
from matheur.core.run import Outcome, OutOfTime
from matheur.core.tours import Tour
from matheur.kernels.compiler import off_the_clock
from matheur.methods.hybrid.team import LARGE, STRICT, Cooling, Team
from matheur.search.annealer import UTMOST_STRICTNESS, CostedPlan
from matheur.search.savings import compile_savings, savings_plan

FEW, SECONDS_PER_CUSTOMER = 200, 2e-3  # with more customers and less time, a start from savings pays
MOST_CUSTOMERS_TO_ENUMERATE = 7  # whose routes can all be tried
WARM_UP = 0.005  # the share of the budget that gauges how fast the search runs
MOST_WARM_UP_SECONDS = 0.1


def make_first_plan(team: Team, start: Sequence[Tour]) -> Sequence[Tour]:
    """Returns the tours that it was built on. Raises OutOfTime if it could not even place every customer."""
    team.has_start, count = bool(start), len(team.arrays.customers)
    with off_the_clock(team.run):
        team.workers[0].annealer.compile()
        if count >= FEW:  # now, so that a later run with less time need not wait for it
            compile_savings(team.arrays, team.kernel_problem)
    short_of_time = count >= FEW and team.run.seconds_left < count * SECONDS_PER_CUSTOMER
    if not start and (count >= LARGE or short_of_time):
        start = savings_plan(team.arrays, team.kernel_problem)
    if not team.arrays.required.any():
        team.offer(CostedPlan([], [], cost_of_skipping(team.arrays, [])))
    team.run.loaded()
    team.together([lambda: _construct(team, start)])
    return start


def try_everything_if_stuck(team: Team, arrays: ProblemArrays) -> Outcome:
    """For a handful of customers, where there is no plan yet or the search would miss the good ones."""
    if team.best.exists and not (_may_need_empty_visits(arrays) and team.run.seconds_left > 0):
        return Outcome(None)
    [found] = team.together([lambda: try_all_routes(arrays, team.run)])
    if found.tours:
        team.together([lambda: _construct(team, found.tours or ())])
    return found._replace(infeasible=found.infeasible and not team.best.tours)


def warm_up(team: Team, temperature: float) -> None:
    first = team.workers[0]
    first.annealer.load(team.latest, team.whole)
    share = WARM_UP if team.run.iterations else min(WARM_UP, MOST_WARM_UP_SECONDS / max(team.run.budget, 1))
    first.anneal(Cooling(0, 1, temperature, temperature, STRICT), first.spent + share)
    team.offer(first.annealer.best())


def _may_need_empty_visits(arrays: ProblemArrays) -> bool:
    """With splits and no triangle inequality, the best route may pass several customers and deliver nothing."""
    return (
        len(arrays.customers) <= MOST_CUSTOMERS_TO_ENUMERATE and arrays.problem.split != "none" and not arrays.is_metric
    )


def _construct(team: Team, start: Sequence[Tour]) -> None:
    annealer = team.workers[0].annealer
    annealer.construct(start, team.whole)
    team.offer(plan := annealer.best())
    team.latest = annealer.current()
    team.visits = max(len(team.arrays.customers), sum(len(tour.customers) for tour in team.latest))
    if annealer.search.waiting:
        raise OutOfTime
    if not plan.exists and team.run.seconds_left > 0 and len(team.arrays.customers) < LARGE:
        # A limit may have been missed by so little that it cost nothing.
        annealer.construct((), team.whole, UTMOST_STRICTNESS)
        team.offer(annealer.best())
