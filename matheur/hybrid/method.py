"""The default method from start to end."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from math import inf

from matheur.bounds.exhaustion import no_combination, try_all_routes
from matheur.heuristics.compiler import off_the_clock
from matheur.heuristics.savings import savings_plan
from matheur.hybrid.cluster import Cluster
from matheur.hybrid.islands import search_on_islands
from matheur.hybrid.prover import Prover
from matheur.hybrid.regions import search_in_regions, suits_regions
from matheur.hybrid.renumbering import Renumbering
from matheur.hybrid.team import COLD, HOT, LARGE, STRICT, Cooling, Team
from matheur.hybrid.unserved import who_stays_unserved
from matheur.run import Outcome, Run
from matheur.tables import Tables, Tour

WARM_UP = 0.005  # the share of the budget that gauges how fast the search runs


def hybrid(tables: Tables, run: Run, start: Sequence[Tour]) -> Outcome:
    return search_and_bound(tables, run, start)


def search_and_bound(
    tables: Tables, run: Run, start: Sequence[Tour], *, eager: bool = False, only_while_proving: bool = False
) -> Outcome:
    order = Renumbering(tables)
    found = _search_and_bound(order.tables, run, order.inward(start), eager, only_while_proving)
    return found._replace(tours=order.outward(found.tours)) if found.tours else found


def _search_and_bound(
    tables: Tables, run: Run, start: Sequence[Tour], eager: bool, only_while_proving: bool
) -> Outcome:
    with ThreadPoolExecutor(run.workers, "matheur") as threads, ExitStack() as stack:
        team = Team(tables, run, threads)
        try:
            if (impossible := _first_plan(team, tables, start)) is not None:
                return impossible
            prover, client = Prover(team, tables, eager), run.options.get("client")
            cluster = None if client is None else stack.enter_context(closing(Cluster(client, team, tables.problem)))
            if suits_regions(team) and not prover.share:
                search_in_regions(team, cluster)
            else:
                search_on_islands(team, prover, cluster, only_while_proving)
            team.together([])
        except KeyboardInterrupt:  # while compiling, or a second Ctrl-C
            run.interrupted = True
            if not team.answer.tours:
                raise
    if team.answer.tours:
        return Outcome(team.answer.tours, iterations=team.iterations, bound=team.bound)
    if team.bound.value == inf:
        return Outcome(None, [no_combination(tables, "routes that keep the limits")], proven=True)
    return Outcome(None, who_stays_unserved(tables, team.latest), iterations=team.iterations, bound=team.bound)


def _first_plan(team: Team, tables: Tables, start: Sequence[Tour]) -> Outcome | None:
    """Returns an outcome only if there is proven to be no plan."""
    team.has_start = bool(start)
    with off_the_clock(team.run):
        team.workers[0].annealer.compile()
        if not start and len(tables.customers) >= LARGE:
            start = savings_plan(team.tables, team.network)
    team.together([lambda: _begin(team, start)])
    if not team.best.tours:
        [found] = team.together([lambda: try_all_routes(tables, team.run)])
        if found.proven:
            return found
        if found.tours:
            team.together([lambda: _begin(team, found.tours or ())])
    return None


def _begin(team: Team, start: Sequence[Tour]) -> None:
    """Makes a first plan, however short the time, and warms up."""
    first = team.workers[0]
    first.annealer.construct(start, team.whole)
    team.offer(first.annealer.best())
    team.latest = first.annealer.current()
    team.visits = sum(len(tour.stops) for tour in team.latest)
    first.annealer.load(team.latest, team.whole)
    temperature = COLD if start else HOT
    first.anneal(Cooling(0, 1, temperature, temperature, STRICT), first.spent + WARM_UP)
    team.offer(first.annealer.best())
