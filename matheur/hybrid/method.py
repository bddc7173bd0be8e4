"""The default method from start to end."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from matheur.hybrid.islands import HOT, TOLERATED, run_length, search_on_islands
from matheur.hybrid.regions import search_in_regions
from matheur.hybrid.team import Cooling, Team
from matheur.run import Outcome, Run
from matheur.tables import Tables, Tour

REGIONS_BELOW = 0.7


def hybrid(tables: Tables, run: Run, start: Sequence[Tour]) -> Outcome:
    with ThreadPoolExecutor(run.workers, "matheur") as threads:
        team = Team(tables, run, threads)
        team.compile()
        team.together([lambda: _begin(team, start)])
        first = team.workers[0]
        if first.budget_in_iterations < REGIONS_BELOW * run_length(len(tables.customers)):
            search_in_regions(team)
        else:
            search_on_islands(team)
    return Outcome(team.best.tours or None, iterations=team.iterations)


def _begin(team: Team, start: Sequence[Tour]) -> None:
    """Makes a first plan, whatever the time limit, and gauges how fast the search runs."""
    first = team.workers[0]
    first.annealer.construct(start, team.whole)
    team.offer(first.annealer.best())
    team.latest = first.annealer.current()
    first.annealer.load(team.latest, team.whole)
    spent = first.spent
    first.anneal(Cooling(0, 1, HOT, HOT, 0.05, 0.05), spent + 0.005)
    team.offer(first.annealer.best())
