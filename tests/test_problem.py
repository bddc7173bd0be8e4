"""What a problem may say about trips, breaks and shipments."""

import pytest

import matheur
from matheur.problem import MAX_BREAKS
from tests.builders import problem


def with_breaks(*breaks):
    return [{}], [{"breaks": [dict(zip(("earliest", "latest", "duration"), rest, strict=True)) for rest in breaks]}]


def with_source(**fields):
    return ([fields, {"demand": fields.get("demand", 1), "source": "a"}],)


REFUSED = {
    r"breaks.*window ends before it starts \(latest 4, earliest 5\)": with_breaks((5, 4, 1)),
    r"breaks.*in order.*break 2 starts at 9, before that of break 1 ends at 10": with_breaks((5, 10, 1), (9, 20, 1)),
    r"breaks.*break 2 must begin by 12, but break 1 cannot end before 13": with_breaks((5, 10, 8), (10, 12, 1)),
    r"breaks.*break 3 must begin by 14, but break 2 cannot end before 15": with_breaks(
        (0, 1, 10), (2, 10, 5), (11, 14, 1)
    ),
    rf"breaks.*above the limit of {MAX_BREAKS}": with_breaks(*((i, i, 1) for i in range(MAX_BREAKS + 1))),
    r"breaks.*duration": with_breaks((5, 10, -1)),
    r"max_trips.*1": ([{}], [{"max_trips": 0}]),
    r"customers\[1\].*source.*unknown customer 'mil'.*'mill'": ([{"id": "mill"}, {"source": "mil"}],),
    r"source.*another customer, not itself": ([{"source": "a"}],),
    r"source.*must be a customer, but 'hub' is a depot": ([{"source": "hub"}],),
    r"customers\[2\].*'a' is the source of 'b' already": ([{}, {"source": "a"}, {"source": "a"}],),
    r"customers\[1\].*source.*left out, since 'b' is the source of 'c'": ([{}, {"source": "a"}, {"source": "b"}],),
}


@pytest.mark.parametrize("pattern", REFUSED)
def test_the_refusal_names_the_field_and_the_fault(pattern):
    with pytest.raises(matheur.InputError, match=pattern):
        problem(*REFUSED[pattern])


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("demand", 1),
        ("demand", {"tea": 1}),
        ("sizes", {"kg": 1}),
        ("pickup", 1),
        ("pickup_sizes", {"kg": 1}),
        ("skip_penalty", 0),
    ],
)
def test_a_source_has_neither_goods_nor_a_skip_penalty(field, value):
    with pytest.raises(matheur.InputError, match=rf"customers\[0\].*{field}.*since 'a' is the source of 'b'"):
        problem(*with_source(**{field: value}))


def test_a_source_may_have_times_needs_and_goods_of_zero():
    fields = {"service": 3, "latest": 9, "needs": ["lift"], "demand": {"tea": 0}, "sizes": {"kg": 0}}
    assert problem(*with_source(**fields)).customers[1].source == "a"


def test_windows_of_breaks_may_touch_and_a_break_may_end_as_the_next_must_begin():
    assert len(problem(*with_breaks((5, 10, 8), (10, 13, 1))).vehicle_types[0].breaks) == 2


@pytest.mark.parametrize(("max_trips", "noted"), [(1, True), (2, False)])
def test_a_reload_time_without_a_second_trip_gets_a_note(max_trips, noted):
    notes = problem([{}], [{"max_trips": max_trips}], [{"reload_time": 5}]).notes
    assert any("none reloads" in note for note in notes) == noted
