"""Chapter 3 of Roodbergen and others. The paper has no example, so these are worked out from its definitions."""

from itertools import permutations

import numpy as np
import pytest

import matheur
from matheur.heuristics.papers import stock_vns as method
from matheur.heuristics.toolkit.explicit.intra_route import EXCHANGE, INSERTION, TWO_OPT
from matheur.heuristics.toolkit.stock import best_moves, stock_moves
from matheur.heuristics.toolkit.stock.best_moves import improve
from matheur.heuristics.toolkit.stock.stock_moves import (
    SHIFT_BETWEEN_DEPOTS,
    SHIFT_IN_DEPOT,
    SWAP_BETWEEN_DEPOTS,
    SWAP_IN_DEPOT,
)
from matheur.heuristics.toolkit.stock.stock_shakes import INTERCHANGE, PERTURBATION, SHIFT_TWO, shake
from matheur.heuristics.toolkit.stock.visit_moves import Move, cost_change, totals_after
from matheur.kernels.native.interpreter import _StructView as as_python
from matheur.kernels.problem import NONE
from tests.builders import problem, solve
from tests.heuristics.contexts import context_for
from tests.heuristics.papers.stock_lines import lay_out, length, line, outcomes, planned, spy, written

PRINTED, OURS = method.Parameters(as_printed=True), method.Parameters()


@pytest.mark.parametrize(
    ("instance", "ratio", "routes", "from_first_depot"),
    [
        # In the order c, b, a, which gets the one unit that is left. d is borderline.
        (line([30, 20, 10, 48], [3, 2, 2, 1], stocks=[5, 9]), 0.9, "0:abc 1:ad", [1, 2, 2, 0]),
        # b does not fit, but a does.
        (line([30, 20, 10], [1, 4, 2], stocks=[5, 9], split="by_product"), 0.9, "0:ac 1:b", [1, 0, 2]),
        (line([47], [4], stocks=[3, 9]), 0.9, "0:a 1:a", [3]),  # 47 / 53 is 0.887
        (line([47], [4], stocks=[3, 9]), 0.88, "1:a", [0]),
        (line([47], [4], stocks=[4, 9]), 0.88, "0:a", [4]),
        (line([10, -15, 30], depots=[0], limit=70), 0.9, "0:ac 0:b", [1, 1, 1]),  # by nearness a, c, b
    ],
)
def test_the_start(instance, ratio, routes, from_first_depot):
    editor = planned(instance)
    method._start(editor, ratio)
    assert (written(editor), editor.amounts[0, editor.instance.customers, 0].tolist()) == (routes, from_first_depot)


def test_the_search_begins_at_that_start():
    context = context_for(line([47], [4], stocks=[3, 9]))
    context.passes_made = 1  # so that none is left
    method.search(context, PRINTED)
    assert context.cost == 94 + 106


FOUR = [10, 20, 80, 90]


@pytest.mark.parametrize(
    ("kind", "instance", "before", "after"),
    [
        # Only equal orders can change depots, and each takes the other's route although c and d could share one.
        (INTERCHANGE, line(FOUR, [1, 2, 1, 2], stocks=[3, 3]), "0:ab 1:c 1:d", {"0:bc 1:a 1:d", "0:ad 1:b 1:c"}),
        # No order can, so the same depot's routes are tried. From d, nothing is found.
        (INTERCHANGE, line(FOUR, [1, 1, 1, 9], stocks=[3, 9]), "0:ab 0:c 1:d", {"0:a 0:bc 1:d", "0:ac 0:b 1:d", None}),
        (INTERCHANGE, line([10, 90], limit=170), "0:a 1:b", {None}),
        (
            SHIFT_TWO,
            line([*FOUR, 95]),
            "0:abc 1:d 1:e",
            {"0:c 1:abd 1:e", "0:c 1:abe 1:d", "0:a 1:bcd 1:e", "0:a 1:bce 1:d"},
        ),
        (SHIFT_TWO, line([*FOUR, 5], stocks=[4, 2]), "0:abc 0:e 1:d", {"0:abe 0:c 1:d", "0:a 0:bce 1:d"}),
        (SHIFT_TWO, line(FOUR, limit=170), "0:abc 1:d", {"0:a 1:bcd", None}),
        (SHIFT_TWO, line([10, 20]), "0:ab", {"1:ab"}),
        # If a goes to depot 1, only c makes enough room. If b or c goes to depot 0, a takes the cheapest with stock.
        (
            PERTURBATION,
            line([10, 90, 180], [2, 1, 2], [0, 100, 200], [2, 3, 2]),
            "0:a 1:bc",
            {"1:ab 2:c", "0:b 1:c 2:a", "0:c 1:ab", None},
        ),
        # Whoever makes room fits nowhere.
        (PERTURBATION, line([10, 90], [1, 2], [0, 100, 200], [1, 2, 0]), "0:a 1:b", {None}),
    ],
)
def test_all_that_a_shake_can_lead_to(kind, instance, before, after):
    editor, found = planned(instance), []
    plans = outcomes(editor, before, lambda: found.append(shake(editor.plan, kind)))
    assert set(zip(found, plans, strict=True)) == {(plan is not None, plan or before) for plan in after}


