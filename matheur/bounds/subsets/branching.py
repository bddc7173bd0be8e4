"""Branching on the number of routes, of some bases, that visit all customers of a group."""

from collections.abc import Iterator
from math import floor, inf

import numpy as np

from matheur.bounds.subsets.columns import Routes, SetRow, members_of
from matheur.bounds.subsets.program import Solution, SubsetProgram

TRIED = 2, 4, 2  # groups of no customer, of one, and of two
WHOLE = 1e-6


def counting(team: np.ndarray, group: np.ndarray, least: float = -inf, most: float = inf) -> SetRow:
    return SetRow(np.tile(1.0 * group, (len(team), 1)), 1.0 * team, least, most, group.sum() - 1, lasting=True)


def best_branches(program: SubsetProgram, solution: Solution, remoteness: np.ndarray) -> tuple[SetRow, ...]:
    """Strong branching on the routes at hand. None if the solution is whole. `remoteness` is by base and customer."""

    def gain(sides: tuple[SetRow, SetRow]) -> float:
        rises = np.array([program.cost_with(side) for side in sides]) - solution.cost
        return float(np.clip(rises, 1e-4 * solution.cost, 0.05 * solution.cost).prod())

    candidates = [
        (counting(team, group, most=floor(count)), counting(team, group, least=floor(count) + 1))
        for team, group, count in _candidates(*program.support(solution), remoteness)
    ]
    return max(candidates, key=gain, default=())


def _candidates(
    routes: Routes, values: np.ndarray, remoteness: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    if (fractional := _fraction(values) > WHOLE).sum() == 0:
        return
    bases, count = remoteness.shape
    members, alone = members_of(routes.members, count), np.eye(count)
    teams = np.vstack([np.eye(bases), np.ones((int(bases > 1), bases))])
    away = np.vstack([remoteness, remoteness.min(axis=0)])[: len(teams)]
    pairs = np.add(*alone[np.array(np.triu_indices(count, 1))])
    found = False
    for size, groups in enumerate([np.zeros((1, count)), alone, pairs]):
        counts = (teams[:, routes.base] * values) @ (members @ groups.T == size)
        promises = _fraction(counts) * (1 + away @ groups.T)
        for cell in np.argsort(-promises, axis=None, kind="stable")[: TRIED[size]]:
            team, group = divmod(cell, len(groups))
            if _fraction(counts[team, group]) > 0.01:
                found = True
                yield teams[team], groups[group], counts[team, group]
    if not found:  # no fractional route of its base has all the customers of the largest one
        largest = np.argmax(members.sum(axis=1) * fractional)
        team, group = teams[routes.base[largest]], members[largest]
        yield team, group, (team[routes.base] * values) @ (members @ group == group.sum())


def _fraction(values: np.ndarray) -> np.ndarray:
    return np.asarray(np.abs(values - np.round(values)))
