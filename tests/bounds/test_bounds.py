"""No bound may pass the optimum, however early it is cut off and whatever it was told."""

import itertools
from collections import Counter
from math import inf

import numpy as np
import pytest

import matheur
from matheur.bounds import branch_cut_price, fixing, separation
from matheur.bounds.combinatorial import combinatorial_bound
from matheur.bounds.edge_flows import EdgeFlows
from matheur.bounds.pricing import ng_sets, pricer
from matheur.bounds.proof import Proof
from matheur.bounds.proof_state import ProofState
from matheur.core.arrays import ProblemArrays
from matheur.core.graph import Graph
from matheur.core.routes import tours_of
from matheur.kernels.neighbours import nearest_customers
from tests.brute_force import optimum
from tests.builders import INSTANCES, plan, problem, seeds, solve
from tests.methods.test_awkward_problems import OPTIMA
from tests.tiny import day_problem, rich_problem, tiny_problem, with_fractions


def assert_never_above(best, state, steps):
    for _ in steps:
        assert state.bound.value <= best * (1 + 1e-9) + 1e-9, state.bound.source


def prove(instance, best, start=None):
    """Without a start, so that no plan can cap a bound that is too high."""
    arrays = ProblemArrays(instance)
    state = ProofState(arrays)
    if start is not None:
        state.update_incumbent(tours_of(arrays, start.routes))
    assert_never_above(best, state, [state.raise_bound(*combinatorial_bound(arrays, nearest_customers(arrays, 4)))])
    assert_never_above(best, state, Proof(state).work(lambda: inf))
    return state


def is_closed(state, best):
    return state.bound.value == pytest.approx(best, rel=1e-6) == state.cost


@pytest.mark.parametrize("soft", [False, True], ids=["hard", "soft"])
@pytest.mark.parametrize("stock", [False, True], ids=["plenty", "stock"])
@pytest.mark.parametrize("split", ["none", "by_product", "any"])
def test_every_step_is_below_brute_force(split, stock, soft):
    for seed in seeds(100, 12 if split == "none" else 8):
        instance = tiny_problem(seed, split, stock, soft)
        instance = with_fractions(instance) if seed % 2 and split != "any" else instance
        best = optimum(instance)
        state = prove(instance, best)
        assert split != "none" or is_closed(state, best), seed


@pytest.mark.parametrize("first", [0, 1_000, 2_000])
def test_every_step_is_below_brute_force_with_a_real_fleet(first, monkeypatch):
    if first:  # then these too begin with a bound that leaves out the times
        monkeypatch.setattr(branch_cut_price, "MANY_TIMED_CUSTOMERS", 0)
    closed = 0
    for seed in seeds(first, 36):
        instance = rich_problem(seed)
        if instance.split == "none":
            state = ProofState(ProblemArrays(instance))
            assert_never_above(optimum(instance), state, EdgeFlows(state, Graph(state.arrays)).search())
        closed += is_closed(prove(instance, best := optimum(instance)), best)
    assert closed >= 10


@pytest.mark.parametrize("first", [0, 1_000])
def test_every_step_is_below_brute_force_on_a_whole_day(first):
    optima = {seed: optimum(day_problem(seed)) for seed in seeds(first, 40)}
    shares = [prove(day_problem(seed), best).bound.value / best for seed, best in optima.items() if 0 < best < inf]
    assert sum(shares) / len(shares) > 0.5


@pytest.mark.parametrize("kind", ["measures", "pickups", "skills", "shifts", "open-routes", "prizes"])
def test_a_proof_from_a_hasty_plan_ends_at_the_best_one(kind):
    instance = matheur.generate(kind, customers=10, seed=1, capacity=60)
    best = solve(instance, 20_000, bound=False).cost
    assert is_closed(prove(instance, best, solve(instance, 20, bound=False)), best)