@pytest.mark.parametrize(
    ("kind", "instance", "before", "after", "cost"),
    [
        # Moving a would gain 30, and comes first. Moving c gains 170, and b 50.
        (SHIFT_BETWEEN_DEPOTS, line([55, 60, 90, 95]), "0:a 0:b 0:c 1:d", "0:a 0:b 1:cd", 250),
        (
            SHIFT_BETWEEN_DEPOTS,
            line([55, 60, 90, 95], [1, 1, 2, 1], stocks=[4, 2]),
            "0:a 0:b 0:c 1:d",
            "0:a 0:c 1:bd",
            370,
        ),
        (SHIFT_IN_DEPOT, line([55, 60, 90, 95]), "0:a 0:b 0:c 1:d", "0:a 0:bc 1:d", 300),
        (SHIFT_IN_DEPOT, line([30, 20, -40], limit=80), "0:a 0:b 0:c", "0:ab 0:c", 140),
        (SWAP_BETWEEN_DEPOTS, line([60, 90, 40, 20]), "0:a 0:b 1:c 1:d", "0:a 0:d 1:b 1:c", 300),
        (
            SWAP_BETWEEN_DEPOTS,
            line([60, 90, 40, 20], [1, 1, 1, 2], stocks=[2, 3]),
            "0:a 0:b 1:c 1:d",
            "0:a 0:c 1:b 1:d",
            380,
        ),
        (SWAP_BETWEEN_DEPOTS, line([10, -50, -20, 60]), "0:ab 0:cd", "0:ab 0:cd", 280),
        (SWAP_IN_DEPOT, line([10, -50, -20, 60]), "0:ab 0:dc", "0:ad 0:bc", 220),
        (SWAP_IN_DEPOT, line([90, 10]), "0:a 1:b", "0:a 1:b", 360),
    ],
)
def test_a_loop_between_routes_makes_the_best_feasible_move(kind, instance, before, after, cost):
    editor = planned(instance, before)
    assert (improve(editor.plan, kind), written(editor), length(editor)) == (after != before, after, cost)


def test_the_quick_costs_of_moves_agree_with_making_them():
    """The plan has a split order, so that visits merge. The bound on swaps must not rule out the best."""
    instance = matheur.generate("stock", customers=7, depots=2, products=2, seed=3)
    editor = planned(instance.replace(vehicle_types=[{"id": "van", "max_distance": 200, "fixed_cost": 7}]))
    method._start(editor, 0.9)
    editor.set_penalties(0.05)
    plan, state, cost, swaps = as_python(editor.plan), editor.state(), editor.restore(editor.state())[0], []
    stops = [(customer, depot, route) for route, (depot, on) in enumerate(state[0], 1) for customer in on]
    assert len(stops) > 7
    for (customer, depot, own), (other, taker, route) in permutations(stops, 2):
        for move in [
            Move(customer, depot, route, back, NONE) for back in (NONE, other) if own != route and back != customer
        ]:
            after = totals_after(plan, move)[0]
            assert cost + cost_change(plan, move) == pytest.approx(after)
            swaps += [after] * (move.other != NONE and taker != depot)
    assert improve(editor.plan, SWAP_BETWEEN_DEPOTS)
    assert editor.restore(editor.state())[0] == pytest.approx(min(swaps))


WITHIN_A_ROUTE = {TWO_OPT: "aedcbfg", EXCHANGE: "afcdebg", INSERTION: "acdebfg"}  # each one such move from abcdefg


@pytest.mark.parametrize("kind", WITHIN_A_ROUTE)
@pytest.mark.parametrize("needed", WITHIN_A_ROUTE)
def test_a_search_within_a_route_makes_its_own_move_and_no_other(kind, needed):
    distances, word = np.full((8, 8), 100), WITHIN_A_ROUTE[needed]
    for order, leg in (word, 2), ("abcdefg", 1):
        places = [0, *(1 + "abcdefg".index(letter) for letter in order)]
        distances[places, np.roll(places, -1)] = leg
    editor = planned(problem([{}] * 7, distances=distances * (1 - np.eye(8))), f"0:{word}")
    for _ in range(10):
        improve(editor.plan, kind)
    assert written(editor, list) == f"0:{'abcdefg' if kind == needed else word}"


