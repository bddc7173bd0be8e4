"""Small plans with stock, mostly on a line. "0:ab 1:c" has a route from depot 0 to a and b, and one from 1 to c."""

import numpy as np

from matheur.heuristics.toolkit.explicit.plan_editor import PlanEditor
from tests.builders import problem
from tests.heuristics.contexts import context_for


def line(xs, demands=None, depots=(0, 100), stocks=None, limit=None, split="any"):
    customers = [{"x": x, "demand": demand} for x, demand in zip(xs, demands or [1] * len(xs), strict=True)]
    bases = [{"x": x, "stock": stock} for x, stock in zip(depots, stocks or [None] * len(depots), strict=True)]
    return problem(customers, [{"max_distance": limit}], bases, split=split)


def planned(instance, text=""):
    editor = PlanEditor(context_for(instance))
    if text:
        lay_out(editor, text)
    return editor


def lay_out(editor, text):
    arrays = editor.instance.arrays
    routes = [(int(word[0]), np.array([arrays.ids.index(name) for name in word[2:]], int)) for word in text.split()]
    editor.amounts[:] = 0
    for depot, stops in routes:
        editor.amounts[depot, stops] = arrays.demand[stops]
    editor.set_routes(routes)


def written(editor, order=sorted):
    """The routes in alphabetical order, and their stops too unless `order` is `list`."""
    ids = editor.instance.arrays.ids
    return " ".join(sorted(f"{depot}:" + "".join(order(ids[s] for s in stops)) for depot, stops in editor.routes()))


def length(editor):
    routes = editor.plan.routes[1:]
    return routes["length"][routes["size"] > 0].sum()


def outcomes(editor, text, change, draws=60, order=sorted):
    """The plans that a random change makes of this one."""
    found = []
    for _ in range(draws):
        lay_out(editor, text)
        change()
        found.append(written(editor, order))
    return found


def spy(monkeypatch, log, owner, name, note=lambda *arguments: ()):
    """Each call adds the function's name to the log, with what `note` makes of its arguments."""
    function = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: (log.append((name, *note(*given))), function(*given))[1])
