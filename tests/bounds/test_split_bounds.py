"""The bounds and proofs for split orders, each on its own and without a plan that could cap it."""

from collections import Counter
from itertools import permutations
from math import inf

import numpy as np
import pytest

import matheur
from matheur.bounds.brute_force import try_all_routes
from matheur.bounds.edge_flows import EdgeFlows
from matheur.bounds.proof import Proof
from matheur.bounds.proof_state import ProofState
from matheur.bounds.stock import relaxation
from matheur.bounds.stock.relaxation import EdgeRelaxation, Ways
from matheur.bounds.stock.separation import Separation
from matheur.bounds.stock.tree import EdgeTree, has_long_routes
from matheur.bounds.subsets import tree
from matheur.bounds.subsets.held_karp import shortest_routes
from matheur.bounds.subsets.tree import has_few_sets, is_exact, search_subsets
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.graph import Graph
from matheur.core.routes import tours_of
from matheur.core.run import Run
from tests.bounds.test_pricing import finished
from tests.brute_force import optimum, route_cost
from tests.builders import problem, seeds, solve
from tests.tiny import tiny_problem, with_fractions


def edge_tree(state, graph):
    search = EdgeTree(state, graph)
    yield from search.solve_root()
    yield from search.branch()


def edge_flows(state, graph):
    return EdgeFlows(state, graph).search()


def bounded(instance, search, best=inf, ceiling=inf):
    state = ProofState(ProblemArrays(instance))
    state.cost_ceiling = ceiling
    list(search(state, Graph(state.arrays)))
    assert state.bound.value <= best * (1 + 1e-9) + 1e-9, instance.name
    return state


def is_closed(state, best):
    return state.bound.value == pytest.approx(best, rel=1e-6) == state.cost


def on_roads(instance, seed):
    """One way differs from the other, some are closed or have no length, and a detour may be shorter."""
    random, distances = np.random.default_rng(seed), ProblemArrays(instance).matrices()[0]
    distances *= random.choice([0, 0.4, 1, 1.3], distances.shape, p=[0.02, 0.08, 0.45, 0.45])
    return instance.replace(
        distances=np.where((random.random(distances.shape) < 0.1) & (distances > 0), inf, distances)
    )


def stock_problem(customers, seed, **options):
    """With routes so short that a depot often needs two, and a customer who orders nothing."""
    instance = matheur.generate("stock", customers=customers, seed=seed, margin=seed % 3 * 5, **options)
    first, *others = instance.customers
    vehicles = [{"id": "van", "max_distance": 200, "fixed_cost": seed % 2 * 10}]
    vehicles += [{"id": "bike", "max_distance": 150, "distance_cost": 0.7, "count": 1}] * (seed % 4 == 1)
    instance = instance.replace(vehicle_types=vehicles, customers=[dict(first, demand={}), *others])
    return on_roads(instance, seed) if seed % 3 == 2 else instance


@pytest.mark.parametrize("split", ["by_product", "any"])
def test_each_bound_is_below_brute_force(split):
    met = Counter()
    for seed in seeds(200, 20):
        instance = tiny_problem(seed, split, stock=seed % 2 == 0, soft=seed % 5 == 0, rich=seed % 3 == 0)
        instance = with_fractions(instance) if seed % 4 == 0 and split != "any" else instance
        arrays, best = ProblemArrays(instance), optimum(instance)
        if seed % 3 == 1:
            bounded(instance, edge_flows, best)
        if has_long_routes(arrays):
            met["edges"] += bounded(instance, edge_tree, best, 2 * best + 1).bound.value > 0
        if has_few_sets(arrays):
            met["proofs"] += (closed := is_closed(bounded(instance, search_subsets, best), best))
            assert closed or best == inf or not is_exact(arrays), seed
    assert met["proofs"] >= 7 and met["edges"] >= 2


def test_the_recursion_keeps_a_longer_way_that_is_sooner():
    """By way of b first, the van waits for it, and then cannot get from c to d in time."""
    windows = [
        {"x": 2, "latest": 15, "service": 3},
        {"x": 1, "earliest": 10, "latest": 10},
        {"x": 3, "earliest": 12, "latest": 15, "service": 5},
        {"x": 4, "earliest": 18, "latest": 18},
    ]
    assert is_closed(bounded(problem(windows, [{"count": 1}], split="any"), search_subsets), 10)


def test_the_recursion_finds_the_shortest_route_that_keeps_the_windows():
    for seed in seeds(0, 10):
        instance = tiny_problem(seed)
        van = {"id": "van", "max_distance": instance.vehicle_types[0].max_distance}
        instance = instance.replace(vehicle_types=[van], split="any")
        lengths = finished(shortest_routes(Graph(ProblemArrays(instance)), (0, 0)))
        for members in range(1, 32):
            orders = permutations(bit for bit in range(5) if members >> bit & 1)
            best = min(route_cost(instance, 0, 0, order) for order in orders)
            assert lengths[members] == pytest.approx(best), seed


