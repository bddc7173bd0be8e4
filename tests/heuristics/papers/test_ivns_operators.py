"""The operators of `ivns`, on examples worked out from their definitions, and against brute force."""

from itertools import combinations, pairwise, product
from math import inf

import numpy as np
import pytest

from matheur.heuristics.papers import ivns
from matheur.heuristics.toolkit.explicit import stringing
from matheur.heuristics.toolkit.explicit.cross_exchange import String, cross_exchange, near_strings, random_strings
from matheur.heuristics.toolkit.explicit.explicit_plan import touch, undo
from matheur.heuristics.toolkit.explicit.intra_route import restring
from matheur.heuristics.toolkit.explicit.k_opt import KOpt, k_opt_step
from tests.builders import problem
from tests.heuristics.papers.ivns_plans import (
    as_python,
    editor_with,
    on_a_line,
    parameters,
    record_calls,
    with_distances,
    with_short_legs,
    word_of,
    words,
)

pytestmark = pytest.mark.filterwarnings("ignore:overflow")  # as the random numbers do on purpose
LETTERS = "abcdefghijklmnopqrstuvwxyz{|}~"


@pytest.mark.parametrize(
    ("one", "other", "inverted", "expected"),
    [
        ((1, 1, 2), (2, 1, 0), False, ["adef", "gbchi"]),
        ((1, 0, 6), (2, 3, 0), False, ["ghiabcdef"]),
        ((1, 0, 2), (1, 5, 0), False, ["cdeabf", "ghi"]),
        ((1, 3, 2), (1, 1, 0), False, ["adebcf", "ghi"]),
        ((1, 1, 3), (2, 0, 2), False, ["aghef", "bcdi"]),
        ((1, 1, 3), (2, 0, 2), True, ["ahgef", "dcbi"]),
        ((1, 0, 2), (1, 3, 3), False, ["defcab", "ghi"]),
        ((1, 3, 3), (1, 0, 2), True, ["fedcba", "ghi"]),
        ((1, 2, 3), (1, 1, 1), False, ["acdebf", "ghi"]),
    ],
)
def test_insertion_cross_and_inverted_cross(one, other, inverted, expected):
    editor = editor_with(on_a_line(9), "abcdef", "ghi")
    cross_exchange(as_python(editor.plan), String(*one), String(*other), inverted)
    assert words(editor) == expected
    undo(as_python(editor.plan))
    assert words(editor) == ["abcdef", "ghi"]


def test_an_exchange_between_depots_moves_the_goods_too():
    editor = editor_with(on_a_line(4, depots=[{}, {"x": 5}]), "ab", "cd", depots=[0, 1])
    cross_exchange(as_python(editor.plan), String(1, 0, 2), String(2, 1, 1), False)
    assert words(editor) == ["d", "cab"]
    assert editor.plan.routes[["load", "cost"]][1:3].tolist() == [(1, 8), (3, 8)]


def drawn(draw, longest, inserting, *routes):
    plan = as_python(editor_with(on_a_line(len("".join(routes))), *routes).plan)
    return {draw(plan, longest, inserting) for _ in range(300)}


def test_the_printed_exchange_takes_any_two_strings_also_on_one_route():
    strings = [(1, 0, 1), (1, 0, 2), (1, 1, 1), (1, 1, 2), (1, 2, 1)]
    apart = {(s, t) for s, t in product(strings, strings) if s[1] + s[2] <= t[1] or t[1] + t[2] <= s[1]}
    assert drawn(random_strings, 2, False, "abc") == apart
    assert {(s.route, t.route) for s, t in drawn(random_strings, 2, False, "ab", "cd")} == {*product([1, 2], [1, 2])}


def test_the_printed_insertion_goes_to_any_place_on_another_route_or_to_an_unused_vehicle():
    from_first = {((1, 0, 1), place) for place in [(2, 0, 0), (2, 1, 0), (2, 2, 0), (3, 0, 0)]}
    from_second = set(product([(2, 0, 1), (2, 1, 1)], [(1, 0, 0), (1, 1, 0), (3, 0, 0)]))
    assert drawn(random_strings, 1, True, "a", "bc") == from_first | from_second


@pytest.mark.parametrize(("routes", "within"), [(["abcde"], True), (["abc", "de"], False)])
def test_our_exchange_is_never_an_insertion_and_prefers_another_route(routes, within):
    pairs = drawn(near_strings, 2, False, *routes)
    assert {other.length for _, other in pairs} == {1, 2}
    assert {one.route == other.route for one, other in pairs} == {within}


def test_our_insertion_goes_beside_one_of_the_11_nearest():
    pairs = drawn(near_strings, 1, True, *LETTERS[:20])
    assert max(abs(one.route - other.route) for one, other in pairs if other.route <= 20) in range(6, 12)


def improved(editor, k):
    """The compiled search, from just after a shake of the first route to the end of its local search."""
    walk = ivns.new_walk(editor, parameters(as_printed=True))
    touch(as_python(editor.plan), 1)
    walk.scan.k, walk.stage, walk.shakes_left = k, ivns.LOCAL_SEARCH, 1
    walk.best, walk.cost, walk.threshold = -inf, -inf, inf
    while walk.shakes_left:
        ivns.advance(walk)
    return editor.routes()[0][1].tolist()


@pytest.mark.parametrize(
    ("k", "expected"),
    [
        (2, "adcbefgh"),
        *((3, word) for word in ["adcbefgh", "abcdgfeh", "agfedcbh", "adcbgfeh", "aefgbcdh", "aefgdcbh", "agfebcdh"]),
    ],
)
def test_one_move_makes_any_of_the_seven_reconnections_of_bcd_and_efg(k, expected):
    editor = editor_with(with_distances(with_short_legs(expected)), "abcdefgh")
    plan, scan = as_python(editor.plan), as_python(KOpt(k=k))
    while words(editor) == ["abcdefgh"]:
        assert not k_opt_step(plan, scan, 1)
    assert words(editor) == [expected]


