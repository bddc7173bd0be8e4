"""`modified-ga`: its rules and operators on examples worked by hand, and that its search uses each of them.

A plan is written as "a7 c3 | b7 c3": two routes, each of which brings 3 to customer c.
"""

from collections import Counter
from functools import partial
from itertools import groupby
from types import SimpleNamespace

import numpy as np
import pytest

import matheur
from matheur.heuristics.papers import modified_ga
from matheur.heuristics.papers.modified_ga import Breeder, Chromosome, Parameters, admit, fitness, parents
from matheur.heuristics.toolkit.divided.divided_crossovers import common_arcs, exchange_routes
from matheur.heuristics.toolkit.divided.divided_inserting import reinsert_clusters, repair
from matheur.heuristics.toolkit.divided.prins_split_divided import visit_rows
from tests.builders import problem, solve
from tests.heuristics.contexts import context_for

SPLIT_WINDOWS = matheur.generate("split-windows", customers=20, seed=2)
BOTH_FORMS = pytest.mark.parametrize("as_printed", [False, True])


def visits(plan):
    stops = [(stop, route) for route, stops in enumerate(plan.split("|")) for stop in stops.split()]
    records = [(float(stop[1:] or 1), ord(stop[0]) - ord("a") + 1, route) for stop, route in stops]
    return np.array(records, visit_rows(0).dtype)


def written(records):
    routes = (stops for _, stops in groupby(records.tolist(), key=lambda visit: visit[2]))
    return " | ".join(" ".join(f"{chr(96 + stop)}{amount:g}" for amount, stop, _ in route) for route in routes)


def loads(records):
    """Without the order of routes and stops."""
    return sorted(" ".join(sorted(route.split())) for route in written(records).split("|"))


def context_of(instance, iterations=1):
    return context_for(instance, iterations, seed=1)


def breeder_for(customers, vehicle=(), split="any", **parameters):
    instance = problem(customers, [{"capacity": 10} | dict(vehicle)], split=split)
    return Breeder(context_of(instance), Parameters(**parameters))


def searched(iterations, instance=SPLIT_WINDOWS, **parameters):
    context = context_of(instance, iterations)
    modified_ga.search(context, Parameters(**{"population": 10} | parameters).with_printed_defaults())
    return context


def members(*costs):
    return [Chromosome(cost, None) for cost in costs]


# Selection and replacement


def test_the_fitness_of_equation_27():
    assert fitness(4, 1.5).tolist() == [24, 4, 1, 0]
    assert fitness(1, 1.25).tolist() == [1.25]


@pytest.mark.parametrize(("spins", "costs"), [([23.9, 24.1], [10, 20]), ([28.9, 27.9], [30, 20])])
def test_parents_get_their_fitness_as_their_share_of_the_wheel(spins, costs):
    random = SimpleNamespace(random=lambda _: np.array(spins) / 29)
    assert parents(random, members(10, 20, 30, 40), 1.5) == members(*costs)


@pytest.mark.parametrize(
    ("child", "printed", "ours"),
    [
        (15, [10, 15, 20], [10, 15, 20]),  # the weakest goes
        (11, [10, 11, 20], [10, 11, 20]),  # exactly delta apart
        (10.5, [10, 20, 30], [10, 20, 30]),
        (19.5, [10, 20, 30], [10, 20, 30]),
        (35, [10, 20, 30], [10, 20, 30]),
        (5, [5, 10, 20], [5, 10, 20]),
        (9.5, [10, 20, 30], [9.5, 20, 30]),
    ],
)
def test_the_spacing_of_step_6(child, printed, ours):
    for as_printed, expected in (True, printed), (False, ours):
        population = members(10, 20, 30)
        admit(population, *members(child), Parameters(population=3, as_printed=as_printed))
        assert population == members(*expected)


# Crossovers


def test_the_printed_crossover_keeps_the_arcs_that_both_parents_drive():
    # ab and bc are common. The second parent drives de backwards, and ends a route between f and g.
    child = common_arcs(visits("a b c4 | c2 d e | f g | h i"), visits("e d f | g a b c6 | h | i"))
    assert written(child) == "a1 b1 c4"
    assert written(common_arcs(visits("a b | c d"), visits("c d | a b"))) == "a1 b1 | c1 d1"