@pytest.mark.parametrize("kind", ["split", "split-windows", "any", "by_product"])
def test_pricing_fixing_and_branching_on_sets_keep_the_optimum(kind, monkeypatch):
    monkeypatch.setattr(tree, "SHORTLIST", 5)
    for seed in seeds(0, 3):
        if kind in ("any", "by_product"):
            instance = stock_problem(5, seed, split=kind, depots=2, products=2)
        else:
            instance = matheur.generate(kind, customers=6, seed=seed)
            vehicles = [*instance.vehicle_types, {"id": "car", "capacity": 45, "distance_cost": 0.6, "count": 2}]
            instance = on_roads(instance.replace(vehicle_types=vehicles), seed) if seed % 2 else instance
        arrays = ProblemArrays(instance)
        best = total_cost(arrays, try_all_routes(arrays, Run(), share=1).tours)
        assert best == inf or is_closed(bounded(instance, search_subsets, best, 1.001 * best), best), seed


def test_whole_products_that_fit_the_stock_only_in_fractions():
    """In fractions, each depot would serve its neighbours, and the two would share the customer between them."""
    customers = [{"x": x, "demand": 2} for x in (1, 5, 9)] + [{"x": 2, "demand": 1}]
    instance = problem(customers, depots=[{"stock": 4}, {"x": 10, "stock": 3}], split="by_product")
    assert is_closed(bounded(instance, search_subsets), optimum(instance))
    assert optimum(instance) > optimum(instance.replace(split="any"))


def relaxation_with_cuts(arrays):
    ways = Ways(Graph(arrays))
    relaxed, separation = EdgeRelaxation.of(ways), Separation(ways)
    for _ in range(8):
        relaxed = relaxed.with_cuts(separation.cuts(relaxed)).improved(100)
    return relaxed


def with_all_edges(relaxed):
    absent = relaxed.ways.usable.copy()
    absent[tuple(relaxed.edges.T)] = False
    return relaxed.with_edges(np.argwhere(absent))


def allows(relaxed, state):
    """The plan, without a base's second visits to a customer, at no more than its cost."""
    relaxed = with_all_edges(relaxed)
    visits, driven = np.zeros(relaxed.visits.shape), np.zeros(relaxed.ways.usable.shape)
    for tour in state.tours:
        base = state.arrays.bases.index(tour[:2])
        stops = [stop for stop in tour.stops if not visits[base, stop]]
        visits[base, stops] = 1
        np.add.at(driven[base], tuple(np.sort([[tour.depot, *stops], [*stops, tour.depot]], axis=0)), bool(stops))
    program, values = relaxed.program, np.append(visits, driven[tuple(relaxed.edges.T)])
    row, column, value = program.entries
    keeps_rows = (np.bincount(row, value * values[column], len(program.least)) >= program.least - 1e-9).all()
    is_cheap = 0 < values @ program.cost * relaxed.ways.unit <= state.cost + 1e-9
    return keeps_rows and (values <= program.most).all() and is_cheap


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_an_optimal_plan_keeps_every_cut_on_edges_and_one_side_of_a_branch(seed):
    state = bounded(stock_problem(9, seed), search_subsets)
    relaxed = relaxation_with_cuts(state.arrays)
    assert allows(relaxed, state)
    children = finished(EdgeTree(state, Graph(state.arrays))._children(relaxed))
    assert sorted(allows(child, state) for child in children) == [False, True]


@pytest.mark.parametrize("most_dense", [0, 100])
def test_pricing_gives_the_bound_of_all_edges(most_dense, monkeypatch):
    for name, value in {"FIRST_NEIGHBOURS": 2, "MOST_INNER": 3, "SPARSE": 0.4, "MOST_DENSE_PLACES": most_dense}.items():
        monkeypatch.setattr(relaxation, name, value)
    relaxed = relaxation_with_cuts(ProblemArrays(stock_problem(15, 1)))
    loss = sum(relaxed.price(base)[0] for base in relaxed.ways.bases)
    assert loss < -0.1 and with_all_edges(relaxed).program.bound == pytest.approx(relaxed.program.bound + loss)


def test_branching_on_edges_comes_close_to_the_optimum(monkeypatch):
    monkeypatch.setattr(relaxation, "FIRST_NEIGHBOURS", 2)
    for seed in 0, 4, 6:
        instance = matheur.generate("stock", customers=9, seed=seed)
        best = bounded(instance, search_subsets).cost
        assert bounded(instance, edge_tree, best, 1.001 * best).bound.value > 0.98 * best


def test_a_proof_improves_a_hasty_plan():
    instance = matheur.generate("split-windows", customers=12, seed=1)
    state, hasty = ProofState(ProblemArrays(instance)), solve(instance, 1, bound=False)
    state.update_incumbent(tours_of(state.arrays, hasty.routes))
    list(Proof(state).work(lambda: inf))
    assert is_closed(state, state.cost) and state.cost < hasty.cost - 1
