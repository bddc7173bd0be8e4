"""Scherphof and Kramer: a hybrid genetic search with a giant tour per depot."""

from collections import deque
from math import inf
from typing import ClassVar, NamedTuple

import numpy as np

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.explicit.explicit_plan import TRIAL, update_all_routes
from matheur.heuristics.toolkit.explicit.plan_editor import PlanEditor
from matheur.heuristics.toolkit.parameters import CostPerLength, Fraction, Members, PaperParameters, Size
from matheur.heuristics.toolkit.population import Population, adapted, tournament
from matheur.heuristics.toolkit.stock import allocation
from matheur.heuristics.toolkit.stock.depot_tours import Chromosomes, crossover, random_start, ranked_start
from matheur.heuristics.toolkit.stock.education.descent import ADDED_MOVES, PRINTED_MOVES, descend
from matheur.heuristics.toolkit.stock.education.split import split
from matheur.heuristics.toolkit.stock.education.state import EVERY_MOVE, new_education
from matheur.heuristics.toolkit.toolkit_problem import STRICT

CHILDREN_BETWEEN_UPDATES = 50  # of the penalties
CHILDREN_WATCHED = 100  # for the share of feasible ones
ELITE = 4  # the cheapest members, whom diversity cannot push out
REPAIR_RATE = 0.5
FIRST_STOCK_PENALTY = 0.1  # relative to the usual one. A high one freezes the first allocation of goods


class Parameters(PaperParameters):
    population: Members = 20  # mu
    offspring: Members = 30  # lambda
    education_rate: Fraction = 1  # PR_E
    feasible_share: Fraction = 0.3  # xi
    penalty: CostPerLength = 10  # omega, at first
    most_without_gain: Size = 10**9  # It_NI

    printed: ClassVar = {"population": 50, "offspring": 100, "education_rate": 0.05, "most_without_gain": 500}


def search(context: SearchContext, parameters: Parameters) -> None:
    """Algorithm 1. Its last step, diversification, is one that the authors never take."""
    instance, random, evolution = context.instance, context.random, Evolution(context, parameters)
    if context.start:
        evolution.editor.load(context.start)
        evolution.admit(evolution.individual())
    for number in context.while_time_lasts(4 * parameters.population):
        start = random_start if number % 2 and not parameters.as_printed else ranked_start
        evolution.rear(start(instance, random))
    last_gain = 0
    for child in context.passes():
        first, second = (tournament(random, evolution.feasible, evolution.infeasible).chromosomes for _ in range(2))
        best = context.cost
        evolution.recent.append(evolution.rear(crossover(instance, first, second, random, parameters.as_printed)))
        if child % CHILDREN_BETWEEN_UPDATES == 0:
            evolution.adapt_penalties()
        last_gain = child if context.cost < best else last_gain
        if child - last_gain >= parameters.most_without_gain:
            return


class Individual(NamedTuple):
    cost: float  # with penalties
    excess: float  # of length and duration
    shortage: float
    chromosomes: Chromosomes
    following: np.ndarray  # by place: the next one on a route, for diversity

    @property
    def is_feasible(self) -> bool:
        return not self.excess and not self.shortage


