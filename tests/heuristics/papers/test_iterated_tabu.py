"""Chapter 1 of Roodbergen and others. The paper has no example, so these are worked out from its definitions."""

from math import inf
from types import SimpleNamespace

import numpy as np
import pytest

import matheur
from matheur.heuristics.papers import iterated_tabu as method
from matheur.heuristics.toolkit.stock import allocation, stock_moves
from matheur.heuristics.toolkit.stock.tabu_search import (
    OTHER_DEPOT,
    OTHER_VEHICLE,
    SPLIT,
    SWAP_BETWEEN_DEPOTS,
    SWAP_IN_DEPOT,
    iterate,
    new_tabu,
)
from tests.builders import problem, solve
from tests.heuristics.contexts import context_for
from tests.heuristics.papers.stock_lines import lay_out, length, line, outcomes, planned, spy, written

PRINTED, OURS = method.Parameters(as_printed=True).with_printed_defaults(), method.Parameters()


def tabu_on(instance, text, kind, **values):
    """It looks at all of one neighbourhood, with alpha and beta at 1."""
    editor = planned(instance, text)
    editor.plan.length_penalty = editor.plan.supply_penalty = 1
    tabu = new_tabu(editor.plan, np.eye(5)[kind])
    tabu.sampled[:] = 1
    for name, value in values.items():
        setattr(tabu, name, value)
    return editor, tabu


def walk(editor, tabu, iterations):
    return [(iterate(tabu, 1), written(editor))[1] for _ in range(iterations)]


@pytest.mark.parametrize(
    ("kind", "instance", "before", "after", "cost"),
    [
        (OTHER_DEPOT, line([10, 60, 80, 95]), "0:ab 0:c 1:d", "0:ab 1:cd", 160),
        # c would overdraw depot 1 by 50, so f would be 210. The best move that is left makes the plan longer.
        (OTHER_DEPOT, line([10, 60, 80, 95], [1, 1, 50, 1], stocks=[99, 1]), "0:abc 1:d", "0:abcd", 190),
        # With d, the route would be 30 too long, so f would be 220.
        (OTHER_DEPOT, line([10, 60, 80, 95], [1, 1, 50, 1], stocks=[99, 1], limit=160), "0:abc 1:d", "0:ab 1:cd", 160),
        (OTHER_VEHICLE, line([10, 60, 80, 95]), "0:ab 0:c 1:d", "0:abc 1:d", 170),
        (OTHER_VEHICLE, line([10, 50, 60]), "0:abc", "0:a 0:bc", 140),
        (OTHER_VEHICLE, line([10, 90]), "0:a 1:b", "0:a 1:b", 40),  # another unused vehicle would change nothing
        (SWAP_IN_DEPOT, line([10, -50, -20, 60]), "0:ab 0:cd", "0:ad 0:bc", 220),
        (SWAP_IN_DEPOT, line([90, 10]), "0:a 1:b", "0:a 1:b", 360),
        (SWAP_BETWEEN_DEPOTS, line([10, -50, -20, 60]), "0:ab 0:cd", "0:ab 0:cd", 280),
        # a and d would be best, but neither is among the other's two nearest.
        (SWAP_BETWEEN_DEPOTS, line([90, 80, 70, 10]), "0:a 1:bcd", "0:c 1:abd", 320),
        # Of five customers, each has three nearest.
        (SWAP_BETWEEN_DEPOTS, line([90, 80, 70, 10, 200]), "0:a 1:bcd 1:e", "0:d 1:abc 1:e", 280),
    ],
)
def test_a_neighbourhood_makes_its_best_move(kind, instance, before, after, cost):
    editor, tabu = tabu_on(instance, before, kind)
    assert (walk(editor, tabu, 1), length(editor)) == ([after], cost)


