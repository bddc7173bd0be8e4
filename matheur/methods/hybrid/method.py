"""The default method from start to end."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from math import inf

from matheur.bounds.brute_force import no_combination
from matheur.bounds.combinatorial import simple_bound
from matheur.core.arrays import Tables
from matheur.core.evaluation import total_cost
from matheur.core.results import is_plan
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


def hybrid(tables: Tables, run: Run, start: Sequence[Tour]) -> Outcome:
    return search_and_bound(tables, run, start)


def search_and_bound(
    tables: Tables, run: Run, start: Sequence[Tour], *, eager: bool = False, only_while_proving: bool = False
) -> Outcome:
    if (direct := full_loads(tables)) and (found := _beside_full_loads(tables, run, direct)):
        return found
    order = Renumbering(tables)
    found = _search_and_bound(order.tables, run, order.inward(start), eager, only_while_proving)
    return found._replace(tours=order.outward(found.tours)) if found.tours else found


def _beside_full_loads(tables: Tables, run: Run, direct: FullLoads) -> Outcome | None:
    """None if they leave no plan for the rest, which says nothing of the whole problem."""
    bound, writing = simple_bound(tables, None) if run.bound else NO_BOUND, SECONDS_PER_FULL_LOAD * len(direct.tours)
    with run.changed(bound=False, cost_aside=total_cost(tables, direct.tours), time_limit=run.time_limit - writing):
        found = _search_and_bound(direct.rest, run, (), False, False)
    if found.tours is None:
        return None if found.proven else found._replace(bound=bound)
    return found._replace(tours=[*direct.tours, *found.tours], bound=bound)


def _search_and_bound(
    tables: Tables, run: Run, start: Sequence[Tour], eager: bool, only_while_proving: bool
) -> Outcome:
    with ThreadPoolExecutor(run.workers, THREAD_NAME) as threads, ExitStack() as stack:
        team, tried = Team(tables, run, threads), Outcome(None)
        try:
            start = make_first_plan(team, start)
            if (tried := try_everything_if_stuck(team, tables)).proven:
                return tried
            hurried = stack.enter_context(run.lasting_at_least(POLISHING_SECONDS_PER_VISIT * max(20, team.visits)))
            team.together([lambda: warm_up(team, COLD if start or tried.tours else HOT)])
            prover, client = Prover(team, tables, eager, hurried), None if hurried else run.options.get("client")
            cluster = None if client is None else stack.enter_context(closing(Cluster(client, team, tables)))
            if hurried or (suits_regions(team) and not prover.share):
                search_in_regions(team, cluster)
            else:
                search_on_islands(team, prover, cluster, only_while_proving)
            team.report_at_once()
        except OutOfTime:  # to finish the first plan
            pass
        except KeyboardInterrupt:  # while compiling, or a second Ctrl-C
            run.interrupted = True
            if not team.answer.tours:
                raise
    # The search may lack room for its visits, or use less of the tolerance of `check`.
    if tried.tours and total_cost(tables, tried.tours) < team.answer.cost and is_plan(tables, tried.tours):
        return Outcome(tried.tours, iterations=team.iterations, bound=team.bound)
    if team.answer.tours:
        return Outcome(team.answer.tours, iterations=team.iterations, bound=team.bound)
    if team.bound.value == inf:
        return Outcome(None, [no_combination(tables, "routes that keep the limits")], proven=True)
    return Outcome(None, who_stays_unserved(tables, team.latest), iterations=team.iterations, bound=team.bound)