@pytest.mark.parametrize("stock", [False, True], ids=["plenty", "stock"])
def test_edge_flows_hold_without_splits_too(stock):
    for seed in seeds(130, 15):
        instance = tiny_problem(seed, "none", stock, soft=seed % 2 == 0)
        state = ProofState(ProblemArrays(instance))
        assert_never_above(optimum(instance), state, EdgeFlows(state, Graph(state.arrays)).search())


@pytest.mark.parametrize("name", [name for name in OPTIMA if name != "no customers"])
def test_exact_proves_the_awkward_problems(name):
    awkward, best = OPTIMA[name]
    prove(awkward, best)
    result = matheur.solve(awkward, method="exact", iterations=3000, workers=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(best))


def optimum_over_subsets(instance):
    """Held and Karp's recursion, then the best partition: for capacities and a free fleet, up to 13 customers."""
    arrays, count = ProblemArrays(instance), len(instance.customers)
    distance, first, masks = arrays.matrices()[0], len(arrays.depots), np.arange(2**count)
    members = masks[:, None] >> np.arange(count) & 1
    route = np.full(len(masks), inf)
    for depot in arrays.depots:
        ending = np.full((len(masks), count), inf)
        ending[1 << np.arange(count), np.arange(count)] = distance[depot, first:]
        for size, last in ((size, last) for size in range(2, count + 1) for last in range(count)):
            chosen = masks[(members.sum(axis=1) == size) & (members[:, last] == 1)]
            ending[chosen, last] = (ending[chosen ^ 1 << last] + distance[first:, first + last]).min(axis=1)
        for kind in arrays.vehicles:
            cost = arrays.fixed_cost[kind] + arrays.distance_cost[kind] * (ending + distance[first:, depot]).min(axis=1)
            route = np.minimum(route, np.where(members @ arrays.quantity[first:] <= arrays.capacity[kind], cost, inf))
    best = np.append(0, np.full(len(masks) - 1, inf))
    for mask in masks[:-1]:
        free = masks[(masks & mask == 0) & (masks & (~mask & mask + 1) > 0)]
        best[mask | free] = np.minimum(best[mask | free], best[mask] + route[free])
    return best[-1]


@pytest.mark.parametrize("listing", [0, 60], ids=["branching", "listing"])
def test_cuts_fixing_and_branching_keep_the_optimum(listing, monkeypatch):
    """Short memories and little room to list routes make these small problems as hard as large ones."""
    monkeypatch.setattr(ng_sets, "FIRST_NG_SIZE", 2)
    monkeypatch.setattr(fixing, "MOST_ENUMERATED", listing)
    if not listing:
        monkeypatch.setattr(separation, "capacity_cuts", lambda *_: [])
        for module in branch_cut_price, separation:
            monkeypatch.setattr(module, "fleet_cuts", lambda *_: [])
    sources = Counter()
    for seed in range(18):
        monkeypatch.setattr(separation, "SUBSET_CUTS_PER_ROUND", 2 * (seed % 3 == 0))
        instance = matheur.generate(["mixed-fleet", "roads"][seed % 2], customers=11, seed=seed, capacity=60)
        instance = instance.replace(vehicle_types=[dict(v) | {"count": None} for v in instance.vehicle_types])
        instance = instance.replace(rounding="nearest") if seed % 4 == 0 else instance
        best = optimum_over_subsets(instance)
        state = prove(instance, best, solve(instance, 1 + seed % 3 * 5, bound=False))
        assert is_closed(state, best), seed
        sources[state.bound.source] += 1
    assert sources["route enumeration" if listing else "branch, cut and price"] >= 2


@pytest.mark.parametrize(("kind", "customers"), [("windows", 8), ("soft-windows", 6), ("multi-depot", 8)])
def test_routes_and_the_milp_prove_the_same(kind, customers):
    instance = matheur.generate(kind, customers=customers, seed=4)
    second = matheur.solve(instance, method="milp", time_limit=60, workers=1)
    assert second.status == "optimal"
    assert is_closed(prove(instance, second.cost, solve(instance, 2, bound=False)), second.cost)


