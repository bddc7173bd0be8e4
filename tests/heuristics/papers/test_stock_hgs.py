"""`stock-hgs`, operator by operator. Places are numbered with the depots first."""

import numpy as np
import pytest

import matheur
from matheur.heuristics.papers import stock_hgs
from matheur.heuristics.papers.stock_hgs import Evolution, Individual, Parameters
from matheur.heuristics.toolkit.stock.depot_tours import Chromosomes, Draft, Gene, crossover, genes, ranked_start
from matheur.heuristics.toolkit.stock.education import descent
from matheur.heuristics.toolkit.stock.education.state import new_education
from tests.builders import problem, solve
from tests.heuristics.contexts import context_for


def stock_problem(depots, customers, split="by_product", **vehicle):
    """A place is (x, y), or (x, y, stock or demand)."""
    return problem(
        [dict(zip(("x", "y", "demand"), place, strict=False)) for place in customers],
        [vehicle],
        [dict(zip(("x", "y", "stock"), place, strict=False)) for place in depots],
        split=split,
    )


def context_of(instance, iterations=1):
    return context_for(instance, iterations, seed=1)


def evolution_of(instance, **parameters):
    return Evolution(context_of(instance), Parameters(**parameters).with_printed_defaults())


def whole_orders(toolkit, *routes):
    """The amounts if each (depot, stops) delivers all that its customers want."""
    amounts = np.zeros((len(toolkit.arrays.depots) + 1, *toolkit.arrays.demand.shape))
    for depot, stops in routes:
        amounts[depot, stops] = toolkit.arrays.demand[stops]
    return amounts


def chromosomes(toolkit, *tours):
    return Chromosomes([np.array(tour, int) for tour in tours], whole_orders(toolkit, *enumerate(tours)))


def lists(tours):
    return [list(tour) for tour in tours]


class Draws:
    """Gives these whole numbers in turn. To shuffle is to reverse."""

    def __init__(self, *numbers):
        self.numbers = iter(numbers)

    def integers(self, end, size=None):
        numbers = np.array(next(self.numbers))
        assert (numbers < end).all()
        return numbers

    def shuffle(self, values):
        values[:] = values[::-1].copy()

    def permutation(self, values):
        return np.array(range(values) if isinstance(values, int) else values, int)[::-1]


# 4.1: the start


@pytest.mark.parametrize(("ranked", "tours"), [(3, [[4], [2, 3]]), (1, [[4], [2, 3]]), (0, [[2], [3, 4]])])
def test_those_to_whom_the_depot_matters_most_choose_first(ranked, tours):
    """All are nearest to the first depot, which has enough for one. The ranking is 4, 3, 2."""
    toolkit = context_of(stock_problem([(0, 0, 1), (10, 0, 2)], [(4, 0, 1), (3, 0, 1), (1, 0, 1)])).instance
    assert lists(ranked_start(toolkit, Draws(ranked)).tours) == tours


def test_the_ranking_counts_before_the_number_of_products():
    depots = [(0, 0, {"p": 1, "q": 1}), (10, 0, {"p": 1, "q": 1})]
    toolkit = context_of(stock_problem(depots, [(1, 0, {"p": 1}), (4, 0, {"p": 1, "q": 1})])).instance
    assert lists(ranked_start(toolkit, Draws(2)).tours) == [[2], [3]]


def test_an_order_is_divided_only_after_all_whole_orders():
    depots = [(0, 0, {"p": 1, "q": 1}), (20, 0, {"p": 1, "r": 1})]
    toolkit = context_of(stock_problem(depots, [(0, 1, {"p": 1, "r": 1, "q": 1}), (9, 0, {"p": 1})])).instance
    start = ranked_start(toolkit, Draws(2))
    assert lists(start.tours) == [[2, 3], [2]]
    sent = {p: start.amounts[:2, 2, i].tolist() for i, p in enumerate(toolkit.arrays.problem.products)}
    assert sent == {"p": [0, 1], "q": [1, 0], "r": [0, 1]}


# 4.4: the crossover

THREE_DEPOTS = [(0, 0), (10, 0), (20, 0)], [(x, 1, 1) for x in range(0, 21, 3)]
PARENTS = ([3, 4, 5, 6], [7], [8, 9]), ([7, 9, 3], [6, 4], [5, 8])


