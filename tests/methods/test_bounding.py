"""The bound of a paper's heuristic."""

import pytest

import matheur
from matheur.bounds import proof, proof_state
from matheur.bounds.master import Master
from matheur.methods import bounding, papers
from tests.brute_force import optimum
from tests.builders import problem, solve
from tests.methods.test_papers import tiny_problem_for

CVRP = matheur.generate("cvrp", customers=16, seed=1)
POOR = {"method": "chu-beasley", "iterations": 1, "parameters": {"population": 2, "neighbours": 1}}


def test_the_plan_stays_the_heuristics_own_though_the_proof_meets_the_optimum():
    best = solve(CVRP, 500, method="exact")
    plain, waived, first, second = (solve(CVRP, bound=bound, **POOR) for bound in (None, False, True, True))
    assert plain.lower_bound is None is waived.lower_bound and best.status == "optimal"
    assert first.routes == plain.routes and first.cost > 1.01 * best.cost and first.status == "feasible"
    assert first.lower_bound == second.lower_bound == pytest.approx(best.cost) and first.iterations == 1


@pytest.mark.parametrize("method", ["ivns", "modified-ga", "stock-hgs", "stock-vns"])
def test_it_is_valid_under_every_split_rule(method):
    sources = set()
    for seed in range(4):
        instance = tiny_problem_for(method, seed)
        result = solve(instance, 2, method=method, bound=True)
        assert (result.lower_bound or 0) <= optimum(instance) * (1 + 1e-9) and "left out" not in str(result.reasons)
        sources.add(result.bound_source)
    assert sources - {None, "spanning tree", "direct trips"}


@pytest.mark.parametrize(("method", "kind"), [("chu-beasley", "cvrp"), ("modified-ga", "split")])
def test_the_routes_met_are_the_first_columns_and_the_plan_is_the_cutoff(method, kind, monkeypatch):
    seen, met, usual_solve, usual_met = [], [], Master.solve, papers._routes_met
    monkeypatch.setattr(Master, "solve", lambda master: seen.append(master.routes.paths()) or usual_solve(master))
    monkeypatch.setattr(papers, "_routes_met", lambda contexts: met.extend(usual_met(contexts)) or met)
    monkeypatch.setattr(proof.Proof, "compile", lambda self, _: seen.append(self.state.cost))
    monkeypatch.setattr(bounding, "STEPS", 3)
    result = solve(matheur.generate(kind, customers=16, seed=1), 30, method=method, bound=True)
    cutoff, columns, *_ = seen
    assert cutoff == pytest.approx(result.cost) and len(met) > len(result.routes)
    assert {tour.stops for tour in met[:48] if tour.amounts.all()} <= set(map(tuple, columns))


def test_a_problem_beyond_proofs_gets_the_quick_bounds_and_all_the_time_to_search(monkeypatch):
    limits = []
    monkeypatch.setattr(papers, "_search", lambda run, *_: limits.append(run.time_limit))
    monkeypatch.setattr(bounding, "STEPS", 0)
    solve(CVRP, time_limit=1000, bound=True, **POOR)
    monkeypatch.undo()
    monkeypatch.setattr(proof_state, "MOST_PLACES", 16)
    assert solve(CVRP, bound=True, **POOR).bound_source in ("spanning tree", "direct trips")
    monkeypatch.setattr(papers, "_search", lambda run, *_: limits.append(run.time_limit))
    solve(CVRP, time_limit=1000, bound=True, **POOR)
    assert limits == pytest.approx([500, 1000], rel=0.05)


def test_it_can_prove_that_there_is_no_plan():
    clashing = problem([{"x": 1, "service": 1, "latest": 1}] * 2, [{"count": 1}])
    assert [solve(clashing, 2, method="ivns", bound=bound).status for bound in (False, True)] == [
        "unknown",
        "infeasible",
    ]


def test_ctrl_c_during_the_proof_keeps_the_plan_and_the_bound(monkeypatch):
    def endless(state):
        state.raise_bound(1.001 * state.bound.value, "an endless proof")
        while True:
            yield

    def stop_at_a_better_bound(progress):
        bounds.add(progress.lower_bound)
        if len(bounds - {None}) > 1:
            raise KeyboardInterrupt

    bounds = set()
    monkeypatch.setattr(proof, "_steps", endless)
    monkeypatch.setattr(bounding, "STEPS", float("inf"))
    result = solve(CVRP, bound=True, on_progress=stop_at_a_better_bound, **POOR)
    assert result.interrupted and result.bound_source == "an endless proof"
    assert result.routes == solve(CVRP, **POOR).routes


def test_ctrl_c_while_the_proof_compiles_keeps_the_plan(monkeypatch):
    def interrupted():
        raise KeyboardInterrupt

    monkeypatch.setattr(proof, "compile_kernels", interrupted)
    result = solve(CVRP, bound=True, **POOR)
    assert result.interrupted and result.lower_bound < result.cost


def test_the_other_methods_keep_their_bounds():
    one = problem([{"x": 1}])
    assert [solve(one, 9, bound=bound).lower_bound for bound in (None, True, False)] == [pytest.approx(2)] * 2 + [None]
    assert solve(one, 9, method="exact", bound=True).status == "optimal"
    with pytest.raises(matheur.InputError, match="'exact' has no use for 'bound'"):
        solve(one, method="exact", bound=False)