def test_hybrid_stops_at_the_proof_and_repeats():
    water = matheur.read(INSTANCES / "water-project.json")
    first, second = (solve(water, 2_000_000, workers=2) for _ in range(2))
    assert (first.status, first.cost) == ("optimal", pytest.approx(152.68, abs=0.005))
    assert first.iterations < 1_000_000 and first.routes == second.routes


def test_hybrid_stops_within_the_gap():
    result = matheur.solve(matheur.generate("cvrp", customers=60), gap=5, time_limit=600)
    assert 0 <= result.gap <= 0.05 and not result.interrupted and result.history[-1][1] == result.cost


def test_a_bound_from_the_first_moment_or_none_if_unwanted():
    instance = matheur.generate("cvrp", customers=2000)
    result = matheur.lower_bound(instance, time_limit=0)
    assert 0.4 * result.cost < result.lower_bound < result.cost and result.bound_source == "direct trips"
    assert solve(instance, 1, bound=False).lower_bound is None


def test_column_generation_proves_that_the_fleet_is_too_small():
    crowd = problem([{"x": 1, "service": 1, "latest": 3}] * 14, [{"count": 4}])
    result = matheur.solve(crowd, method="exact", time_limit=60)
    assert result.status == "infeasible" and "4 vehicles of type 'van'" in result.reasons[0]


def test_recombine_takes_plans_and_bare_routes():
    pairs = problem([{"x": 5}, {"x": 6}, {"x": -5}, {"x": -6}], [{"max_distance": 12}])
    left = plan(("hub", "van", 0, [("a", 5, 0), ("b", 6, 0)]), ("hub", "van", 0, [("c", 5, 0)]))
    assert matheur.recombine(pairs, [left, [["d", "c"], ["a", "d"]]]).cost == 24
    assert "customer 'd'" in matheur.recombine(pairs, [left, [["a", "d"]]]).reasons[0]
    with pytest.raises(matheur.InputError, match="unknown customer 'e'"):
        matheur.recombine(pairs, [[["e"]]])


def test_arcs_are_fixed_with_the_gap_of_the_present_duals(monkeypatch):
    """A smaller gap would drop arcs that a better plan needs."""
    narrow, needed_arcs, gaps, tries = branch_cut_price.fix_arcs, pricer.Pricer.needed_arcs, [], Counter()

    def noting(generation):
        gaps.append(generation.state.cutoff - generation.value)
        tries[generation] += 1
        return narrow(generation)

    def checking(self, base, costs, ceiling):
        assert ceiling >= gaps[-1]
        return needed_arcs(self, base, costs, ceiling)

    def converge_to_weaker_duals(generation):
        relaxed = yield from converge(generation)
        generation.value -= 1e-3 * next(calls)
        return relaxed

    def no_branches(*_, before_cuts):
        yield
        return []

    converge, calls = branch_cut_price.ColumnGeneration.converge, itertools.count()
    monkeypatch.setattr(branch_cut_price, "fix_arcs", noting)
    monkeypatch.setattr(pricer.Pricer, "needed_arcs", checking)
    monkeypatch.setattr(branch_cut_price, "tighten", lambda *_: False)
    monkeypatch.setattr(branch_cut_price.ColumnGeneration, "converge", converge_to_weaker_duals)
    monkeypatch.setattr(branch_cut_price, "divide", no_branches)
    monkeypatch.setattr(fixing, "MOST_ENUMERATED", 0)
    for seed in range(3):
        instance = matheur.generate("mixed-fleet", customers=8, seed=seed, capacity=60)
        best = solve(instance, bound=False)
        state = ProofState(ProblemArrays(instance))
        state.update_incumbent(tours_of(state.arrays, best.routes))
        assert_never_above(best.cost, state, branch_cut_price.BranchCutPrice(state, Graph(state.arrays)).search())
    assert max(tries.values()) > 1