class Evolution:
    """The two populations, their penalties, and the plan on which a child is worked."""

    def __init__(self, context: SearchContext, parameters: Parameters) -> None:
        self.context, self.parameters, self.as_printed = context, parameters, parameters.as_printed
        self.editor = PlanEditor(context)
        moves = PRINTED_MOVES if self.as_printed else PRINTED_MOVES + ADDED_MOVES
        self.plan, self.education = self.editor.plan, new_education(self.editor.plan, moves, self.as_printed)
        self.feasible, self.infeasible = self._new_population(), self._new_population()
        self.recent = deque[Individual](maxlen=CHILDREN_WATCHED)
        self.length_penalty = parameters.penalty
        self.stock_penalty = context.instance.penalties["load"] * (STRICT if self.as_printed else FIRST_STOCK_PENALTY)
        self._set_penalties()

    def rear(self, chromosomes: Chromosomes) -> Individual:
        """Steps (c) to (f). Returns the child as it was before any repair."""
        context, random = self.context, self.context.random
        self._split(chromosomes)
        allocation.complete(self.plan, self.editor.enqueue(random.permutation(chromosomes.waiting)))
        if random.random() < self.parameters.education_rate:
            self._educate()
        child = self.individual()
        self.admit(child)
        if not self.as_printed and not child.is_feasible and (random.random() < REPAIR_RATE or not context.tours):
            self._repair()
        return child

    def individual(self) -> Individual:
        plan, depots = self.plan, self.context.instance.arrays.depots
        cost, routes = update_all_routes(plan)[0], self.editor.routes()
        nobody, following = np.zeros(0, int), np.arange(len(plan.problem.places))
        for depot, stops in routes:
            following[stops[:-1]], following[stops[-1]] = stops[1:], depot
        tours = [np.concatenate([nobody, *(stops for home, stops in routes if home == depot)]) for depot in depots]
        excess = plan.routes["penalty_cost"][TRIAL + 1 : plan.route_end].sum() / plan.length_penalty
        shortage = -plan.spare[:-1].sum(where=plan.spare[:-1] < -plan.problem.load_tolerance)
        return Individual(cost, excess, shortage, Chromosomes(tours, self.editor.amounts.copy()), following)

    def admit(self, individual: Individual) -> None:
        """While the plan is still this individual's."""
        self.context.offer(individual.cost if individual.is_feasible else inf, self.editor.tours)
        (self.feasible if individual.is_feasible else self.infeasible).add(individual)

    def adapt_penalties(self) -> None:
        """4.6. Our penalty on stock follows the same rule."""
        target, length_penalty, stock_penalty = self.parameters.feasible_share, self.length_penalty, self.stock_penalty
        in_time, in_stock = np.mean([(not child.excess, not child.shortage) for child in self.recent], axis=0)
        self.length_penalty = adapted(length_penalty, in_time, target)
        self.stock_penalty = stock_penalty if self.as_printed else adapted(stock_penalty, in_stock, target)
        self._set_penalties()
        per_excess, per_shortage = self.length_penalty - length_penalty, self.stock_penalty - stock_penalty
        if not self.as_printed:
            self.infeasible.update_costs(
                [
                    member._replace(cost=member.cost + per_excess * member.excess + per_shortage * member.shortage)
                    for member in self.infeasible.members
                ]
            )
        elif per_excess:
            self._split_again(everyone=per_excess < 0)

    def _split_again(self, everyone: bool) -> None:
        """Section 6: routes depend on the penalty, though a higher one cannot change those within the limit."""
        members, self.infeasible = self.infeasible.members, self._new_population()
        if everyone:
            members, self.feasible = members + self.feasible.members, self._new_population()
        for number in self.context.while_time_lasts(len(members)):
            self._split(members[number].chromosomes)
            self.admit(self.individual())

    def _new_population(self) -> Population:
        return Population(self.parameters.population, self.parameters.offspring, None if self.as_printed else ELITE)

    def _set_penalties(self, strictness: float = 1) -> None:
        self.plan.length_penalty = self.plan.time_penalty = strictness * self.length_penalty
        self.plan.supply_penalty = strictness * self.stock_penalty

    def _split(self, chromosomes: Chromosomes) -> None:
        self.editor.restore((list(enumerate(chromosomes.tours)), chromosomes.amounts))
        split(self.education)

    def _educate(self) -> None:
        while self.context.run.seconds_left > 0 and descend(self.education):
            pass

    def _repair(self) -> None:
        """Education at ever higher penalties. The highest is only for finding a first plan."""
        for attempt, strictness in enumerate((10, 100) if self.context.tours else (10, 100, STRICT)):
            self._set_penalties(strictness)
            split(self.education)
            if attempt:
                allocation.complete(self.plan, 0)
            if self.plan.routes["penalty_cost"].any():
                self.education.marks["untried"] = EVERY_MOVE
            self._educate()
            if (repaired := self.individual()).is_feasible:
                self.admit(repaired)
                break
        self._set_penalties()