def test_two_opt_draws_nine_pairs_of_edges_for_three_customers():
    editor = planned(problem([{"y": 10}, {"x": 10, "y": 10}, {"x": 10}]))
    plans = outcomes(editor, "0:acb", lambda: improve(editor.plan, TWO_OPT), draws=400, order=list)
    assert set(plans) == {"0:abc", "0:acb"}
    assert plans.count("0:acb") / 400 == pytest.approx((5 / 6) ** 9, abs=0.05)  # one pair in six undoes the crossing


@pytest.mark.parametrize(
    ("before", "after"), [("0:abcd 0:e", "0:b 0:cdea"), ("0:dcba 0:e", "0:b 0:cdea"), ("0:abc 0:de", "0:abc 0:de")]
)
def test_diversification_opens_the_giant_tour_between_inner_stops(before, after):
    """Only b and c are such neighbours. From c the routes cost 110 + 80, and from b, as baed and c, 120 + 90."""
    editor = planned(line([10, 40, 45, 20, 30], depots=[0], limit=120))
    assert set(outcomes(editor, before, lambda: method._diversify(editor, 0), draws=10, order=list)) == {after}


@pytest.mark.parametrize(
    ("parameters", "owner", "name"), [(PRINTED, best_moves, "improve"), (OURS, stock_moves, "descend")]
)
def test_each_local_search_repeats_while_it_gains(monkeypatch, parameters, owner, name):
    kinds = []
    monkeypatch.setattr(owner, name, lambda _, kind: kinds.append(kind) or kind == TWO_OPT)
    method._descend(planned(line([10]), "0:a"), parameters)
    between_routes = [SHIFT_BETWEEN_DEPOTS, SHIFT_IN_DEPOT, SWAP_BETWEEN_DEPOTS, SWAP_IN_DEPOT]
    assert kinds == [*between_routes, *[TWO_OPT] * 150, EXCHANGE, INSERTION]


@pytest.mark.parametrize(("depots", "last"), [([0, 100], INTERCHANGE), ([0, 100, 200], PERTURBATION)])
def test_a_pass_follows_figure_1(monkeypatch, depots, last):
    """The first shake gains until Max_count, the second once, and the third finds nothing in Max_Shake tries."""
    log, costs, found = [], iter([39, 38, 37, 36, 36, 50]), iter([True] * 5 + [False] * 4)
    monkeypatch.setattr(method, "shake", lambda _, kind: log.append(kind) or next(found))
    monkeypatch.setattr(method, "_descend", lambda *_: log.append("descend") or next(costs))
    monkeypatch.setattr(method, "_diversify", lambda _, depot: log.append(f"diversify {depot}"))
    method.search(context_for(line([10, 90], depots=depots)), method.Parameters(as_printed=True, most_repeats=3))
    shakes = [INTERCHANGE, "descend"] * 3 + [SHIFT_TWO, "descend"] * 2 + [last] * 4 + ["descend"]
    assert log == [*shakes, "diversify 0", "diversify 1"]


def test_a_shake_that_leads_to_no_gain_is_undone():
    editor = planned(line([10, 90]), "0:a 1:b")
    stuck = PRINTED.model_copy(update={"most_loops": 0})
    assert (method._shake_while_it_gains(editor, stuck, INTERCHANGE, 40), written(editor)) == (40, "0:a 1:b")


@pytest.mark.parametrize(
    ("parameters", "diversified"),
    [(PRINTED, ["0:b 1:a"] * 2), (OURS, ["0:a 1:b"]), (method.Parameters(tolerance=0.2), ["0:b 1:a"])],
)
def test_only_our_form_goes_back_from_a_pass_that_ends_too_far_above_the_best(monkeypatch, parameters, diversified):
    """The start costs 196, and each pass ends at 204."""
    log = []
    monkeypatch.setattr(method, "_shake_while_it_gains", lambda editor, *_: lay_out(editor, "0:b 1:a") or 204)
    spy(monkeypatch, log, method, "_diversify", lambda editor, _: [written(editor)])
    method.search(context_for(line([49, 51]), iterations=2), parameters)
    assert [plan for _, plan in log[: len(log) // 2]] == diversified


@pytest.mark.parametrize(("loop", "after"), [(improve, "0:b 1:ac"), (stock_moves.descend, "0:ab 1:bc")])
def test_only_our_moves_overdraw_stock_and_repair_it(loop, after):
    """a is worth moving to depot 0, if b then gets a part of its order from depot 1."""
    editor = planned(line([10, 50, 90], [1, 2, 5], stocks=[2, 6]), "0:b 1:ca")
    loop(editor.plan, SHIFT_BETWEEN_DEPOTS)
    assert written(editor) == after


def test_tolerance_is_refused_as_printed():
    with pytest.raises(matheur.InputError, match="'tolerance' is not part of the paper's method"):
        solve(line([10]), method="stock-vns", parameters={"as_printed": True, "tolerance": 0})
