"""Bolaños, Escobar and Granada Echeverri (2018): a genetic algorithm that replaces one individual at a time."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.giant_tours import broods
from matheur.heuristics.toolkit.giant_tours.lin_kernighan import lin_kernighan
from matheur.heuristics.toolkit.giant_tours.own_operators import BreedingParameters, own_crossover, own_mutation
from matheur.heuristics.toolkit.implicit.educator import Educator
from matheur.heuristics.toolkit.implicit.implicit_moves import BACKWARDS, NEW_ROUTE, SHIFT, SWAP, TWO_OPT
from matheur.heuristics.toolkit.implicit.individuals import Individual
from matheur.heuristics.toolkit.parameters import EVERYONE, Fraction, Members, Size
from matheur.heuristics.toolkit.population import winners
from matheur.heuristics.toolkit.starts import fresh_tour

BROOD = 8  # children who are bred together


class Parameters(BreedingParameters):
    population: Members = 30
    mutation_rate: Fraction = 0.3
    least_difference: Fraction = 0.05  # the share of arcs in which a newcomer must differ from every member
    neighbours: Size = 20
    split: Literal["bellman", "model"] = "bellman"

    at_any_size = True
    printed: ClassVar = {"mutation_rate": 0, "neighbours": EVERYONE}
    additions = ("least_difference",)


def search(context: SearchContext, parameters: Parameters) -> None:
    """Algorithm 1."""
    educator = Educator(context.instance, context.run, context.random, parameters.neighbours, rotations=False)
    educator.plan.nearest_first = not parameters.as_printed

    def split(tour: np.ndarray) -> None:
        by_model = parameters.split == "model" and context.shortest_path
        educator.split(tour, ends=by_model(tour) if by_model else None)

    population = []
    for number in context.while_time_lasts(parameters.population):
        split(_first_tour(context, number))
        population.append(educator.individual())
        educator.offer(context, population[-1])

    for _, tour in zip(context.passes(), _children(context, population, parameters), strict=False):
        split(tour)
        _educate(educator, parameters)
        child = educator.individual()
        _join(population, child, educator.offer(context, child), parameters)


def _first_tour(context: SearchContext, number: int) -> np.ndarray:
    """Lin-Kernighan, nearest-neighbour and random tours in turn (3.4.1)."""
    if number == 0 and context.start:
        return context.starting_giant_tours()[0]
    tour = fresh_tour(context.instance, context.random, by_nearness=number % 3 != 2)
    return tour if number % 3 else lin_kernighan(context.instance, tour, context.run)


def _children(context: SearchContext, population: list[Individual], parameters: Parameters) -> Iterator[np.ndarray]:
    """One for each generation, by OBX and PMX in turn (3.5, 3.6). Each brood has the population of its day."""
    random, count, length = context.random, 1 if parameters.as_printed else BROOD // 2, len(context.instance.customers)
    while True:
        for crossover, draw in (broods.obx, broods.draw_positions), (broods.pmx, broods.draw_cuts):
            parents = winners(random, 2 * count, np.array([member.cost for member in population]))
            first, second = np.split(np.array([population[parent].tour for parent in parents]), 2)
            if parameters.crossover:
                brood = [own_crossover(context, parameters, *pair) for pair in zip(first, second, strict=True)]
            else:
                brood = list(crossover(first, second, draw(random, count, length)))
            yield from (_mutated(context, tour, parameters) for tour in brood)


def _mutated(context: SearchContext, tour: np.ndarray, parameters: Parameters) -> np.ndarray:
    if parameters.mutation:
        has_rate = "mutation_rate" in parameters.model_fields_set
        is_due = not has_rate or context.random.random() < parameters.mutation_rate
        return own_mutation(context, parameters, tour) if is_due else tour
    return broods.swapped(context.random, tour) if context.random.random() < parameters.mutation_rate else tour


def _educate(educator: Educator, parameters: Parameters) -> None:
    """Shifts and swaps between routes; then the rotation and 2-opt of each (3.11)."""
    educator.improve(SHIFT | SWAP | (0 if parameters.as_printed else BACKWARDS | NEW_ROUTE))
    educator.rotate()
    educator.improve(TWO_OPT)


def _join(population: list[Individual], child: Individual, aspires: bool, parameters: Parameters) -> None:
    """In place of the worst member, if it is better and new (3.12). The best plan so far need not be new."""
    worst = max(range(len(population)), key=lambda member: population[member].cost)
    if aspires or (child.cost < population[worst].cost and _is_new(child, population, parameters)):
        population[worst] = child


def _is_new(child: Individual, population: list[Individual], parameters: Parameters) -> bool:
    if parameters.as_printed:
        return not (np.array([member.tour for member in population]) == child.tour).all(axis=1).any()
    differences = (np.array([member.following for member in population]) != child.following).sum(axis=1)
    return bool(differences.min() > parameters.least_difference * len(child.tour))
