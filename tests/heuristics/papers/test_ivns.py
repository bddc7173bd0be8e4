"""The rules of `ivns`, and that its search uses each operator."""

from collections import Counter
from itertools import groupby
from math import exp, inf

import pytest

import matheur
from matheur.heuristics.papers import ivns
from matheur.heuristics.toolkit.explicit import stringing
from matheur.heuristics.toolkit.explicit.cross_exchange import String, cross_exchange
from matheur.heuristics.toolkit.explicit.intra_route import SEGMENT_SWAP, TWO_OPT
from matheur.heuristics.toolkit.explicit.plan_editor import PlanEditor
from matheur.heuristics.toolkit.toolkit_problem import STRICT
from matheur.kernels.native.interpreter import interpret
from matheur.kernels.native.registry import KERNELS
from tests.builders import problem, solve
from tests.heuristics.contexts import context_for
from tests.heuristics.papers.ivns_plans import (
    editor_with,
    on_a_line,
    parameters,
    record_calls,
    walk_on,
    words,
)

pytestmark = pytest.mark.filterwarnings("ignore:overflow")  # as the random numbers do on purpose
both_forms = pytest.mark.parametrize("as_printed", [True, False])


def start(instance, seed=0, **values):
    editor = PlanEditor(context_for(instance, seed=seed))
    ivns._start(editor, parameters(**{"as_printed": True} | values))
    return editor


@pytest.mark.parametrize(
    ("vehicle", "expected"),
    [
        ({"capacity": 10}, ["ace", "bd"]),
        ({"max_duration": 12}, ["ace", "bd"]),
        ({"max_duration": 12, "overtime_penalty": 0.01}, ["ace", "bd"]),
        ({"capacity": 7, "count": 2}, ["ae", "bcd"]),
        ({}, ["abcde"]),
    ],
)
def test_the_start_gives_each_customer_to_the_first_vehicle_with_room_and_time_or_else_to_the_last(vehicle, expected):
    customers = [{"x": 1, "demand": size, "service": size} for size in (6, 6, 3, 4, 1)]
    assert words(start(problem(customers, [vehicle]))) == expected


def test_our_start_inserts_where_it_is_cheapest():
    square = problem([{"x": 1, "y": 1}, {"x": 1}, {"y": 1}])
    assert words(start(square)) == ["abc"] and words(start(square, as_printed=False))[0] in ("bac", "cab")


@both_forms
@pytest.mark.parametrize(("ratio", "expected"), [(0.8, [0, 1, 1]), (0.9, [0, 1, 0])])
def test_only_a_customer_below_the_ratio_must_go_to_its_nearest_depot(ratio, expected, as_printed):
    """The ratios are 10/90, 44/56 and 46/54. The last customer adds 72 at the first depot, and 20 at the second."""
    instance = problem([{"x": x, "demand": 1} for x in (10, 56, 46)], depots=[{}, {"x": 100}])
    assert start(instance, ratio=ratio, as_printed=as_printed).amounts[:, 2:, 0].argmax(axis=0).tolist() == expected


def test_the_depots_are_filled_in_random_order():
    instance = problem([{"x": 1}, {"x": 9}], depots=[{}, {"x": 10}])
    assert {"".join(words(start(instance, seed))) for seed in range(6)} == {"ab", "ba"}


@pytest.mark.parametrize(
    ("values", "shares"),
    [
        ({"as_printed": True}, (0.2, 0.48, 0.32)),
        ({}, (0.2, 0.48, 0.32)),
        ({"as_printed": True, "insert": 0.5, "cross": 1, "inverted_cross": 4, "two_opt": 0.9}, (0.5, 0.1, 0.4)),
        ({"insert": 5, "cross": 1, "inverted_cross": 4}, (0.5, 0.1, 0.4)),
    ],
)
def test_the_shares_of_the_shakes_and_of_2_opt(values, shares, monkeypatch):
    walk, kinds, two_opts = walk_on(editor_with(on_a_line(4), "ab", "cd"), **values), Counter(), 0
    monkeypatch.setattr(ivns, "cross_exchange", lambda _, one, other, turn: kinds.update([(other.length > 0, turn)]))
    for _ in range(800):
        ivns._shake(walk)
        two_opts += walk.scan.k == 2
    expected = dict(zip([(False, False), (True, False), (True, True)], shares, strict=True))
    assert {kind: count / 800 for kind, count in kinds.items()} == pytest.approx(expected, abs=0.05)
    assert two_opts / 800 == pytest.approx(values.get("two_opt", 0.5), abs=0.05)


