"""Olaniyi, Adebayo, Ibrahim and Aderibigbe: a genetic algorithm for windows and split deliveries."""

from bisect import bisect
from math import inf
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.inserting import reinsert, reinsert_clusters
from matheur.heuristics.toolkit.parameters import Cost, Fraction, Members, PaperParameters, Size
from matheur.heuristics.toolkit.plan_editor import PlanEditor
from matheur.heuristics.toolkit.prins_split_divided import SplitWithDeliveries


class Parameters(PaperParameters):
    population: Members = 100
    best_bonus: Annotated[float, Field(ge=1, le=2)] = 1.5  # k of (27)
    mutation_rate: Fraction = 0.5
    spacing: Cost = 1  # delta
    most_crossovers: Size = 200_000  # a_max
    most_without_gain: Size = 20_000  # b_max
    mutation_tries: Annotated[int, Field(ge=1, le=1_000)] = 20
    most_mutated: Size = 15  # customers in one try


class _Chromosome(NamedTuple):
    cost: float
    tour: np.ndarray
    starts: np.ndarray  # of its routes


def search(context: SearchContext, parameters: Parameters) -> None:
    random, breeder, population = context.random, _Breeder(context), list[_Chromosome]()
    for number in context.while_time_lasts(parameters.population):
        member = (
            breeder.decode(context.starting_giant_tours()[0]) if number == 0 and context.start else breeder.random_one()
        )
        _admit(population, member, parameters)

    without_gain = 0
    for crossovers in context.passes():
        first, second = _parents(random, population, parameters.best_bonus)
        breeder.cross(first, second)
        if random.random() < parameters.mutation_rate:
            reinsert_clusters(breeder.editor.plan, parameters.mutation_tries, parameters.most_mutated)
        child = breeder.decode(breeder.editor.giant_tour(0))
        without_gain = 0 if child.cost < population[0].cost * (1 - 1e-9) else without_gain + 1
        _admit(population, child, parameters)
        if crossovers >= parameters.most_crossovers or without_gain >= parameters.most_without_gain:
            break


def _parents(random: np.random.Generator, population: list[_Chromosome], bonus: float) -> list[_Chromosome]:
    """By the fitness of their rank, (27)."""
    fitness = np.arange(len(population) - 1, -1, -1.0) ** 2
    fitness[0] = bonus * len(population) ** 2
    wheel = fitness.cumsum()
    return [population[rank] for rank in wheel.searchsorted(random.random(2) * wheel[-1])]


def _admit(population: list[_Chromosome], child: _Chromosome, parameters: Parameters) -> None:
    """Costs stay `spacing` apart, but a new best takes the place of one that is too close."""
    at = bisect(population, child.cost, key=lambda member: member.cost)
    close = [
        i
        for i in (at - 1, at)
        if 0 <= i < len(population) and abs(population[i].cost - child.cost) < parameters.spacing
    ]
    if not close or at == 0:
        population[at : at + len(close)] = [child]
        del population[parameters.population :]


class _Breeder:
    """The operators work on routes of whole orders. Split then cuts their giant tour anew, and may divide orders."""

    def __init__(self, context: SearchContext) -> None:
        self.context, self.editor = context, PlanEditor(context)
        self.split = SplitWithDeliveries(context.dense)
        self.editor.amounts[:] = 0
        demand = context.dense.arrays.demand
        self.editor.amounts[0] = demand if demand.shape[1] > 1 else self.split.labelling.orders[:, None]

    def decode(self, tour: np.ndarray) -> _Chromosome:
        cost = self.split(tour)
        self.context.offer(inf if self.split.labelling.broken else cost, self.split.tours)
        return _Chromosome(cost, tour, self.split.starts())

    def random_one(self) -> _Chromosome:
        tour = self.context.random.permutation(self.context.dense.customers)
        self.editor.set_routes([(0, tour)])
        self._reinsert(tour)
        return self.decode(self.editor.giant_tour(0))

    def cross(self, first: _Chromosome, second: _Chromosome) -> None:
        """A route of the second parent replaces the most alike of the first, whose other customers are inserted."""
        random, routes = self.context.random, np.split(first.tour, first.starts[1:])
        gifts = np.split(second.tour, second.starts[1:])
        gift = gifts[random.integers(len(gifts))]
        taken = np.zeros(len(self.context.dense.distances), bool)
        taken[gift] = True
        rests = [stops[~taken[stops]] for stops in routes]
        replaced = int(np.argmax([len(stops) - len(rest) for stops, rest in zip(routes, rests, strict=True)]))
        self.editor.set_routes((0, stops) for stops in [*rests[:replaced], gift, *rests[replaced:]])
        self._reinsert(random.permutation(rests[replaced]))

    def _reinsert(self, customers: np.ndarray) -> None:
        reinsert(self.editor.plan, self.editor.enqueue(customers), 0)
