"""The default method from start to end."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from math import inf

from matheur.bounds.exhaustion import no_combination, try_all_routes
from matheur.hybrid.islands import search_on_islands
from matheur.hybrid.prover import Prover
from matheur.hybrid.regions import search_in_regions, suits_regions
from matheur.hybrid.team import HOT, STRICT, Cooling, Team
from matheur.hybrid.unserved import who_stays_unserved
from matheur.run import Outcome, Run
from matheur.tables import Tables, Tour

WARM_UP = 0.005  # the share of the budget that gauges how fast the search runs


def hybrid(tables: Tables, run: Run, start: Sequence[Tour]) -> Outcome:
    return search_and_bound(tables, run, start)


def search_and_bound(
    tables: Tables, run: Run, start: Sequence[Tour], *, eager: bool = False, only_while_proving: bool = False
) -> Outcome:
    with ThreadPoolExecutor(run.workers, "matheur") as threads:
        team = Team(tables, run, threads)
        team.has_start = bool(start)
        team.compile()
        team.together([lambda: _begin(team, start)])
        if not team.best.tours:
            [found] = team.together([lambda: try_all_routes(tables, run)])
            if found.proven:
                return found
            if found.tours:
                team.together([lambda: _begin(team, found.tours or ())])
        prover = Prover(team, tables, eager)
        if suits_regions(team) and not prover.share:
            search_in_regions(team)
        else:
            search_on_islands(team, prover, only_while_proving)
        team.together([])
    if team.answer.tours:
        return Outcome(team.answer.tours, iterations=team.iterations, bound=team.bound)
    if team.bound.value == inf:
        return Outcome(None, [no_combination(tables, "routes that keep the limits")], proven=True)
    return Outcome(None, who_stays_unserved(tables, team.latest), iterations=team.iterations, bound=team.bound)


def _begin(team: Team, start: Sequence[Tour]) -> None:
    """Makes a first plan, however short the time, and warms up."""
    first = team.workers[0]
    first.annealer.construct(start, team.whole)
    team.offer(first.annealer.best())
    team.latest = first.annealer.current()
    team.visits = sum(len(tour.stops) for tour in team.latest)
    first.annealer.load(team.latest, team.whole)
    first.anneal(Cooling(0, 1, HOT, HOT, STRICT), first.spent + WARM_UP)
    team.offer(first.annealer.best())