def test_steps_1_to_3_offer_whole_tours_and_a_substring():
    """Depot 2 comes from the first parent, 1 from the second, and 0 is mixed."""
    toolkit = context_of(stock_problem(*THREE_DEPOTS)).instance
    offered = genes(*(chromosomes(toolkit, *tours) for tours in PARENTS), Draws([2, 1], [3, 1]))
    assert [(g.depot, list(g.customers)) for g in offered] == [(2, [8, 9]), (0, [4, 5]), (0, [7, 9, 3]), (1, [6, 4])]


@pytest.mark.parametrize("as_printed", [True, False])
def test_a_child_inherits_nobody_twice(as_printed):
    toolkit = context_of(stock_problem(*THREE_DEPOTS)).instance
    child = crossover(toolkit, *(chromosomes(toolkit, *tours) for tours in PARENTS), Draws([2, 1], [3, 1]), as_printed)
    assert lists(child.tours) == [[4, 5, 7, 3], [6], [8, 9]] and not len(child.waiting)


@pytest.mark.parametrize(("as_printed", "tours", "waiting"), [(True, [[2, 3], []], []), (False, [[2], []], [3])])
def test_step_4_serves_whom_neither_parent_passes_on(as_printed, tours, waiting):
    toolkit = context_of(stock_problem([(0, 0), (10, 0)], [(2, 0, 1), (1, 0, 1)])).instance
    first, second = chromosomes(toolkit, [2], [3]), chromosomes(toolkit, [2, 3], [])
    child = crossover(toolkit, second, first, Draws([1, 1], [0, 0]), as_printed)
    assert lists(child.tours) == tours and list(child.waiting) == waiting


def test_our_step_4_takes_the_cheapest_place():
    evolution = evolution_of(stock_problem([(0, 0)], [(0, 3, 1), (4, 3, 1), (4, 0, 1)]), education_rate=0)
    amounts = whole_orders(evolution.context.instance, (0, [1, 3]), (1, [2]))
    child = evolution.rear(Chromosomes([np.array([1, 3])], amounts, waiting=np.array([2])))
    assert lists(child.chromosomes.tours) == [[1, 2, 3]] and child.cost == 14


def test_as_printed_a_customer_is_inherited_with_the_whole_order_or_not_at_all():
    orders = [(1, 0, {"p": 2, "q": 1}), (2, 0, {"p": 1, "q": 2}), (3, 0, {"p": 1, "q": 1})]
    toolkit = context_of(stock_problem([(0, 0, {"p": 3, "q": 2}), (9, 0)], orders)).instance
    gene = Gene(0, np.array([2, 3, 4]), np.array([[2, 0], [1, 0], [0, 1]]))
    printed, ours = Draft(toolkit), Draft(toolkit)
    printed.inherit_whole_orders(gene)
    ours.inherit_deliveries(gene)
    assert printed.tours[0] == [2, 4] and printed.amounts[0, 2:].tolist() == [[2, 1], [0, 0], [1, 1]]
    assert ours.tours[0] == [2, 3, 4] and ours.amounts[0, 2:].tolist() == gene.amounts.tolist()


def test_step_4_begins_with_the_most_products_and_the_nearest_depot():
    depots = [(0, 0, {"p": 1, "q": 1}), (10, 0, {"p": 1}), (20, 0, {"p": 1, "q": 1})]
    draft = Draft(context_of(stock_problem(depots, [(1, 0, {"p": 1}), (2, 0, {"p": 1, "q": 1})])).instance)
    draft.complete(np.array([3, 4]))
    assert draft.tours == [[4], [3], []]


def test_a_depot_ships_no_more_than_its_capacity():
    instance = problem([{"demand": {"p": 2, "q": 2}}], depots=[{"capacity": 3}, {"x": 5, "capacity": 3}], split="any")
    draft = Draft(context_of(instance).instance)
    draft.complete(np.array([2]))
    assert draft.amounts[:, 2].tolist() == [[2, 0], [0, 2], [0, 0]]


def test_what_no_depot_has_left_is_exchanged_for_a_smaller_order():
    instance = stock_problem([(0, 0, 3), (10, 0, 2)], [(1, 0, 2), (2, 0, 3)])
    evolution = evolution_of(instance, as_printed=True, education_rate=0)
    draft = Draft(evolution.context.instance)
    draft.complete(np.array([2, 3]))
    assert draft.tours == [[2, 3], []]
    child = evolution.rear(draft.chromosomes())
    assert lists(child.chromosomes.tours) == [[3], [2]] and child.is_feasible


# 4.1: Split

CORNERS = [(0, 0)], [(0, 30, 1), (40, 30, 1), (40, 0, 1)]  # one route is 140; 1 and 2 take 120, and 3 alone 80


