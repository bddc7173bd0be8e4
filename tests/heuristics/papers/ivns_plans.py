"""Small plans for the tests of `ivns`. A route is written as a word, with a letter for each customer."""

import numpy as np

from matheur.heuristics.papers import ivns
from matheur.heuristics.toolkit.explicit.plan_editor import PlanEditor
from matheur.kernels.native.interpreter import _StructView as as_python
from tests.builders import problem
from tests.heuristics.contexts import context_for


def parameters(**values):
    return ivns.Parameters(**values).with_printed_defaults()


def on_a_line(count, **fields):
    return problem([{"x": x + 1, "demand": 1} for x in range(count)], **fields)


def editor_with(instance, *words, depots=None):
    editor = PlanEditor(context_for(instance))
    first, demand = len(instance.depots), editor.instance.arrays.demand
    routes = [
        (depot, np.array([first + ord(letter) - ord("a") for letter in word]))
        for depot, word in zip(depots or [0] * len(words), words, strict=True)
    ]
    editor.amounts[:] = 0
    for depot, stops in routes:
        editor.amounts[depot, stops] = demand[stops]
    editor.set_routes(routes)
    return editor


def word_of(editor, stops):
    return "".join(editor.instance.arrays.ids[stop] for stop in stops)


def words(editor):
    return [word_of(editor, stops) for _, stops in editor.routes()]


def walk_on(editor, **values):
    """For kernels that run as plain Python."""
    return as_python(ivns.new_walk(editor, parameters(**values)))


def with_short_legs(word):
    """The legs of this route are 1 long, or 2 backwards, and all others 10. So no other order is as short."""
    places = [0, *(ord(letter) - ord("a") + 1 for letter in word)]
    size = max(places) + 1
    distances = 10 - 10 * np.eye(size)
    distances[places, np.roll(places, -1)], distances[np.roll(places, -1), places] = 1, 2
    return distances


def with_distances(distances):
    return problem([{}] * (len(distances) - 1), distances=distances)


def record_calls(monkeypatch, module, *names):
    """Returns a list that gets the name and the arguments of each call."""
    calls = []

    def recording(name, function):
        return lambda *arguments: (calls.append((name, *arguments)), function(*arguments))[1]

    for name in names:
        monkeypatch.setattr(module, name, recording(name, getattr(module, name)))
    return calls
