"""How much of one worker's budget the bounds get. The more time the search can spare, the more."""

from typing import NamedTuple

from matheur.bounds.proof_state import ProofState
from matheur.methods.ascending import share_of_the_ascent
from matheur.methods.hybrid.team import Team

# With time for so many annealing runs, the bounds get such a share.
SHARES = (40, 0.9), (6, 0.4)
SHARES_WITH_SPLITS = (40, 0.9), (1, 0.1)
SHARE_WITH_GAP = 0.4
LEAST_PROCESSOR_SHARE = 0.1  # of all workers' time
MANY_CUSTOMERS = 200  # from here on, a proof is worth its time only where the search has plenty
SHARE_IF_HARD = 0.5  # with fewer customers, where stock or a whole day make a good bound dear


class Shares(NamedTuple):
    ascent: float
    proof: float


def shares_of(team: Team, state: ProofState, eager: bool) -> Shares:
    """Call it once the team knows its speed. An eager run gives the bounds all the time that they can use."""
    arrays, alone = state.arrays, len(team.workers) == 1
    runs, has_many = (
        team.workers[0].budget_in_iterations / team.usual_run_length,
        len(arrays.customers) >= MANY_CUSTOMERS,
    )
    table = SHARES_WITH_SPLITS if arrays.problem.split != "none" else SHARES[: 1 if has_many else None]
    spared = next((share for least, share in table if runs >= least), 0)
    is_hard = not has_many and (state.is_relaxed or (arrays.limited_supply and arrays.problem.split != "none"))
    share = max(spared, SHARE_WITH_GAP * (team.run.gap > 0), SHARE_IF_HARD * is_hard) / (1 + alone)
    share = (0.85 if alone else 1) if eager else share
    total = max(share, min(0.9, LEAST_PROCESSOR_SHARE * len(team.workers)))
    proof_follows = share > 0 and state.is_within_reach
    ascent = total * share_of_the_ascent(state, proof_follows)
    return Shares(ascent, (total - ascent) * proof_follows)