@pytest.mark.parametrize(("split", "kept", "sent"), [("any", [3, 4], [0, 5]), ("by_product", [3, 0], [0, 9])])
def test_a_split_halves_the_largest_delivery_of_the_scarcest_product(split, kept, sent):
    demands, stocks = [{"x": 8, "y": 6}, {"x": 3, "y": 9}, {"x": 1}], [{"x": 10, "y": 10}, {"x": 9, "y": 9}]
    editor, tabu = tabu_on(line([30, 40, 90], demands, stocks=stocks, split=split), "0:ab 1:c", SPLIT, tenure=5)
    assert walk(editor, tabu, 1) == ["0:ab 1:bc"]
    assert editor.amounts[:2, 3].tolist() == [kept, sent]
    assert not tabu.attributes["until"].any()


def test_a_split_needs_a_shortage():
    assert walk(*tabu_on(line([90], [4], stocks=[4, 4]), "0:a", SPLIT), 1) == ["0:a"]


def test_a_visit_merges_with_that_of_its_new_depot():
    editor, tabu = tabu_on(line([90], [4], stocks=[3, 4]), "0:a", SPLIT)
    assert walk(editor, tabu, 1) == ["0:a 1:a"]
    tabu.wheel[:] = 1
    assert walk(editor, tabu, 1) == ["1:a"] and tabu.attributes["added"].sum() == 1


@pytest.mark.parametrize(
    ("start", "stocks", "depots"),
    [
        ("1:a", None, "0001"),  # the way back is tabu for two iterations
        ("0:a", None, "10001"),  # but not if it costs 80, and leaving led to 120
        ("0:a", [0, 1], "1110"),  # unless that plan is infeasible
    ],
)
def test_tabu_status_and_aspiration(start, stocks, depots):
    editor, tabu = tabu_on(line([40], stocks=stocks), start, OTHER_DEPOT, tenure=2)
    assert walk(editor, tabu, len(depots)) == [f"{depot}:a" for depot in depots]


@pytest.mark.parametrize(("stocks", "level"), [(None, 120), ([1, 0], inf)])
def test_only_a_feasible_plan_sets_an_aspiration_level(stocks, level):
    _, tabu = tabu_on(line([40], stocks=stocks), "0:a", OTHER_DEPOT)
    iterate(tabu, 1)
    assert tabu.attributes["aspiration"][1, 2] == level


def test_a_swap_makes_both_ways_back_tabu():
    editor, tabu = tabu_on(line([90, 10]), "0:a 1:b", SWAP_BETWEEN_DEPOTS, tenure=1)
    assert walk(editor, tabu, 1) == ["0:b 1:a"] and tabu.attributes["until"][1:3, 2:].tolist() == [[2, 0], [0, 2]]
    assert walk(editor, tabu, 2) == ["0:b 1:a", "0:a 1:b"]


def test_where_the_cheapest_vehicle_is_tabu_the_next_is_taken():
    editor, tabu = tabu_on(line([60, 55, 70]), "0:a 1:b 1:c", OTHER_DEPOT)
    tabu.attributes[2, 2] = 0, 9, 0  # a on the route of b: an aspiration level, tabu until, and times added
    assert walk(editor, tabu, 1) == ["1:ac 1:b"]


@pytest.mark.parametrize(("zeta", "after", "added"), [(0.9, "2:a", [0, 0, 2]), (1, "1:a", [0, 1, 1])])
def test_an_attribute_that_was_often_added_is_dearer(zeta, after, added):
    """Depot 1 costs 120. Depot 2 costs 110, times 1 + zeta / 10."""
    editor, tabu = tabu_on(line([40], depots=[0, 100, 95]), "0:a 1: 2:", OTHER_DEPOT, diversification=zeta, iteration=9)
    tabu.attributes["added"][3, 3] = 1
    assert walk(editor, tabu, 1) == [after] and tabu.attributes["added"][1:4, 3].tolist() == added


@pytest.mark.parametrize(
    ("limit", "stock", "values", "alpha", "beta", "best"),
    [
        (80, 2, {}, 4 / 9, 4 / 9, 80),
        (70, 2, {}, 9 / 4, 4 / 9, inf),
        (80, 0, {}, 4 / 9, 9 / 4, inf),
        (80, 0, {"shortage_price": 2, "lowest_penalty": 0.5}, 0.5, 2, 84),
    ],
)
def test_each_penalty_follows_its_own_limit(limit, stock, values, alpha, beta, best):
    editor, tabu = tabu_on(line([40], [2], [0], [stock], limit), "0:a", SPLIT, step=0.5, **values)
    walk(editor, tabu, 2)
    assert (editor.plan.length_penalty, editor.plan.supply_penalty, tabu.best) == pytest.approx((alpha, beta, best))


