"""Vidal, Crainic, Gendreau and Prins (2014): a multi-start iterated local search with implicit depots and vehicles."""

import numpy as np

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.educator import Educator, Individual
from matheur.heuristics.toolkit.parameters import PaperParameters, Positive, Size


class Parameters(PaperParameters):
    rotations: bool = True
    children: Size = 20  # of which the best becomes the next parent
    patience: Size = 150  # generations without a better plan, before a new start
    most_shuffled: Size = 15
    penalty: Positive = 0.3  # during the first descent of a child, relative to the usual one
    neighbours: Size = 12


def search(context: SearchContext, parameters: Parameters) -> None:
    random, starts = context.random, context.starting_giant_tours()
    educator = Educator(context.dense, context.run, random, parameters.neighbours, parameters.rotations)

    def descend(tour: np.ndarray, parent: Individual | None = None) -> Individual:
        educator.set_penalties(parameters.penalty, parameters.penalty)
        educator.split(tour, parent)
        educator.improve()
        individual = educator.repaired()
        context.offer(individual.true_cost, educator.tours)
        return individual

    parent = descend(starts[0] if starts else random.permutation(context.dense.customers))
    record, idle = parent.cost, 0
    for _ in context.passes():
        tours = (
            _shuffled_nearby(context, parent.tour, parameters) for _ in context.while_time_lasts(parameters.children)
        )
        children = [
            child for tour in tours if abs((child := descend(tour, parent)).cost - parent.cost) > 1e-9 * parent.cost
        ]
        parent = min(children, key=lambda child: child.cost, default=parent)
        record, idle = (parent.cost, 0) if parent.cost < record * (1 - 1e-9) else (record, idle + 1)
        if idle == parameters.patience:
            parent = descend(random.permutation(context.dense.customers))
            record, idle = parent.cost, 0


def _shuffled_nearby(context: SearchContext, tour: np.ndarray, parameters: Parameters) -> np.ndarray:
    """A customer and its nearest neighbours change places in the giant tour."""
    random, neighbours = context.random, context.dense.kernel_problem.neighbours
    chosen = neighbours[tour[random.integers(len(tour))], : 2 + random.integers(parameters.most_shuffled)]
    renamed = np.arange(len(neighbours))
    renamed[chosen] = random.permutation(chosen)
    return renamed[tour]