@pytest.mark.parametrize(("neighbourhood", "longest"), [(1, 1), (2, 2), (3, 5)])
def test_the_kth_neighbourhood_moves_up_to_k_customers_and_the_last_any_number(neighbourhood, longest, monkeypatch):
    walk, lengths = walk_on(editor_with(on_a_line(5), "abcde"), as_printed=True, neighbourhoods=3, insert=1), []
    monkeypatch.setattr(ivns, "cross_exchange", lambda _, one, *others: lengths.append(one.length))
    walk.neighbourhood = neighbourhood
    for _ in range(100):
        ivns._shake(walk)
    assert max(lengths) == longest


def shaken(**values):
    """The routes ab and cd cost 12, and have become ac and bd, which cost 14."""
    editor = editor_with(on_a_line(4), "ab", "cd")
    walk = walk_on(editor, **values)
    cross_exchange(walk.plan, String(1, 1, 1), String(2, 0, 1), False)
    walk.cost = walk.best = 12
    return editor, walk


@pytest.mark.parametrize("temperature", [1, 4])
def test_the_chance_to_accept_an_increase_of_2(temperature, monkeypatch):
    (_, walk), accepted = shaken(as_printed=True), []
    monkeypatch.setattr(ivns, "cross_exchange", lambda *_: None)
    monkeypatch.setattr(ivns, "commit", lambda _: accepted.append(True))
    monkeypatch.setattr(ivns, "undo", lambda _: None)
    for _ in range(600):
        walk.cost, walk.temperature = 12, temperature
        ivns._shake(walk)
        ivns._decide(walk)
    assert len(accepted) / 600 == pytest.approx(exp(-2 / temperature), abs=0.05)


@pytest.mark.parametrize(
    ("cost", "threshold", "routes", "neighbourhood", "shakes_left"),
    [(12, 13, ["ab", "cd"], 5, 2), (12, 15, ["ac", "bd"], 5, 2), (16, 17, ["ac", "bd"], 1, 6)],
)
def test_only_a_gain_leads_back_to_the_first_neighbourhood(cost, threshold, routes, neighbourhood, shakes_left):
    editor, walk = shaken(as_printed=True)
    walk.cost, walk.threshold, walk.neighbourhood, walk.shakes_left = cost, threshold, 4, 3
    ivns._decide(walk)
    assert (words(editor), walk.neighbourhood, walk.shakes_left) == (routes, neighbourhood, shakes_left)


@both_forms
def test_only_we_spare_a_hopeless_shake_the_local_search(as_printed, monkeypatch):
    _, walk = shaken(as_printed=as_printed)
    monkeypatch.setattr(ivns, "cross_exchange", lambda *_: None)
    ivns._shake(walk)
    assert walk.routes_done == (0 if as_printed else 2)


@pytest.mark.parametrize(("best", "stage"), [(14.1, ivns.LATER_OPTIMIZATION), (14, ivns.ACCEPTANCE)])
def test_the_later_optimization_is_for_a_new_best_plan(best, stage):
    _, walk = shaken(as_printed=True)
    walk.best, walk.routes_done = best, 2
    ivns._search_locally(walk)
    assert walk.stage == stage


@pytest.mark.parametrize(("as_printed", "expected"), [(True, [1, 2, 3]), (False, [2])])
def test_which_routes_are_optimized_later(as_printed, expected, monkeypatch):
    walk = walk_on(editor_with(on_a_line(4), "a", "bc", "d"), as_printed=as_printed)
    cross_exchange(walk.plan, String(2, 0, 1), String(2, 1, 1), False)
    calls, walk.stage = record_calls(monkeypatch, ivns, "stringing_step", "restring"), ivns.LATER_OPTIMIZATION
    while walk.stage != ivns.ACCEPTANCE:
        ivns._optimize_later(walk)
    assert [route for route, _ in groupby(call[-1] for call in calls)] == expected


def test_we_give_a_long_route_only_2_opt(monkeypatch):
    monkeypatch.setattr(ivns, "LONG_ROUTE", 2)
    walk = walk_on(editor_with(on_a_line(3), "abc"))
    cross_exchange(walk.plan, String(1, 0, 1), String(1, 1, 1), False)
    calls = record_calls(monkeypatch, ivns, "k_opt_step", "polish", "restring")
    ivns._search_locally(walk)
    ivns._optimize_later(walk)
    assert [name for name, *_ in calls] == ["k_opt_step"] and walk.scan.k == 2


