"""The default method from start to end."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from math import inf

from matheur.bounds.exhaustion import no_combination, try_all_routes
from matheur.bounds.simple import simple_bound
from matheur.conclusion import is_plan
from matheur.heuristics.annealer.worker import UTMOST_STRICTNESS
from matheur.heuristics.compiler import off_the_clock
from matheur.heuristics.savings import compile_savings, savings_plan
from matheur.hybrid.cluster import Cluster
from matheur.hybrid.full_loads import FullLoads, full_loads
from matheur.hybrid.islands import search_on_islands
from matheur.hybrid.prover import Prover
from matheur.hybrid.regions import search_in_regions, suits_regions
from matheur.hybrid.renumbering import Renumbering
from matheur.hybrid.team import COLD, HOT, LARGE, STRICT, Cooling, Team
from matheur.hybrid.unserved import NO_PLAN_NOR_PROOF, who_stays_unserved
from matheur.itinerary import total_cost
from matheur.run import NO_BOUND, THREAD_NAME, Outcome, OutOfTime, Run
from matheur.tables import Tables, Tour

WARM_UP = 0.005  # the share of the budget that gauges how fast the search runs
MOST_WARM_UP_SECONDS = 0.1
POLISHING_SECONDS_PER_VISIT = 1e-3
FEW, SECONDS_PER_CUSTOMER = 200, 2e-3  # with more customers and less time, a start from savings pays
SECONDS_PER_FULL_LOAD = 2e-5  # to check it and write it out


def hybrid(tables: Tables, run: Run, start: Sequence[Tour]) -> Outcome:
    return search_and_bound(tables, run, start)


def search_and_bound(
    tables: Tables, run: Run, start: Sequence[Tour], *, eager: bool = False, only_while_proving: bool = False
) -> Outcome:
    if direct := full_loads(tables):
        return _beside_full_loads(tables, run, direct)
    order = Renumbering(tables)
    found = _search_and_bound(order.tables, run, order.inward(start), eager, only_while_proving)
    return found._replace(tours=order.outward(found.tours)) if found.tours else found


def _beside_full_loads(tables: Tables, run: Run, direct: FullLoads) -> Outcome:
    """What is proven about the rest says nothing of the whole."""
    bound, writing = simple_bound(tables, None) if run.bound else NO_BOUND, SECONDS_PER_FULL_LOAD * len(direct.tours)
    with run.changed(bound=False, cost_aside=total_cost(tables, direct.tours), time_limit=run.time_limit - writing):
        found = _search_and_bound(direct.rest, run, (), False, False)
    if found.tours is None:
        return Outcome(None, [NO_PLAN_NOR_PROOF] if found.proven else found.reasons, bound=bound)
    return found._replace(tours=[*direct.tours, *found.tours], bound=bound)


def _search_and_bound(
    tables: Tables, run: Run, start: Sequence[Tour], eager: bool, only_while_proving: bool
) -> Outcome:
    with ThreadPoolExecutor(run.workers, THREAD_NAME) as threads, ExitStack() as stack:
        team, tried = Team(tables, run, threads), Outcome(None)
        try:
            start = _first_plan(team, start)
            if not team.best.tours and (tried := _try_everything(team, tables)).proven:
                return tried
            hurried = stack.enter_context(run.lasting_at_least(POLISHING_SECONDS_PER_VISIT * max(20, team.visits)))
            team.together([lambda: _warm_up(team, COLD if start or tried.tours else HOT)])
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
    if team.answer.tours:
        return Outcome(team.answer.tours, iterations=team.iterations, bound=team.bound)
    if tried.tours and is_plan(tables, tried.tours):  # it needs more of the tolerance of `check` than the search uses
        return Outcome(tried.tours, iterations=team.iterations)
    if team.bound.value == inf:
        return Outcome(None, [no_combination(tables, "routes that keep the limits")], proven=True)
    return Outcome(None, who_stays_unserved(tables, team.latest), iterations=team.iterations, bound=team.bound)


def _first_plan(team: Team, start: Sequence[Tour]) -> Sequence[Tour]:
    """However short the time. Returns the tours that it was built on."""
    team.has_start = bool(start)
    count = len(team.tables.customers)
    with off_the_clock(team.run):
        team.workers[0].annealer.compile()
        if count >= FEW:  # now, so that a later run with less time need not wait for it
            compile_savings(team.tables, team.network)
        short_of_time = count >= FEW and team.run.seconds_left < count * SECONDS_PER_CUSTOMER
        if not start and (count >= LARGE or short_of_time):
            start = savings_plan(team.tables, team.network)
    team.run.loaded()
    team.together([lambda: _construct(team, start)])
    return start


def _try_everything(team: Team, tables: Tables) -> Outcome:
    [found] = team.together([lambda: try_all_routes(tables, team.run)])
    if found.tours:
        team.together([lambda: _construct(team, found.tours or ())])
    return found


def _construct(team: Team, start: Sequence[Tour]) -> None:
    annealer = team.workers[0].annealer
    annealer.construct(start, team.whole)
    team.offer(annealer.best())
    team.latest = annealer.current()
    team.visits = sum(len(tour.stops) for tour in team.latest)
    if annealer.search.waiting:
        raise OutOfTime
    if not team.best.tours and team.run.seconds_left > 0 and len(team.tables.customers) < LARGE:
        # A limit may have been missed by so little that it cost nothing.
        annealer.construct((), team.whole, UTMOST_STRICTNESS)
        team.offer(annealer.best())


def _warm_up(team: Team, temperature: float) -> None:
    first = team.workers[0]
    first.annealer.load(team.latest, team.whole)
    share = WARM_UP if team.run.iterations else min(WARM_UP, MOST_WARM_UP_SECONDS / max(team.run.budget, 1))
    first.anneal(Cooling(0, 1, temperature, temperature, STRICT), first.spent + share)
    team.offer(first.annealer.best())
