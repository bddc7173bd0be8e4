"""The default method from start to end."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from math import inf

from matheur.bounds.brute_force import no_combination
from matheur.bounds.combinatorial import combinatorial_bound
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of_routes, total_cost
from matheur.core.results import is_feasible
from matheur.core.run import NO_BOUND, THREAD_NAME, Outcome, OutOfTime, Run
from matheur.core.tours import Tour
from matheur.methods.hybrid.cluster import Cluster
from matheur.methods.hybrid.first_plan import make_first_plan, try_everything_if_stuck, warm_up
from matheur.methods.hybrid.full_loads import FullLoads, full_loads
from matheur.methods.hybrid.islands import search_on_islands
from matheur.methods.hybrid.prover import Prover
from matheur.methods.hybrid.regions import search_in_regions, suits_regions
from matheur.methods.hybrid.renumbering import Renumbering
from matheur.methods.hybrid.team import COLD, HOT, Team
from matheur.methods.unserved import who_stays_unserved

POLISHING_SECONDS_PER_VISIT = 2e-3
SECONDS_PER_FULL_LOAD = 2e-5  # to check it and write it out


def hybrid(arrays: ProblemArrays, run: Run, start: Sequence[Tour]) -> Outcome:
    return search_and_bound(arrays, run, start)


def search_and_bound(
    arrays: ProblemArrays, run: Run, start: Sequence[Tour], *, eager: bool = False, only_while_proving: bool = False
) -> Outcome:
    if (direct := full_loads(arrays)) and (found := _beside_full_loads(arrays, run, direct)):
        return found
    order = Renumbering(arrays)
    found = _search_and_bound(order.arrays, run, order.inward(start), eager, only_while_proving)
    return found._replace(tours=order.outward(found.tours)) if found.tours else found


def _beside_full_loads(arrays: ProblemArrays, run: Run, direct: FullLoads) -> Outcome | None:
    """None if they leave no plan for the rest, which says nothing of the whole problem."""
    bound, writing = (
        combinatorial_bound(arrays, None) if run.bound else NO_BOUND,
        SECONDS_PER_FULL_LOAD * len(direct.tours),
    )
    with run.changed(bound=False, cost_aside=cost_of_routes(arrays, direct.tours), time_limit=run.time_limit - writing):
        found = _search_and_bound(direct.rest, run, (), False, False)
    if found.tours is None:
        return None if found.infeasible else found._replace(bound=bound)
    return found._replace(tours=[*direct.tours, *found.tours], bound=bound)


def _search_and_bound(
    arrays: ProblemArrays, run: Run, start: Sequence[Tour], eager: bool, only_while_proving: bool
) -> Outcome:
    with ThreadPoolExecutor(run.workers, THREAD_NAME) as threads, ExitStack() as stack:
        team, tried = Team(arrays, run, threads), Outcome(None)
        try:
            start = make_first_plan(team, start)
            if (tried := try_everything_if_stuck(team, arrays)).infeasible:
                return tried
            hurried = stack.enter_context(run.lasting_at_least(POLISHING_SECONDS_PER_VISIT * max(20, team.visits)))
            team.together([lambda: warm_up(team, COLD if start or tried.tours else HOT)])
            prover, client = Prover(team, arrays, eager, hurried), None if hurried else run.options.get("client")
            cluster = None if client is None else stack.enter_context(closing(Cluster(client, team, arrays)))
            if hurried or (suits_regions(team) and not prover.is_generous):
                search_in_regions(team, prover, cluster)
            else:
                search_on_islands(team, prover, cluster, only_while_proving)
            team.report_at_once()
        except OutOfTime:  # to finish the first plan
            pass
        except KeyboardInterrupt:  # while compiling, or a second Ctrl-C
            run.interrupted = True
            if not team.incumbent.exists:
                raise
    # The search may lack room for its visits, or use less of the tolerance of `check`.
    if (
        tried.tours is not None
        and total_cost(arrays, tried.tours) < team.incumbent.cost
        and is_feasible(arrays, tried.tours)
    ):
        return Outcome(tried.tours, iterations=team.iterations, bound=team.bound)
    if team.incumbent.exists:
        return Outcome(team.incumbent.tours, iterations=team.iterations, bound=team.bound)
    if team.bound.value == inf:
        return Outcome(None, [no_combination(arrays, "routes that keep the limits")], infeasible=True)
    return Outcome(None, who_stays_unserved(arrays, team.latest), iterations=team.iterations, bound=team.bound)
