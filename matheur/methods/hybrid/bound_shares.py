"""How much of one worker's budget the bounds get. The more time the search can spare, the more."""

from typing import NamedTuple

from matheur.bounds.proof_state import ProofState
from matheur.methods.ascending import FEWEST_CUSTOMERS, share_of_the_ascent
from matheur.methods.hybrid.team import Team

# With time for so many annealing runs, a proof gets such a share. Only the first holds with splits.
SHARES = (40, 0.9), (6, 0.4)
SHARE_WITH_GAP = 0.4
SHARE_IF_HARD = 0.6  # where stock or a whole day make a good bound dear
MANY_CUSTOMERS = 200  # from here on, a proof is worth its time only where the search has plenty
LEAST_PROCESSOR_SHARE = 0.1  # of all workers' time
LEAST_RUNS_WITH_SPLITS = 0.1  # with less time, the proof would only get as far as building its program


class Shares(NamedTuple):
    ascent: float
    proof: float
    is_generous: bool = False  # the search then gives up a worker for long


def shares_of(team: Team, state: ProofState, eager: bool) -> Shares:
    """Call it once the team knows its speed. An eager run gives the bounds all the time that they can use."""
    runs, alone = team.workers[0].budget_in_iterations / team.usual_run_length, len(team.workers) == 1
    generous = (0.85 if alone else 1) if eager else _spared(state, runs, team.run.gap) / (1 + alone)
    total = max(generous, min(0.9, LEAST_PROCESSOR_SHARE * len(team.workers)))
    has_splits = state.arrays.problem.split != "none"
    least_runs = 1 if len(state.arrays.customers) < MANY_CUSTOMERS else LEAST_RUNS_WITH_SPLITS
    proof_follows = state.is_within_reach and (generous > 0 or (has_splits and runs >= least_runs))
    ascent = total * share_of_the_ascent(state, proof_follows)
    return Shares(ascent, (total - ascent) * proof_follows, proof_follows and generous > 0)


def _spared(state: ProofState, runs: float, gap: float) -> float:
    arrays, count = state.arrays, len(state.arrays.customers)
    has_splits = arrays.problem.split != "none"
    table = SHARES[: 1 if has_splits or count >= MANY_CUSTOMERS else None]
    is_hard = state.is_relaxed or (has_splits and arrays.limited_supply)
    is_hard &= FEWEST_CUSTOMERS <= count < MANY_CUSTOMERS
    spared = next((share for least, share in table if runs >= least), 0)
    return max(spared, SHARE_WITH_GAP * (gap > 0), SHARE_IF_HARD * is_hard)