@pytest.mark.parametrize(("parameters", "amounts"), [(PRINTED, [4, 4]), (OURS, [3, 5])])
def test_only_our_form_shifts_goods_after_a_move(parameters, amounts):
    editor = planned(line([40], [8], stocks=[3, 5]), "0:a")
    tabu = method._new_tabu(editor, parameters)
    tabu.wheel[:] = 0, 0, 1, 1, 1
    iterate(tabu, 1)
    assert editor.amounts[:2, 2, 0].tolist() == amounts
    assert (tabu.shortage_price == inf) == (tabu.lowest_penalty < 1e-20) == parameters.as_printed


def test_neighbourhoods_and_customers_are_drawn_as_in_section_5_7():
    tabu = method._new_tabu(planned(line([40]), "0:a"), PRINTED)
    assert np.diff(tabu.wheel, prepend=0) == pytest.approx([0.4, 0.4, 0.05, 0.1, 0.05])
    assert tabu.sampled.tolist() == [0.4, 0.25, 1, 0.25, 0.25]
    while tabu.iteration < 10_000:
        iterate(tabu, 10_000 - tabu.iteration)
    assert tabu.attributes["added"].sum() == pytest.approx(10_000 * 0.4 * 0.4, rel=0.08)


def test_the_values_of_a_phase():
    editor = planned(line([1, 2, 3, 4, 5], [{"x": 1, "y": 1}] * 5), "0:ab 0:cd 1:e")
    editor.context.passes_made, editor.context.run.iterations = 1, 2
    tabu, drawn = method._new_tabu(editor, PRINTED), []
    for _ in range(200):
        method._begin_phase(editor, tabu, PRINTED, 16)
        drawn.append((tabu.tenure, tabu.step, tabu.diversification))
    assert np.min(drawn, axis=0) == pytest.approx([0, 0, 0], abs=0.03)
    assert np.max(drawn, axis=0) == pytest.approx([6, 0.5, 1], abs=0.03)  # 6 is the root of 5 * 3 * 2, rounded up
    assert tabu.patience == 300  # 15 times the fourth root of 10,000 * 16
    assert editor.plan.length_penalty == editor.plan.supply_penalty == 1


def test_a_phase_ends_mu_iterations_after_its_best_plan_and_returns_to_it():
    editor = planned(line([40]), "0: 1:a")
    parameters = PRINTED.model_copy(update={"patience": 0.2})
    tabu = method._new_tabu(editor, parameters)
    tabu.wheel[:] = tabu.sampled[:] = 1
    editor.context.random = SimpleNamespace(random=lambda: 0, integers=lambda end: 0)
    assert method._improve(editor, tabu, parameters, 4) == 80  # mu is 6, and the customer goes to and fro
    assert (tabu.iteration, written(editor), editor.context.cost) == (7, "0:a", 80)
    assert method._improve(editor, tabu, parameters, 2) == 80  # mu is 5; the first move is away, and so is the last
    assert (tabu.iteration, written(editor), editor.plan.visits["route"][0, 2]) == (14, "0:a", 1)


def test_vehicles_keep_their_numbers_when_a_plan_is_restored():
    editor = planned(line([40]), "0: 1:a")
    editor.restore(method._state(editor))
    assert editor.plan.visits["route"][1, 2] == 2


def test_the_start_sweeps_from_the_nearest_customer_whatever_the_stock():
    places = [(0, -10), (-10, 0), (10, 0), (0, 5), (90, 0)]
    depots = [{"stock": 1}, {"x": 100, "stock": 9}]
    editor = planned(problem([{"x": x, "y": y, "demand": 1} for x, y in places], [{"max_distance": 45}], depots))
    method._start(editor)
    assert written(editor, list) == "0:c 0:dba 1:e" and editor.plan.spare[0, 0] == -3