@pytest.mark.parametrize(
    ("cluster", "child"),
    [([4], "a1 b2 | f1 e1 h1 | i1 | d1 c1 g1"), ([2, 4], "f1 h1 | i1 | d1 c1 g1 | b5 e1")],
)
def test_our_crossover_puts_the_routes_to_a_cluster_in_place_of_the_most_alike(cluster, child):
    first, second = visits("a b2 | b3 c d | f g e h | i"), visits("a f | d c g | b5 e | h | i")
    assert written(exchange_routes(first, second, np.array(cluster))) == child


# Insertion. From a or b, the detour to c is 2, and a route to c alone is 22 long.

SEVEN_SEVEN_SIX = [{"x": 10, "demand": 7}, {"x": 10, "demand": 7}, {"x": 11, "demand": 6}]


@pytest.mark.parametrize("left", ["a7 | b7", "a7 c3 | b7"])
def test_the_repair_divides_an_order_among_the_routes_with_room(left):
    assert loads(repair(breeder_for(SEVEN_SEVEN_SIX).plan, visits(left))) == ["a7 c3", "b7 c3"]


@pytest.mark.parametrize(
    ("fields", "vehicle", "split"),
    [
        ({}, {}, "none"),
        ({"service": 5, "latest": 11}, {}, "any"),
        ({"service": 5}, {"max_duration": 31}, "any"),
    ],
)
def test_the_repair_keeps_an_order_whole_where_it_must(fields, vehicle, split):
    breeder = breeder_for([customer | fields for customer in SEVEN_SEVEN_SIX], vehicle, split)
    assert loads(repair(breeder.plan, visits("a7 | b7"))) == ["a7", "b7", "c6"]


@pytest.mark.parametrize(
    ("vehicle", "expected"),
    [
        ({}, ["a7", "b7", "c6"]),
        ({"fixed_cost": 12}, ["a7 c3", "b7 c3"]),
        ({"fixed_cost": 12, "max_distance": 25}, ["a7", "b7", "c6"]),
        ({"count": 2}, ["a7 c3", "b7 c3"]),
    ],
)
def test_the_repair_weighs_two_detours_of_10_against_a_new_route_of_10(vehicle, expected):
    breeder = breeder_for([*SEVEN_SEVEN_SIX[:2], {"x": -5, "demand": 6}], vehicle)
    assert loads(repair(breeder.plan, visits("a7 | b7"))) == expected


def test_the_repair_fills_routes_by_their_cost_per_unit():
    # The detours to d are 2, 4 and 6, for room of 1, 4 and 5. Beginning with the shortest would cost 12, not 10.
    line = [{"x": 19, "demand": 9}, {"x": 18, "demand": 6}, {"x": 17, "demand": 5}, {"x": 20, "demand": 8}]
    assert loads(repair(breeder_for(line).plan, visits("a9 | b6 | c5"))) == ["a9", "b6 d4", "c5 d4"]


@pytest.mark.parametrize(("window", "expected"), [({}, "a1 c1 b1"), ({"latest": 23}, "c1 a1 b1")])
def test_the_repair_takes_the_cheapest_position_that_keeps_the_windows(window, expected):
    square = [{"x": 10, "service": 5}, {"y": 10}, {"x": 10, "y": 10} | window]
    assert written(repair(breeder_for([c | {"demand": 1} for c in square]).plan, visits("a b"))) == expected


def test_without_the_heuristic_the_repair_takes_any_place_that_keeps_the_limits():
    square = [{"x": 10, "latest": 10}, {"y": 10}, {"x": 10, "y": 10}]
    plan = breeder_for([customer | {"demand": 1} for customer in square]).plan
    found = {written(repair(plan, visits("a b"), at_random=True)) for _ in range(40)}
    assert found == {"a1 c1 b1", "a1 b1 c1", "a1 b1 | c1"}


def test_our_mutation_divides_an_order():
    plan = breeder_for([{"x": 10, "demand": 6}] * 3).plan
    found = {" | ".join(loads(reinsert_clusters(plan, visits("a6 | b6 | c6"), 1, 1))) for _ in range(30)}
    assert found == {"a2 c6 | a4 b6", "a6 b4 | b2 c6", "a6 c4 | b6 c2"}


