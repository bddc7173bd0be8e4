"""Vidal, Crainic, Gendreau and Prins (2014): a multi-start iterated local search with implicit depots and vehicles."""

from typing import ClassVar

import numpy as np

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.giant_tours.broods import swapped
from matheur.heuristics.toolkit.giant_tours.own_operators import MutatingParameters, own_mutation
from matheur.heuristics.toolkit.implicit.educator import Educator
from matheur.heuristics.toolkit.implicit.individuals import Individual
from matheur.heuristics.toolkit.parameters import Positive, Size
from matheur.heuristics.toolkit.starts import MANY_CUSTOMERS, fresh_tour


class Parameters(MutatingParameters):
    rotations: bool = True
    children: Size = 20  # of which the best becomes the next parent
    patience: Size = 150  # generations without a better plan, before a new start
    most_shuffled: Size = 15
    penalty: Positive = 0.3  # during the first descent of a child, relative to the usual one
    neighbours: Size = 12

    at_any_size = True
    printed: ClassVar = {"neighbours": 20}
    additions = ("most_shuffled",)
    of_the_usual_mutation = ("most_shuffled",)


def search(context: SearchContext, parameters: Parameters) -> None:
    instance, random, starts = context.instance, context.random, context.starting_giant_tours()
    educator = Educator(instance, context.run, random, parameters.neighbours, parameters.rotations)
    hurried = len(instance.customers) > MANY_CUSTOMERS and not parameters.as_printed

    def descend(tour: np.ndarray, parent: Individual | None = None) -> Individual:
        educator.set_penalties(parameters.penalty, parameters.penalty)
        educator.split(tour, parent)
        educator.improve()
        individual = educator.repaired()
        educator.offer(context, individual)
        return individual

    def successor(parent: Individual) -> Individual:
        """The best child that is no copy of its parent. In a hurry, the first that is better."""
        children = []
        for _ in context.while_time_lasts(parameters.children):
            child = descend(_mutated(context, parent.tour, parameters), parent)
            if abs(child.cost - parent.cost) > 1e-9 * parent.cost:
                children.append(child)
                if hurried and child.cost < parent.cost:
                    break
        return min(children, key=lambda child: child.cost, default=parent)

    parent = descend(starts[0] if starts else fresh_tour(instance, random, hurried))
    record, idle = parent.cost, 0
    for _ in context.passes():
        parent = successor(parent)
        record, idle = (parent.cost, 0) if parent.cost < record * (1 - 1e-9) else (record, idle + 1)
        if idle == parameters.patience:
            parent = descend(fresh_tour(instance, random, hurried))
            record, idle = parent.cost, 0


def _mutated(context: SearchContext, tour: np.ndarray, parameters: Parameters) -> np.ndarray:
    if parameters.mutation:
        return own_mutation(context, parameters, tour)
    if parameters.as_printed:
        return swapped(context.random, swapped(context.random, tour))
    return _shuffled_nearby(context, tour, parameters)


def _shuffled_nearby(context: SearchContext, tour: np.ndarray, parameters: Parameters) -> np.ndarray:
    """A customer and its nearest neighbours change places in the giant tour."""
    random, neighbours = context.random, context.instance.kernel_problem.neighbours
    chosen = neighbours[tour[random.integers(len(tour))], : 2 + random.integers(parameters.most_shuffled)]
    renamed = np.arange(len(neighbours))
    renamed[chosen] = random.permutation(chosen)
    return renamed[tour]