@pytest.mark.parametrize(
    ("penalty", "routes", "cost"), [(1, [[1, 2, 3]], 140 + 20), (3, [[1], [2, 3]], 60 + 120)], ids=["low", "high"]
)
@pytest.mark.parametrize("limit", ["max_distance", "max_duration"])
def test_split_weighs_the_penalty_against_another_route(limit, penalty, routes, cost):
    evolution = evolution_of(
        stock_problem(*CORNERS, **{limit: 120}), as_printed=True, education_rate=0, penalty=penalty
    )
    child = evolution.rear(chromosomes(evolution.context.instance, [1, 2, 3]))
    assert lists(stops for _, stops in evolution.editor.routes()) == routes and child.cost == pytest.approx(cost, 1e-4)
    assert (evolution.feasible if len(routes) > 1 else evolution.infeasible).members == [child]


# 4.5: education


def educated(instance, routes, move, as_printed=False, penalty=100):
    """The routes, each in its lower direction, and the cost, after one kind of move."""
    evolution = evolution_of(instance)
    editor, plan = evolution.editor, evolution.plan
    plan.length_penalty = plan.supply_penalty = penalty
    editor.restore((routes, whole_orders(editor.instance, *routes)))
    education = new_education(plan, (move,), as_printed)
    assert not descent.descend(education)
    found = sorted((depot, min(list(stops), list(stops)[::-1])) for depot, stops in editor.routes())
    return found, pytest.approx(education.cost, abs=0.02)


BOTH_SIDES = [(0, 0)], [(10, 0, 1), (20, 0, 1), (-10, 0, 1), (-20, 0, 1)]
TWO_DEPOTS = [(0, 0, 2), (10, 0, 2)]


@pytest.mark.parametrize("as_printed", [True, False])
def test_two_opt_uncrosses_a_route(as_printed):
    assert educated(stock_problem(*CORNERS), [(0, [1, 3, 2])], descent.TWO_OPT, as_printed) == ([(0, [1, 2, 3])], 140)


def test_two_opt_counts_the_way_back_on_one_way_roads():
    roads = [[0, 2, 9, 1], [1, 0, 1, 9], [9, 5, 0, 1], [2, 9, 5, 0]]  # 0-1-2-3-0 is 6, and the other way 12
    instance = problem([{}, {}, {}], distances=roads, split="any")
    assert educated(instance, [(0, [3, 2, 1])], descent.TWO_OPT)[1] == 6


@pytest.mark.parametrize("as_printed", [True, False])
def test_insertion_moves_a_customer_to_another_route_of_the_depot(as_printed):
    instance = stock_problem([(0, 0)], [(10, 0, 1), (20, 0, 1), (-20, 0, 1)], max_distance=60)
    found = educated(instance, [(0, [2]), (0, [1, 3])], descent.INSERTION, as_printed)
    assert found == ([(0, [1, 2]), (0, [3])], 80)


@pytest.mark.parametrize(("as_printed", "cost"), [(True, 180), (False, 140 + 2)])
def test_as_printed_a_move_must_keep_the_limit_on_length(as_printed, cost):
    instance, routes = stock_problem(*CORNERS, max_distance=120), [(0, [1]), (0, [2, 3])]
    assert educated(instance, routes, descent.INSERTION, as_printed, penalty=0.1)[1] == cost


@pytest.mark.parametrize("as_printed", [True, False])
def test_swap_within_a_depot(as_printed):
    found = educated(stock_problem(*BOTH_SIDES), [(0, [1, 4]), (0, [3, 2])], descent.SWAP_WITHIN_DEPOT, as_printed)
    assert found == ([(0, [1, 2]), (0, [3, 4])], 80)


@pytest.mark.parametrize(
    ("demand", "as_printed", "swapped", "cost"), [(2, True, True, 4), (3, True, False, 36), (3, False, True, 4 + 5)]
)
def test_swap_between_depots_needs_the_stock_or_pays_for_it(demand, as_printed, swapped, cost):
    instance = stock_problem([(0, 0, 2), (10, 0, 3)], [(9, 0, 2), (1, 0, demand)])
    found = educated(instance, [(0, [2]), (1, [3])], descent.SWAP_BETWEEN_DEPOTS, as_printed, penalty=5)
    assert found == ([(0, [3]), (1, [2])] if swapped else [(0, [2]), (1, [3])], cost)


