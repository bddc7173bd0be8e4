"""What the tests of the methods on giant tours share. With one depot, a customer's number is that of the papers."""

from itertools import accumulate, pairwise

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from matheur.heuristics.toolkit.implicit.educator import Educator
from matheur.heuristics.toolkit.implicit.individuals import Individual
from matheur.heuristics.toolkit.parameters import EVERYONE
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem
from tests.builders import problem
from tests.heuristics.contexts import context_for


def searched(module, instance, passes, seed=0, **parameters):
    context = context_for(instance, passes, seed)
    module.search(context, module.Parameters(**parameters).with_printed_defaults())
    return context


def educator_for(instance, routes=None, rotations=False, neighbours=EVERYONE):
    educator = Educator(ToolkitProblem(ProblemArrays(instance)), Run(), np.random.default_rng(0), neighbours, rotations)
    if routes:
        educator.split(np.concatenate(routes), ends=list(accumulate(map(len, routes))))
    return educator


def routes_of(educator):
    educator.individual()
    return sorted(list(tour.stops) for tour in educator.tours())


def only_way_from(before, after):
    """A problem in which the arcs of `after` cost 1, the others of `before` 2, and all the rest 100."""
    count = sum(map(len, before))
    roads = np.full((count + 1, count + 1), 100.0)
    for plan, length in (before, 2), (after, 1):
        for route in plan:
            roads[tuple(np.transpose(list(pairwise([0, *route, 0]))))] = length
    return problem([{}] * count, distances=roads)


def member(cost, *routes, excess_load=0):
    tour, following = np.concatenate(routes), np.full(1 + sum(map(len, routes)), -1)
    for route in routes:
        following[route[:-1]] = route[1:]
    return Individual(tour, cost, cost, excess_load, 0, np.zeros(len(following)), following)


def spy(monkeypatch, owner, name):
    """Returns a list that gets the arguments and the result of each call."""
    calls, original = [], getattr(owner, name)

    def watched(*arguments, **options):
        calls.append((arguments, result := original(*arguments, **options)))
        return result

    monkeypatch.setattr(owner, name, watched)
    return calls


def tours_split(calls):
    """From a spy on `Educator.split`."""
    return [arguments[1].tolist() for arguments, _ in calls]
