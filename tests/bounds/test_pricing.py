"""The labelling, the enumeration and the pool against all routes, for random duals."""

from collections import defaultdict
from functools import cache
from itertools import pairwise, permutations, product
from math import inf
from types import SimpleNamespace

import numpy as np
import pytest

from matheur.bounds.pricing import ng_sets
from matheur.bounds.pricing.pricer import Pricer, PricingLevel
from matheur.bounds.pricing.route_pool import RoutePool, blocks_of
from matheur.bounds.pricing.subset_bits import set_subset_rows
from matheur.bounds.pricing.timing import is_as_timely
from matheur.bounds.rank_one_cuts import MULTIPLIERS, rank_one_cuts
from matheur.bounds.rows import RankOneRow, SubsetRow
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of, has_room
from matheur.core.graph import Graph
from matheur.partitioning.columns import Columns
from tests.builders import problem, seeds

BASE = 0, 0


def finished(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def timed_problem(random, count):
    """The matrices are asymmetric, and have zeros and closed roads."""

    def maybe(chance, *values):
        return random.choice(values).item() if random.random() < chance else None

    softness, customers = random.choice([0, 0.7, 1]), []
    for _ in range(count):
        moments = np.sort(random.choice(12 * count, 4, replace=False)).tolist()
        hours = {"earliest": moments[1], "latest": moments[2 + random.integers(2)]}
        hours |= {f"{side}_penalty": maybe(softness, 0, 0.1, 0.3, 1, 3) for side in ("early", "late")}
        hours = {"windows": [moments[:2], moments[2:]]} if random.random() < 0.3 * (softness < 1) else hours
        customers.append(hours | {"demand": int(random.integers(4)), "service": int(random.integers(4))})
    van = {"capacity": maybe(0.6, count, 2 * count), "max_duration": maybe(0.7, 4 * count, 6 * count, 8 * count)}
    van |= {"overtime_penalty": maybe(0.6, 0.2, 0.5, 2), "time_cost": maybe(0.5, 0.2, 1), "shift_start": maybe(0.3, 9)}
    van |= {"returns": random.random() < 0.8, "speed_factor": maybe(0.3, 2), "max_distance": maybe(0.2, 5 * count)}
    distances, durations = random.integers(0, 9, (2, count + 1, count + 1)) * (1 - np.eye(count + 1))
    distances[(random.random(distances.shape) < 0.1) & (distances > 0)] = inf
    depot = {"close": maybe(0.5, 14 * count)}
    return ProblemArrays(problem(customers, [van], [depot], distances=distances, durations=durations))


def awake_pricer(arrays):
    pricer = Pricer(Graph(arrays))
    resources = pricer.resources[BASE]
    resources.active, resources.dormant = resources.dormant, []
    return pricer


def arc_costs(pricer, prices):
    costs = pricer.graph.costs(*BASE) - (prices[:, None] + prices) / 2
    return np.where(pricer.usable[BASE], costs, inf)


def listed_costs(pricer):
    """By set of customers, with whether the cost is said to be exact."""
    paths, costs, exact = finished(pricer.routes_below(BASE, 10**6, 10**6))
    return {frozenset(path) - {0}: said for path, *said in zip(paths.tolist(), costs, exact, strict=True)}


@cache
def all_routes(seed):
    """A problem, and the cost of each route that can be driven."""
    arrays = timed_problem(np.random.default_rng(seed), 5)
    paths = (path for size in range(1, 6) for path in permutations(range(1, 6), size) if has_room(arrays, path)[0])
    return arrays, {path: cost for path in paths if (cost := cost_of(arrays, *BASE, path)) < inf}


@pytest.mark.parametrize("seed", seeds(0, 20))
def test_timed_labels_find_the_cheapest_route_and_list_all_cheap_ones(seed):
    random, (arrays, routes) = np.random.default_rng([seed, 1]), all_routes(seed)
    pricer = awake_pricer(arrays)
    for pricer.middle[BASE] in np.linspace(0.1, 0.9, 5):
        prices = np.append(0, random.uniform(0, 25, 5))
        reduced = {path: cost - prices[list(path)].sum() for path, cost in routes.items()}
        priced = finished(pricer.price(BASE, arc_costs(pricer, prices), PricingLevel.EXACT, 0))
        least = min([0, *reduced.values()])
        is_relaxed = not arrays.quantity[1:].all() and arrays.capacity[0] < inf  # it lends room to empty orders
        assert priced.least <= least + 1e-6 if is_relaxed else priced.least == pytest.approx(least, abs=1e-5)
        ceiling = least + random.uniform(0, 15)
        needed = finished(pricer.needed_arcs(BASE, arc_costs(pricer, prices), ceiling))
        listed = listed_costs(pricer) if needed.any() else {}
        for path in (path for path in routes if reduced[path] < ceiling):
            assert all(needed[arc] for arc in pairwise([0, *path, 0]))
            cheapest = min(cost for other, cost in routes.items() if set(other) == set(path))
            assert listed[frozenset(path)] == [pytest.approx(cheapest, abs=1e-5), True]


def as_objects(records):
    """For kernels that run as plain Python."""
    names = records.dtype.names
    return {
        at: SimpleNamespace(**dict(zip(names, record.item(), strict=True))) for at, record in np.ndenumerate(records)
    }


def all_labels(arrays):
    """The pricer that holds their timings, and the label of each path."""
    pricer, by_path, paths = awake_pricer(arrays), {}, [()]
    pricer.resources[BASE].exact = False  # so that none is dominated
    if finished(pricer.needed_arcs(BASE, arc_costs(pricer, np.zeros(6)), 1e6)).any():
        finished(pricer.routes_below(BASE, 10**6, 10**6))
    for label in as_objects(pricer.enumeration.labels[1 : max(1, pricer.enumeration.count)]).values():
        paths.append((*paths[label.parent], label.place))
        by_path[paths[-1]] = label
    return pricer, by_path


def test_a_timing_dominates_only_with_a_lead_that_no_ending_uses_up():
    compared = 0
    for arrays, routes in (made for made in map(all_routes, seeds(0, 20)) if not made[0].closed_from.size):
        (pricer, labels), endings = all_labels(arrays), defaultdict(dict)
        if not pricer.pricing.timed:
            continue
        for path, cost in routes.items():
            for cut in range(1, min(len(path), 3) + 1):
                endings[path[:cut]][path[cut:]] = cost - labels[path[:cut]].cost
        kinks = as_objects(pricer.enumeration.kinks[: 2 * max(label.timing for label in labels.values()) + 2])
        for old, new in ((old, new) for old, new in permutations(endings, 2) if old[-1] == new[-1]):
            shared = endings[old].keys() & endings[new].keys()
            if (needed := max((endings[old][end] - endings[new][end] for end in shared), default=0)) > 1e-3:
                assert not is_as_timely(pricer.pricing.timetable, kinks, labels[old], labels[new], needed - 1e-3)
                compared += 1
    assert compared > 500


def test_a_timing_with_too_many_kinks_is_too_cheap_and_says_so():
    count = 20
    roads = np.eye(count + 1, dtype=bool) | np.roll(np.eye(count + 1, dtype=bool), 1, axis=1)
    customers = [{"earliest": 500 - 9 * i, "early_penalty": 0.1} for i in range(count - 1)] + [{"latest": 30}]
    arrays = ProblemArrays(problem(customers, distances=np.where(roads, 1 - np.eye(count + 1), inf)))
    pricer = awake_pricer(arrays)
    finished(pricer.needed_arcs(BASE, arc_costs(pricer, np.zeros(count + 1)), 1e6))
    listed = finished(pricer.routes_below(BASE, 10, 100))
    best = cost_of(arrays, *BASE, range(1, count + 1))
    assert best / 2 < listed.costs.item() < best - 1 and not listed.exact.item()
    assert finished(RoutePool(arrays, blocks_of(BASE, *listed)).cheapest(1)).cost.item() == best


def ng_paths(pricer, costs, rows, penalties):
    """The least cost of each state: a load, a last place, the customers in memory, and the rows with an odd count."""
    arrays, neighbours = pricer.graph.arrays, [set(members.tolist()) for members in pricer.pricing.ng_sets]
    members, memories = (
        [{i for i, row in enumerate(rows) if row[field][place]} for place in range(10)] for field in (0, 1)
    )
    by_load, sizes = defaultdict(dict, {0: {(0, frozenset(), frozenset()): 0}}), arrays.quantity.astype(int).tolist()
    for load in range(int(arrays.capacity[0]) + 1):
        for (place, memory, odd), cost in by_load[load].items():
            yield load, place, memory, cost
            for target in set(arrays.customers) - memory:
                kept, following = odd & memories[target], by_load[load + sizes[target]]
                state = target, memory & neighbours[target] | {target}, kept ^ members[target]
                total = cost + costs[place, target] + sum(penalties[i] for i in kept & members[target])
                following[state] = min(total, following.get(state, inf))


def has_label_as_good(pricer, main, place, memory, cost):
    settled, slots = pricer.forward.settled[place, : pricer.forward.counts[place]], pricer.pricing.slots[place]
    forgotten = ~sum(1 << int(slots[customer]) for customer in memory)
    return (
        (settled["cost"] <= cost + 1e-9) & (settled["main"] <= main) & (settled["ng_memory"] & forgotten == 0)
    ).any()


@pytest.mark.parametrize("seed", seeds(0, 6))
def test_labels_find_the_cheapest_ng_route_under_subset_rows(seed, monkeypatch):
    monkeypatch.setattr(ng_sets, "FIRST_NG_SIZE", 3 + seed % 2)
    random, count = np.random.default_rng(seed), 9
    distances = random.integers(0, 20, (count + 1, count + 1)) * (1 - np.eye(count + 1))
    distances = distances if seed % 3 else np.minimum(distances, distances.T)
    customers = [{"demand": int(demand)} for demand in random.integers(1, 4, count)]
    pricer = awake_pricer(ProblemArrays(problem(customers, [{"capacity": 9}], distances=distances)))
    pricer.middle[BASE] = 0.9
    for rows in 0, 2, 4:
        orders = [1 + random.permutation(count) for _ in range(rows // 2)]  # of each two rows that can share a bit
        masks = [[np.isin(range(count + 1), half[:n]) for n in (3, 4)] for o in orders for half in (o[:4], o[4:])]
        subsets, penalties = [SubsetRow(*pair) for pair in masks], random.uniform(0, 12, rows)
        set_subset_rows(pricer.pricing, subsets, penalties)
        costs = arc_costs(pricer, np.append(0, random.uniform(5, 15, count)))
        priced = finished(pricer.price(BASE, costs, PricingLevel.EXACT, 0))
        paths = list(ng_paths(pricer, costs, subsets, penalties))[1:]
        assert priced.least == pytest.approx(min(0, *(cost + costs[place, 0] for _, place, _, cost in paths)))
        for load, place, memory, cost in paths:
            if (main := load - customers[place - 1]["demand"] / 2) <= pricer.forward.reach and cost < inf:
                assert has_label_as_good(pricer, main, place, memory, cost)


def random_routes(random, count, customers):
    sizes = random.integers(1, 7, count)
    return Columns.from_base(BASE, sizes, np.concatenate([1 + random.permutation(customers)[:size] for size in sizes]))


def test_inspection_charges_each_step_of_a_rank_one_row():
    random = np.random.default_rng(0)
    arrays, routes, earned = ProblemArrays(problem([{}] * 7)), random_routes(random, 200, 7), random.random((8, 8))
    rows = [
        RankOneRow(np.bincount(1 + random.permutation(7)[: len(top)], top, 8).astype(np.int8), by, most=sum(top) // by)
        for top, by in 4 * MULTIPLIERS
    ]
    penalties, paths = random.random(len(rows)), np.array([path + [0] * (7 - len(path)) for path in routes.paths()])
    pool = RoutePool(arrays, blocks_of(BASE, paths.astype(np.int16), np.ones(200), np.ones(200, bool)))
    finished(pool.inspect(lambda _: earned, rows, penalties, inf))
    charges = [[row.weights[path].sum() // row.denominator for row in rows] for path in routes.paths()] @ penalties
    assert pool.blocks[0].reduced == pytest.approx(1 - routes.along(earned[routes.arcs]) + charges)


def test_rank_one_cuts_are_violated_and_hold_for_every_plan():
    random = np.random.default_rng(0)
    routes, values = random_routes(random, 30, 12), random.uniform(0, 0.25, 30)
    cuts = rank_one_cuts(13, routes, values, 100)
    assert len({cut.denominator for cut in cuts}) > 1
    for cut in cuts:
        assert routes.total(cut.weights) // cut.denominator @ values > cut.most
        weights = cut.weights[cut.weights > 0]
        plans = np.array(list(product(range(3), repeat=len(weights))))  # the route of each member
        assert sum((plans == route) @ weights // cut.denominator for route in range(3)).max() <= cut.most