@pytest.mark.parametrize("move", descent.PRINTED_MOVES[1:3])
def test_moves_within_a_depot_stay_there(move):
    routes = [(0, [2]), (1, [3])]
    assert educated(stock_problem(TWO_DEPOTS, [(9, 0, 1), (1, 0, 1)]), routes, move, True) == (routes, 36)


def test_or_opt_moves_a_string_to_another_depot():
    instance = stock_problem([(0, 0), (10, 0)], [(8, 0, 1), (9, 0, 1), (11, 0, 1)])
    assert educated(instance, [(0, [2, 3]), (1, [4])], descent.OR_OPT)[1] == 6


def test_two_opt_star_swaps_the_ends_of_two_routes():
    instance = stock_problem(*BOTH_SIDES, max_distance=60)
    found = educated(instance, [(0, [1, 4]), (0, [3, 2])], descent.TWO_OPT_STAR)
    assert found == ([(0, [1, 2]), (0, [3, 4])], 80)


def test_reallocation_moves_a_visit_to_a_nearer_depot():
    assert educated(stock_problem(TWO_DEPOTS, [(9, 0, 2)]), [(0, [2])], descent.REALLOCATION) == ([(1, [2])], 2)


@pytest.mark.parametrize(
    ("split", "depots", "demand"),
    [("by_product", [(0, 0, {"p": 1}), (10, 0, {"q": 1})], {"p": 1, "q": 1}), ("any", TWO_DEPOTS, 4)],
)
def test_reallocation_divides_an_order_that_no_depot_has(split, depots, demand):
    found = educated(stock_problem(depots, [(1, 0, demand)], split), [(0, [2])], descent.REALLOCATION)
    assert found == ([(0, [2]), (1, [2])], 20)


def test_a_trade_puts_each_visit_in_its_cheapest_place():
    customers = [(0, 3, 1), (4, 3, 1), (4, 0, 1), (100, 1, 1)]
    instance = stock_problem([(0, 0, 3), (100, 0, 1)], customers)
    assert educated(instance, [(0, [2, 4, 5]), (1, [3])], descent.TRADE) == ([(0, [2, 3, 4]), (1, [5])], 16)


def test_our_repair_adds_a_feasible_plan_beside_the_child():
    evolution = evolution_of(stock_problem(*CORNERS, max_distance=120), penalty=1)
    child = evolution.rear(chromosomes(evolution.context.instance, [1, 2, 3]))
    assert evolution.infeasible.members == [child] and [member.cost for member in evolution.feasible.members] == [180]
    assert evolution.plan.length_penalty == 1


# 4.6: the populations


def member(cost=0, excess=0, shortage=0):
    return Individual(cost, excess, shortage, None, None)


def test_the_best_unique_members_survive():
    feasible = evolution_of(stock_problem(*CORNERS), as_printed=True, population=3, offspring=3).feasible
    for cost in 5, 1, 4, 1, 2:
        feasible.add(member(cost))
    assert len(feasible.members) == 5
    feasible.add(member(3))
    assert sorted(one.cost for one in feasible.members) == [1, 2, 3]


def test_our_survivors_include_a_dear_one_that_is_different():
    feasible = evolution_of(stock_problem(*CORNERS), population=19, offspring=2).feasible
    for cost in range(1, 22):
        feasible.add(member(cost)._replace(following=np.array([1, 2, 3, 0] if cost < 21 else [2, 3, 1, 0])))
    assert sorted(one.cost for one in feasible.members) == [*range(1, 19), 21]


@pytest.mark.parametrize(("feasible", "penalty"), [(25, 12), (26, 10), (34, 10), (35, 8.5)])
def test_the_penalty_follows_the_last_100_children(feasible, penalty):
    evolution = evolution_of(stock_problem(*CORNERS), as_printed=True)
    stock_penalty = evolution.stock_penalty
    evolution.recent.extend([member()] * (50 + feasible) + [member(excess=1)] * (100 - feasible))
    evolution.adapt_penalties()
    assert evolution.plan.length_penalty == penalty and evolution.stock_penalty == stock_penalty