def test_3_opt_swaps_segments_of_any_length():
    """They cannot be driven backwards or taken apart, so no other move gains."""
    wanted = [*range(16, 31), *range(1, 16)]
    distances = np.full((31, 31), 1000.0)
    distances[[0, 15, 30], [1, 16, 0]], distances[[0, *wanted], [*wanted, 0]] = 2, 1
    for k, expected in (2, sorted(wanted)), (3, wanted):
        assert improved(editor_with(with_distances(distances), LETTERS), k) == expected


def neighbours(stops, k):
    for start, *middle, end in combinations(range(len(stops) + 1), k):
        segments = [stops[left:right] for left, right in pairwise([start, *middle, end])]
        for order, turns in product([1, -1], product([1, -1], repeat=k - 1)):
            turned = [segment[::turn] for segment, turn in zip(segments, turns, strict=True)][::order]
            yield stops[:start] + [stop for segment in turned for stop in segment] + stops[end:]


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "deadlines"])
def test_k_opt_takes_the_best_move_until_none_gains(k, kind):
    for seed in range(3):
        random = np.random.default_rng(seed)
        distances, deadlines = random.uniform(1, 20, (10, 10)), random.uniform(0, 60, 10)
        if kind == "symmetric":
            distances += distances.T
        customers = [{"latest": latest, "late_penalty": 0.5} if kind == "deadlines" else {} for latest in deadlines[1:]]

        def cost(stops, distances=distances, deadlines=deadlines):
            arrivals = np.cumsum(distances[[0, *stops], [*stops, 0]])
            return 2 * arrivals[-1] + (kind == "deadlines") * 0.5 * (arrivals[:-1] - deadlines[stops]).clip(0).sum()

        expected = list(range(1, 10))
        while cost(best := min(neighbours(expected, k), key=cost)) < cost(expected) - 1e-9:
            expected = best
        editor = editor_with(problem(customers, [{"distance_cost": 2}], distances=distances), "abcdefghi")
        assert improved(editor, k) in (expected, expected[:: -1 if kind == "symmetric" else 1])


def after(operator, ring, wanted):
    """The operator takes the customer a out of the ring or puts it in. `wanted` is the cheapest of all rings."""
    everyone = "".join(sorted({"a", *ring}))
    editor = editor_with(with_distances(with_short_legs(wanted)), everyone)
    state = stringing.new_stringing(len(everyone))
    state.route, state.ring[1 : len(ring) + 1] = 1, [LETTERS.index(letter) + 1 for letter in ring]
    operator(as_python(editor.plan), as_python(state), 1)
    return word_of(editor, state.ring[1 : len(wanted) + 1])


@pytest.mark.parametrize("orientation", [1, -1])
@pytest.mark.parametrize(
    ("operator", "ring", "expected"),
    [
        (stringing.unstring, "bacd", "bcd"),
        (stringing.unstring, "bacdefg", "bdcfeg"),  # type I, with k = d and j = f
        (stringing.unstring, "bacdefghi", "bhgdcefi"),  # type II, with j = e, l = f and k = h
        (stringing.string, "bcd", "bacd"),
        (stringing.string, "bcdefg", "badcfeg"),  # type I, with i = b, j = d and k = f
        (stringing.string, "bcdefghi", "bafeghdci"),  # type II, with i = b, l = e, j = f and k = i
    ],
)
def test_unstringing_and_stringing(operator, ring, expected, orientation, monkeypatch):
    monkeypatch.setattr(stringing, "NEAREST", 2)
    assert after(operator, ring[::orientation], expected[::orientation]) == expected[::orientation]


def test_new_legs_lead_to_the_five_nearest():
    editor, state = editor_with(on_a_line(8), "abcdefgh"), stringing.new_stringing(8)
    state.size, state.path[:8] = 8, [3, 6, 1, 8, 2, 7, 5, 4]
    assert stringing._find_nearest(as_python(editor.plan), as_python(state), 0, 8) == 5
    assert word_of(editor, state.path[state.near[0]]) == "gfedc"


def test_the_turns_begin_again_after_a_gain_and_end_after_a_round_without_one(monkeypatch):
    monkeypatch.setattr(stringing, "NEAREST", 1)
    editor = editor_with(with_distances(with_short_legs("acdeb")), "abcde")
    calls = record_calls(monkeypatch, stringing, "string")
    plan, state = as_python(editor.plan), as_python(stringing.new_stringing(5))
    while not stringing.stringing_step(plan, state, 1):
        pass
    assert words(editor) == ["acdeb"] and word_of(editor, [call[-1] for call in calls]) == "ab" + "acdeb"


def test_the_next_turn_starts_from_a_ring_that_became_dearer(monkeypatch):
    editor, state, rings = editor_with(on_a_line(3), "abc"), stringing.new_stringing(3), []
    monkeypatch.setattr(stringing, "unstring", lambda *_: rings.append(word_of(editor, state.ring[1:])))
    monkeypatch.setattr(stringing, "string", lambda *_: np.copyto(state.ring, [0, 2, 1, 3]))
    for _ in range(2):
        stringing.stringing_step(as_python(editor.plan), as_python(state), 1)
    assert rings == ["abc", "bac"] and words(editor) == ["abc"]


def test_our_quick_stringing_moves_a_customer_to_its_best_place():
    editor = editor_with(with_distances(with_short_legs("acdeb")), "abcde")
    restring(as_python(editor.plan), 1)
    assert words(editor) == ["acdeb"]