def test_our_mutation_mostly_inserts_the_largest_or_the_farthest_first():
    plan = breeder_for([{"x": x, "demand": demand} for x, demand in enumerate([3, 5, 1, 4, 2], 1)]).plan
    queues = Counter()
    for _ in range(200):
        plan.queue["customer"] = 0
        reinsert_clusters(plan, visits("a3 b5 c1 | d4 e2"), 1, 5)
        queues["".join(chr(96 + customer) for customer in plan.queue["customer"] if customer)] += 1
    assert {queue for queue, count in queues.items() if len(queue) == 5 and count > 4} == {"bdaec", "edcba"}


def test_our_mutation_may_keep_an_order_whole_to_open_a_route_for_the_next():
    # For c or d alone, two detours of 4 beat a new route of 45. But then the other one needs that route anyway.
    plan = breeder_for([{"x": 50, "demand": 8}] * 2 + [{"x": 20, "y": 10, "demand": 4}] * 2).plan
    found = [loads(reinsert_clusters(plan, visits("a8 c4 | b8 d4"), 1, 2)) for _ in range(100)]
    assert ["a8", "b8", "c4 d4"] in found


def test_our_mutation_keeps_only_gains():
    plan, best = breeder_for(SEVEN_SEVEN_SIX).plan, visits("a3 b7 | a4 c6")  # 42; dividing c costs 44
    assert {tuple(loads(reinsert_clusters(plan, best, 1, 3))) for _ in range(20)} == {("a3 b7", "a4 c6")}


def test_the_printed_mutation_drops_random_customers_and_keeps_whatever_comes_of_it(monkeypatch):
    breeder = breeder_for(SEVEN_SEVEN_SIX, as_printed=True, most_mutated=2)
    best = visits("a3 b7 | a4 c6")
    assert {breeder.decode(breeder.mutate(best)).cost for _ in range(40)} == {42, 44}
    monkeypatch.setattr(modified_ga, "repair", lambda plan, left, at_random: left)
    left = {written(breeder.mutate(best)) for _ in range(40)}
    assert left == {"b7 | c6", "a3 | a4 c6", "a3 b7 | a4", "c6", "b7", "a3 | a4"}


# First tours and Split


def test_our_first_tours_divide_orders():
    breeder = breeder_for([{"x": 10, "demand": 6}] * 3)
    amounts = [sorted(breeder.first_tour(number)["amount"]) for number in range(5)]
    assert amounts == [[2, 4, 6, 6]] * 5


def test_the_printed_first_tours_are_random_orders():
    breeder = breeder_for(SEVEN_SEVEN_SIX, as_printed=True)
    assert len({written(breeder.first_tour(number)) for number in range(40)}) == 6


@pytest.mark.parametrize(
    ("tour", "routes", "cost"),
    [
        ("a7 c6 b7", "a7 c3 | c3 b7", 44),  # (8): the next vehicle brings what the first had no room for
        ("c3 a7 c3 b7", "c3 a7 | c3 b7", 44),
        ("c1 c5", "c1 | c5", 44),  # no route comes to c twice
    ],
)
def test_split_with_deliveries(tour, routes, cost):
    child = breeder_for(SEVEN_SEVEN_SIX).decode(visits(tour))
    assert (written(child.visits), child.cost) == (routes, cost)


def test_an_order_above_the_capacity_gets_trips_of_its_own_as_in_equation_12():
    breeder = breeder_for([{"x": 10, "demand": 23}, {"x": 10, "demand": 7}])
    assert breeder.decode(breeder.first_tour(0)).cost == 60
    assert sorted(sorted(tour.amounts[:, 0]) for tour in breeder.context.tours) == [[3, 7], [10], [10]]


# The search


@BOTH_FORMS
@pytest.mark.parametrize("operator", ["crossover", "mutation"])
def test_each_operator_alone_improves_on_the_first_population(operator, as_printed):
    other_off = {"mutation_rate": 0} if operator == "crossover" else {"crossover": lambda first, second, random: first}
    early, evolved = (searched(passes, as_printed=as_printed, **other_off).cost for passes in (1, 100))
    assert evolved < 0.99 * early