@pytest.mark.parametrize(("penalty", "excess", "before", "after"), [(1.8, 1, 176, 180), (2.2, 0, 180, 177.4)])
def test_as_printed_a_new_penalty_splits_the_members_again(penalty, excess, before, after):
    """One route is cheaper than two up to a penalty of 2."""
    instance = stock_problem(*CORNERS, max_distance=120)
    evolution = evolution_of(instance, as_printed=True, education_rate=0, penalty=penalty)
    assert evolution.rear(chromosomes(evolution.context.instance, [1, 2, 3])).cost == pytest.approx(before, 1e-4)
    evolution.recent.append(member(excess=excess))
    evolution.adapt_penalties()
    new, old = (evolution.feasible, evolution.infeasible)[:: 1 if excess else -1]
    assert [one.cost for one in new.members] == [pytest.approx(after, 1e-4)] and not old.members


def test_our_two_penalties_adapt_apart():
    evolution = evolution_of(stock_problem(*CORNERS))
    evolution.stock_penalty = 5
    evolution.infeasible.add(member(100, excess=2, shortage=4)._replace(following=np.arange(4)))
    evolution.recent.append(member(shortage=1))
    evolution.adapt_penalties()
    assert (evolution.plan.length_penalty, evolution.plan.supply_penalty) == (8.5, 6)
    assert evolution.infeasible.members[0].cost == 100 - 2 * 1.5 + 4 * 1


# Algorithm 1

GENERATED = matheur.generate("stock", customers=30, depots=3, products=3, margin=10, split="by_product")


@pytest.fixture
def calls(monkeypatch):
    """By name: the arguments and the result of each call that the search makes."""
    made = {}

    def watch(owner, name):
        def watched(*arguments):
            made[name].append((arguments, result := original(*arguments)))
            return result

        original, made[name] = getattr(owner, name), []
        monkeypatch.setattr(owner, name, watched)

    for name in "ranked_start", "random_start", "tournament", "crossover", "split", "descend":
        watch(stock_hgs, name)
    for name in "rear", "adapt_penalties", "_educate", "_repair":
        watch(Evolution, name)
    return made


@pytest.mark.parametrize("as_printed", [True, False])
def test_the_search_uses_each_operator(calls, as_printed):
    solve(GENERATED, 100, method="stock-hgs", parameters={"as_printed": as_printed, "population": 4})
    counts = {name: len(made) for name, made in calls.items()}
    assert (counts["ranked_start"], counts["random_start"]) == ((16, 0) if as_printed else (8, 8))
    assert counts["adapt_penalties"] == 2 and counts["split"] >= 116 and (counts["_repair"] == 0) == as_printed
    assert 1 <= counts["_educate"] <= 15 if as_printed else counts["_educate"] >= 116
    assert sum(not unfinished for _, unfinished in calls["descend"]) == counts["_educate"]
    education = calls["descend"][0][0][0]
    assert sorted(education.moves) == list(range(4 if as_printed else 8)) and education.as_printed == as_printed

    parents = [id(winner.chromosomes) for _, winner in calls["tournament"]]
    assert [id(parent) for arguments, _ in calls["crossover"] for parent in arguments[1:3]] == parents
    assert [id(arguments[1]) for arguments, _ in calls["rear"][16:]] == [id(child) for _, child in calls["crossover"]]
    assert counts["crossover"] == 100 and {arguments[-1] for arguments, _ in calls["crossover"]} == {as_printed}


@pytest.mark.parametrize(("as_printed", "gain"), [(True, 0.05), (False, 0.02)])
def test_evolution_improves_on_the_first_population(as_printed, gain):
    parameters = {"as_printed": as_printed, "population": 4, "offspring": 8}
    first, last = (solve(GENERATED, children, method="stock-hgs", parameters=parameters).cost for children in (1, 120))
    assert last < (1 - gain) * first


def test_the_search_stops_after_so_many_children_without_a_gain(monkeypatch):
    context, rear = context_of(stock_problem(*CORNERS), iterations=99), Evolution.rear

    def gain_with_the_third_child(evolution, child):
        context.cost -= context.passes_made == 3
        return rear(evolution, child)

    monkeypatch.setattr(Evolution, "rear", gain_with_the_third_child)
    stock_hgs.search(context, Parameters(population=2, most_without_gain=5))
    assert context.passes_made == 3 + 5


def test_the_printed_values_are_those_of_table_3():
    values = Parameters(as_printed=True).with_printed_defaults().model_dump()
    assert list(values.values()) == [True, 50, 100, 0.05, 0.3, 10, 500]


def test_a_start_joins_the_first_population():
    context = context_of(GENERATED)
    stock_hgs.search(context, Parameters(population=4))
    again = context_of(GENERATED)
    again.start = context.tours
    stock_hgs.search(again, Parameters(as_printed=True, population=2, education_rate=0))
    assert again.cost == pytest.approx(context.cost)
