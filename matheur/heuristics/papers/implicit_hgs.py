"""Vidal, Crainic, Gendreau and Prins (2014): a hybrid genetic search with implicit depots, rotations and vehicles."""

import numpy as np

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.crossovers import ox
from matheur.heuristics.toolkit.educator import Educator, Individual
from matheur.heuristics.toolkit.parameters import Fraction, Members, PaperParameters, Size
from matheur.heuristics.toolkit.population import Population, adapted, tournament

CHILDREN_BETWEEN_UPDATES = 20  # of the penalties
FIRST_PENALTY = 0.2  # relative to the usual one


class Parameters(PaperParameters):
    rotations: bool = True
    population: Members = 8
    offspring: Members = 12
    elite: Size = 4
    feasible_share: Fraction = 0.4
    repair_rate: Fraction = 0.5
    patience: Size = 4_000  # children without a better plan, before a new population
    neighbours: Size = 12


def search(context: SearchContext, parameters: Parameters) -> None:
    random, evolution = context.random, _Evolution(context, parameters)
    evolution.populate(context.starting_giant_tours())
    for _ in context.passes():
        first, second = (tournament(random, evolution.feasible, evolution.infeasible) for _ in range(2))
        evolution.educate(ox(first.tour, second.tour, seed=random), first)
        if evolution.idle >= parameters.patience:
            evolution.populate([])


class _Evolution:
    def __init__(self, context: SearchContext, parameters: Parameters) -> None:
        self.context, self.parameters = context, parameters
        self.educator = Educator(
            context.dense, context.run, context.random, parameters.neighbours, parameters.rotations
        )
        self.penalties = [FIRST_PENALTY, FIRST_PENALTY]  # of load and of length
        self.recent: list[tuple[bool, bool]] = []  # which limits the last children kept

    def populate(self, tours: list[np.ndarray]) -> None:
        context, parameters = self.context, self.parameters
        self.feasible, self.infeasible = (
            Population(parameters.population, parameters.offspring, parameters.elite) for _ in range(2)
        )
        self.record, self.idle = np.inf, 0
        for number in context.while_time_lasts(2 * parameters.population):
            self.educate(tours[number] if number < len(tours) else context.random.permutation(context.dense.customers))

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
        self.context.offer(child.true_cost, self.educator.tours)
        self.record, self.idle = (
            (child.true_cost, 0) if child.true_cost < self.record * (1 - 1e-9) else (self.record, self.idle + 1)
        )
        (self.infeasible if child.excess_load + child.excess_length else self.feasible).add(child)
        return child

    def _adapt_penalties(self) -> None:
        shares, old, usual = np.mean(self.recent, axis=0), self.penalties, self.context.dense.penalties
        self.penalties = [adapted(*pair, self.parameters.feasible_share) for pair in zip(old, shares, strict=True)]
        per_load, per_length = (
            (self.penalties[0] - old[0]) * usual["load"],
            (self.penalties[1] - old[1]) * usual["length"],
        )
        self.infeasible.update_costs(
            [
                m._replace(cost=m.cost + per_load * m.excess_load + per_length * m.excess_length)
                for m in self.infeasible.members
            ]
        )
        self.recent = []
