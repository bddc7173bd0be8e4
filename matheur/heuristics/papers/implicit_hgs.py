"""Vidal, Crainic, Gendreau and Prins (2014): a hybrid genetic search with implicit depots, rotations and vehicles."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.giant_tours import broods
from matheur.heuristics.toolkit.giant_tours.own_operators import BreedingParameters, own_crossover, own_mutation
from matheur.heuristics.toolkit.implicit.educator import Educator
from matheur.heuristics.toolkit.implicit.individuals import Individual
from matheur.heuristics.toolkit.parameters import Fraction, Members, Size
from matheur.heuristics.toolkit.population import Population, adapted, tournaments
from matheur.heuristics.toolkit.starts import MANY_CUSTOMERS, fresh_tour
from matheur.kernels.problem import NONE

CHILDREN_BETWEEN_UPDATES = 20  # of the penalties
FIRST_PENALTY = 0.2  # relative to the usual one
BROOD = 8  # children who are bred together
STRETCH = 40, 150  # the fewest and the most customers that a child takes from its second parent, where there are many


class Parameters(BreedingParameters):
    rotations: bool = True
    population: Members = 8
    offspring: Members = 12
    elite: Size = 4
    feasible_share: Fraction = 0.4
    repair_rate: Fraction = 0.5
    patience: Size = 4_000  # children without a better plan, before a new population
    neighbours: Size = 12

    at_any_size = True
    printed: ClassVar = {
        "population": 25,
        "offspring": 40,
        "feasible_share": 0.2,
        "patience": 20_000,
        "neighbours": 20,
    }


def search(context: SearchContext, parameters: Parameters) -> None:
    evolution = _Evolution(context, parameters)
    evolution.populate(context.starting_giant_tours())
    for _ in context.passes():
        if not evolution.brood:
            evolution.breed()
        evolution.educate(*evolution.brood.pop())
        if evolution.idle >= parameters.patience:
            evolution.populate([])


class _Evolution:
    def __init__(self, context: SearchContext, parameters: Parameters) -> None:
        self.context, self.parameters = context, parameters
        self.educator = Educator(
            context.instance, context.run, context.random, parameters.neighbours, parameters.rotations
        )
        self.by_stretches = len(context.instance.customers) > MANY_CUSTOMERS and not parameters.as_printed
        self.penalties = [FIRST_PENALTY, FIRST_PENALTY]  # of load and of length
        self.recent: list[tuple[bool, bool]] = []  # which limits the last children kept

    def populate(self, tours: list[np.ndarray]) -> None:
        context, parameters = self.context, self.parameters
        self.feasible, self.infeasible = (
            Population(parameters.population, parameters.offspring, parameters.elite) for _ in range(2)
        )
        self.brood: list[tuple[np.ndarray, Individual]] = []  # each child with its first parent
        self.record, self.idle = np.inf, 0
        founders = (4 if parameters.as_printed else 1 if self.by_stretches else 2) * parameters.population
        for number in context.while_time_lasts(founders):
            if number < len(tours):
                self.educate(tours[number])
            else:
                self.educate(fresh_tour(context.instance, context.random, self.by_stretches))

    def breed(self) -> None:
        context, parameters, count = self.context, self.parameters, 1 if self.parameters.as_printed else BROOD
        parents = tournaments(context.random, 2 * count, self.feasible, self.infeasible)
        first, second = np.split(np.array([parent.tour for parent in parents]), 2)
        if parameters.crossover:
            tours = [own_crossover(context, parameters, *pair) for pair in zip(first, second, strict=True)]
        elif self.by_stretches:
            tours = list(_ox_on_a_stretch(context.random, parents[:count], second))
        else:
            tours = list(broods.ox(first, second, broods.draw_cuts(context.random, *first.shape)))
        if parameters.mutation:
            tours = [own_mutation(context, parameters, tour) for tour in tours]
        self.brood = list(zip(tours, parents[:count], strict=True))

    def educate(self, tour: np.ndarray, parent: Individual | None = None) -> None:
        self.educator.set_penalties(*self.penalties)
        self.educator.split(tour, parent)
        self.educator.improve()
        child = self._admit(self.educator.individual())
        self.recent.append((not child.excess_load, not child.excess_length))
        if not all(self.recent[-1]) and (
            self.context.random.random() < self.parameters.repair_rate or not self.context.tours
        ):
            repaired = self.educator.repaired()
            if not repaired.excess_load + repaired.excess_length:
                self._admit(repaired)
        if len(self.recent) == CHILDREN_BETWEEN_UPDATES:
            self._adapt_penalties()

    def _admit(self, child: Individual) -> Individual:
        self.educator.offer(self.context, child)
        self.record, self.idle = (
            (child.true_cost, 0) if child.true_cost < self.record * (1 - 1e-9) else (self.record, self.idle + 1)
        )
        (self.infeasible if child.excess_load + child.excess_length else self.feasible).add(child)
        return child

    def _adapt_penalties(self) -> None:
        shares, old = np.mean(self.recent, axis=0), self.penalties
        self.penalties = [adapted(*pair, self.parameters.feasible_share) for pair in zip(old, shares, strict=True)]
        per_load, per_length = np.subtract(self.penalties, old) * self.educator.usual_penalties
        self.infeasible.update_costs(
            [
                m._replace(cost=m.cost + per_load * m.excess_load + per_length * m.excess_length)
                for m in self.infeasible.members
            ]
        )
        self.recent = []


def _ox_on_a_stretch(random: np.random.Generator, parents: Sequence[Individual], second: np.ndarray) -> np.ndarray:
    """Each parent's tour is turned to end with some route, and only its last customers take the order of `second`.

    The child keeps the parent's other routes, so the local search has little to look at.
    """
    route_ends = (np.flatnonzero(parent.following[parent.tour] == NONE) + 1 for parent in parents)
    first = [np.roll(parent.tour, -random.choice(ends)) for parent, ends in zip(parents, route_ends, strict=True)]
    kept = second.shape[1] - random.integers(*STRETCH, size=len(parents), endpoint=True)
    return broods.ox(np.array(first), second, np.column_stack([np.zeros_like(kept), kept]))
