"""Olaniyi, Adebayo, Ibrahim and Aderibigbe: a genetic algorithm for windows and split deliveries."""

from bisect import bisect
from math import inf
from typing import Annotated, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.divided.divided_crossovers import common_arcs, exchange_routes
from matheur.heuristics.toolkit.divided.divided_inserting import reinsert_clusters, repair
from matheur.heuristics.toolkit.divided.divided_plan import MOST_PARTS, new_divided_plan
from matheur.heuristics.toolkit.divided.prins_split_divided import SplitWithDeliveries, visit_rows
from matheur.heuristics.toolkit.giant_tours.own_operators import BreedingParameters, own_crossover, own_mutation
from matheur.heuristics.toolkit.parameters import Cost, Fraction, Members, Size

GENERATIONS = 50  # the paper's limit; each has as many children as the population has members
MOST_IN_A_CLUSTER = 20  # customers whose routes our crossover exchanges


class Parameters(BreedingParameters):
    population: Members = 100
    best_bonus: Annotated[float, Field(ge=1, le=2)] = 1.5  # k of (27)
    mutation_rate: Fraction = 0.5
    heuristic_rate: Fraction = 1  # the chance that a repair takes the cheapest places, and not random ones
    spacing: Cost = 1  # delta
    most_crossovers: Size = 200_000  # a_max
    most_without_gain: Size = 20_000  # b_max
    mutation_tries: Annotated[int, Field(ge=1, le=1_000)] = 200
    most_mutated: Size = 15  # customers in one try

    printed: ClassVar = {"heuristic_rate": 0.5}
    additions = ("mutation_tries",)
    of_the_usual_mutation = "mutation_tries", "most_mutated"

    def with_printed_defaults(self) -> Self:
        parameters = super().with_printed_defaults()
        if self.as_printed and "most_crossovers" not in self.model_fields_set:
            return parameters.model_copy(update={"most_crossovers": GENERATIONS * self.population})
        return parameters


class Chromosome(NamedTuple):
    cost: float
    visits: np.ndarray  # a giant tour with amounts, and the routes into which Split cut it


def search(context: SearchContext, parameters: Parameters) -> None:
    """Algorithm 1."""
    random, breeder, population = context.random, Breeder(context, parameters), list[Chromosome]()
    for number in context.while_time_lasts(parameters.population):
        admit(population, breeder.decode(breeder.first_tour(number)), parameters)

    without_gain = 0
    for crossovers in context.passes():
        first, second = parents(random, population, parameters.best_bonus)
        visits = breeder.cross(first.visits, second.visits)
        if random.random() < parameters.mutation_rate:
            visits = breeder.mutate(visits)
        best = population[0]
        admit(population, breeder.decode(visits), parameters)
        without_gain = 0 if population[0].cost < best.cost * (1 - 1e-9) else without_gain + 1
        if crossovers >= parameters.most_crossovers or without_gain >= parameters.most_without_gain:
            break


def fitness(members: int, bonus: float) -> np.ndarray:
    """By rank, the best first: (27)."""
    return np.append(bonus * members**2, (members - np.arange(2, members + 1)) ** 2)


def parents(random: np.random.Generator, population: list[Chromosome], bonus: float) -> list[Chromosome]:
    """By roulette. Both are drawn alike, so the child that follows the first is one of the two at random."""
    wheel = fitness(len(population), bonus).cumsum()
    return [population[rank] for rank in wheel.searchsorted(random.random(2) * wheel[-1])]


def admit(population: list[Chromosome], child: Chromosome, parameters: Parameters) -> None:
    """Step 6: costs stay `spacing` apart. It is our addition that a new best replaces one that is too close."""
    at = bisect(population, child.cost, key=lambda member: member.cost)
    close = sum(abs(member.cost - child.cost) < parameters.spacing for member in population[max(0, at - 1) : at + 1])
    if not close or (at == 0 and not parameters.as_printed):
        population[at : at + close] = [child]
        del population[parameters.population :]


class Breeder:
    """The operators, in the printed form, in ours or in the user's. Each returns visits that deliver every order."""

    def __init__(self, context: SearchContext, parameters: Parameters) -> None:
        self.context, self.parameters, self.random = context, parameters, context.random
        self.split = SplitWithDeliveries(context.instance, MOST_PARTS)
        self.plan = new_divided_plan(context.instance, self.split, context.random)

    def decode(self, visits: np.ndarray) -> Chromosome:
        cost = self.split.cut(visits)
        self.context.offer(inf if self.split.labelling.broken else cost, self.split.tours)
        return Chromosome(cost, self.split.visits())

    def first_tour(self, number: int) -> np.ndarray:
        if number == 0 and self.context.start:
            return repair(self.plan, self._visits_of_the_start())
        if self.parameters.as_printed:
            return self.split.whole_orders(self.random.permutation(self.context.instance.customers))
        return repair(self.plan, visit_rows(0))

    def cross(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        if self.parameters.crossover:
            return self._cut(own_crossover(self.context, self.parameters, _each_once(first), _each_once(second)))
        if self.parameters.as_printed:
            return self._repair(common_arcs(first, second))
        instance = self.context.instance
        centre = instance.customers[self.random.integers(len(instance.customers))]
        cluster = instance.kernel_problem.neighbours[centre, : 1 + self.random.integers(MOST_IN_A_CLUSTER)]
        return self._repair(exchange_routes(first, second, cluster))

    def mutate(self, visits: np.ndarray) -> np.ndarray:
        parameters, customers = self.parameters, self.context.instance.customers
        if parameters.mutation:
            return self._cut(own_mutation(self.context, parameters, _each_once(visits)))
        if parameters.as_printed:
            count = 1 + self.random.integers(min(parameters.most_mutated, len(customers)))
            return self._repair(visits[~np.isin(visits["customer"], self.random.permutation(customers)[:count])])
        return reinsert_clusters(self.plan, visits, parameters.mutation_tries, parameters.most_mutated)

    def _visits_of_the_start(self) -> np.ndarray:
        """Without the orders that have full loads, or more parts than a chromosome holds."""
        start = self.context.start
        visits = visit_rows(sum(len(tour.stops) for tour in start))
        visits["customer"] = stops = np.concatenate([tour.stops for tour in start])
        visits["amount"] = np.concatenate([tour.amounts.sum(axis=1) for tour in start])
        visits["route"] = np.repeat(np.arange(len(start)), [len(tour.stops) for tour in start])
        kept: np.ndarray = visits[(self.split.full_loads[stops] == 0) & (np.bincount(stops)[stops] <= MOST_PARTS)]
        return kept

    def _repair(self, visits: np.ndarray) -> np.ndarray:
        return repair(self.plan, visits, at_random=self.random.random() >= self.parameters.heuristic_rate)

    def _cut(self, tour: np.ndarray) -> np.ndarray:
        self.split(tour)
        return self.split.visits()


def _each_once(visits: np.ndarray) -> np.ndarray:
    """The customers in the order of their first visits."""
    return np.array(list(dict.fromkeys(visits["customer"].tolist())))
