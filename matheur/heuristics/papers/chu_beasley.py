"""Bolaños, Escobar and Granada Echeverri (2018): a genetic algorithm that replaces one individual at a time."""

from typing import Literal

import numpy as np

from matheur.heuristics.toolkit import implicit_moves
from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.crossovers import obx, pmx
from matheur.heuristics.toolkit.educator import Educator, Individual
from matheur.heuristics.toolkit.lin_kernighan import lin_kernighan
from matheur.heuristics.toolkit.parameters import Fraction, Members, PaperParameters, Size
from matheur.heuristics.toolkit.starts import nearest_neighbour_tour


class Parameters(PaperParameters):
    population: Members = 30
    mutation_rate: Fraction = 0.3
    least_difference: Fraction = 0.05  # the share of arcs in which a newcomer must differ from every member
    neighbours: Size = 20
    split: Literal["bellman", "model"] = "bellman"


def search(context: SearchContext, parameters: Parameters) -> None:
    random = context.random
    educator = Educator(context.dense, context.run, random, parameters.neighbours, rotations=False)

    def split(tour: np.ndarray) -> None:
        by_model = parameters.split == "model" and context.shortest_path
        educator.split(tour, ends=by_model(tour) if by_model else None)

    population = []
    for number in context.while_time_lasts(parameters.population):
        split(_first_tour(context, number))
        population.append(educator.individual())
        context.offer(population[-1].true_cost, educator.tours)

    for generation in context.passes():
        first, second = _tournament(random, population), _tournament(random, population)
        tour = (obx if generation % 2 else pmx)(first.tour, second.tour, seed=random)
        if random.random() < parameters.mutation_rate:
            places = random.integers(len(tour), size=2)
            tour[places] = tour[places[::-1]]
        split(tour)
        educator.improve(implicit_moves.SHIFT | implicit_moves.SWAP)
        _rotate(educator)
        educator.improve(implicit_moves.TWO_OPT, anew=True)
        child = educator.individual()
        aspires = context.offer(child.true_cost, educator.tours)
        worst = max(range(len(population)), key=lambda member: population[member].cost)
        if aspires or (child.cost < population[worst].cost and _is_new(child, population, parameters)):
            population[worst] = child


def _first_tour(context: SearchContext, number: int) -> np.ndarray:
    """Lin-Kernighan, nearest-neighbour and random tours in turn."""
    dense, random = context.dense, context.random
    if number == 0 and context.start:
        return context.starting_giant_tours()[0]
    if number % 3 == 2:
        return random.permutation(dense.customers)
    tour = nearest_neighbour_tour(dense, random.choice(dense.customers))
    return tour if number % 3 else lin_kernighan(dense, tour)


def _tournament(random: np.random.Generator, population: list[Individual]) -> Individual:
    return min((population[member] for member in random.integers(len(population), size=2)), key=lambda one: one.cost)


def _rotate(educator: Educator) -> None:
    educator.plan.rotations = True
    educator.improve(0, anew=True)
    educator.plan.rotations = False


def _is_new(child: Individual, population: list[Individual], parameters: Parameters) -> bool:
    differences = (np.array([member.following for member in population]) != child.following).sum(axis=1)
    return bool(differences.min() > parameters.least_difference * len(child.tour))