@pytest.mark.parametrize(
    ("instance", "before", "after"),
    [
        # Clusters of one to three, to an unused vehicle or to that of d. Where d is in one, it goes the other way.
        (
            line([10, 11, 13, 90]),
            "0:abc 1:d",
            {f"0:{stay} 1:{go}d" for stay, go in [("bc", "a"), ("ac", "b"), ("ab", "c"), ("c", "ab"), ("a", "bc")]}
            | {f"0:{stay} 1:{go} 1:d" for stay, go in [("bc", "a"), ("ac", "b"), ("ab", "c"), ("c", "ab"), ("a", "bc")]}
            | {"1:abcd", "1:abc 1:d", "0:abcd", "0:abc 0:d", "0:abd 1:c", "0:ab 0:d 1:c", "0:ad 1:bc", "0:a 0:d 1:bc"},
        ),
        (line([10], depots=[0, 50, 100]), "1:a", {"0:a", "2:a"}),
        (line([10, 20], depots=[0]), "0:ab", {"0:a 0:b", "0:ab"}),
    ],
)
def test_a_cluster_goes_to_one_vehicle_of_a_new_depot(instance, before, after):
    editor = planned(instance)
    assert set(outcomes(editor, before, lambda: method._perturb(editor), draws=100 if len(after) < 9 else 500)) == after


@pytest.mark.parametrize(
    ("parameters", "draw", "new_cost", "accepted"),
    [
        *[(PRINTED, 0.74, 999, True), (PRINTED, 0.76, 1, False)],
        *[(OURS, 0.76, 100.9, True), (OURS, 0.76, 102.9, False), (OURS, 0.74, 102.9, True), (OURS, 0.74, 103.1, False)],
    ],
)
def test_halfway_gamma_is_three_quarters(parameters, draw, new_cost, accepted):
    context = SimpleNamespace(spent=0.5, cost=100, random=SimpleNamespace(random=lambda: draw))
    assert method._accepts(context, parameters, new_cost, 101) == accepted


def test_the_search_perturbs_the_plan_that_it_accepted_last(monkeypatch):
    improved, verdicts, log = iter(["0:ab", "1:ab", "0:a 0:b", "0:ab"]), iter([False, True, True]), []
    monkeypatch.setattr(method, "_improve", lambda editor, *_, **__: lay_out(editor, next(improved)))
    monkeypatch.setattr(method, "_accepts", lambda *_: next(verdicts))
    spy(monkeypatch, log, method, "_perturb", lambda editor: [written(editor)])
    method.search(context_for(line([10, 90]), iterations=3), PRINTED)
    assert [plan for _, plan in log] == ["0:ab", "0:ab", "0:a 0:b"]


@pytest.mark.parametrize(("parameters", "calls"), [(PRINTED, []), (OURS, [("complete",), ("educate",)] * 2)])
def test_only_our_form_repairs_and_polishes(monkeypatch, parameters, calls):
    """As printed, nothing but the tabu search can get b to depot 1, which is the optimum."""
    log, context = [], context_for(line([10, 40, 90], stocks=[1, 2]))
    spy(monkeypatch, log, allocation, "complete")
    spy(monkeypatch, log, stock_moves, "educate")
    method.search(context, parameters)
    assert (log, context.cost) == (calls, 140)


def test_the_tabu_search_brings_much_of_the_gain(monkeypatch):
    instance = matheur.generate("stock", customers=60)
    searched = solve(instance, 20, method="iterated-tabu", parameters={"polish": False}).cost
    monkeypatch.setattr(method, "iterate", lambda tabu, _: setattr(tabu, "idle", tabu.patience))
    assert searched < 0.85 * solve(instance, 20, method="iterated-tabu", parameters={"polish": False}).cost


def test_polish_is_refused_as_printed():
    with pytest.raises(matheur.InputError, match="'polish' is not part of the paper's method"):
        solve(line([10]), method="iterated-tabu", parameters={"as_printed": True, "polish": True})