OPERATORS = {
    True: ["first_fit", "random_strings", "cross_exchange", "k_opt_step", "stringing_step"],
    False: ["near_strings", "cross_exchange", "polish", "restring"],
}


@both_forms
def test_the_search_uses_the_operators_of_its_form_and_no_others(as_printed, monkeypatch):
    advance = KERNELS[ivns.advance]
    monkeypatch.setattr(ivns, "advance", lambda walk: interpret(advance, [walk]))
    monkeypatch.setattr(ivns, "SHAKES_PER_CUSTOMER", 6)
    monkeypatch.setattr(stringing, "NEAREST", 1)
    calls = record_calls(monkeypatch, ivns, *{*OPERATORS[True], *OPERATORS[False]})
    # Both starts need three vehicles, for orders that fit into two.
    customers = [{"x": 5, "demand": demand} for demand in (4, 4, 6, 6)]
    context = context_for(problem(customers, [{"capacity": 10}]), iterations=3)
    ivns.search(context, parameters(as_printed=as_printed, temperature=0.01))
    assert context.cost == 20
    assert list(dict.fromkeys(name for name, *_ in calls)) == OPERATORS[as_printed]
    assert as_printed or {call[-1] for call in calls if call[0] == "polish"} == {TWO_OPT, SEGMENT_SWAP}


def passes_of(monkeypatch, iterations, **values):
    """The temperature, the strictness of the penalties and the shakes of each pass, on 20 customers."""
    context, passes = context_for(on_a_line(20), iterations), []

    def note(walk):
        passes.append((walk.temperature, walk.plan.load_penalty / context.instance.penalties["load"], walk.shakes_left))
        walk.shakes_left = 0

    monkeypatch.setattr(ivns, "advance", note)
    ivns.search(context, parameters(**values))
    return zip(*passes, strict=True)


def test_as_printed_it_cools_every_tenth_of_n_passes_and_ends_after_1000(monkeypatch):
    temperatures, strictness, shakes = passes_of(monkeypatch, 5000, as_printed=True)
    assert temperatures[:5] == pytest.approx([10, 10, 9, 9, 8.1]) and len(temperatures) == 1000
    assert temperatures[-1] == pytest.approx(10 * 0.9**499, abs=0)
    assert strictness == pytest.approx([STRICT] * 1000) and set(shakes) == {6}


@pytest.mark.parametrize(("iterations", "most_passes"), [(8, 99), (99, 8)])
def test_we_cool_several_times_and_adapt_the_penalties(iterations, most_passes, monkeypatch):
    values = {"coolings": 2, "cooling_steps": 4, "cooling": 0.5, "most_passes": most_passes}
    temperatures, strictness, shakes = passes_of(monkeypatch, iterations, **values)
    assert temperatures == (5, 2.5, 1.25, 10) * 2 and set(shakes) == {400}
    assert strictness[:3] == pytest.approx([1, 1.2, 1.44]) and strictness[3] < 1


def test_a_long_route_does_not_keep_the_search_from_the_clock():
    editor = start(problem([{"x": (7 * i) % 25} for i in range(25)]))
    walk = ivns.new_walk(editor, parameters(as_printed=True, two_opt=0))
    walk.shakes_left, walk.best = 1, -inf
    ivns.advance(walk)
    assert walk.stage == ivns.LOCAL_SEARCH


def test_as_printed_it_comes_near_the_best_plan_from_a_poor_start():
    instance = matheur.generate("soft-windows", customers=20, seed=2)
    result = solve(instance, 5000, method="ivns", parameters={"as_printed": True})
    assert result.iterations == 1000
    assert result.cost < 1.1 * solve(instance, 1000, bound=False).cost < 0.8 * start(instance).offer()


@pytest.mark.parametrize(
    ("values", "phrase"),
    [
        ({"coolings": 2}, "'coolings' is not part of the paper's method"),
        ({"cooling_steps": 2}, "'cooling_steps' is not part of the paper's method"),
        ({"insert": 2}, "'insert' is a chance, so it must be at most 1, not 2"),
    ],
)
def test_refusals_as_printed(values, phrase):
    with pytest.raises(matheur.InputError, match=phrase):
        solve(on_a_line(2), method="ivns", parameters={"as_printed": True} | values)