@pytest.fixture
def calls(monkeypatch):
    """By name, the arguments of each call from the method's module."""
    seen = {}

    def spy(function, *arguments, **named):
        seen.setdefault(function.__name__, []).append((*arguments, *named.values()))
        return function(*arguments, **named)

    for function in parents, admit, common_arcs, exchange_routes, repair, reinsert_clusters:
        monkeypatch.setattr(modified_ga, function.__name__, partial(spy, function))
    return seen


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"mutation_rate": 1}, {"exchange_routes": 30, "repair": 10 + 30, "reinsert_clusters": 30}),
        ({"mutation_rate": 0}, {"exchange_routes": 30, "repair": 10 + 30}),
        ({"mutation_rate": 1, "as_printed": True}, {"common_arcs": 30, "repair": 30 + 30}),
        ({"mutation_rate": 0, "as_printed": True}, {"common_arcs": 30, "repair": 30}),
    ],
)
def test_each_form_runs_its_own_operators_only(calls, parameters, expected):
    searched(30, **parameters)
    assert {name: len(made) for name, made in calls.items()} == {"parents": 30, "admit": 10 + 30} | expected


@pytest.mark.parametrize(("as_printed", "crossover"), [(False, "exchange_routes"), (True, "common_arcs")])
def test_the_crossover_gets_both_parents(calls, monkeypatch, as_printed, crossover):
    couple = [Chromosome(0, visits("a7 | b7 | c6")), Chromosome(0, visits("c3 b7 | c3 a7"))]
    monkeypatch.setattr(modified_ga, "parents", lambda *_: couple)
    searched(1, problem(SEVEN_SEVEN_SIX, [{"capacity": 10}], split="any"), as_printed=as_printed)
    assert [written(parent) for parent in calls[crossover][0][:2]] == ["a7 | b7 | c6", "c3 b7 | c3 a7"]


@pytest.mark.parametrize(("rate", "at_random"), [({}, {False, True}), ({"heuristic_rate": 1}, {False})])
def test_the_printed_form_uses_the_heuristic_only_at_times(calls, rate, at_random):
    searched(20, as_printed=True, **rate)
    assert {call[-1] for call in calls["repair"]} == at_random


@pytest.mark.parametrize(
    ("parameters", "passes"),
    [
        ({"as_printed": True, "population": 3}, 50 * 3),
        ({"as_printed": True, "population": 3, "most_crossovers": 160}, 160),
        ({"population": 3}, 200),
    ],
)
def test_the_printed_form_ends_after_50_generations(parameters, passes):
    assert searched(200, problem([{"x": 1}]), **parameters).passes_made == passes


def test_only_a_new_best_sets_the_count_b_back(monkeypatch):
    costs = iter([50, 60, 70, 55, 40, 45, 40, 48, 1])  # two first members, and then the children
    monkeypatch.setattr(Breeder, "decode", lambda self, tour: Chromosome(next(costs), tour))
    assert searched(99, population=2, most_without_gain=3).passes_made == 6


def test_as_printed_refuses_our_repeated_tries():
    with pytest.raises(matheur.InputError, match="'mutation_tries' is not part of the paper's method"):
        solve(SPLIT_WINDOWS, 1, method="modified-ga", parameters={"as_printed": True, "mutation_tries": 3})


@BOTH_FORMS
def test_the_search_serves_each_three_orders_with_two_vehicles(as_printed):
    towns = [{"x": x, "y": y, "demand": 6} for x, y in [(10, 0), (0, 10), (-10, 0), (0, -10)] * 3]
    instance = problem(towns, [{"capacity": 9}], split="any")
    assert searched(200 if as_printed else 1, instance, as_printed=as_printed).cost == 8 * 20  # 12 trips if whole


@BOTH_FORMS
def test_own_operators_replace_ours_and_their_tour_goes_through_split(calls, as_printed):
    def crossover(first, second, random):
        assert sorted(first) == sorted(second) == [0, 1, 2]
        return [0, 2, 1]

    def mutation(tour, random):
        return tour[::-1]

    instance = problem(SEVEN_SEVEN_SIX, [{"capacity": 10}], split="any")
    for rate, child in (0, "a7 c3 | c3 b7"), (1, "b7 c3 | c3 a7"):
        searched(3, instance, crossover=crossover, mutation=mutation, mutation_rate=rate, as_printed=as_printed)
        assert written(calls["admit"][-1][1].visits) == child
    assert not calls.keys() & {"common_arcs", "exchange_routes", "reinsert_clusters"}
